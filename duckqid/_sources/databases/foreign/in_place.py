"""A stored table as a `Remote`: its own database counts and groups it, and sends only the answers."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from duckqid._base.quoting import identifier
from duckqid._sources.databases.database import Entry
from duckqid._sources.databases.foreign import queries
from duckqid._sources.databases.foreign.local_copy import LocalCopy
from duckqid._sources.databases.foreign.reader import ForeignReader
from duckqid._sources.remote import AlikeGroups, Enforced


@dataclass
class InPlace:
    database: ForeignReader
    entry: Entry
    copy: LocalCopy

    @cached_property
    def enforced(self) -> Enforced:
        return self.database.enforced(self.entry, self.copy.columns)

    @property
    def is_over_network(self) -> bool:
        return self.database.is_over_network

    def has_copied(self, columns: Collection[int]) -> bool:
        return self.copy.has(columns)

    def is_quick_to_copy(self, column: int) -> bool:
        return self.database.is_quick_to_copy(self.copy.columns[column])

    def has_more_rows_than(self, rows: int) -> bool:
        return bool(self.database.rows(f"SELECT 1 FROM {self._indexed} LIMIT 1 OFFSET {rows}"))

    def count(self) -> int:
        return int(self._rows(queries.counts(self._indexed, ["*"]))[0][0])

    def with_nulls(self, columns: Sequence[int]) -> set[int]:
        [(rows, *filled)] = self._rows(queries.counts(self.copy.relation, ["*", *self.copy.cells(columns)]))
        return {column for column, cells in zip(columns, filled, strict=True) if cells < rows}

    def groups(self, columns: Sequence[int]) -> list[AlikeGroups]:
        found = self._rows(queries.groups(self._indexed, self.copy.keys(columns), self.database.is_null))
        return [
            AlikeGroups(size, frozenset(c for c, flag in zip(columns, flags, strict=True) if flag == "1"), number)
            for size, flags, number in found
        ]

    def colliding_rows(
        self, columns: Sequence[int], wanted: Sequence[int], nulls: str, most: int, among_first: int | None = None
    ) -> str:
        keys, cells, is_null = self.copy.keys(columns), self.copy.cells(wanted), self.database.is_null
        query = queries.colliding_rows(self._indexed, keys, cells, is_null, nulls, most, among_first)
        with self.database.in_any_order():
            return self._fetched(query, wanted)

    def at_row_numbers(self, wanted: Sequence[int], row_numbers: Sequence[int]) -> str:
        query = queries.at_row_numbers(self.copy.relation, self.copy.cells(wanted), row_numbers)
        return self._fetched(query, wanted)

    @property
    def _indexed(self) -> str:
        """The table, for a query that may use its indexes."""
        return f"{self.entry.sql} AS t"

    def _rows(self, sql: str) -> list[tuple[Any, ...]]:
        with self.database.in_any_order():
            return self.database.rows(sql)

    def _fetched(self, query: str, wanted: Sequence[int]) -> str:
        named = ", ".join(f"c{n} AS {identifier(self.copy.columns[column].name)}" for n, column in enumerate(wanted))
        return self.copy.of_rows(f"SELECT {named} FROM ({query}) AS found", wanted)
