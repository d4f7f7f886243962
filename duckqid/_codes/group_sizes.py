"""How many groups there are of each size. Every exact figure follows from that, in Python's unbounded integers.

>>> sizes = GroupSizes({1: 3, 4: 2})
>>> sizes.rows, sizes.groups, sizes.unseparated_pairs, sizes.unique_rows, sizes.k
(11, 5, 12, 3, 1)
"""

from collections import Counter
from collections.abc import Mapping
from operator import mul
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from duckqid._codes.partitions import key_counts

_LARGE = 1024  # smaller sizes are tallied in an array; groups this large are few


def pairs_among(rows: int) -> int:
    return rows * (rows - 1) // 2


class GroupSizes:
    __slots__ = ("counts", "groups", "rows", "unseparated_pairs")  # a search may hold a great many

    def __init__(self, counts: Mapping[int, int]) -> None:
        rows_by_size = list(map(mul, counts, counts.values()))
        self.counts = counts
        self.rows: int = sum(rows_by_size)
        self.groups: int = sum(counts.values())
        self.unseparated_pairs: int = (sum(map(mul, counts, rows_by_size)) - self.rows) // 2

    @classmethod
    def undivided(cls, rows: int) -> Self:
        """What no columns at all make of a table."""
        return cls({rows: 1} if rows else {})

    @classmethod
    def of_shared(cls, sizes: NDArray[Any], rows: int) -> Self:
        """From the size of each group of two or more, in a table of so many rows."""
        small = key_counts(np.minimum(sizes, _LARGE), _LARGE + 1)[:_LARGE]
        small[1] = rows - int(sizes.sum())
        present = small.nonzero()[0]
        counts = dict(zip(present.tolist(), small[present].tolist(), strict=True))
        return cls(counts | Counter(sorted(sizes[sizes >= _LARGE].tolist())))

    def among(self, rows: int) -> Self:
        """The same groups in a table of so many rows, all the others of which are unique."""
        unique = self.unique_rows + rows - self.rows
        return type(self)(({1: unique} if unique else {}) | {f: n for f, n in self.counts.items() if f > 1})

    @property
    def surplus_rows(self) -> int:
        return self.rows - self.groups

    @property
    def unique_rows(self) -> int:
        return self.counts.get(1, 0)

    @property
    def k(self) -> int:
        return min(self.counts, default=0)
