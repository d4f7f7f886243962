"""Group rows by integer codes, exactly.

A partition is *stripped*: it leaves out the rows that stand alone, since no further column can join them to another.
To split it by several columns, their codes are packed into one key for each row, as the digits of a number are.

>>> by_town = Partition.undivided(5).split([(np.array([0, 1, 0, 2, 0], np.uint8), 3)])
>>> by_town.rows.tolist(), by_town.ends.tolist()
([0, 2, 4], [3])
>>> by_town.shared_sizes([(np.array([0, 0, 1, 0, 1], np.uint8), 2)]).tolist()
[2]
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from duckqid._codes import loops
from duckqid._codes.loops import grouping

Ints = NDArray[Any]
Floats = NDArray[np.float64]
#: A column's codes, and a number that every code is below.
Digits = tuple[Ints, int]

#: A partition's groups, times the spans of the columns that split it at one go, must stay below this.
KEY_SPAN = 2**64
#: The loops keep row numbers in 32 bits, and number twice as many slots as rows.
MOST_ROWS = 2**31 - 1

_DIRECT_SPAN = 2**18  # a table with a slot for each of so many keys stays in the processor's cache
_FEW_KEYS = 2**13


@dataclass(frozen=True)
class Partition:
    #: The rows that share a group, each group's next to each other. None for all rows, as one group.
    rows: Ints | None
    #: Where each group ends among them.
    ends: NDArray[np.uint32]

    @classmethod
    def undivided(cls, rows: int) -> Self:
        return cls(None, np.array([rows] if rows else [], np.uint32))

    def __len__(self) -> int:
        """The number of rows."""
        return int(self.ends[-1]) if len(self.ends) else 0

    def sizes(self) -> Ints:
        sizes = self.ends.copy()
        sizes[1:] -= self.ends[:-1]
        return sizes

    def split(self, columns: Sequence[Digits]) -> Self:
        keys, span = self._keys(columns)
        if loops.are_compiled():
            labels, counts = self.labels(keys, span)
            indexes, ends = np.empty(len(keys), np.uint32), np.empty(len(keys) // 2, np.uint32)
            ends = ends[: grouping.gather(labels.data, counts.data, indexes.data, ends.data)].copy()
            indexes = indexes[: ends[-1] if len(ends) else 0]
        else:
            indexes, ends = _runs(*_sorted(*self._with_groups(keys, span)))
        return type(self)(indexes.copy() if self.rows is None else self.rows.take(indexes), ends)

    def shared_sizes(self, columns: Sequence[Digits]) -> Ints:
        """The sizes of the groups of two or more rows that `split` would give. It is quicker than splitting."""
        keys, span = self._keys(columns)
        if not loops.are_compiled():
            counts = _counts(*self._with_groups(keys, span))
            return counts[counts > 1]
        if self.rows is None and span <= min(_DIRECT_SPAN, 2 * len(keys)):
            counts = key_counts(keys, span)
        else:
            counts = self.labels(keys, span)[1][1:]
        return counts[: grouping.keep_shared(counts.data)]

    def head(self, rows: int) -> Self:
        """The first groups of a partition that has been split, as many as hold `rows` rows."""
        assert self.rows is not None
        ends = self.ends[: self.ends.searchsorted(np.uint32(rows)) + 1]
        return type(self)(self.rows[: ends[-1]], ends)

    def neighbours(self, gap: int = 1) -> tuple[Ints, Ints]:
        """The pairs of rows that share a group, and stand `gap` rows apart in it."""
        rows = np.arange(len(self)) if self.rows is None else self.rows
        indexes = np.flatnonzero(np.arange(gap, len(self) + gap) < self.ends.repeat(self.sizes()))
        return rows.take(indexes), rows.take(indexes + gap)

    def _keys(self, columns: Sequence[Digits]) -> Digits:
        if self.rows is not None:
            rows = self.rows.astype(np.intp)
            columns = [(codes.take(rows), span) for codes, span in columns]
        return packed(columns) if columns else (np.zeros(len(self), np.uint8), 1)

    def labels(self, keys: Ints, span: int) -> tuple[Ints, Ints]:
        """Each row's new group, numbered from 1, and by that number the groups' sizes."""
        hashed = span > min(_DIRECT_SPAN, 16 * len(keys))
        slots = np.zeros(min(4 * int(self.sizes().max(initial=0)), 2 * len(keys)) if hashed else span, np.uint32)
        labels, counts = np.empty(len(keys), np.uint32), np.empty(len(keys) + 1, np.uint32)
        label_keys = np.empty(len(keys) + 1, keys.dtype)
        groups = grouping.label(
            keys.data, self.ends.data, hashed, slots.data, label_keys.data, labels.data, counts.data
        )
        return labels, counts[: groups + 1]

    def _with_groups(self, keys: Ints, span: int) -> Digits:
        """Keys that also tell the present groups apart."""
        if len(self.ends) < 2:
            return keys, span
        groups = np.arange(len(self.ends), dtype=np.uint32).repeat(self.sizes())
        return packed([(groups, len(self.ends)), (keys, span)])


def key_counts(keys: Ints, span: int) -> Ints:
    """How often each number below `span` occurs."""
    if not loops.are_compiled():
        return np.bincount(keys.astype(np.intp), minlength=span)
    counts: Ints = np.zeros((4 if span < _FEW_KEYS else 1, span), np.uint32)
    grouping.count(keys.data, counts.data)
    return np.asarray(counts.sum(axis=0, dtype=np.uint32) if len(counts) > 1 else counts[0])


def packed(columns: Sequence[Digits]) -> Digits:
    """One key for several columns. The narrowest two are joined first, so that most of the work is on few bytes."""
    # The middle entry breaks ties. It is negative for a key that was made here, which may be overwritten.
    heap = [(span, index, codes) for index, (codes, span) in enumerate(columns)]
    heapq.heapify(heap)
    while len(heap) > 1:
        low_span, _, low = heapq.heappop(heap)
        high_span, index, high = heapq.heappop(heap)
        span = low_span * high_span
        keys = high.astype(np.min_scalar_type(span), copy=index >= 0)
        keys *= keys.dtype.type(low_span)
        np.add(keys, low, out=keys, casting="unsafe")
        heapq.heappush(heap, (span, -len(heap) - 1, keys))
    [(span, _, keys)] = heap
    return np.require(keys, np.min_scalar_type(span), ["C", "W"]), span


# Where the loops are not compiled, NumPy's sorting does their work.


def _sorted(keys: Ints, span: int) -> tuple[Ints, Ints]:
    """The indexes that sort the keys, and the sorted keys."""
    index_bits = len(keys).bit_length()
    if span << index_bits > KEY_SPAN:
        order = np.argsort(keys, kind="stable")
        return order, keys.take(order)
    # Sorting plain integers is several times quicker than argsort, so each key carries its index.
    tagged = keys.astype(np.uint64) << index_bits | np.arange(len(keys), dtype=np.uint64)
    tagged.sort()
    return tagged & (1 << index_bits) - 1, tagged >> index_bits


def _runs(order: Ints, sorted_keys: Ints) -> tuple[Ints, Ints]:
    """The indexes in runs of two or more equal keys, and where those runs end."""
    sizes = _run_lengths(sorted_keys)
    shared = sizes > 1
    return order[shared.repeat(sizes)].astype(np.uint32), sizes[shared].cumsum(dtype=np.uint32)


def _counts(keys: Ints, span: int) -> Ints:
    if span <= 2 * len(keys):
        return key_counts(keys, span)
    return _run_lengths(np.sort(keys))


def _run_lengths(sorted_keys: Ints) -> Ints:
    starts = np.flatnonzero(sorted_keys[1:] != sorted_keys[:-1]) + 1
    return np.diff(starts, prepend=0, append=len(sorted_keys))
