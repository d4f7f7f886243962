"""The commands that make a table fit to publish."""

import os
from typing import Any

import click

from duckqid._base import defaults
from duckqid._base.text import printable
from duckqid._cli import flags as f
from duckqid._cli.running import call, on_source, say_written, show


def _hierarchies(context: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> object:
    """A folder, or `column=file` for each column."""
    if len(given) == 1 and ("=" not in given[0] or os.path.isdir(given[0])):  # noqa: PTH112
        return given[0]
    items = [item.partition("=") for item in f.split_names(context, parameter, given) or ()]
    if not all(equals for _, equals, _ in items):
        raise click.BadParameter("give one folder, or write it as name=file,name=file")
    if len({name for name, _, _ in items}) < len(items):
        names = [name for name, _, _ in items]
        twice = next(name for name in names if names.count(name) > 1)
        click.echo(f"Note: --hierarchies names {printable(twice)} twice, and only the last file is used.", err=True)
    return {name: path for name, _, path in items} or None


_CARRY = f.names("--carry", "More columns to publish as they are. The limits do not cover them.")


@on_source(
    "anonymize people.csv --columns zip,birth_year,sex --sensitive diagnosis -o release.csv\n"
    "anonymize people.csv --columns zip,birth_year,sex --min-k 10 --recoding local\n"
    "anonymize people.csv --columns zip,birth_year --save-hierarchies hierarchies",
    f.names("--columns", "What an outsider may know: the columns to coarsen. See also rank.", required=True),
    f.value("--min-k", int, "The fewest rows in any group.", defaults.RELEASE_K),
    f.names("--sensitive", "Columns to publish unchanged, whose values must not be guessable."),
    f.value("--min-l", int, "The fewest different sensitive values in any group."),
    f.value("--max-t", float, "The furthest a group's sensitive values may be from the release's, from 0 to 1."),
    _CARRY,
    f.PERSON,
    f.names("--pseudonyms", "Ids to publish with each value replaced by its pseudonym."),
    click.option("--secret", metavar="FILE", help="A file with the key for the pseudonyms. Without it, a random key."),
    f.by_column("--top-code", float, "limit", "Publish numbers above a limit as the limit, as in age=90."),
    f.choice("--recoding", defaults.RecodingMethod, "A level for each column, levels by group, or plain values."),
    f.value("--max-suppressed", float, "The share of rows that may be left out.", defaults.MAX_SUPPRESSED),
    click.option(
        "--hierarchies", multiple=True, callback=_hierarchies, metavar="FOLDER",
        help="A folder of files such as COLUMN.csv, or A=FILE,B=FILE. Other columns get automatic ones.",
    ),
    click.option("--save-hierarchies", metavar="FOLDER", help="Write the hierarchies used, to edit or use again."),
    f.by_column("--kinds", str, "kind", "What columns hold: category, number, code, date, or a strptime pattern."),
    f.by_column("--levels", str, "level", "A level or a range for some columns, as in sex=0,born=year..decade."),
    f.by_column("--importance", float, "X", "Each column's weight in the loss; 1 if not named."),
    f.output("Write the release to this .csv or .parquet file. Without it, nothing is written."),
    f.TIMEOUT,
)  # fmt: skip
def anonymize(as_json: bool, **flags: Any) -> int:
    """Coarsen values and leave out a few rows, until no row stands out."""
    return _shown_and_written(call("anonymize", **flags), as_json, flags["output"])


@on_source(
    "mask people.csv --min-k 5\nmask people.csv --min-k 5 --keep diagnosis -o release.csv",
    f.value("--min-k", int, "The fewest rows in any group."),
    f.value("--max-unique", float, "The largest share of unique rows, from 0 to 1."),
    f.value("--max-separation", float, "The largest share of pairs told apart, from 0 to 1."),
    f.names("--keep", "Columns that must be published."),
    _CARRY,
    f.output("Write the columns that can be published to this .csv or .parquet file."),
    f.CANDIDATES, f.TIMEOUT,
)  # fmt: skip
def mask(as_json: bool, **flags: Any) -> int:
    """Find the most columns that can be published."""
    return _shown_and_written(call("mask", **flags), as_json, flags["output"])


def _shown_and_written(result: Any, as_json: bool, output: str | None) -> int:
    status = show(result, as_json)
    if result and output:
        say_written(output)
    return status
