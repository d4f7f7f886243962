"""The rows of some groups with their real values, each beside what was found of its group."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa

from duckqid._base import progress
from duckqid._base.output import replacing
from duckqid._codes.partitions import Ints
from duckqid._codes.pieces import arrow_integers
from duckqid._engines.duckdb.export import write_draft
from duckqid._engines.queries import listed
from duckqid._engines.table import ColumnSet
from duckqid._privacy.risk.records import LoadedGroups, Records

POSITION = "position"


@dataclass(frozen=True, eq=False)
class RowsOfGroups:
    """Rows come in the order of their groups' ranks, and then of their positions."""

    #: They must have positions.
    records: Records
    groups: LoadedGroups
    columns: ColumnSet

    def first(self, indexes: Ints, ranks: Ints, limit: int | None) -> list[tuple[Any, ...]]:
        """For the rows of the groups at these indexes: the position, the values, and the group's index."""
        select = self._query(indexes, ranks, {"index": arrow_integers(indexes)})
        return self.records.session.rows(select if limit is None else f"{select} LIMIT {limit}")

    def write(self, indexes: Ints, ranks: Ints, figures: Mapping[str, pa.Array], path: Path) -> None:
        """`figures` has more columns to write, with an entry for each of the `indexes`."""
        progress.say(f"Writing {path}")
        table = self.records.table
        theirs = table.names(self.columns)
        names = [_apart(POSITION, theirs), *theirs, *(_apart(name, theirs) for name in figures)]
        select = f"FROM ({self._query(indexes, ranks, figures)}) AS t({listed(range(len(names)))})"
        with replacing(path, table.paths) as draft:
            write_draft(self.records.session, select, dict(enumerate(names)), draft)

    def _query(self, indexes: Ints, ranks: Ints, figures: Mapping[str, pa.Array]) -> str:
        records = self.records
        chosen = {"id": arrow_integers(self.groups.ids[indexes]), "rank": arrow_integers(ranks), **figures}
        rows = f"SELECT {records.position} AS position, {records.group_key(self.columns)} FROM {records.sql}"
        key = [*(f"c{column}" for column in self.columns), "apart"]
        shown = ["r.position", *(f"r.c{column}" for column in self.columns), *(f"chosen.{name}" for name in figures)]
        return f"""
            SELECT {", ".join(shown)} FROM {records.session.register(pa.table(chosen))} AS chosen
            JOIN {self.groups.name} AS c ON c.rowid = chosen.id
            JOIN ({rows}) AS r ON {" AND ".join(f"r.{name} IS NOT DISTINCT FROM c.{name}" for name in key)}
            ORDER BY chosen.rank ASC, r.position ASC"""


def _apart(name: str, taken: Sequence[str]) -> str:
    """
    >>> _apart("risk", ["age", "Risk"])
    'risk_'
    """
    while name in map(str.casefold, taken):
        name += "_"
    return name
