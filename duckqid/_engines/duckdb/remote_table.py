"""A stored table of SQLite or Postgres, whose keys are searched where it stands.

A search for keys needs a few rows of all columns, and all rows of a few. So a set of columns is judged by the first of
these that can:

1. a constraint that the database enforces;
2. the rows, already fetched, that share a group of one of its subsets;
3. a copy of its own columns, if that is quick and a small share of the table's bytes;
4. the database's GROUP BY, which sends only how many groups there are of each size.

Once such passes have cost as much as a copy of the table would, it is copied. From then on, and for a small table or
any other task, this is a `DuckDBTable`.
"""

from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np

from duckqid._base import progress
from duckqid._codes.codes import Codes
from duckqid._codes.group_sizes import GroupSizes
from duckqid._codes.pairs import Pairs
from duckqid._engines.duckdb.duckdb_table import DuckDBTable
from duckqid._engines.duckdb.scanned_table import REFUTING_PAIRS
from duckqid._engines.sql_table import COLLIDING_CELLS
from duckqid._engines.table import ColumnSet, Refutation, union_of
from duckqid._sources.remote import Remote
from duckqid._sources.source import Source

_SMALL_ROWS = 50_000  # of such a table, the first rows that a search takes are a fifth already
_FETCHED_ROWS = 1024  # as the evidence against a key
_ONE_VALUE_IN = 8  # grouping such a share of the rows refutes most sets that a few dozen rows repeat
_MOST_GROUPED = 200  # columns; SQLite refuses an expression that nests 1,000 deep
_SHARE_TO_SEND = 0.12  # of the table's bytes, for all copies of a few columns together
_BYTES_BESIDE_A_ROW, _BYTES_BESIDE_A_CELL = 28, 4  # Postgres stores the one, and sends the other

# What copying a column costs, in passes: GROUP BYs of the database on a candidate key.
_QUICK_COLUMN, _SLOW_COLUMN = 0.25, 2.0
_LEAST_PASSES = 6  # a short search takes so many, and is no reason to copy even a narrow table


class RemoteTable(DuckDBTable):
    def __init__(self, source: Source, remote: Remote, nulls: str) -> None:
        super().__init__(source, nulls)
        self._remote = remote
        #: The columns among which keys are searched in place.
        self._searched: ColumnSet = ()
        #: The mean bytes of each one's values in the first rows.
        self._widths: dict[int, float] = {}
        #: The chance that two of those rows agree on it.
        self._agreement: dict[int, float] = {}
        #: For some columns, rows from anywhere in the table that have one of its first values.
        self._spot_checks: dict[int, Codes] = {}
        self._copied: ColumnSet = ()
        self._bytes_sent_per_row = 0.0
        self._passes_spent = 0.0
        self._has_been_misled = False
        self._holds_null: dict[int, bool] = {}

    @property
    def shares_passes(self) -> bool:
        return not self._is_in_place

    def pin_for_keys(self, columns: ColumnSet) -> None:
        self._vet(columns)
        is_at_hand = self._pinned or self._load_if_small(columns) or self._remote.has_copied(columns)
        if is_at_hand or not self._remote.has_more_rows_than(_SMALL_ROWS):
            self.pin(columns)
        else:
            self._searched = columns
            self._counted(self._remote.count())
            self._holds_null |= dict.fromkeys(self._remote.enforced.not_null, False)

    def stops_early(self, columns: ColumnSet) -> bool:
        return not self._is_in_place and super().stops_early(columns)

    def first_rows(self, columns: ColumnSet, size: int) -> Codes:
        if not self._is_in_place:
            return super().first_rows(columns, size)
        rows = self._glimpse(columns, size, None)
        for column, coded in rows.columns.items():
            self._widths[column] = coded.values.nbytes / len(coded.values) if coded.values else 0
            self._agreement[column] = coded.agreement
        return rows

    def rows_of_some_values(self, column: int, columns: ColumnSet, size: int, seed: int) -> Codes:
        if not self._is_in_place:
            return super().rows_of_some_values(column, columns, size, seed)
        return self._glimpse(columns, size, column)

    def with_nulls(self, columns: ColumnSet) -> ColumnSet:
        if not self._is_in_place:
            return super().with_nulls(columns)
        if unknown := tuple(column for column in columns if column not in self._holds_null):
            found = super().with_nulls(unknown) if self.in_memory(unknown) else self._remote.with_nulls(unknown)
            self._holds_null |= {column: column in found for column in unknown}
        return tuple(column for column in columns if self._holds_null[column])

    def refute(self, sets: Sequence[ColumnSet], compared: ColumnSet) -> list[Refutation | None]:
        if not self._is_in_place:
            return super().refute(sets, compared)
        return [self._refutation(columns, compared) for columns in sets]

    def group_sizes(self, sets: Sequence[ColumnSet]) -> list[GroupSizes]:
        if not self._is_in_place:
            return super().group_sizes(sets)
        for columns in sorted(sets, key=len, reverse=True):  # a copy for the longest may serve the others
            if self._not_yet_counted([columns]) and not self._count_without_grouping(columns):
                self._counts[frozenset(columns)] = self._grouped_in_place(columns)
        return [self._counts[frozenset(columns)] if columns else GroupSizes.undivided(self.count()) for columns in sets]

    @property
    def _is_in_place(self) -> bool:
        return bool(self._searched) and not self._remote.has_copied(self._searched)

    def _refutation(self, columns: ColumnSet, compared: ColumnSet) -> Refutation | None:
        if self._not_yet_counted([columns]) and not self._count_without_grouping(columns):
            varied_first = tuple(sorted(columns, key=lambda column: self._agreement.get(column, 1)))
            rows = self._some_colliding(varied_first) if self._has_been_misled else self._spot_check(varied_first[0])
            if rows.unseparated_pairs(columns):
                return partial(rows.collisions, columns, REFUTING_PAIRS, compared)
        [sizes] = self.group_sizes([columns])
        self._has_been_misled |= bool(columns and sizes.surplus_rows)
        return partial(self._refuting_pairs, columns, compared, sizes) if sizes.surplus_rows else None

    def _spot_check(self, column: int) -> Codes:
        """A scan costs a small part of a GROUP BY, and shows up a column whose values come round again later."""
        if column not in self._spot_checks:
            self._spot_checks[column] = self._glimpse(self._searched, _FETCHED_ROWS, column)
        return self._spot_checks[column]

    def _some_colliding(self, columns: ColumnSet) -> Codes:
        """Once a candidate has failed on all rows, the next may well too. So a share of the rows is grouped first."""
        self._passes_spent += _QUICK_COLUMN
        first = self.count() // _ONE_VALUE_IN
        table = self._remote.colliding_rows(columns, self._searched, self.nulls, _FETCHED_ROWS, first)
        return self._codes(f"FROM {table}", self._searched)

    def _count_without_grouping(self, columns: ColumnSet) -> bool:
        """Count the groups in any way but the database's GROUP BY, and say whether there was one."""
        if self._is_in_place and self._is_enforced(columns):
            sizes = GroupSizes({1: self.count()})
        elif (rows := self._rows_that_may_collide(columns)) is not None:
            sizes = rows.group_sizes(columns).among(self.count())
        elif self._remote.has_copied(columns) or self._copy_if_it_pays(columns):
            [sizes] = super().group_sizes([columns])
        else:
            return False
        self._counts[frozenset(columns)] = sizes
        return True

    def _is_enforced(self, columns: ColumnSet) -> bool:
        within = (tuple(unique) for unique in self._remote.enforced.unique if unique <= set(columns))
        return any(self.nulls == "distinct" or not self.with_nulls(unique) for unique in within)

    def _copy_if_it_pays(self, columns: ColumnSet) -> bool:
        """A new copy replaces the last, so it sends those columns again."""
        wanted = union_of([self._copied, columns])
        is_long_search = self._passes_spent >= max(self._passes_to_copy(self._searched), _LEAST_PASSES)
        if is_long_search or len(columns) > _MOST_GROUPED:
            self.load(union_of([self._searched, columns]))
            self._from(self._pinned)  # also if they do not fit in memory
        elif all(map(self._remote.is_quick_to_copy, wanted)) and self._may_send(wanted):
            self._copied = wanted
            self._bytes_sent_per_row += self._bytes_to_send(wanted)
            self._passes_spent += self._passes_to_copy(wanted)
            self._from(wanted)
            self._try_to_load(wanted)
        return self._remote.has_copied(columns)

    def _passes_to_copy(self, columns: ColumnSet) -> float:
        return sum(_QUICK_COLUMN if self._remote.is_quick_to_copy(column) else _SLOW_COLUMN for column in columns)

    def _may_send(self, columns: ColumnSet) -> bool:
        allowed = _SHARE_TO_SEND * (_BYTES_BESIDE_A_ROW + sum(self._widths.values()))
        return not self._remote.is_over_network or self._bytes_sent_per_row + self._bytes_to_send(columns) <= allowed

    def _bytes_to_send(self, columns: ColumnSet) -> float:
        return sum(_BYTES_BESIDE_A_CELL + self._widths.get(column, np.inf) for column in columns)

    def _grouped_in_place(self, columns: ColumnSet) -> GroupSizes:
        progress.say(f"Grouping {self.label}")
        self._passes_spent += 1
        groups = self._remote.groups(columns)
        self._holds_null |= {column: any(column in alike.with_nulls for alike in groups) for column in columns}
        counts: Counter[int] = Counter()
        for alike in groups:
            if self.nulls == "equal" or not alike.with_nulls:
                counts[alike.size] += alike.number
        return GroupSizes(dict(sorted(counts.items()))).among(self.count())

    def _refuting_pairs(self, columns: ColumnSet, compared: ColumnSet, sizes: GroupSizes) -> Pairs:
        if not (self._is_in_place and columns) or self._rows_that_may_collide(columns) is not None:
            return super()._refuting_pairs(columns, compared, sizes)
        colliding = sizes.rows - sizes.unique_rows
        are_few = colliding * len(self._searched) <= COLLIDING_CELLS
        rows = self._colliding_rows(columns, colliding if are_few else _FETCHED_ROWS)
        if rows.rows - rows.group_sizes(columns).unique_rows == colliding:  # all of them, beyond doubt
            self._colliding[frozenset(columns)] = rows
        return rows.collisions(columns, REFUTING_PAIRS, compared)

    def _colliding_rows(self, columns: ColumnSet, most: int) -> Codes:
        """So many of the rows that share a group, with all the columns that are searched."""
        self._passes_spent += 1
        if loaded := self.in_memory(columns):
            group_of_row, _ = loaded.groups(columns)
            shared = np.flatnonzero(np.bincount(group_of_row)[group_of_row] > 1)
            group_by_group = shared[np.argsort(group_of_row[shared], kind="stable")]
            table = self._remote.at_row_numbers(self._searched, group_by_group[:most].tolist())
        else:
            table = self._remote.colliding_rows(columns, self._searched, self.nulls, most)
        return self._codes(f"FROM {table}", self._searched)
