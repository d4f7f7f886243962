"""When to stop asking DuckDB, and load columns into Python as `Codes`.

Loading a column costs about two scans of it. So the engine uses SQL until it has spent that much, and then loads it.
A search that ends after a few questions never copies the table, and a long one pays at most about twice the least that
it could.

The first time, only the columns that were asked about are loaded. If others are wanted later, all the pinned ones are.
A text file has to be parsed for any scan at all, so there every question loads its columns.

>>> rule, pinned = LoadingRule(must_parse=False), (0, 1, 2, 3, 4, 5)
>>> [rule.columns_to_load((0, 1), cost=2, pinned=pinned) for _ in range(3)]
[(), (), (0, 1)]
>>> rule.columns_to_load((1, 2), cost=20, pinned=pinned)
(0, 1, 2, 3, 4, 5)
"""

from dataclasses import dataclass

from duckqid._engines.table import ColumnSet, union_of

_COST_OF_LOADING = 2  # scans of the column


@dataclass
class LoadingRule:
    must_parse: bool
    _asked: ColumnSet = ()
    _spent: float = 0
    _has_loaded: bool = False

    def columns_to_load(self, columns: ColumnSet, cost: float, pinned: ColumnSet) -> ColumnSet:
        """Take note of a question that SQL would answer in `cost` scans of one column. No columns means: use SQL."""
        self._asked = union_of([self._asked, columns])
        self._spent += cost
        wanted = union_of([pinned, self._asked]) if self._has_loaded else self._asked
        pays = bool(pinned) and self._spent > _COST_OF_LOADING * len(wanted)
        if not (pays or self.must_parse):
            return ()
        self._spent, self._has_loaded = 0, True
        return wanted
