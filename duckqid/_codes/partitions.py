"""Group rows by integer codes, exactly, in NumPy.

Several columns are packed into one key, digit by digit. Before the key outgrows the rows, it is *stripped*: rows
that stand alone are dropped, since no further column can join them to another, and the rest are renumbered.
"""

from collections.abc import Sequence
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

    @classmethod
    def undivided(cls, rows: int) -> Self:
        return cls(None, np.zeros(rows, np.uint8), 1)

    def refined(self, columns: Sequence[tuple[Ints, int]]) -> Self:
        """Split by more columns, each given as its codes and their span. The new span must be below 2^64."""
        keys, span = self.keys, self.span
        for codes, cardinality in reversed(columns):  # the narrow ones first, while the keys are still few bytes
            digits = codes if self.rows is None else codes.take(self.rows)
            if span > 1:
                keys = np.multiply(keys, cardinality, dtype=_narrowest(span * cardinality), casting="unsafe")
                np.add(keys, digits, out=keys, casting="unsafe")
            else:
                keys = digits
            span *= cardinality
        return type(self)(self.rows, keys, span)

    def stripped(self) -> Self:
        """The rows that share a group, with each group's rows next to each other."""
        order, keys = self._sorted()
        repeats = _repeats(keys)
        shared = np.flatnonzero(repeats[1:] | repeats[:-1])
        labels = np.cumsum(~repeats.take(shared), dtype=np.uint32)
        order = order.take(shared)
        span = int(labels[-1]) + 1 if len(labels) else 1
        return type(self)(order if self.rows is None else self.rows.take(order), labels, span)

    def sizes(self, rows: int) -> dict[int, int]:
        """The number of groups of each size, in a table of so many rows."""
        if self.span <= _COUNTING_SPAN * len(self.keys):
            shared = np.bincount(self.keys)
            shared = shared[shared > 1]
        else:
            keys = self.keys.astype(np.promote_types(self.keys.dtype, np.uint32))  # the quickest to sort
            keys.sort()
            repeats = _repeats(keys)
            turns = (repeats[1:] != repeats[:-1]).nonzero()[0]  # the first and the last row of each run
            shared = turns[1::2] - turns[::2] + 1
        counts = np.bincount(shared, minlength=2)
        counts[1] = rows - shared.sum()
        sizes = (counts != 0).nonzero()[0]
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


def _narrowest(span: int) -> type[np.unsignedinteger[Any]]:
    return np.uint8 if span < 2**8 else np.uint16 if span < 2**16 else np.uint32 if span < 2**32 else np.uint64


def _repeats(keys: Ints) -> NDArray[np.bool_]:
    """For sorted keys, whether each equals the one before; with one more False at the end."""
    repeats = np.zeros(len(keys) + 1, np.bool_)
    np.equal(keys[1:], keys[:-1], out=repeats[1:-1])
    return repeats
