"""The commands that answer from a sample."""

from typing import Any

import click

import duckqid
from duckqid._cli import flags as f
from duckqid._cli.running import Command, call, on_source, show


@on_source(
    "check events.parquet --columns user_id,time",
    f.COLUMNS, f.EPSILON, f.DELTA, f.SAMPLING, f.SAMPLE, f.FROM_SKETCH,
)  # fmt: skip
def check(as_json: bool, **flags: Any) -> int:
    """Test on a sample whether some columns could be a key."""
    return show(call("check", **flags), as_json)


@on_source(
    "estimate events.parquet --columns country,browser",
    f.COLUMNS, f.ACCURACY, f.DELTA, f.SAMPLING, f.SAMPLE, f.FROM_SKETCH,
)  # fmt: skip
def estimate(as_json: bool, **flags: Any) -> int:
    """Estimate from a sample the pairs that some columns miss."""
    return show(call("estimate", **flags), as_json)


@on_source(
    "sketch events.parquet -o events.sketch\ncheck events.sketch --from-sketch --columns user_id,time",
    f.output("The file to write.", required=True),
    f.CANDIDATES, f.EPSILON, f.DELTA, f.MAX_SIZE, f.ACCURACY, f.SAMPLING, f.SAMPLE,
)  # fmt: skip
def sketch(as_json: bool, output: str, **flags: Any) -> int:
    """Save a sample that answers later, without the table."""
    result = call("sketch", **flags)
    result.save(output)
    return show(result, as_json)


@click.command(cls=Command, epilog="sample-size 13\nsample-size 1000 --max-size 3")
@f.flags(click.argument("n_columns", type=int), f.EPSILON, f.DELTA, f.MAX_SIZE, f.SAMPLING, f.JSON)
def sample_size(as_json: bool, **flags: Any) -> int:
    """Print the rows to sample from a table of so many columns."""
    click.echo(duckqid.sample_size(**flags))  # a bare number is JSON too
    return 0
