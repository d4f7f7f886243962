"""Count sets of columns on the groups of a superset, rather than on all rows.

A few columns with few values make far fewer groups than there are rows. Once those groups are known, each with its
number of rows as a weight, any subset of the columns is counted on them alone.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from duckqid._codes import threads
from duckqid._codes.codes import Codes
from duckqid._codes.group_sizes import GroupSizes
from duckqid._codes.numbering import one_row_of_each
from duckqid._codes.partitions import Ints

_WORTHWHILE = 2  # a roll-up is kept if it has this many times fewer rows than what it was made from


@dataclass(frozen=True)
class _Rollup:
    #: One row for each group of its columns.
    codes: Codes
    weights: Ints


class Rollups:
    """A chain of roll-ups, each on a subset of the columns of the one before. That suits a depth-first search."""

    def __init__(self, whole: Codes) -> None:
        self._whole = whole
        self._chain: list[_Rollup] = []

    def narrow_to(self, columns: Collection[int]) -> None:
        self._chain = [rollup for rollup in self._chain if rollup.codes.columns.keys() >= set(columns)]
        codes, weights = (self._chain[-1].codes, self._chain[-1].weights) if self._chain else (self._whole, None)
        groups, count = codes.groups(columns)
        if count * _WORTHWHILE < codes.rows:
            totals = np.bincount(groups, weights).astype(np.float64)
            self._chain.append(_Rollup(codes.take(one_row_of_each(groups, count), columns), totals))

    def each_group_sizes(self, sets: Sequence[Collection[int]]) -> list[GroupSizes]:
        """From the smallest roll-up that has all their columns, or else from all rows."""
        wanted = {column for columns in sets for column in columns}
        for rollup in reversed(self._chain):
            if rollup.codes.columns.keys() >= wanted:
                return threads.mapped(partial(self._sizes, rollup), sets, worthwhile=rollup.codes.is_tall)
        return self._whole.each_group_sizes(sets)

    def _sizes(self, rollup: _Rollup, columns: Collection[int]) -> GroupSizes:
        sizes = np.bincount(rollup.codes.groups(columns)[0], rollup.weights).astype(np.uint32)
        return GroupSizes.of_shared(sizes[sizes > 1], self._whole.rows)
