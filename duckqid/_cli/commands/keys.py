"""The commands for finding and testing keys."""

from typing import Any

from duckqid._base import defaults
from duckqid._base.messages import has_note
from duckqid._cli import flags as f
from duckqid._cli.running import call, on_source, show


@on_source(
    "find-key orders.csv\nfind-key orders --database shop.duckdb --not-null",
    f.CANDIDATES, f.MAX_SIZE, f.NOT_NULL, f.COSTS, f.TIMEOUT, f.SAMPLE,
)  # fmt: skip
def find_key(as_json: bool, **flags: Any) -> int:
    """Find a smallest key, confirmed on all rows."""
    return show(call("find_key", **flags), as_json)


@on_source(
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


@on_source(
    "duplicates orders.csv\nduplicates orders.csv --columns order_id",
    f.names("--columns", "The columns to look at; all by default."),
    f.value("--max-results", int, "The most groups to show.", defaults.MAX_GROUPS),
    f.switch("--not-null", "Exit with 1 if the columns hold a NULL, as a primary key must not."),
)
def duplicates(as_json: bool, not_null: bool, **flags: Any) -> int:
    """Show the values that keep some columns from being a key."""
    from duckqid._results.duplicates import HOLDS_NULLS  # here, since --help should load no library

    result = call("duplicates", **flags)
    return show(result, as_json, negative=bool(result) or (not_null and has_note(result.notes, HOLDS_NULLS)))


@on_source("measure people.csv --columns birth_date,sex,zip", f.COLUMNS)
def measure(as_json: bool, **flags: Any) -> int:
    """Count the groups and unique rows of some columns."""
    return show(call("measure", **flags), as_json)
