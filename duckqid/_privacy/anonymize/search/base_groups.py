"""What the search knows of a table: its *base groups*, the rows that agree on every column that is judged.

Base groups that agree on the columns to coarsen always get the same labels, so rows that look alike are treated alike.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from duckqid._codes.columns import CodedColumn
from duckqid._codes.numbering import groups_of, one_row_of_each
from duckqid._codes.partitions import Digits, Floats, Ints

Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class BaseGroups:
    #: For each column to coarsen, the code of each base group's value.
    values: Sequence[Ints]
    #: How many rows each has. They are floats since NumPy counts in those, which is exact up to 2^53.
    rows: Floats
    sensitive: Sequence[CodedColumn] = ()
    #: For each sensitive column, whether its codes are the ranks of amounts, so that near ones are alike.
    are_ranks: Sequence[bool] = ()
    #: Whose rows they are.
    person: CodedColumn | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def rows_outside(self, kept: Flags) -> int:
        return int(self.rows.take(np.flatnonzero(~kept)).sum())

    def merged(self, columns: Sequence[Digits]) -> tuple[Self, Ints]:
        """Merge those that agree on these columns, the sensitive ones and the person. Also says where each has gone.

        The new ones are sorted by their codes, and each has the values of one of those that it stands for.
        """
        uncoarsened = [*self.sensitive, *([self.person] if self.person else [])]
        merged_into, count = groups_of([*columns, *((c.codes, c.cardinality) for c in uncoarsened)], len(self))
        chosen = one_row_of_each(merged_into, count)
        fewer = replace(
            self,
            values=[values.take(chosen) for values in self.values],
            rows=np.bincount(merged_into, self.rows).astype(np.float64),
            sensitive=[column.take(chosen) for column in self.sensitive],
            person=self.person and self.person.take(chosen),
        )
        return fewer, merged_into
