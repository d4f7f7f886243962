"""The groups of some columns, counted in people and in survey weights as well as in rows.

The queries run on a `Grouped` table, so they are the same whatever the engine, and DuckDB can spill.
"""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Self

import numpy as np
import pyarrow as pa

from duckqid._base.errors import SourceError
from duckqid._base.session import Session
from duckqid._codes.codes import Codes
from duckqid._codes.group_sizes import GroupSizes
from duckqid._codes.loops.singling_out import CROWD, NOBODY
from duckqid._codes.partitions import Ints
from duckqid._codes.pieces import numpy_integers
from duckqid._engines.duckdb.budget import budget_of
from duckqid._engines.duckdb.encoding import Encoder, OverBudgetError
from duckqid._engines.queries import any_null, listed
from duckqid._engines.table import FRACTION_TYPES, INTEGER_TYPES, ColumnSet, Grouped, Table, union_of
from duckqid._privacy.risk.frequencies import Frequencies

#: Weights are added up as decimals, so that a sum does not depend on the threads. These hold 10^11 of the largest.
LARGEST_WEIGHT = 1e15
EXACT = "DECIMAL(38, 12)"


@dataclass(frozen=True, eq=False)
class LoadedGroups:
    """Every group by itself, in memory. They are in the order of their `rowid` in the temporary table `name`."""

    name: str
    ids: Ints
    codes: Codes
    frequencies: Frequencies
    #: A number for the one person whose rows each group holds, or else CROWD or NOBODY.
    owners: Ints


@dataclass(frozen=True)
class Records:
    """Rows in a temporary table, and which of their columns say whose they are and how many people they stand for."""

    table: Table
    session: Session
    #: SQL to stand after FROM, with `c0`, `c1`, ... and `f`, which is how often a row occurs.
    sql: str
    person: int | None
    weights: int | None
    #: The column that numbers the rows, if `f` is always 1.
    position: str | None = None

    @classmethod
    def of(cls, table: Table, grouped: Grouped, person: int | None, weights: int | None) -> Self:
        if table.nulls != "distinct":
            return cls(table, grouped.session, grouped.name, person, weights)
        one_by_one = f"(SELECT * REPLACE (1 AS f), unnest(range(f)) AS copy, rowid AS id FROM {grouped.name})"
        return cls(table, grouped.session, one_by_one, person, weights, position="row(id, copy)")

    def faulty_weights(self) -> tuple[int, int, int]:
        """The rows whose weight is NULL, is not a number of a usual size, and is below 1."""
        cell, weight = f"c{self.weights}", self._weight
        is_usual = f"coalesce(abs({weight}) < {LARGEST_WEIGHT}, false)"
        faults = f"{cell} IS NULL", f"{cell} IS NOT NULL AND NOT {is_usual}", f"{is_usual} AND {weight} < 1"
        counts = ", ".join(f"coalesce(sum(f) FILTER ({fault}), 0)" for fault in faults)
        [(missing, unusable, small)] = self.session.rows(f"SELECT {counts} FROM {self.sql}")
        return missing, unusable, small

    def rows_of_nobody(self) -> int:
        return self._total(f"SELECT f AS n FROM {self.sql} WHERE c{self.person} IS NULL")

    def frequencies(self, columns: ColumnSet) -> Frequencies:
        """An entry for each size and weight that occurs."""
        bands = f"""
            SELECT count(*), sum(n)::BIGINT, size, weight FROM ({self._groups(columns)})
            GROUP BY size, weight ORDER BY size ASC, weight ASC"""
        return Frequencies(*self._arrays(bands))

    def rows_of_one_person(self, sets: Sequence[ColumnSet]) -> list[int]:
        """For each set of columns, the rows in its groups of one person. All roll up from one grouping."""
        person = f"c{self.person}"
        cells = [*(f"c{column}" for column in union_of(sets)), f"min({person}) AS low", f"max({person}) AS high"]
        finest = self.session.copy(f"SELECT {', '.join(cells)}, sum(f)::BIGINT AS n FROM {self.sql} GROUP BY ALL")
        counts = []
        for columns in sets:
            is_loose = any_null(columns) if self.table.nulls == "distinct" and columns else "false"
            alone = f"""
                SELECT sum(n) AS n FROM {finest} GROUP BY {listed(columns) or "()"}
                HAVING {is_loose} OR min(low) IS NOT DISTINCT FROM max(high)"""
            counts.append(self._total(alone))
        return counts

    def histories(self, columns: ColumnSet) -> GroupSizes:
        """Group the people by all their rows together: by the groups that they are in, and how often in each."""
        key = self.group_key(columns)
        counts = self.session.rows(f"""
            WITH qid__visits AS (
                SELECT {key}, c{self.person} AS person, sum(f) AS n FROM {self.sql}
                WHERE c{self.person} IS NOT NULL GROUP BY ALL),
            qid__numbered AS (
                SELECT person, dense_rank() OVER (ORDER BY {_names(columns)}, n) AS visit FROM qid__visits),
            qid__histories AS (SELECT list_sort(list(visit)) AS history FROM qid__numbered GROUP BY person)
            SELECT size, count(*) FROM (SELECT count(*) AS size FROM qid__histories GROUP BY history) GROUP BY size""")
        return GroupSizes(dict(sorted(counts)))

    def rows_given_away(self, columns: ColumnSet, sensitive: int) -> int:
        """The rows in groups that have only one value of the sensitive column."""
        values = f"SELECT {self.group_key(columns)}, c{sensitive}, sum(f) AS n FROM {self.sql} GROUP BY ALL"
        alike = f"SELECT sum(n) AS n FROM ({values}) GROUP BY {_names(columns)} HAVING count(*) = 1"
        return self._total(alike)

    def in_memory(self, columns: ColumnSet, bytes_per_group: int) -> LoadedGroups:
        """`bytes_per_group` is the memory that the caller will need besides."""
        name = self.session.copy(self._groups(columns, with_owners=True))
        [(count,)] = self.session.rows(f"SELECT count(*) FROM {name}")
        encoder = Encoder(self.session, self.table.columns, self.table.nulls)
        try:
            budget = budget_of(self.session) - count * bytes_per_group
            codes = encoder.encode(f"SELECT {listed(columns)} FROM {name} ORDER BY rowid ASC", columns, budget, count)
        except OverBudgetError:
            raise SourceError(
                f"the {count:,} different combinations of these columns' values must be held in memory, and need more "
                "than a quarter of DuckDB's memory_limit; raise that, or name fewer columns"
            ) from None
        ids, rows, sizes, weights, owners = self._arrays(
            f"SELECT rowid, n, size, weight, owner FROM {name} ORDER BY rowid ASC"
        )
        owners = np.where(sizes > 1, CROWD, np.arange(count) if self.person is None else owners)
        return LoadedGroups(name, ids, codes, Frequencies(np.ones_like(rows), rows, sizes, weights), owners)

    def group_key(self, columns: ColumnSet) -> str:
        """What the rows of a group share. `apart` makes a group of each row with a NULL that matches nothing."""
        is_loose = self.table.nulls == "distinct" and columns
        apart = f"CASE WHEN {any_null(columns)} THEN {self.position} END" if is_loose else "0"
        return ", ".join([*(f"c{column}" for column in columns), f"{apart} AS apart"])

    def _groups(self, columns: ColumnSet, *, with_owners: bool = False) -> str:
        """A query for each group's key, `n` rows, `size`, `weight` and `owner`.

        A person counts once in a group, with the least of their weights there. Rows of nobody add no person, but a
        class of only such rows is still someone's.
        """
        key, weight = self.group_key(columns), "1" if self.weights is None else f"{self._weight}::{EXACT}"
        if self.person is None:
            figures = f"sum(f)::BIGINT AS n, sum(f)::BIGINT AS size, sum({weight} * f)::DOUBLE AS weight, 0 AS owner"
            return f"SELECT {key}, {figures} FROM {self.sql} GROUP BY ALL"
        person = f"c{self.person}"
        if with_owners:
            person = f"CASE WHEN {person} IS NOT NULL THEN dense_rank() OVER (ORDER BY {person} ASC NULLS LAST) END"
        rows = f"SELECT {key}, {person} AS person, {weight} AS weight, f FROM {self.sql}"
        people = f"SELECT {_names(columns)}, person, min(weight) AS weight, sum(f) AS n FROM ({rows}) GROUP BY ALL"
        return f"""
            SELECT {_names(columns)}, sum(n)::BIGINT AS n, greatest(count(person), 1) AS size,
                coalesce(sum(weight) FILTER (person IS NOT NULL), min(weight))::DOUBLE AS weight,
                {f"coalesce(min(person), {NOBODY})" if with_owners else "0"} AS owner
            FROM ({people}) GROUP BY {_names(columns)}"""

    @property
    def _weight(self) -> str:
        """NULL for a cell that is not a number."""
        assert self.weights is not None
        is_number = self.table.columns[self.weights].type in INTEGER_TYPES | FRACTION_TYPES
        return f"TRY_CAST(c{self.weights}{'' if is_number else '::VARCHAR'} AS DOUBLE)"

    def _total(self, select: str) -> int:
        return int(self.session.rows(f"SELECT coalesce(sum(n), 0) FROM ({select})")[0][0])

    def _arrays(self, select: str) -> list[Ints]:
        with closing(self.session.batches(select)) as batches:
            fetched = pa.Table.from_batches(batches)
        return [numpy_integers(column.combine_chunks()) for column in fetched.columns]


def _names(columns: ColumnSet) -> str:
    """The columns that `group_key` makes."""
    return ", ".join([*(f"c{column}" for column in columns), "apart"])
