"""Group a table's groups again, by fewer columns, and join what is decided about those back to them.

A carried amount makes nearly every row a group of its own. Those groups stay in DuckDB, which can spill them. Python
sees only the few groups of the columns that it has to look at.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import pyarrow as pa

from duckqid._codes.partitions import Ints
from duckqid._codes.pieces import arrow_integers
from duckqid._engines.queries import listed
from duckqid._engines.table import ColumnSet, Grouped


@dataclass(frozen=True)
class Regrouped:
    fine: Grouped
    columns: ColumnSet
    #: The groups of `columns`. It is `fine` itself if that has no others.
    coarse: Grouped

    @classmethod
    def of(cls, fine: Grouped, columns: ColumnSet) -> Self:
        if len(fine.session.describe(f"SELECT * EXCLUDE (f) FROM {fine.name}")) == len(columns):
            return cls(fine, columns, fine)
        groups = f"SELECT {listed(columns)}, sum(f)::BIGINT AS f FROM {fine.name} GROUP BY {listed(columns)}"
        return cls(fine, columns, replace(fine, name=fine.session.copy(groups)))

    def join(self, ids: Ints, cells: Mapping[str, pa.Array]) -> str:
        """A JOIN to follow `fine`. It keeps what lies in the coarse groups with these ids, and adds their `cells`."""
        chosen = self.fine.session.register(pa.table({"id": arrow_integers(ids), **cells}))
        if self.coarse is self.fine:
            return f"JOIN {chosen} ON {self.fine.name}.rowid = {chosen}.id"
        keys = [f"c{column} AS k{column}" for column in self.columns]
        keyed = f"SELECT {', '.join([*keys, *cells])} FROM {self.coarse.name} AS g JOIN {chosen} ON g.rowid = id"
        same = " AND ".join(f"c{column} IS NOT DISTINCT FROM {chosen}.k{column}" for column in self.columns)
        return f"JOIN ({keyed}) AS {chosen} ON {same}"
