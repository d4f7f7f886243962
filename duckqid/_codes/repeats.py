"""Watch a stream of hashes for one that comes twice.

>>> repeats = Repeats(rows=5)
>>> repeats.add(np.array([11, 22], np.uint64))
>>> repeats.add(np.array([NO_HASH, NO_HASH, 11], np.uint64))
>>> repeats.row_numbers
[0, 4]
"""

import numpy as np
from numpy.typing import NDArray

from duckqid._codes.loops import hashing

#: Stands for a row that is like no other.
NO_HASH = 0
#: Eight bytes for the row's hash, and two slots of four bytes in the hash table.
BYTES_PER_ROW = 16

_PAIRS = 16  # they are fetched from the table, to learn from


class Repeats:
    def __init__(self, rows: int) -> None:
        """Hashes past the first `rows` are counted, but not looked at."""
        self._hashes = np.empty(rows, np.uint64)
        self._slots = np.zeros(2 * rows, np.uint32)
        #: How many hashes were added.
        self.seen = 0
        #: Some rows whose hash came twice, in ascending order.
        self.row_numbers: list[int] = []

    def add(self, hashes: NDArray[np.uint64]) -> None:
        start, self.seen = self.seen, self.seen + len(hashes)
        known = self._hashes[: self.seen]
        if start < len(known):
            known[start:] = hashes[: len(known) - start]
            pairs = np.empty((_PAIRS, 2), np.uint32)
            found = hashing.find_repeats(known.data, start, self._slots.data, pairs.data)
            self.row_numbers = sorted({*self.row_numbers, *pairs[:found].ravel().tolist()})
