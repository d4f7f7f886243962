"""When to stop asking DuckDB, and keep columns in Python as `Codes`.

The rule: keep columns once the passes over the table have cost as much as keeping them would. So a search that ends
after a few questions never copies the table, and a long one pays at most about twice the least that it could.

The first time, keep only the columns that have been asked about. If others are wanted later, keep all that were
announced. A text file has to be parsed for any pass at all, so there every pass keeps its columns.

Costs are counted in passes over one column.

>>> keeping = Keeping(must_parse=False)
>>> keeping.announce((0, 1, 2, 3, 4, 5))
>>> [keeping.columns_to_keep((0, 1), cost=2) for _ in range(3)]
[(), (), (0, 1)]
>>> keeping.columns_to_keep((1, 2), cost=20)
(0, 1, 2, 3, 4, 5)
"""

from dataclasses import dataclass

from duckqid._engines.table import ColumnSet, union_of

_COST_OF_KEEPING = 2  # encoding a column takes about as long as grouping by it this many times


@dataclass
class Keeping:
    must_parse: bool
    #: The columns that a search has said it may ask about.
    announced: ColumnSet = ()
    _asked: ColumnSet = ()
    _spent: float = 0
    _has_kept: bool = False

    def announce(self, columns: ColumnSet) -> None:
        self.announced = union_of([self.announced, columns])

    def columns_to_keep(self, columns: ColumnSet, cost: float) -> ColumnSet:
        """Be told of a question on columns that are not in memory. An empty answer means: ask DuckDB."""
        self._asked = union_of([self._asked, columns])
        self._spent += cost
        wanted = union_of([self.announced, self._asked]) if self._has_kept else self._asked
        repays = bool(self.announced) and self._spent > _COST_OF_KEEPING * len(wanted)
        if not (repays or self.must_parse):
            return ()
        self._spent, self._has_kept = 0, True
        return wanted
