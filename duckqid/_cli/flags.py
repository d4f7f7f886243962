"""Every flag, once. A flag has the name and the default of the Python argument that it sets."""

import csv
from collections.abc import Callable
from contextlib import suppress
from typing import Any, get_args

import click

from duckqid._base import defaults

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

_LETTERS = {int: "N", float: "X"}  # what the help shows for a number


def flags(*each: Decorator) -> Decorator:
    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        for flag in reversed(each):
            function = flag(function)
        return function

    return decorate


def split_names(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> list[str] | None:
    """`a,b` as a line of CSV, so that `"x, y"` is one name. The flag may be repeated."""
    try:
        lines = [next(csv.reader([text], skipinitialspace=True)) or [""] for text in given]
    except csv.Error:
        raise click.BadParameter("put a name that holds a line break in double quotes") from None
    return [name for line in lines for name in line] or None


def names(flag: str, help_: str, *, required: bool = False) -> Decorator:
    return click.option(flag, multiple=True, callback=split_names, required=required, metavar="A,B", help=help_)


def value(flag: str, type_: Any, help_: str, default: object = None) -> Decorator:
    return click.option(flag, type=type_, default=default, show_default=True, metavar=_LETTERS.get(type_), help=help_)


def switch(flag: str, help_: str) -> Decorator:
    return click.option(flag, is_flag=True, help=help_)


def choice(flag: str, literal: object, help_: str) -> Decorator:
    choices = get_args(literal)
    return value(flag, click.Choice(choices), help_, choices[0])


def by_column(flag: str, type_: type[float | str], word: str, help_: str) -> Decorator:
    """A flag that takes `age=2,zip=1`, and may be repeated. An error calls each setting `word`."""

    def parse(context: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> dict[str, object] | None:
        items = [item.rpartition("=") for item in split_names(context, parameter, given) or ()]
        with suppress(ValueError):
            if all(equals for _, equals, _ in items):
                return {name: type_(setting) for name, _, setting in items} or None
        raise click.BadParameter(f"write it as name={word},name={word}")

    letter = _LETTERS.get(type_, word.upper())
    return click.option(flag, multiple=True, callback=parse, metavar=f"A={letter},B={letter}", help=help_)


def output(help_: str, *, required: bool = False) -> Decorator:
    return click.option("-o", "--output", required=required, metavar="FILE", help=help_)


COLUMNS = names("--columns", "The columns to look at.", required=True)
CANDIDATES = flags(names("--columns", "Use only these columns."), names("--exclude", "Leave these columns out."))
EPSILON = value("--epsilon", float, "The share of all pairs of rows that may stay unseparated.", defaults.EPSILON)
DELTA = value("--delta", float, "The chance that the sample may mislead.", defaults.DELTA)
MAX_SIZE = value("--max-size", int, "The most columns in a set.")
SAMPLING = choice("--sampling", defaults.Sampling, "Sample rows, or pairs of rows as Motwani and Xu do.")
SAMPLE = flags(
    value("--sample-size", int, "Sample this many, in place of the computed size."),
    value("--seed", int, "The same seed draws the same sample.", 0),
)
ACCURACY = flags(
    value("--alpha", float, "The least share of all pairs that must be estimated well.", defaults.ALPHA),
    value("--tolerance", float, "The relative error allowed in such an estimate.", defaults.TOLERANCE),
)
COSTS = by_column("--costs", float, "cost", "What each column costs; 1 if not named.")
TIMEOUT = value(
    "--timeout", float, "Seconds to search before giving the best answer so far; inf for no limit.", defaults.TIMEOUT
)
MAX_SETS = value("--max-results", int, "The most sets to list.", defaults.MAX_SETS)
NOT_NULL = switch("--not-null", "Use only columns without NULLs, as a primary key must.")
FROM_SKETCH = switch("--from-sketch", "SOURCE is a file that the sketch command wrote.")
PERSON = click.option("--person", metavar="A", help="The column that says whose row it is; groups then count people.")
JSON = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")

NULLS = choice("--nulls", defaults.Nulls, "Compare NULLs as GROUP BY does, or as UNIQUE does.")

LIMITS = flags(
    click.option("--memory-limit", metavar="SIZE", help="DuckDB's limit, such as 4GB. Past it, work spills to disk."),
    click.option("--threads", type=click.IntRange(1), metavar="N", help="How many cores to use; all by default."),
)
READING = flags(
    value("--encoding", str, "The text's encoding, such as cp1252."),
    value("--delimiter", str, "The character between cells."),
    value("--quote", str, "The character around cells, or none."),
    value("--escape", str, "The character that makes the next one plain text."),
    value("--comment", str, "What a line that is no row starts with."),
    click.option("--header/--no-header", default=None, help="Whether the first row names the columns."),
    value("--skip", int, "Lines to pass over at the top."),
    value("--skip-footer", int, "Lines to pass over at the bottom."),
    value("--sheet", str, "The sheet of a workbook, the table of a database file, or the path to the rows in JSON."),
    names("--null-values", "Cells to read as NULL, besides empty ones."),
    switch("--ignore-case", "Compare text without regard to letter case."),
)

#: What every command with a SOURCE takes, after its flag for NULLs. The help lists these apart.
SOURCE = flags(
    click.option("--database", metavar="FILE|URL", help="The DuckDB, SQLite or Postgres database that holds SOURCE."),
    click.option("--spark", metavar="MASTER", help="Read SOURCE, a path or a table, with Spark."),
    LIMITS,
    READING,
)
