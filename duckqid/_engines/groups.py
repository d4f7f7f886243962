"""How many groups there are of each size. Every exact figure follows from that, in Python's unbounded integers.

>>> sizes = GroupSizes({1: 3, 4: 2})
>>> sizes.rows, sizes.groups, sizes.unseparated_pairs, sizes.unique_rows, sizes.k
(11, 5, 12, 3, 1)
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self


def pairs_among(rows: int) -> int:
    return rows * (rows - 1) // 2


@dataclass(frozen=True)
class GroupSizes:
    counts: Mapping[int, int]

    @classmethod
    def undivided(cls, rows: int) -> Self:
        """What no columns at all make of a table."""
        return cls({rows: 1} if rows else {})

    @cached_property
    def rows(self) -> int:
        return sum(size * count for size, count in self.counts.items())

    @cached_property
    def groups(self) -> int:
        return sum(self.counts.values())

    @cached_property
    def unseparated_pairs(self) -> int:
        return sum(size * (size - 1) * count for size, count in self.counts.items()) // 2

    @property
    def surplus_rows(self) -> int:
        return self.rows - self.groups

    @property
    def unique_rows(self) -> int:
        return self.counts.get(1, 0)

    @property
    def k(self) -> int:
        return min(self.counts, default=0)
