"""A table on any engine that speaks SQL. An engine supplies how to name it, run a query, and sample."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from duckqid._base.errors import ColumnError, SourceError
from duckqid._codes.codes import Codes
from duckqid._codes.groups import GroupSizes
from duckqid._codes.pairs import Pairs
from duckqid._engines import diversity_queries, queries
from duckqid._engines.table import FRACTION_TYPES, INTEGER_TYPES, ColumnSet, Table, union_of


class SqlTable(Table):
    #: Whether every cell was read as text, so that a column of digits stands for numbers.
    untyped = False
    #: Why each of some columns cannot be used, by place.
    _refusals: Mapping[int, str]
    _count: int | None = None

    @abstractmethod
    def _from(self, columns: ColumnSet) -> str:
        """SQL to stand after FROM, with at least these columns, named `c0`, `c1`, ... by their place."""

    @abstractmethod
    def _rows(self, sql: str) -> list[tuple[Any, ...]]:
        """Run one of the `queries`."""

    @abstractmethod
    def _codes(self, sql: str, columns: ColumnSet) -> Codes:
        """Run a query that returns a bounded number of the table's own rows, and encode them."""

    def count(self) -> int:
        if self._count is None:
            self._counted(self._rows(queries.count(self._from(())))[0][0])
        assert self._count is not None
        return self._count

    def group_sizes(self, sets: Sequence[ColumnSet]) -> list[GroupSizes]:
        found: dict[frozenset[int], GroupSizes] = {}
        for batch in self._passes(sets):
            counts: list[Counter[int]] = [Counter() for _ in batch]
            table = self._from(union_of(batch))
            for number, loose, size, groups in self._rows(queries.group_sizes(table, batch, self.nulls)):
                counts[number][1 if loose else size] += size * groups if loose else groups
            for columns, counted in zip(batch, counts, strict=True):
                found[frozenset(columns)] = sizes = GroupSizes(dict(sorted(counted.items())))
                self._counted(sizes.rows)
        return [found[frozenset(columns)] if columns else GroupSizes.undivided(self.count()) for columns in sets]

    def collisions(self, columns: ColumnSet, compared: ColumnSet) -> Pairs:
        rows = self._codes(queries.colliding_rows(self._from(compared), columns, compared, self.nulls), compared)
        return rows.collisions(columns, limit=rows.rows + 1)

    def largest_groups(self, columns: ColumnSet, limit: int | None) -> list[tuple[tuple[Any, ...], int]]:
        found = self._rows(queries.largest_groups(self._from(columns), columns, self.nulls, limit))
        return [(tuple(values), size) for *values, size in found]

    def with_nulls(self, columns: ColumnSet) -> ColumnSet:
        counts = self._rows(queries.null_counts(self._from(columns), columns))[0] if columns else ()
        return tuple(column for column, nulls in zip(columns, counts, strict=True) if nulls)

    def diversity(self, columns: ColumnSet, sensitive: int) -> tuple[int, float]:
        rows = self.count()
        table = self._from((*columns, sensitive))
        value = f"c{sensitive}"
        [(diverse,)] = self._rows(diversity_queries.l_diversity(table, columns, value, self.nulls))
        ordered = self.columns[sensitive].type in INTEGER_TYPES | FRACTION_TYPES
        if self.untyped and not ordered:
            [(words, filled)] = self._rows(diversity_queries.words(table, sensitive))
            if filled and not words:
                ordered, value = True, diversity_queries.as_number(sensitive)
        distance = diversity_queries.ordered_distance if ordered else diversity_queries.equal_distance
        [(closeness,)] = self._rows(distance(table, columns, value, self.nulls, rows))
        return diverse, float(closeness)

    def _vet(self, columns: ColumnSet) -> None:
        for column in columns:
            if column in self._refusals:
                raise ColumnError(self._refusals[column])

    def _counted(self, rows: int) -> None:
        """Every pass that learns the number of rows reports it here."""
        if self._count not in (None, rows):
            raise SourceError(
                f"{self.label} changed while it was read, from {self._count:,} rows to {rows:,}; "
                "copy it into a table first"
            )
        self._count = rows

    def _passes(self, sets: Sequence[ColumnSet]) -> Iterator[list[ColumnSet]]:
        """The distinct, non-empty sets, in lots that one query can group."""
        pending = list(dict.fromkeys(tuple(sorted(columns)) for columns in sets if columns))
        union = union_of(pending)
        most = len(pending) if union in pending else self.batch_size
        batch: list[ColumnSet] = []
        for columns in pending:
            if batch and (len(batch) == most or len(union_of([*batch, columns])) > queries.GROUPING_COLUMNS):
                yield batch
                batch = []
            batch.append(columns)
        if batch:
            yield batch
