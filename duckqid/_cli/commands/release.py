"""The commands that make a table fit to publish."""

from typing import Any

import click

from duckqid._base.text import printable
from duckqid._cli import flags as f
from duckqid._cli.running import call, on_source, show


@on_source(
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
