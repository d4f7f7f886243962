"""Count sets that differ in one column. The searches ask about many such sets at a time.

The groups of the shared columns, the *parent*, are worked out once. If nearly all rows have the same value in the
remaining column, only the other rows are then visited.

>>> parents_of([(0, 1, 2), (0, 1, 3), (4, 1, 0), (5, 6)])
{(0, 1, 2): (0, 1), (0, 1, 3): (0, 1), (4, 1, 0): (0, 1)}
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Self

import numpy as np

from duckqid._codes.columns import CodedColumn
from duckqid._codes.partitions import Digits, Ints, Partition, key_counts

Order = tuple[int, ...]

_LEAST_SIBLINGS = 3  # working out a parent costs about as much as counting two sets
_LONGEST = 12  # longer sets seldom come with siblings, and have many subsets to look through


def parents_of(sets: Sequence[Order]) -> dict[Order, Order]:
    """For each set that has enough siblings, the columns that they share."""
    subsets = {each: list(combinations(sorted(each), len(each) - 1)) for each in sets if 2 <= len(each) <= _LONGEST}
    uses = Counter(subset for own in subsets.values() for subset in own)
    chosen = {each: max(own, key=lambda subset: (uses[subset], subset)) for each, own in subsets.items()}
    children = Counter(chosen.values())
    return {each: parent for each, parent in chosen.items() if children[parent] >= _LEAST_SIBLINGS}


@dataclass(frozen=True)
class Parent:
    #: Each row's group, as a place in `counts`.
    labels: Ints
    #: The rows of each group.
    counts: Ints

    @classmethod
    def of(cls, labels: Ints, span: int) -> Self:
        return cls(labels, key_counts(labels, span))

    def shared_sizes_with(self, *columns: CodedColumn) -> Ints:
        """The sizes of the groups of two or more rows, once one column is added, or several that are all skewed."""
        span, first = len(self.counts), columns[0]
        if first.rare_rows is None:
            return Partition.undivided(len(self.labels)).shared_sizes(
                [(self.labels, span), (first.codes, first.cardinality)]
            )
        rare, digits = _rare_in_any(columns)
        labels = self.labels.take(rare)
        among_the_rare = Partition.undivided(len(rare)).shared_sizes([(labels, span), digits])
        with_the_commonest = self.counts - key_counts(labels, span)
        return np.concatenate([among_the_rare, with_the_commonest[with_the_commonest > 1]])


def _rare_in_any(columns: Sequence[CodedColumn]) -> tuple[Ints, Digits]:
    """The rows that are rare in any of some skewed columns, and for each a key that tells its values in all of them."""
    if len(columns) == 1 and (rare := columns[0].rare_rows) is not None:
        return rare, (columns[0].rare_digits, columns[0].cardinality)
    keys = np.zeros(len(columns[0].codes), np.min_scalar_type(math.prod(column.cardinality for column in columns)))
    span = 1
    for column in columns:
        assert column.rare_rows is not None
        np.add.at(keys, column.rare_rows, column.rare_digits * keys.dtype.type(span))
        span *= column.cardinality
    rare = np.flatnonzero(keys != 0)
    return rare, (keys.take(rare), span)
