"""The sets of a few columns that leave the most rows unique.

Sets grow level by level, from parents that are not keys and of which every column adds something. On the last
level, which holds nearly all the sets, a bound spares most of them their count.

The bound: adding a column splits a group of f rows into at most min(f, j) parts through its j commonest values,
and each row with a rarer value adds at most one part. So for any j, the unique rows are at most
Σ min(f, j) over the parent's groups, plus the rows outside the column's j commonest values.
"""

from bisect import insort
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from duckqid._base import progress
from duckqid._base.deadline import Deadline, OutOfTimeError
from duckqid._codes.group_sizes import GroupSizes
from duckqid._codes.partitions import Ints
from duckqid._engines.table import ColumnSet, Table
from duckqid._search.figures import without_each

#: A column that leaves this share of rows unique by itself is a direct identifier, and is listed only alone.
DIRECT = 0.9

#: The values of j at which the bound is worked out.
_JS = np.array(sorted({round(1.5**power) for power in range(26)} | {4, 6}))
_PARENTS_AT_ONCE = 512

#: The `risk_order`, the number of columns, and the columns. It sorts the best first.
Rank = tuple[int, int, int, ColumnSet]


class Ranking:
    def __init__(self, table: Table, top: int, deadline: Deadline) -> None:
        self._table, self._top, self._deadline = table, top, deadline
        self._best: list[tuple[Rank, GroupSizes]] = []
        self._parents: dict[ColumnSet, GroupSizes] = {}
        #: The figures of each column by itself.
        self.singles: dict[int, GroupSizes] = {}
        #: False when the deadline left some sets uncounted.
        self.complete = True

    def search(self, columns: ColumnSet, max_size: int) -> list[tuple[ColumnSet, GroupSizes]]:
        self._table.load(columns)
        self.singles = dict(zip(columns, self._table.group_sizes([(c,) for c in columns]), strict=True))
        self._parents = {(): GroupSizes.undivided(self._table.count())}
        level = {(c,): sizes for c, sizes in self.singles.items() if self._admit((c,), sizes)}
        self._parents = {single: sizes for single, sizes in level.items() if not is_direct(sizes)}
        usable = [column for (column,) in self._parents]
        try:
            for size in range(2, min(max_size, len(usable)) + 1):
                last = size == min(max_size, len(usable))
                # On the last level a bound spares most sets, so their number is not known in advance.
                total = None if last else sum(column > parent[-1] for parent in self._parents for column in usable)
                counted = self._counted(self._children(usable, prune=last), size, total)
                self._parents = {s: sizes for s, sizes in counted if sizes.surplus_rows and not last}
        except OutOfTimeError:
            self.complete = False
        return [(rank[-1], sizes) for rank, sizes in self._best]

    def _counted(
        self, sets: Iterable[ColumnSet], size: int, total: int | None
    ) -> Iterator[tuple[ColumnSet, GroupSizes]]:
        pending, done = iter(sets), 0
        while batch := list(islice(pending, self._table.batch_size)):
            self._deadline.check()
            progress.say(f"Counting sets of {size} columns", done, total)
            done += len(batch)
            for columns, sizes in zip(batch, self._table.group_sizes(batch), strict=True):
                if self._admit(columns, sizes):
                    yield columns, sizes

    def _admit(self, columns: ColumnSet, sizes: GroupSizes) -> bool:
        """Enter the set in the ranking, unless it adds nothing to one of its subsets."""
        if any(self._parents[subset].groups == sizes.groups for subset in without_each(columns)):
            return False
        rank = (*risk_order(sizes), len(columns), columns)
        insort(self._best, (rank, sizes), key=lambda entry: entry[0])
        del self._best[self._top :]
        return True

    def _children(self, usable: list[int], prune: bool) -> Iterator[ColumnSet]:
        """The sets of which every subset is a parent, the most promising first."""
        parents = sorted(self._parents, key=lambda parent: -self._parents[parent].groups)
        splits = {parent: _splits(self._parents[parent]) for parent in parents}
        rare = {column: _rare_rows(self.singles[column]) for column in usable}
        rare_rows, columns = np.array(list(rare.values())), np.array(usable)
        for start in range(0, len(parents), _PARENTS_AT_ONCE):
            self._deadline.check()
            some = parents[start : start + _PARENTS_AT_ONCE]
            bounds = np.array([(splits[parent] + rare_rows).min(axis=1) for parent in some])
            parent_of, added = np.nonzero(columns > np.array([parent[-1] for parent in some])[:, None])
            order = np.argsort(-bounds[parent_of, added], kind="stable")
            for parent, column in zip(parent_of[order].tolist(), added[order].tolist(), strict=True):
                if prune and not self._within_reach(int(bounds[parent, column]), ()):
                    break
                child = (*some[parent], usable[column])
                subsets = without_each(child)
                if all(subset in splits for subset in subsets):
                    through = (int((splits[s] + rare[c]).min()) for s, c in zip(subsets, child, strict=True))
                    if not prune or all(self._within_reach(bound, child) for bound in through):
                        yield child

    def _within_reach(self, most_unique: int, columns: ColumnSet) -> bool:
        """Whether a set with at most so many unique rows could still enter the ranking."""
        return len(self._best) < self._top or (-most_unique, 0, len(columns), columns) < self._best[-1][0]


def risk_order(sizes: GroupSizes) -> tuple[int, int]:
    """Sorts the riskiest first: by the most unique rows, and then by the highest separation."""
    return -sizes.unique_rows, sizes.unseparated_pairs


def is_direct(sizes: GroupSizes) -> bool:
    return sizes.rows > 1 and sizes.unique_rows >= DIRECT * sizes.rows


def _splits(parent: GroupSizes) -> Ints:
    """For each j, Σ min(f, j) over the groups."""
    sizes, counts = np.array(list(parent.counts.items())).T
    return np.asarray(np.minimum(sizes, _JS[:, None]) @ counts)


def _rare_rows(column: GroupSizes) -> Ints:
    """For each j, the rows outside the j commonest values."""
    sizes, counts = np.array(sorted(column.counts.items(), reverse=True)).T
    among_commonest = np.clip(_JS[:, None] - (counts.cumsum() - counts), 0, counts)
    return np.asarray(column.rows - among_commonest @ sizes)
