"""What the search knows of a table: its *cells*, the groups of rows that agree on every column that is judged.

Cells that agree on the columns to coarsen always get the same labels, so rows that look alike are treated alike.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from duckqid._codes.numbering import grouped_by, numbered
from duckqid._codes.partitions import Ints
from duckqid._privacy.anonymize.hierarchies.hierarchy import Floats

Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Attribute:
    """A column that is judged and not coarsened: a sensitive one, or the one that says whose row it is."""

    #: The number of each cell's value, below `span`.
    values: Ints
    span: int
    #: The number that stands for NULL, if there is one.
    null: int | None = None
    #: Whether the numbers are the ranks of amounts, so that near ones are alike.
    ordered: bool = False

    def take(self, places: Ints) -> Self:
        return replace(self, values=self.values.take(places))


@dataclass(frozen=True, eq=False)
class Cells:
    #: For each column to coarsen, the number of each cell's value.
    values: Sequence[Ints]
    #: How many rows each cell has. They are floats since NumPy counts in those, which is exact up to 2^53.
    rows: Floats
    sensitive: Sequence[Attribute] = ()
    person: Attribute | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def rows_outside(self, kept: Flags) -> int:
        return int(self.rows[~kept].sum())

    def merged(self, columns: Sequence[tuple[Ints, int]]) -> tuple[Self, Ints]:
        """With one cell for all that agree on these codes and on the attributes; and where each cell has gone.

        The new cells are sorted by the codes, and each has the values of one of those that it stands for.
        """
        attributes = [*self.sensitive, *([self.person] if self.person else [])]
        keys = [*columns, *((attribute.values, attribute.span) for attribute in attributes)]
        new_place, distinct = numbered(*grouped_by(keys, len(self)))
        chosen = np.empty(len(distinct), np.intp)
        chosen[new_place] = np.arange(len(self))
        cells = type(self)(
            [values.take(chosen) for values in self.values],
            np.bincount(new_place, self.rows).astype(np.float64),
            [attribute.take(chosen) for attribute in self.sensitive],
            self.person and self.person.take(chosen),
        )
        return cells, new_place
