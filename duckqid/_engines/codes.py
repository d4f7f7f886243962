"""The paper's look-up table: rows in memory, with each cell replaced by a small integer.

Two cells of a column have the same code exactly when the engine calls them equal, so counts on codes are exact.
Under `nulls="distinct"` every NULL has a code of its own, and nothing downstream needs to know the rule.
"""

from collections import OrderedDict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pyarrow as pa

from duckqid._engines.groups import GroupSizes
from duckqid._engines.pairs import Pairs
from duckqid._engines.partitions import Ints, Partition

_STRIP_SPAN = 16  # keys per row past which most rows stand alone, so stripping pays
_CACHED_TABLES = 8  # the cached prefixes together hold at most this many times the rows,
_CACHED_ROWS = 2**21  # or this many rows if that is more


@dataclass(frozen=True)
class CodedColumn:
    codes: Ints
    #: Every code is below this.
    cardinality: int
    #: The distinct values, by code, in their comparable form. A saved sketch has none.
    values: pa.Array | None = None


class Codes:
    def __init__(self, columns: Mapping[int, CodedColumn], rows: int) -> None:
        self.columns = columns
        self.rows = rows
        self._prefixes: OrderedDict[tuple[int, ...], Partition] = OrderedDict()
        self._cached_rows = 0

    def take(self, rows: Ints | slice, columns: Iterable[int] | None = None) -> Self:
        wanted = self.columns if columns is None else columns
        taken = {c: replace(self.columns[c], codes=self.columns[c].codes[rows]) for c in wanted}
        return type(self)(taken, len(range(self.rows)[rows]) if isinstance(rows, slice) else len(rows))

    def group_sizes(self, columns: Iterable[int]) -> GroupSizes:
        counts = self._partition(columns).shared_sizes()
        alone = self.rows - sum(size * count for size, count in counts.items())
        return GroupSizes({1: alone, **counts} if alone else counts)

    def pairs(self, left: Ints, right: Ints, columns: Iterable[int] | None = None) -> Pairs:
        wanted = tuple(self.columns if columns is None else columns)
        cells = (self.columns[column].codes for column in wanted)
        return Pairs.from_flags(wanted, (codes.take(left) == codes.take(right) for codes in cells), len(left))

    def collisions(self, columns: Iterable[int], limit: int, compared: Iterable[int] | None = None) -> Pairs:
        """Up to `limit` pairs that the columns leave unseparated, spread evenly over their groups."""
        shared = self._partition(columns).stripped()
        assert shared.rows is not None
        starts = np.flatnonzero(shared.keys[1:] == shared.keys[:-1])
        starts = starts[:: -(-len(starts) // limit) or 1]
        return self.pairs(shared.rows.take(starts), shared.rows.take(starts + 1), compared)

    def _partition(self, columns: Iterable[int]) -> Partition:
        # The most varied columns go first: they leave the fewest rows, and so make the prefixes worth sharing.
        order = tuple(sorted(columns, key=lambda column: (-self.columns[column].cardinality, column)))
        if not order:
            return Partition(None, np.zeros(self.rows, np.uint8), 1)
        done = next((size for size in range(len(order), 1, -1) if order[:size] in self._prefixes), 1)
        if done > 1:
            self._prefixes.move_to_end(order[:done])
            partition = self._prefixes[order[:done]]
        else:
            partition = Partition(None, self.columns[order[0]].codes, self.columns[order[0]].cardinality)
        for size in range(done, len(order)):
            if not len(partition.keys):
                break
            if partition.span > _STRIP_SPAN * len(partition.keys):
                partition = partition.stripped()
                self._remember(order[:size], partition)
            column = self.columns[order[size]]
            partition = partition.refined(column.codes, column.cardinality)
        return partition

    def _remember(self, prefix: tuple[int, ...], partition: Partition) -> None:
        self._prefixes[prefix] = partition
        self._cached_rows += _footprint(partition)
        while self._cached_rows > max(_CACHED_TABLES * self.rows, _CACHED_ROWS):
            self._cached_rows -= _footprint(self._prefixes.popitem(last=False)[1])


def _footprint(partition: Partition) -> int:
    return len(partition.keys) + 64  # an entry's own objects weigh about as much as 64 rows
