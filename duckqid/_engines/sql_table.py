"""A table on any engine that speaks SQL. An engine supplies how to name it, run a query, and sample."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from duckqid._base.errors import ColumnError, SourceError
from duckqid._codes.codes import Codes
from duckqid._codes.group_sizes import GroupSizes
from duckqid._codes.pairs import Pairs
from duckqid._engines import diversity_queries, queries
from duckqid._engines.sensitive_order import sort_key
from duckqid._engines.table import ColumnSet, Refutation, Table, union_of
from duckqid._sources.source import glimpse_query

COLLIDING_CELLS = 200_000  # up to this many, a near-key's colliding rows are all fetched
GUIDING_PAIRS = 1024  # of those that a set leaves unseparated, so many guide a search


class SqlTable(Table):
    #: How many sets one query groups. Each needs a hash table of its own.
    _sets_in_a_pass = 1
    #: Why each of some columns cannot be used.
    _refusals: Mapping[int, str]

    def __init__(self) -> None:
        self._count: int | None = None
        #: What each pass has counted, so that no later search of the same call repeats it.
        self._counts: dict[frozenset[int], GroupSizes] = {}
        #: For some near-keys, all the rows that share a group. A superset leaves no other row unseparated.
        self._colliding: dict[frozenset[int], Codes] = {}

    @abstractmethod
    def _from(self, columns: ColumnSet) -> str:
        """SQL to stand after FROM, with at least these columns, named `c0`, `c1`, ... in the table's order."""

    @abstractmethod
    def _rows(self, sql: str) -> list[tuple[Any, ...]]:
        """Run one of the `queries`."""

    @abstractmethod
    def _codes(self, sql: str, columns: ColumnSet) -> Codes:
        """Run a query that returns a bounded number of the table's own rows, and encode them."""

    @property
    def batch_size(self) -> int:
        return self._sets_in_a_pass

    def count(self) -> int:
        if self._count is None:
            self._counted(self._rows(queries.count(self._from(())))[0][0])
        assert self._count is not None
        return self._count

    def first_rows(self, columns: ColumnSet, size: int) -> Codes:
        return self._codes(queries.first_rows(self._from(columns), columns, size), columns)

    def glimpse(self, columns: ColumnSet, size: int, sharing: int | None = None) -> Codes:
        def attempt(some: ColumnSet) -> Codes | None:
            try:
                return self._glimpse(some, size, sharing) if some else None
            except SourceError:  # as from a view that casts a column, and fails
                return None

        usable = tuple(column for column in columns if column not in self._refusals)
        return attempt(usable) or attempt(tuple(column for column in usable if attempt((column,)))) or Codes({}, 0)

    def rows_of_some_values(self, column: int, columns: ColumnSet, size: int, seed: int) -> Codes:
        one_in = max(self.count() // max(size, 1), 1)
        query = queries.rows_of_some_values(self._from(columns), column, columns, one_in, seed, most=2 * size)
        return self._codes(query, columns)

    def group_sizes(self, sets: Sequence[ColumnSet]) -> list[GroupSizes]:
        for batch in self._passes(self._not_yet_counted(sets)):
            rows = self._rows(queries.group_sizes(self._from(union_of(batch)), batch, self.nulls))
            for columns, sizes in zip(batch, group_sizes_from(rows, len(batch)), strict=True):
                self._counted(sizes.rows)
                self._counts[frozenset(columns)] = sizes
        return [self._counts[frozenset(columns)] if columns else GroupSizes.undivided(self.count()) for columns in sets]

    def refute(self, sets: Sequence[ColumnSet], compared: ColumnSet) -> list[Refutation | None]:
        for columns in sets:
            if (rows := self._rows_that_may_collide(columns)) is not None:
                self._counts[frozenset(columns)] = rows.group_sizes(columns).among(self.count())
        counted = SqlTable.group_sizes(self, sets)
        return [
            partial(self._refuting_pairs, columns, compared, sizes) if sizes.surplus_rows else None
            for columns, sizes in zip(sets, counted, strict=True)
        ]

    def collisions(self, columns: ColumnSet, compared: ColumnSet) -> Pairs:
        rows = self._codes(queries.colliding_rows(self._from(compared), columns, compared, self.nulls), compared)
        return rows.collisions(columns, limit=rows.rows + 1)

    def largest_groups(self, columns: ColumnSet, limit: int | None) -> list[tuple[tuple[Any, ...], int]]:
        found = self._rows(queries.largest_groups(self._from(columns), columns, self.nulls, limit))
        return [(tuple(values), size) for *values, size in found]

    def with_nulls(self, columns: ColumnSet) -> ColumnSet:
        counts = self._rows(queries.null_counts(self._from(columns), columns))[0] if columns else ()
        return tuple(column for column, nulls in zip(columns, counts, strict=True) if nulls)

    def null_count(self, column: int) -> int:
        return int(self._rows(queries.null_counts(self._from((column,)), (column,)))[0][0])

    def diversity(self, columns: ColumnSet, sensitive: int) -> tuple[int, float]:
        rows = self.count()
        table = self._from((*columns, sensitive))
        [(diverse,)] = self._rows(diversity_queries.l_diversity(table, columns, sensitive, self.nulls))
        type_, declared = self.columns[sensitive].type, self.declared(sensitive)
        if key := sort_key(self._rows, table, sensitive, type_, declared, self.untyped):
            query = diversity_queries.ordered_distance(table, columns, sensitive, key, self.nulls, rows)
        else:
            query = diversity_queries.equal_distance(table, columns, sensitive, self.nulls, rows)
        [(closeness,)] = self._rows(query)
        return diverse, float(closeness)

    def _glimpse(self, columns: ColumnSet, size: int, sharing: int | None) -> Codes:
        shared = None if sharing is None else f"c{sharing}"
        return self._codes(glimpse_query(self._from(columns), queries.listed(columns), size, shared), columns)

    def _not_yet_counted(self, sets: Sequence[ColumnSet]) -> list[ColumnSet]:
        return [columns for columns in sets if columns and frozenset(columns) not in self._counts]

    def _rows_that_may_collide(self, columns: ColumnSet) -> Codes | None:
        fitting = (
            rows for near_key, rows in self._colliding.items() if near_key <= set(columns) <= rows.columns.keys()
        )
        return next(fitting, None)

    def _refuting_pairs(self, columns: ColumnSet, compared: ColumnSet, sizes: GroupSizes) -> Pairs:
        if not columns:
            return self.first_rows(compared, 2).collisions(columns, 1)
        if (rows := self._rows_that_may_collide(columns)) is None:
            colliding = sizes.rows - sizes.unique_rows
            if colliding * len(compared) > COLLIDING_CELLS:
                return SqlTable.collisions(self, columns, compared)
            query = queries.every_colliding_row(self._from(compared), columns, compared, self.nulls)
            rows = self._colliding[frozenset(columns)] = self._codes(query, compared)
            if rows.rows != colliding:
                raise SourceError(f"{self.label} changed while it was read; copy it into a table first")
        return rows.collisions(columns, GUIDING_PAIRS, compared)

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
        """The distinct, non-empty sets, in batches that one query can group."""
        pending = list(dict.fromkeys(tuple(sorted(columns)) for columns in sets if columns))
        union = union_of(pending)
        most = len(pending) if union in pending else self._sets_in_a_pass
        batch: list[ColumnSet] = []
        for columns in pending:
            if batch and (len(batch) == most or len(union_of([*batch, columns])) > queries.GROUPING_COLUMNS):
                yield batch
                batch = []
            batch.append(columns)
        if batch:
            yield batch


def group_sizes_from(rows: Iterable[tuple[Any, ...]], sets: int) -> list[GroupSizes]:
    """Read the result of `queries.group_sizes`."""
    counts: list[Counter[int]] = [Counter() for _ in range(sets)]
    for number, has_distinct_null, size, groups in rows:
        if has_distinct_null:  # each of these rows is a group by itself
            counts[number][1] += size * groups
        else:
            counts[number][size] += groups
    return [GroupSizes(dict(sorted(each.items()))) for each in counts]
