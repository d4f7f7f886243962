"""The tables of a SQLite database."""

import re
import sqlite3
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

import pyarrow as pa

from duckqid._base.errors import SourceError
from duckqid._base.messages import Note, Notes
from duckqid._base.quoting import identifier
from duckqid._base.session import Session
from duckqid._base.text import listed
from duckqid._sources.databases.database import Entry
from duckqid._sources.databases.foreign.database import Description, ForeignDatabase
from duckqid._sources.databases.foreign.reader import ForeignColumn
from duckqid._sources.databases.null_safe_index import null_safe_columns
from duckqid._sources.databases.sqlite import types
from duckqid._sources.databases.sqlite.connection import running
from duckqid._sources.remote import Enforced

_BATCH_CELLS = 20_000  # few enough that their Python objects stay in the processor's cache
_BATCH_BYTES = 2**23
_PACKED_CELLS = 2**23  # each batch skips the rows before it, so there had better be few batches
_BUILT_IN_COLLATIONS = {"binary", "nocase", "rtrim"}
# How many of these four texts are distinct tells a column's collation.
_FOUR_TEXTS = "SELECT 'a' UNION SELECT 'A' UNION SELECT 'a ' UNION SELECT 'a  '"
_COLLATION_BY_COUNT = {3: "NOCASE", 2: "RTRIM"}
_UNIQUE_INDEXES = """
    SELECT name, sql FROM pragma_index_list(?, 'main') LEFT JOIN main.sqlite_master USING (name)
    WHERE "unique" AND NOT partial AND type IS NOT 'trigger'"""


class SqliteDatabase(ForeignDatabase):
    dialect = "sqlite"

    def __init__(self, connection: sqlite3.Connection, label: str, session: Session) -> None:
        super().__init__(session)
        self._connection, self.label = connection, label
        files = [file for _, _, file in self.rows("PRAGMA database_list") if file]
        self.paths = tuple(Path(file + suffix) for file in files for suffix in ("", "-wal", "-shm", "-journal"))

    def rows(self, sql: str, *parameters: object) -> list[tuple[Any, ...]]:
        with running(self._connection, sql, self.label, *parameters) as cursor:
            return cursor.fetchall()

    def batches(self, sql: str, columns: Sequence[ForeignColumn]) -> Generator[list[pa.Array], None, None]:
        size = 16  # until it is known how large a row is
        with running(self._connection, sql, self.label) as cursor:
            while rows := cursor.fetchmany(size):
                try:
                    arrays = list(map(types.as_arrow, zip(*rows, strict=True), columns))
                except pa.ArrowException:
                    raise SourceError(f"the types of values in {self.label} changed while it was read") from None
                row_bytes = sum(array.nbytes for array in arrays) // len(rows) + 1
                size = min(4 * size, _BATCH_CELLS // len(columns), _BATCH_BYTES // row_bytes) + 1
                yield arrays

    def is_quick_to_copy(self, column: ForeignColumn) -> bool:
        return column.type == "BIGINT"

    def stored_batches(self, sql: str, columns: Sequence[ForeignColumn]) -> Generator[list[pa.Array], None, None]:
        """Integers come as one text for each column, which is several times quicker than a Python object for each."""
        if not all(map(self.is_quick_to_copy, columns)):
            yield from self.batches(sql, columns)
            return
        packed = ", ".join(f"group_concat(coalesce({identifier(column.name)}, 'N'))" for column in columns)
        size = _PACKED_CELLS // len(columns)
        for start in count(0, size):
            [(rows, *texts)] = self.rows(f"SELECT count(*), {packed} FROM ({sql} LIMIT {size} OFFSET {start})")
            if rows:
                yield list(map(types.unpacked, texts))
            if rows < size:
                return

    def enforced(self, entry: Entry, columns: Sequence[ForeignColumn]) -> Enforced:
        """An index may have another collation than its column. That is harmless where the column compares bytes."""
        table, index_of = entry.parts[-1], {column.name: index for index, column in enumerate(columns)}
        by_bytes = {column.name for column in columns if not column.respelled}
        described = self.rows("""SELECT name, "notnull", pk FROM pragma_table_info(?, 'main')""", table)
        not_null = {name for name, is_not_null, _ in described if is_not_null}
        indexed = (self._columns_of_index(index) for index, _ in self.rows(_UNIQUE_INDEXES, table))
        unique = [names for names in indexed if by_bytes.issuperset(names)]
        primary_key = tuple(name for name, _, key_order in described if key_order)
        if primary_key and not self.rows("SELECT 1 FROM pragma_index_list(?, 'main') WHERE origin = 'pk'", table):
            unique.append(primary_key)  # only the rowid needs no index
            not_null.update(primary_key)
        return Enforced(
            [frozenset(index_of[name] for name in names) for names in unique],
            frozenset(index_of[name] for name in not_null),
        )

    def interrupt(self) -> None:
        self._connection.interrupt()  # a statement that only reads rolls nothing back

    def columns_of(self, entry: Entry) -> tuple[str, ...]:
        with suppress(SourceError):  # its search will report the error
            return entry.columns or tuple(self._names(self._relation(entry), entry))
        return ()

    def read_through(self, entry: Entry, column: str | None) -> None:
        """Only Python's decoding tells whether text is UTF-8."""
        cell = "count(*)" if column is None else f"+t.{identifier(column)}"
        with running(self._connection, f"SELECT {cell} FROM {self._relation(entry)}", self.label) as cursor:
            deque(cursor, maxlen=0)

    def taken_names(self) -> set[str]:
        return {name.lower() for (name,) in self.rows("SELECT name FROM main.sqlite_master")}

    def _list(self) -> list[Entry]:
        # A virtual table, such as a full-text index, keeps its data in shadow tables.
        shadows = {row[1] for row in self.rows("PRAGMA main.table_list") if row[2] == "shadow"}
        found = self.rows(r"""
            SELECT name, coalesce(rootpage, 0) > 0, sql FROM main.sqlite_master
            WHERE type IN ('table', 'view') AND name NOT LIKE 'sqlite\_%' ESCAPE '\'""")
        return [
            self._table(name, definition) if is_stored else Entry(name, ("main", name), is_view=True)
            for name, is_stored, definition in found
            if name not in shadows
        ]

    def _table(self, name: str, definition: str) -> Entry:
        columns = self.rows("SELECT name, pk FROM pragma_table_xinfo(?, 'main')", name)
        key = tuple(column for column, key_order in sorted(columns, key=lambda each: each[1]) if key_order)
        indexes = self.rows(_UNIQUE_INDEXES, name)
        unique = tuple(self._columns_of_index(index) for index, _ in indexes)
        null_safe = (null_safe_columns(sql or "", len(terms)) for (_, sql), terms in zip(indexes, unique, strict=True))
        names = tuple(column for column, _ in columns)
        return Entry(
            name,
            ("main", name),
            names,
            primary_key=key,
            unique=unique,
            unique_with_nulls=tuple(filter(None, null_safe)),
            collations=tuple(self._collations(name, names)) if "collate" in definition.lower() else (),
            takes_primary_key=False,
        )

    def _columns_of_index(self, index: str) -> tuple[str, ...]:
        """None stands for an expression."""
        return tuple(column for (column,) in self.rows("SELECT name FROM pragma_index_info(?, 'main')", index))

    def _collations(self, table: str, columns: Sequence[str]) -> Iterator[tuple[str, str]]:
        """A UNION compares by the collation of its first part, even if that has no rows."""
        for column in columns:
            no_rows = f"SELECT {identifier(column)} FROM main.{identifier(table)} WHERE 0"
            with suppress(SourceError):  # an application's own, which gets a note
                if collation := _COLLATION_BY_COUNT.get(len(self.rows(f"{no_rows} UNION {_FOUR_TEXTS}"))):
                    yield column, collation

    def _relation(self, entry: Entry) -> str:
        """An index that happened to cover the columns would give the rows in its own order."""
        return super()._relation(entry) + ("" if entry.is_view else " NOT INDEXED")

    @contextmanager
    def _snapshot(self) -> Iterator[None]:
        """A savepoint begins a transaction, or nests in the caller's own and leaves that as it is."""
        self.rows("SAVEPOINT duckqid")
        try:
            yield
        finally:
            with suppress(SourceError):  # a failure of the file has ended the transaction already
                self.rows("RELEASE duckqid")

    def _describe(self, relation: str, entry: Entry | None) -> Description:
        names = self._names(relation, entry)
        try:
            described = types.describe(self.rows, relation, names)
        except SourceError:
            described = self._describe_one_by_one(relation, names)
            if len(described.refusals) == len(names):
                raise
        return replace(described, notes=described.notes + self._on_collations(entry))

    def _names(self, relation: str, entry: Entry | None) -> Sequence[str]:
        """A table's are in the catalog. `SELECT *` fails if a generated column calls an application's own function."""
        if entry and not entry.is_view:
            return entry.columns
        with running(self._connection, f"SELECT * FROM {relation} LIMIT 0", self.label) as cursor:
            return [name for name, *_ in cursor.description]

    def _describe_one_by_one(self, relation: str, names: Sequence[str]) -> Description:
        """Refuse each column that SQLite cannot compute."""
        self.rows(f"SELECT count(*) FROM {relation}")  # if this fails, no column is to blame
        columns: list[ForeignColumn] = []
        notes: Notes = ()
        refusals = {}
        for index, name in enumerate(names):
            try:
                alone = types.describe(self.rows, relation, [name])
            except SourceError as error:
                alone = Description([ForeignColumn(name, "VARCHAR", pa.large_string())])
                refusals[index] = f"{name!r} cannot be read, so leave it out. {error}"
            columns += alone.columns
            notes += alone.notes
        return Description(columns, notes, refusals)

    def _on_collations(self, entry: Entry | None) -> Notes:
        """The catalog has a column's collation only in the text of its table's definition."""
        only = entry.parts[-1] if entry and not entry.is_view else None
        definitions = self.rows(
            "SELECT sql FROM main.sqlite_master WHERE type = 'table' AND name = coalesce(?, name)", only
        )
        used = {name for (sql,) in definitions for name in re.findall(r"(?i)\bCOLLATE\s+\W?(\w+)", sql or "")}
        own = sorted(name for name in used if name.lower() not in _BUILT_IN_COLLATIONS)
        template = (
            "The collation {names} is an application's own. Text under it may have been compared byte for byte, so "
            "that application may refuse a key that holds here."
        )
        return (Note("unknown-collation", template, names=listed(own)),) if own else ()
