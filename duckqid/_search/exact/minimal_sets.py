"""The minimal hitting sets of a hypergraph, by Murakami and Uno's MMCS.

Take an edge that the chosen columns still miss, and try each of its columns in turn. A set is minimal only while each
of its columns has a *critical* edge: one that no other chosen column hits. So a column that would take the last
critical edge from another is never tried. The walk through that tree is compiled, in `_codes/loops/hitting.py`.

>>> sets = MinimalSets([0b011, 0b110], columns=0b111, sizes=range(1, 4), deadline=Deadline())
>>> sorted(row for batch in sets for row in batch.tolist())
[[0, 2], [1]]
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from duckqid._base.deadline import Deadline
from duckqid._codes import loops, threads
from duckqid._codes.loops.hitting import Walk

#: Sets of one size, a row for each, with its columns in ascending order.
Sets = NDArray[np.uint16]

_EDGES_BETWEEN_CHECKS = 2**24  # a step looks at each edge once at most, so this takes some milliseconds
_SLOWDOWN_AS_PYTHON = 200
_BATCH = 256
_LARGE_BATCH_CELLS = 2**22


class MinimalSets:
    """Those whose size is among `sizes`. With `in_bulk` they come from all cores, in no fixed order."""

    def __init__(
        self, edges: Sequence[int], columns: int, sizes: range, deadline: Deadline, *, in_bulk: bool = False
    ) -> None:
        self._edges, self._columns, self._sizes, self._deadline = edges, columns, sizes, deadline
        self._in_bulk = in_bulk
        #: Once iterated: False if there is certainly no larger minimal hitting set.
        self.may_be_larger = False

    def __iter__(self) -> Iterator[Sets]:
        if not self._edges:
            yield from [np.empty((1, 0), np.uint16)] if 0 in self._sizes else []
            return
        most = min(self._sizes[-1], len(self._edges))  # each column needs a critical edge of its own
        if most == 0:
            self.may_be_larger = True
            return
        shares = threads.count() if self._in_bulk else 1
        walkers = [
            _Walker(self._edges, self._columns, self._sizes[0], most, share, shares, self._in_bulk)
            for share in range(shares)
        ]
        unfinished = walkers
        while unfinished:
            self._deadline.check()
            for batches in threads.mapped(_Walker.advance, unfinished, worthwhile=True):
                yield from batches
            unfinished = [walker for walker in unfinished if walker.walk.depth >= 0]
        self.may_be_larger = most < len(self._edges) and any(walker.walk.was_cut for walker in walkers)


class _Walker:
    """A walk, and the arrays that it works in."""

    def __init__(
        self, edges: Sequence[int], columns: int, least: int, most: int, share: int, shares: int, in_bulk: bool
    ) -> None:
        words = columns.bit_length() // 64 + 1
        self._wanted = _LARGE_BATCH_CELLS // (most + 1) if in_bulk else _BATCH
        self._steps = 1 + _EDGES_BETWEEN_CHECKS // len(edges) // (1 if loops.are_compiled() else _SLOWDOWN_AS_PYTHON)
        self._found = np.empty((self._wanted + 64 * words, most + 1), np.uint16)
        lists = np.empty((most, len(edges) + 1), np.int32)  # an edge is written before it is known whether it stays
        bounds = np.zeros((most, most + 1), np.int32)
        lists[0, :-1], bounds[0, 1] = np.arange(len(edges)), len(edges)  # at the root, every edge is missed
        allowed, branches = np.zeros((2, most, words), np.uint64)
        allowed[0] = _as_words([columns], words)
        arrays = _as_words(edges, words), lists, bounds, allowed, branches, np.zeros(most, np.uint16), self._found
        self.walk = Walk(tuple(array.data for array in arrays), least, most, share, shares)

    def advance(self) -> list[Sets]:
        found = self._found[: self.walk.advance(self._steps, self._wanted)]
        sizes = found[:, 0]
        return [np.sort(found[sizes == size, 1 : size + 1]) for size in np.bincount(sizes).nonzero()[0]]


def _as_words(bitsets: Sequence[int], words: int) -> NDArray[np.uint64]:
    packed = b"".join(bitset.to_bytes(8 * words, "little") for bitset in bitsets)
    return np.frombuffer(packed, "<u8").reshape(-1, words).astype(np.uint64)
