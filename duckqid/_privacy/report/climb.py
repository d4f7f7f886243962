"""Add columns one at a time, each time the one that singles out the most rows."""

from duckqid._base import progress
from duckqid._base.deadline import Deadline
from duckqid._codes import threads
from duckqid._codes.group_sizes import GroupSizes
from duckqid._codes.partitions import Digits, Partition
from duckqid._engines.table import ColumnSet
from duckqid._search.figures import Tally


def mildness(sizes: GroupSizes) -> tuple[int, int]:
    """Sorts the riskiest first, as the ranking does."""
    return -sizes.unique_rows, sizes.unseparated_pairs


class Climb:
    """Where the rows are in memory, each step looks only at those that the steps before have left in a group."""

    def __init__(self, tally: Tally, columns: ColumnSet) -> None:
        self.chosen: ColumnSet = ()
        self._tally, self._codes = tally, tally.table.in_memory(columns)
        self._groups = Partition.undivided(tally[columns].rows)

    def step(self, offered: ColumnSet, deadline: Deadline) -> None:
        others, lot = [column for column in offered if column not in self.chosen], self._tally.table.batch_size
        sizes: list[GroupSizes] = []
        for done in range(0, len(others), lot):
            deadline.check()
            progress.say(f"Adding column {len(self.chosen) + 1}", done, len(others))
            sizes += self._sizes_with_each(others[done : done + lot])
        _, worst = min(zip(map(mildness, sizes), others, strict=True))
        self.chosen += (worst,)
        if self._codes:
            self._groups = self._groups.split([self._digits(worst)])

    def _sizes_with_each(self, columns: list[int]) -> list[GroupSizes]:
        if (codes := self._codes) is None:
            return self._tally.of([(*self.chosen, column) for column in columns])
        shared = threads.mapped(
            lambda c: self._groups.shared_sizes([self._digits(c)]), columns, worthwhile=codes.is_tall
        )
        return [GroupSizes.of_shared(sizes, codes.rows) for sizes in shared]

    def _digits(self, column: int) -> Digits:
        assert self._codes is not None
        return self._codes.columns[column].codes, self._codes.columns[column].cardinality
