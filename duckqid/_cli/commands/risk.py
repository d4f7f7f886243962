"""The commands that judge a table before its release."""

import json
from typing import Any

import click

from duckqid._base import defaults
from duckqid._base.text import printable
from duckqid._cli import flags as f
from duckqid._cli.running import call, on_source, say_written, show

_THRESHOLD = f.value(
    "--threshold", float, "A row is at risk above this; its risk is 1 / its group's size.", defaults.THRESHOLD
)
_SENSITIVE = f.names("--sensitive", "Columns whose values must not be guessable.")
_COUNTING = f.flags(
    f.PERSON,
    click.option("--weights", metavar="A", help="A column of survey weights, to estimate risks in the population."),
)
_NULLS = f.choice("--nulls", defaults.RiskNulls, "Compare NULLs as GROUP BY does, as UNIQUE does, or as any value.")


@on_source(
    "risk people.csv --columns sex,zip --sensitive diagnosis\nrisk people.csv --columns sex,zip --min-k 5\n"
    "risk visits.csv --columns sex,zip --person patient",
    f.COLUMNS,
    _SENSITIVE,
    _THRESHOLD,
    _COUNTING,
    f.value("--population", int, "How many people the table was drawn from, to estimate the share that is unique."),
    click.option("--min-k", type=click.IntRange(1), metavar="N", help="Exit with 1 if any group is smaller."),
    nulls=_NULLS,
)
def risk(as_json: bool, min_k: int | None, **flags: Any) -> int:
    """Measure the risk of re-identification through some columns."""
    result = call("risk", **flags)
    status = show(result, as_json, negative=min_k is not None and result.k < min_k)
    if status:
        click.echo(f"duckqid: k is {result.k:,}, below --min-k {min_k}", err=True)
    return status


@on_source(
    "risky-rows people.csv --columns sex,zip,birth_year\n"
    "risky-rows survey.csv --columns sex,zip,age --weights weight -o at_risk.csv",
    f.COLUMNS, _THRESHOLD, _COUNTING,
    f.value("--max-size", int, "The most columns in a set that the scores count."),
    f.value("--max-results", int, "The most rows to show.", defaults.MAX_ROWS),
    f.output("Write all the rows at risk to this .csv or .parquet file."),
    f.TIMEOUT,
    nulls=_NULLS,
)  # fmt: skip
def risky_rows(as_json: bool, **flags: Any) -> int:
    """Show the rows at risk, and the fewest columns that single each out."""
    result = call("risky_rows", **flags)
    show(result, as_json)
    if flags["output"]:
        say_written(flags["output"])
    return int(bool(result))  # which rows are at risk never depends on the time


@on_source(
    "report people.csv -o report.html\nreport visits.csv --person patient --sensitive diagnosis -o report.html",
    f.output("The HTML file to write.", required=True),
    f.value("--min-k", int, "The fewest rows in a group that a release should have.", defaults.REPORT_K),
    _SENSITIVE, _COUNTING,
    f.names("--keep", "Columns that the fix must publish as they are."),
    f.CANDIDATES, f.TIMEOUT,
)  # fmt: skip
def report(as_json: bool, output: str, **flags: Any) -> int:
    """Write one HTML page on how the table identifies people, and how to fix that."""
    from duckqid._pages.report import verdict_of  # here, since --help should load no library

    path = call("report", path=output, **flags)
    if as_json:
        click.echo(json.dumps({"path": str(path)}))
    else:
        click.echo(f"{verdict_of(path.read_text(encoding='utf-8'))}\nWrote {printable(str(path))}")
    return 0
