"""Group rows by integer codes, exactly, in NumPy.

Several columns are packed into one key, digit by digit. Before the key outgrows the rows, it is *stripped*: rows
that stand alone are dropped, since no further column can join them to another, and the rest are renumbered.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[Any]

_COUNTING_SPAN = 2  # keys per row up to which counting in place beats sorting


@dataclass(frozen=True)
class Partition:
    #: The rows that may still share a group; None for all of them.
    rows: Ints | None
    #: Equal for two of those rows when they share a group, and below `span`.
    keys: Ints
    span: int

    def refined(self, codes: Ints, cardinality: int) -> Self:
        span = self.span * cardinality
        keys: Ints = self.keys.astype(np.uint32 if span < 2**32 else np.uint64)
        keys *= cardinality
        keys += codes if self.rows is None else codes.take(self.rows)
        return type(self)(self.rows, keys, span)

    def stripped(self) -> Self:
        """The rows that share a group, with each group's rows next to each other."""
        order, keys = self._sorted()
        repeats = np.zeros(len(keys) + 1, np.bool_)
        np.equal(keys[1:], keys[:-1], out=repeats[1:-1])
        shared = np.flatnonzero(repeats[1:] | repeats[:-1])
        labels = np.cumsum(~repeats.take(shared), dtype=np.uint32)
        order = order.take(shared)
        span = int(labels[-1]) + 1 if len(labels) else 1
        return type(self)(order if self.rows is None else self.rows.take(order), labels, span)

    def shared_sizes(self) -> dict[int, int]:
        """The number of groups of each size above 1."""
        if self.span <= _COUNTING_SPAN * len(self.keys):
            counts = np.bincount(np.bincount(self.keys))
        else:
            keys = np.sort(self.keys)
            repeats = np.zeros(len(keys) + 1, np.bool_)
            np.equal(keys[1:], keys[:-1], out=repeats[1:-1])
            turns = np.flatnonzero(repeats[1:] != repeats[:-1])  # the first and the last row of each run
            counts = np.bincount(turns[1::2] - turns[::2] + 1)
        sizes = np.flatnonzero(counts[2:] != 0) + 2
        return dict(zip(sizes.tolist(), counts.take(sizes).tolist(), strict=True))

    def _sorted(self) -> tuple[Ints, Ints]:
        width = len(self.keys).bit_length()
        if self.span << width > 2**64:
            order = np.argsort(self.keys, kind="stable")
            return order, self.keys.take(order)
        # Sorting plain integers is several times quicker than argsort, so each key carries its place.
        packed = self.keys.astype(np.uint64)
        packed <<= width
        packed |= np.arange(len(packed), dtype=np.uint64)
        packed.sort()
        keys = packed >> width
        packed &= (1 << width) - 1
        return packed.view(np.int64), keys
