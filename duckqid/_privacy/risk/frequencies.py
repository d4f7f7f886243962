"""The figures of a risk. They all follow from how large the groups are, in the table and in the population.

>>> counted = Frequencies.in_rows(GroupSizes({1: 3, 4: 2}))
>>> counted.k, counted.unique_rows, counted.expected_reidentifications, counted.rows_at_risk(Fraction(1, 2))
(1, 3, 5.0, 3)
"""

import math
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np

from duckqid._codes.group_sizes import GroupSizes
from duckqid._codes.partitions import Floats, Ints
from duckqid._privacy.risk.individual import individual_risks


@dataclass(frozen=True, eq=False)
class Frequencies:
    """Arrays with an entry for each group, or for each band of groups that have the same size and weight."""

    #: How many groups the entry stands for, and the rows in all of them.
    groups: Ints
    rows: Ints
    #: f: the people in one group, or its rows if people are not told apart.
    sizes: Ints
    #: F: the sum of their weights, which is f where there are none.
    weights: Floats

    @classmethod
    def in_rows(cls, counted: GroupSizes) -> Self:
        sizes, groups = np.array(list(counted.counts), np.int64), np.array(list(counted.counts.values()), np.int64)
        return cls(groups, groups * sizes, sizes, sizes.astype(np.float64))

    @property
    def k(self) -> int:
        return int(self.sizes.min()) if len(self.sizes) else 0

    @property
    def unique_rows(self) -> int:
        """Those in a group of size 1. Where people are counted, such a group may have several rows."""
        return int(self.rows[self.sizes == 1].sum())

    @property
    def groups_by_size(self) -> dict[int, int]:
        counts: Counter[int] = Counter()
        for size, groups in zip(self.sizes.tolist(), self.groups.tolist(), strict=True):
            counts[size] += groups
        return dict(counts)

    @cached_property
    def risks(self) -> Floats:
        """For each entry, the risk of one of its rows."""
        return individual_risks(self.sizes, self.weights)

    @property
    def highest_risk(self) -> float:
        return float(self.risks.max(initial=0))

    @property
    def right_guesses(self) -> float:
        """The rows that someone who knows who is in the table would match rightly, guessing within each group."""
        return math.fsum(self.rows / self.sizes)

    @property
    def expected_reidentifications(self) -> float:
        return math.fsum(np.where(self._is_unweighted, self.rows / self.sizes, self.rows * self.risks))

    def are_at_risk(self, threshold: Fraction) -> Ints:
        """Flags for the risks above the threshold. A risk of 1/f is compared exactly."""
        least_safe_size = math.ceil(1 / threshold) if threshold else math.inf
        return np.where(self._is_unweighted, self.sizes < least_safe_size, self.risks > float(threshold))

    def rows_at_risk(self, threshold: Fraction) -> int:
        return int(self.rows[self.are_at_risk(threshold)].sum())

    @property
    def _is_unweighted(self) -> Ints:
        return self.weights <= self.sizes
