"""The paper's look-up table: rows in memory, with each cell replaced by a small integer.

Two cells of a column have the same code exactly when the engine calls them equal, so counts on codes are exact.
Under `nulls="distinct"` every NULL has a code of its own, and nothing downstream needs to know the rule.
"""

import math
import threading
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Self

import numpy as np
import pyarrow as pa

from duckqid._codes import threads
from duckqid._codes.groups import GroupSizes
from duckqid._codes.pairs import Pairs
from duckqid._codes.partitions import Ints, Partition

_FEW_PARTNERS = 1  # for each row; from here on many rows stand alone, and stripping pays
_FEW_ROWS = 20_000  # these are sorted sooner than they are stripped
_THREADED_ROWS = 50_000  # with fewer, threads mostly wait for the interpreter
_CACHED_TABLES = 8  # the cached partitions together hold at most this many times the rows,
_CACHED_PARTITIONS = 256  # and are few enough to look through


@dataclass(frozen=True)
class CodedColumn:
    codes: Ints
    #: Every code is below this.
    cardinality: int
    #: The distinct values, by code, in their comparable form. A saved sketch has none.
    values: pa.Array | None = None

    @cached_property
    def agreement(self) -> float:
        """Roughly the chance that two rows agree. It only decides the order of the work."""
        some = self.codes[:: len(self.codes) // 2000 + 1]
        counts = np.unique(some, return_counts=True)[1]
        return max(float(counts @ (counts - 1)) / (len(some) ** 2 or 1), 1 / self.cardinality)


class Codes:
    def __init__(self, columns: Mapping[int, CodedColumn], rows: int) -> None:
        self.columns = columns
        self.rows = rows
        self._stripped: dict[frozenset[int], Partition] = {}  # the most recently used last
        self._lock = threading.Lock()

    def take(self, rows: Ints | slice, columns: Iterable[int] | None = None) -> Self:
        wanted = self.columns if columns is None else columns
        taken = {c: replace(self.columns[c], codes=self.columns[c].codes[rows]) for c in wanted}
        return type(self)(taken, len(range(self.rows)[rows]) if isinstance(rows, slice) else len(rows))

    def group_sizes(self, columns: Iterable[int]) -> GroupSizes:
        return self._sizes(self._in_order(columns))

    def each_group_sizes(self, sets: Sequence[Collection[int]]) -> list[GroupSizes]:
        """Columns that many of the sets share go first, so that one stripped partition serves them all."""
        if self.rows < _FEW_ROWS:
            return [self.group_sizes(columns) for columns in sets]
        uses = Counter(column for columns in sets for column in columns)
        orders = [self._in_order(columns, uses) for columns in sets]
        alike = sorted(set(orders))
        length = -(-len(alike) // threads.COUNT) or 1
        runs = [alike[start : start + length] for start in range(0, len(alike), length)]
        found = threads.mapped(lambda run: list(map(self._sizes, run)), runs, worthwhile=self.rows > _THREADED_ROWS)
        by_order = dict(zip(alike, chain.from_iterable(found), strict=True))
        return [by_order[order] for order in orders]

    def pairs(self, left: Ints, right: Ints, columns: Iterable[int] | None = None) -> Pairs:
        wanted = tuple(self.columns if columns is None else columns)
        cells = (self.columns[column].codes for column in wanted)
        return Pairs.from_flags(wanted, (codes.take(left) == codes.take(right) for codes in cells), len(left))

    def collisions(self, columns: Iterable[int], limit: int, compared: Iterable[int] | None = None) -> Pairs:
        """Up to `limit` pairs that the columns leave unseparated, spread evenly over their groups."""
        shared = self._partition(self._in_order(columns)).stripped()
        assert shared.rows is not None
        starts = np.flatnonzero(shared.keys[1:] == shared.keys[:-1])
        starts = starts[:: -(-len(starts) // limit) or 1]
        return self.pairs(shared.rows.take(starts), shared.rows.take(starts + 1), compared)

    def every_collision(self, columns: Iterable[int]) -> Pairs:
        """All the pairs that the columns leave unseparated, of which there must be few."""
        shared = self._partition(self._in_order(columns)).stripped()
        assert shared.rows is not None
        left, right, gap = [shared.rows[:0]], [shared.rows[:0]], 1
        while len(starts := np.flatnonzero(shared.keys[gap:] == shared.keys[:-gap])):
            left.append(shared.rows.take(starts))
            right.append(shared.rows.take(starts + gap))
            gap += 1
        return self.pairs(np.concatenate(left), np.concatenate(right))

    def _in_order(self, columns: Iterable[int], uses: Mapping[int, int] | None = None) -> tuple[int, ...]:
        """The columns that split the most first."""
        return tuple(sorted(columns, key=lambda c: ((uses[c] if uses else 1) * math.log(self.columns[c].agreement), c)))

    def _sizes(self, order: tuple[int, ...]) -> GroupSizes:
        return GroupSizes(self._partition(order).sizes(self.rows))

    def _partition(self, order: tuple[int, ...]) -> Partition:
        """Start from the best subset that is already stripped, and add the other columns in order."""
        done, partition = self._recall(frozenset(order))
        pending = [column for column in order if column not in done]
        while pending and len(partition.keys):
            some = self._worth_adding(partition, pending)
            partition = partition.refined([(self.columns[c].codes, self.columns[c].cardinality) for c in some])
            done, pending = done.union(some), pending[len(some) :]
            if pending:
                partition = partition.stripped()
                self._remember(done, partition)
        return partition

    def _worth_adding(self, partition: Partition, pending: list[int]) -> list[int]:
        """The first columns: as many as fit in a key, but no more than it takes to leave most rows alone."""
        rows, span = len(partition.keys), partition.span
        partners = rows / span
        for count, column in enumerate(self.columns[c] for c in pending):
            span *= column.cardinality
            if count and (span >= 2**64 or (partners < _FEW_PARTNERS and rows > _FEW_ROWS)):
                return pending[:count]
            partners *= column.agreement
        return pending

    def _recall(self, columns: frozenset[int]) -> tuple[frozenset[int], Partition]:
        with self._lock:
            if best := min(filter(columns.issuperset, self._stripped), key=self._rows_left, default=None):
                self._stripped[best] = partition = self._stripped.pop(best)
                return best, partition
        return frozenset(), Partition.undivided(self.rows)

    def _remember(self, columns: frozenset[int], partition: Partition) -> None:
        with self._lock:
            kept = self._stripped
            kept[columns] = partition
            while len(kept) > _CACHED_PARTITIONS or sum(map(self._rows_left, kept)) > _CACHED_TABLES * self.rows:
                del kept[next(iter(kept))]

    def _rows_left(self, columns: frozenset[int]) -> int:
        return len(self._stripped[columns].keys)
