"""The commands. Each returns its exit status: 1 for a negative verdict."""

import json
from typing import Any

import click

import duckqid
from duckqid import _defaults
from duckqid._cli import HELP
from duckqid._cli import flags as f
from duckqid._cli.running import Command, call, show
from duckqid._macros import stock_sql
from duckqid._text import printable


class _Group(click.Group):
    def get_help(self, ctx: click.Context) -> str:
        return HELP


duckqid_command = _Group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})


def _on_source(examples: str, *own: f.Decorator) -> f.Decorator:
    command = duckqid_command.command(cls=Command, epilog=examples)
    return f.flags(command, click.argument("source"), *own, f.JSON, f.SOURCE)


@_on_source(
    "find people.csv\nfind people.csv --exclude name,email --smallest\nfind 'logs/*.parquet' --no-verify",
    f.CANDIDATES, f.EPSILON, f.MAX_SIZE,
    click.option("--verify/--no-verify", default=True, help="Confirm on all rows (default), or read only a sample."),
    f.switch("--smallest", "Prove that no set is smaller, or cheaper."),
    f.COSTS, f.TIMEOUT, f.DELTA, f.SAMPLING, f.SAMPLE, f.FROM_SKETCH,
)  # fmt: skip
def find(as_json: bool, **flags: Any) -> int:
    """Find a few columns that tell nearly all rows apart."""
    return show(call("find", **flags), as_json)


@_on_source(
    "find-all people.csv --max-size 3\nfind-all orders.csv --ratio distinction --epsilon 0.01",
    f.CANDIDATES, f.EPSILON, f.MAX_SIZE,
    f.choice("--ratio", ["separation", "distinction"], "Whether epsilon is a share of pairs, or of rows."),
    f.MAX_SETS, f.TIMEOUT, f.DELTA, f.SAMPLE,
)  # fmt: skip
def find_all(as_json: bool, **flags: Any) -> int:
    """List every minimal quasi-identifier."""
    return show(call("find_all", **flags), as_json)


@_on_source(
    "find-key orders.csv\nfind-key orders --database shop.duckdb --not-null",
    f.CANDIDATES, f.MAX_SIZE, f.NOT_NULL, f.COSTS, f.TIMEOUT, f.SAMPLE,
)  # fmt: skip
def find_key(as_json: bool, **flags: Any) -> int:
    """Find a smallest key, confirmed on all rows."""
    return show(call("find_key", **flags), as_json)


@_on_source(
    "find-all-keys orders.csv --max-size 3",
    f.CANDIDATES,
    f.MAX_SIZE,
    f.NOT_NULL,
    f.MAX_SETS,
    f.TIMEOUT,
    f.SAMPLE,
)
def find_all_keys(as_json: bool, **flags: Any) -> int:
    """List every minimal key."""
    return show(call("find_all_keys", **flags), as_json)


@_on_source(
    "duplicates orders.csv\nduplicates orders.csv --columns order_id",
    f.names("--columns", "The columns to look at; all by default."),
    f.value("--max-results", int, "The most groups to show.", _defaults.MAX_GROUPS),
)
def duplicates(as_json: bool, **flags: Any) -> int:
    """Show the values that keep some columns from being a key."""
    result = call("duplicates", **flags)
    return show(result, as_json, negative=bool(result))


@_on_source("measure people.csv --columns birth_date,sex,zip", f.COLUMNS)
def measure(as_json: bool, **flags: Any) -> int:
    """Count the groups and unique rows of some columns."""
    return show(call("measure", **flags), as_json)


@_on_source(
    "risk people.csv --columns sex,zip --sensitive diagnosis\nrisk people.csv --columns sex,zip --min-k 5",
    f.COLUMNS,
    f.names("--sensitive", "Columns whose values must not be guessable."),
    f.value("--threshold", float, "A row is at risk when 1 / its group's size is above this.", _defaults.THRESHOLD),
    click.option("--min-k", type=click.IntRange(1), metavar="N", help="Exit with 1 if any group is smaller."),
)
def risk(as_json: bool, min_k: int | None, **flags: Any) -> int:
    """Measure the risk of re-identification through some columns."""
    result = call("risk", **flags)
    status = show(result, as_json, negative=min_k is not None and result.k < min_k)
    if status:
        click.echo(f"duckqid: k is {result.k:,}, below --min-k {min_k}", err=True)
    return status


@_on_source(
    "rank people.csv\nrank people.csv --max-size 2 --top 5",
    f.CANDIDATES,
    f.value("--max-size", int, "The most columns in a set.", _defaults.RANK_SIZE),
    f.value("--top", int, "How many sets to list.", _defaults.RANK_TOP),
)
def rank(as_json: bool, **flags: Any) -> int:
    """List the sets of columns that single out the most rows."""
    return show(call("rank", **flags), as_json)


@_on_source(
    "mask people.csv --min-k 5\nmask people.csv --min-k 5 --keep diagnosis -o release.csv",
    f.value("--min-k", int, "The fewest rows in any group."),
    f.value("--max-unique", float, "The largest share of unique rows, from 0 to 1."),
    f.value("--max-separation", float, "The largest share of pairs told apart, from 0 to 1."),
    f.names("--keep", "Columns that must be published."),
    f.output("Write the columns that can be published to this .csv or .parquet file."),
    f.CANDIDATES, f.TIMEOUT,
)  # fmt: skip
def mask(as_json: bool, **flags: Any) -> int:
    """Find the most columns that can be published."""
    result = call("mask", **flags)
    status = show(result, as_json)
    if result and flags["output"]:
        click.echo(f"Wrote {printable(flags['output'])}", err=True)
    return status


@_on_source(
    "report people.csv -o report.html",
    f.output("The HTML file to write.", required=True),
    f.value("--min-k", int, "The fewest rows in a group that a release should have.", _defaults.REPORT_K),
    f.CANDIDATES, f.TIMEOUT,
)  # fmt: skip
def report(as_json: bool, output: str, **flags: Any) -> int:
    """Write one HTML page on how the table identifies people."""
    path = str(call("report", path=output, **flags))
    click.echo(json.dumps({"path": path}) if as_json else f"Wrote {printable(path)}")
    return 0


@_on_source(
    "check events.parquet --columns user_id,time",
    f.COLUMNS, f.EPSILON, f.DELTA, f.SAMPLING, f.SAMPLE, f.FROM_SKETCH,
)  # fmt: skip
def check(as_json: bool, **flags: Any) -> int:
    """Test on a sample whether some columns could be a key."""
    return show(call("check", **flags), as_json)


@_on_source(
    "estimate events.parquet --columns country,browser",
    f.COLUMNS, f.ACCURACY, f.DELTA, f.SAMPLING, f.SAMPLE, f.FROM_SKETCH,
)  # fmt: skip
def estimate(as_json: bool, **flags: Any) -> int:
    """Estimate from a sample the pairs that some columns miss."""
    return show(call("estimate", **flags), as_json)


@_on_source(
    "sketch events.parquet -o events.sketch\ncheck events.sketch --from-sketch --columns user_id,time",
    f.output("The file to write.", required=True),
    f.CANDIDATES, f.EPSILON, f.DELTA, f.MAX_SIZE, f.ACCURACY, f.SAMPLING, f.SAMPLE,
)  # fmt: skip
def sketch(as_json: bool, output: str, **flags: Any) -> int:
    """Save a sample that answers later, without the table."""
    result = call("sketch", **flags)
    result.save(output)
    return show(result, as_json)


@duckqid_command.command(cls=Command, epilog="sample-size 13\nsample-size 1000 --max-size 3")
@f.flags(click.argument("n_columns", type=int), f.EPSILON, f.DELTA, f.MAX_SIZE, f.SAMPLING, f.JSON)
def sample_size(as_json: bool, **flags: Any) -> int:
    """Print the rows to sample from a table of so many columns."""
    click.echo(duckqid.sample_size(**flags))  # a bare number is JSON too
    return 0


@duckqid_command.command(cls=Command, epilog="sql > duckqid.sql")
def sql() -> int:
    """Print the macros, to .read in the DuckDB CLI."""
    click.echo(stock_sql().encode(), nl=False)
    return 0
