"""The commands that search for quasi-identifiers."""

from typing import Any

import click

from duckqid._base import defaults
from duckqid._cli import flags as f
from duckqid._cli.running import call, on_source, show


@on_source(
    "find people.csv\nfind people.csv --exclude name,email --smallest\nfind 'logs/*.parquet' --no-verify",
    f.CANDIDATES, f.EPSILON, f.MAX_SIZE,
    click.option("--verify/--no-verify", default=True, help="Confirm on all rows (default), or read only a sample."),
    f.switch("--smallest", "Prove that no set is smaller, or cheaper."),
    f.COSTS, f.TIMEOUT, f.DELTA, f.SAMPLING, f.SAMPLE, f.FROM_SKETCH,
)  # fmt: skip
def find(as_json: bool, **flags: Any) -> int:
    """Find a few columns that tell nearly all rows apart."""
    return show(call("find", **flags), as_json)


@on_source(
    "find-all people.csv --max-size 3\nfind-all orders.csv --ratio distinction --epsilon 0.01",
    f.CANDIDATES, f.EPSILON, f.MAX_SIZE,
    f.choice("--ratio", defaults.Ratio, "Whether epsilon is a share of pairs, or of rows."),
    f.MAX_SETS, f.TIMEOUT, f.DELTA, f.SAMPLE,
)  # fmt: skip
def find_all(as_json: bool, **flags: Any) -> int:
    """List every minimal quasi-identifier."""
    return show(call("find_all", **flags), as_json)


@on_source(
    "rank people.csv\nrank people.csv --max-size 2 --top 5",
    f.CANDIDATES,
    f.value("--max-size", int, "The most columns in a set.", defaults.RANK_SIZE),
    f.value("--top", int, "How many sets to list.", defaults.RANK_TOP),
    f.value("--timeout", float, "Seconds after which to settle for the sets counted so far."),
)
def rank(as_json: bool, **flags: Any) -> int:
    """List the sets of columns that single out the most rows."""
    return show(call("rank", **flags), as_json)
