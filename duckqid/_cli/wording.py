"""At a shell, notes and errors name flags and commands.

>>> from duckqid._base.messages import Message, Option
>>> call = Call("duplicates", ("a b", "c"), (Option("nulls", "distinct"),))
>>> SHELL.word(Message("Raise {limit}, or see {call}.", limit=Option("max_size", 2), call=call))
"Raise --max-size 2, or see `duckqid duplicates SOURCE --columns 'a b,c' --nulls distinct`."
"""

import csv
import io
import os
import shlex

import click

from duckqid._base.messages import Call, Face
from duckqid._cli.statuses import NEGATIVE, UNDECIDED


class _Shell(Face):
    def option(self, name: str) -> str:
        return "--" + name.replace("_", "-")

    def setting(self, name: str, value: object) -> str:
        if isinstance(value, bool):
            return self.option(name if value else f"no_{name}")
        return f"{self.option(name)} {shlex.quote(str(value))}"

    def call(self, call: Call) -> str:
        words = ["duckqid", call.function.replace("_", "-"), "SOURCE"]
        if call.columns:
            csv.writer(line := io.StringIO(), lineterminator="").writerow(call.columns)
            words.append(self.setting("columns", line.getvalue()))
        return f"`{' '.join([*words, *map(self.word, call.options)])}`"


class _Coloured(_Shell):
    """A verdict that is not negative is only bold: green would call a table safe."""

    def __init__(self, status: int) -> None:
        self._colour = {NEGATIVE: "red", UNDECIDED: "yellow"}.get(status)

    def verdict(self, text: str) -> str:
        return click.style(text, self._colour, bold=True)

    def aside(self, text: str) -> str:
        return click.style(text, "yellow")


SHELL = _Shell()


def for_a_terminal(status: int) -> Face:
    """`click.echo` drops the colours again where the output is piped."""
    return SHELL if os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb" else _Coloured(status)
