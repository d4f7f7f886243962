"""Count sets that differ in one column. The searches ask about many such sets at a time.

The groups of the shared columns, the *parent*, are worked out once. If nearly all rows have the same value in the
remaining column, only the other rows are then visited.

>>> parents_of([(0, 1, 2), (0, 1, 3), (4, 1, 0), (5, 6)])
{(0, 1, 2): (0, 1), (0, 1, 3): (0, 1), (4, 1, 0): (0, 1)}
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Self

import numpy as np

from duckqid._codes.columns import CodedColumn
from duckqid._codes.partitions import Ints, Partition, key_counts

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
    #: Each row's group, as an index into `counts`.
    labels: Ints
    #: The rows of each group.
    counts: Ints

    @classmethod
    def of(cls, labels: Ints, span: int) -> Self:
        return cls(labels, key_counts(labels, span))

    def shared_sizes_with(self, column: CodedColumn) -> Ints:
        """The sizes of the groups of two or more rows, once the column is added."""
        span, rare = len(self.counts), column.rare_rows
        if rare is None:
            return _shared_sizes(self.labels, span, column.codes, column.cardinality)
        labels = self.labels.take(rare)
        among_the_rare = _shared_sizes(labels, span, column.rare_codes, column.cardinality)
        with_the_commonest = self.counts - key_counts(labels, span)
        return np.concatenate([among_the_rare, with_the_commonest[with_the_commonest > 1]])


def _shared_sizes(labels: Ints, span: int, codes: Ints, cardinality: int) -> Ints:
    return Partition.undivided(len(labels)).shared_sizes([(labels, span), (codes, cardinality)])
