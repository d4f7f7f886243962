"""The command for the keys of a whole database."""

import sys
from typing import Any

import click

from duckqid._base import defaults
from duckqid._base.deadline import ran_out_of_time
from duckqid._base.text import printable
from duckqid._cli import flags as f
from duckqid._cli.running import Command, call, show
from duckqid._cli.statuses import BAD_INPUT, NEGATIVE, UNDECIDED
from duckqid._cli.wording import SHELL

_EXAMPLES = """\
find-table-keys shop.sqlite
find-table-keys exports/ --format sql
find-table-keys postgresql://host/shop --format dbt > models/schema.yml"""


@click.command(cls=Command, epilog=_EXAMPLES)
@click.argument("source")
@f.names("--tables", "Search only these tables or views, or schema.* for a schema.")
@f.names("--exclude", "Leave these columns out: remark in every table, or orders.remark in one.")
@f.flags(f.MAX_SIZE, f.NOT_NULL)
@f.value("--timeout", float, "Seconds for each table; inf for no limit.", defaults.TIMEOUT)
@click.option("--format", "format_", type=click.Choice(["sql", "dbt"]), help="Print constraints, or dbt tests.")
@f.flags(f.JSON, f.LIMITS, f.READING)
def find_table_keys(format_: str | None, as_json: bool, **flags: Any) -> int:
    """Find the key of every table of SOURCE: a DuckDB or SQLite file, a Postgres URL, a workbook or a folder."""
    from duckqid._results.table_keys import NO_TABLES  # here, since --help should load no library

    if format_ and as_json:
        raise click.UsageError("--format does not go with --json")
    result = call("find_table_keys", **flags)
    if format_ is None:
        show(result, as_json)
    else:
        _print_script(result.to_sql() if format_ == "sql" else result.to_dbt())
        if not result.tables and not result.errors:
            click.echo(f"Note: {NO_TABLES}", err=True)
        for name, reason in result.errors.items():
            click.echo(printable(f"Note: {name}: {SHELL.word(reason)}"), err=True)
    return _status(result)


def _print_script(script: str) -> None:
    """A terminal gets escapes for what it would obey. A file or a pipe gets every name as it is."""
    if sys.stdout.isatty():
        click.echo("\n".join(map(printable, script.split("\n"))), nl=False)
    else:
        click.echo(script.encode(errors="surrogateescape"), nl=False)


def _status(result: Any) -> int:
    if not all(ran_out_of_time([reason]) for reason in result.errors.values()):
        return BAD_INPUT
    if any(finding.complete and not finding for finding in result.tables.values()):
        return NEGATIVE
    return 0 if result else UNDECIDED
