"""The paper's look-up table: rows in memory, with each cell replaced by a small integer.

Two cells of a column have the same code exactly when the engine calls them equal, so counts on codes are exact.
Under `nulls="distinct"` every NULL has a code of its own, and nothing downstream needs to know the rule.
"""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Self, TypeVar

import numpy as np

from duckqid._base.allocator import recycle_arrays_up_to
from duckqid._codes import loops, threads
from duckqid._codes.columns import CodedColumn
from duckqid._codes.group_sizes import GroupSizes
from duckqid._codes.numbering import groups_of
from duckqid._codes.pairs import Pairs
from duckqid._codes.partition_cache import PartitionCache
from duckqid._codes.partitions import KEY_SPAN, Digits, Ints, Partition, packed

_FEW_GROUPS = 2**16  # a hash table of more groups outgrows the processor's cache
_THREADED_ROWS = 40_000  # with fewer, threads mostly wait for the interpreter
_FIRST_LOOK = 2**12  # rows; most sets that are no key show it among so few
_WORTH_A_TRIAL = 8  # trying each column on those rows pays, if this many times as many are to be split
_WORTH_CACHING = 4  # a partition saves work once it has stripped all but one row in so many

_T = TypeVar("_T")


class Codes:
    def __init__(self, columns: Mapping[int, CodedColumn], rows: int) -> None:
        self.columns = columns
        self.rows = rows
        self._cache = PartitionCache(rows)
        recycle_arrays_up_to(32 * rows)

    @property
    def is_tall(self) -> bool:
        """Whether questions on it are worth spreading over threads."""
        return self.rows > _THREADED_ROWS

    def take(self, rows: Ints | slice, columns: Iterable[int] | None = None) -> Self:
        wanted = self.columns if columns is None else columns
        taken = {c: self.columns[c].take(rows) for c in wanted}
        return type(self)(taken, len(range(self.rows)[rows]) if isinstance(rows, slice) else len(rows))

    def group_sizes(self, columns: Iterable[int]) -> GroupSizes:
        return GroupSizes.of_shared(self._shared_sizes(self._in_order(columns)), self.rows)

    def unseparated_pairs(self, columns: Iterable[int]) -> int:
        return _pairs_in_groups(self._shared_sizes(self._in_order(columns)))

    def each_group_sizes(self, sets: Sequence[Collection[int]]) -> list[GroupSizes]:
        return self._each(sets, lambda sizes: GroupSizes.of_shared(sizes, self.rows))

    def each_unseparated_pairs(self, sets: Sequence[Collection[int]]) -> list[int]:
        return self._each(sets, _pairs_in_groups)

    def groups(self, columns: Iterable[int]) -> tuple[Ints, int]:
        """The number of each row's group, in no order, and how many groups there are."""
        pending = self._in_order(columns)
        if not loops.are_compiled():
            return groups_of(self._digits(pending), self.rows)
        groups: Digits = np.zeros(self.rows, np.uint8), min(self.rows, 1)
        while pending and self.rows:
            some = self._fitting(pending, groups[1])
            labels, sizes = Partition.undivided(self.rows).labels(*packed([groups, *self._digits(some)]))
            labels -= 1
            groups, pending = (labels, len(sizes) - 1), pending[len(some) :]
        return groups

    def pairs(self, left: Ints, right: Ints, columns: Iterable[int] | None = None) -> Pairs:
        wanted = tuple(self.columns if columns is None else columns)
        left, right = left.astype(np.intp), right.astype(np.intp)
        cells = (self.columns[column].codes for column in wanted)
        return Pairs.from_flags(wanted, (codes.take(left) == codes.take(right) for codes in cells), len(left))

    def first_collisions(self, columns: Iterable[int]) -> Partition:
        """Some of the groups of two or more rows. The result is empty only if the columns are a key.

        It looks at a few groups first. A set that passes is split one column at a time, since keys tend to share
        their most telling columns, and a cached partition by those has few rows left.
        """
        order = self._in_order(columns)
        done, partition = self._cached(order)
        pending = [column for column in order if column not in done]
        while pending and len(partition) > _FIRST_LOOK:
            if done:
                head = partition.head(_FIRST_LOOK)
                if shared := self._split(head, pending):
                    return shared
                if len(pending) > 1 and len(partition) > _WORTH_A_TRIAL * len(head):
                    # Columns may depend on each other, so see which one leaves the fewest of these rows together.
                    pending.sort(key=lambda column: int(head.shared_sizes(self._digits([column])).sum()))
            done, partition = self._split_and_cache(done, partition, pending.pop(0))
        return self._split(partition, pending)

    def collisions(self, columns: Iterable[int], limit: int, compared: Iterable[int] | None = None) -> Pairs:
        """Up to `limit` pairs that the columns leave unseparated, spread evenly over their groups."""
        return self.pairs_within(self._partition(columns), limit, compared)

    def pairs_within(self, groups: Partition, limit: int, compared: Iterable[int] | None = None) -> Pairs:
        left, right = groups.neighbours()
        step = max(math.ceil(len(left) / limit), 1)
        return self.pairs(left[::step], right[::step], compared)

    def every_collision(self, columns: Iterable[int]) -> Pairs:
        """All the pairs that the columns leave unseparated, of which there must be few."""
        groups = self._partition(columns)
        gaps = range(1, int(groups.sizes().max(initial=2)))
        left, right = zip(*map(groups.neighbours, gaps or [1]), strict=True)
        by_row = np.stack([column.codes for column in self.columns.values()], axis=1)
        return Pairs.of_rows(tuple(self.columns), by_row, np.concatenate(left), np.concatenate(right))

    def _each(self, sets: Sequence[Collection[int]], summary: Callable[[Ints], _T]) -> list[_T]:
        """A summary of each set's shared groups. Common columns go first, so that one partition serves many."""
        uses = Counter(column for columns in sets for column in columns)
        orders = [self._in_order(columns, uses) for columns in sets]
        distinct = sorted(set(orders))  # neighbours start alike, and so find each other's partitions in the cache

        def summarised(order: tuple[int, ...]) -> _T:
            return summary(self._shared_sizes(order))

        by_order = dict(zip(distinct, threads.mapped(summarised, distinct, worthwhile=self.is_tall), strict=True))
        return [by_order[order] for order in orders]

    def _likely_groups(self, columns: Iterable[int]) -> float:
        return min(math.prod(1 / self.columns[column].agreement for column in columns), self.rows)

    def _in_order(self, columns: Iterable[int], uses: Mapping[int, int] | None = None) -> tuple[int, ...]:
        """The columns that split the most come first. A column that many sets use counts that many times over."""

        def rank(column: int) -> tuple[float, int]:
            weight = uses[column] if uses else 1
            return weight * math.log(self.columns[column].agreement), column

        return tuple(sorted(columns, key=rank))

    def _partition(self, columns: Iterable[int]) -> Partition:
        return self._split(*self._start(self._in_order(columns)))

    def _shared_sizes(self, order: tuple[int, ...]) -> Ints:
        """The sizes of the groups of two or more rows."""
        partition, pending = self._start(order)
        while len(some := self._fitting(pending, len(partition.ends))) < len(pending):
            partition, pending = partition.split(self._digits(some)), pending[len(some) :]
        return partition.shared_sizes(self._digits(pending))

    def _split(self, partition: Partition, pending: Sequence[int]) -> Partition:
        if not pending:
            return partition if len(partition) > 1 else Partition.undivided(0)
        while pending and len(partition):
            some = self._fitting(pending, len(partition.ends))
            partition, pending = partition.split(self._digits(some)), pending[len(some) :]
        return partition

    def _start(self, order: tuple[int, ...]) -> tuple[Partition, Sequence[int]]:
        """A partition to start from, and the columns that it has yet to be split by.

        Columns that make few groups are best counted in one sweep over all rows. Otherwise it pays to start from a
        cached partition, whose groups are split one at a time.
        """
        if self._likely_groups(order) <= _FEW_GROUPS or len(order) < 2:
            return Partition.undivided(self.rows), order
        done, partition = self._cached(order)
        pending = [column for column in order if column not in done]
        while len(pending) > 1 and (not done or self._strips_most_rows(partition, pending[0])):
            done, partition = self._split_and_cache(done, partition, pending.pop(0))
        return partition, pending

    def _cached(self, order: tuple[int, ...]) -> tuple[frozenset[int], Partition]:
        """The best cached partition by some of the columns, unless the first column alone would split more."""
        done, partition = self._cache.best_within(frozenset(order))
        if order and self.columns[order[0]].agreement < math.prod(self.columns[other].agreement for other in done):
            return frozenset(), Partition.undivided(self.rows)
        return done, partition

    def _split_and_cache(
        self, done: frozenset[int], partition: Partition, column: int
    ) -> tuple[frozenset[int], Partition]:
        done, partition = done | {column}, partition.split(self._digits([column]))
        self._cache.add(done, partition)
        return done, partition

    def _strips_most_rows(self, partition: Partition, column: int) -> bool:
        """Whether few rows are likely to keep a partner, in a partition that is still large."""
        if len(partition) * _WORTH_CACHING < self.rows or not len(partition):
            return False
        partners = (len(partition) / len(partition.ends) - 1) * self.columns[column].agreement
        return partners * _WORTH_CACHING < 1

    def _fitting(self, pending: Sequence[int], groups: int) -> Sequence[int]:
        """As many of the first columns as fit in one 64-bit key, together with the number of a row's group."""
        span = max(groups, 1)
        for index, column in enumerate(pending):
            span *= self.columns[column].cardinality
            if span >= KEY_SPAN:
                return pending[:index]
        return pending

    def _digits(self, columns: Iterable[int]) -> list[Digits]:
        return [(self.columns[column].codes, self.columns[column].cardinality) for column in columns]


def _pairs_in_groups(sizes: Ints) -> int:
    wide = sizes.astype(np.uint64)
    return int(wide @ (wide - np.uint64(1))) // 2
