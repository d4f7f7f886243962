"""The commands, a module for each job. A command returns its exit status: 1 for a negative verdict."""

import click

from duckqid._cli.commands import keys, macros, quasi_identifiers, release, risk, sampled, table_keys
from duckqid._cli.overview import HELP


class _Commands(click.Group):
    def get_help(self, ctx: click.Context) -> str:
        return HELP


_MODULES = (keys, macros, quasi_identifiers, release, risk, sampled, table_keys)

duckqid_command = _Commands(
    commands=[each for module in _MODULES for each in vars(module).values() if isinstance(each, click.Command)],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
