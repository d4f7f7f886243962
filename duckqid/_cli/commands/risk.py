"""The commands that judge a table before its release."""

import json
from typing import Any

import click

from duckqid._base import defaults
from duckqid._base.text import printable
from duckqid._cli import flags as f
from duckqid._cli.running import call, on_source, show


@on_source(
    "risk people.csv --columns sex,zip --sensitive diagnosis\nrisk people.csv --columns sex,zip --min-k 5",
    f.COLUMNS,
    f.names("--sensitive", "Columns whose values must not be guessable."),
    f.value("--threshold", float, "A row is at risk when 1 / its group's size is above this.", defaults.THRESHOLD),
    click.option("--min-k", type=click.IntRange(1), metavar="N", help="Exit with 1 if any group is smaller."),
)
def risk(as_json: bool, min_k: int | None, **flags: Any) -> int:
    """Measure the risk of re-identification through some columns."""
    result = call("risk", **flags)
    status = show(result, as_json, negative=min_k is not None and result.k < min_k)
    if status:
        click.echo(f"duckqid: k is {result.k:,}, below --min-k {min_k}", err=True)
    return status


@on_source(
    "report people.csv -o report.html",
    f.output("The HTML file to write.", required=True),
    f.value("--min-k", int, "The fewest rows in a group that a release should have.", defaults.REPORT_K),
    f.CANDIDATES, f.TIMEOUT,
)  # fmt: skip
def report(as_json: bool, output: str, **flags: Any) -> int:
    """Write one HTML page on how the table identifies people."""
    path = str(call("report", path=output, **flags))
    click.echo(json.dumps({"path": path}) if as_json else f"Wrote {printable(path)}")
    return 0
