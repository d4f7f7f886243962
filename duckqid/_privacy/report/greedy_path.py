"""Add columns one at a time, each time the one that singles out the most rows."""

from duckqid._base import progress
from duckqid._base.deadline import Deadline
from duckqid._codes.group_sizes import GroupSizes
from duckqid._engines.table import ColumnSet
from duckqid._privacy.rank import risk_order
from duckqid._search.figures import Tally


def with_riskiest_column(tally: Tally, path: ColumnSet, offered: ColumnSet, deadline: Deadline) -> ColumnSet:
    """The path, and one more of the offered columns."""
    longer = [(*path, column) for column in offered if column not in path]
    sizes: list[GroupSizes] = []
    while len(sizes) < len(longer):
        deadline.check()
        progress.say(f"Adding column {len(path) + 1}", len(sizes), len(longer))
        sizes += tally.of(longer[len(sizes) : len(sizes) + tally.table.batch_size])
    return min(zip(map(risk_order, sizes), longer, strict=True))[1]
