"""Count sets that differ in one column. The searches ask about many such sets at a time.

The groups of the shared columns, the *parent*, are worked out once. If nearly all rows have the same value in the
remaining column, only the other rows are then visited.

>>> parents_of([(0, 1, 2), (0, 1, 3), (4, 1, 0), (5, 6)])
{(0, 1, 2): (0, 1), (0, 1, 3): (0, 1), (4, 1, 0): (0, 1)}
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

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
    #: Each row's group, as a number below `span`.
    labels: Ints
    span: int

    def shared_sizes_with(self, column: CodedColumn) -> Ints:
        """The sizes of the groups of two or more rows, once the column is added."""
        labels, codes = self.labels, column.codes
        if (rare := column.rare_rows) is not None:
            labels, codes = labels.take(rare), codes.take(rare)
        sizes = Partition.undivided(len(labels)).shared_sizes([(labels, self.span), (codes, column.cardinality)])
        if rare is None:
            return sizes
        with_the_commonest = self._counts - key_counts(labels, self.span)
        return np.concatenate([sizes, with_the_commonest[with_the_commonest > 1]])

    @cached_property
    def _counts(self) -> Ints:
        return key_counts(self.labels, self.span)
