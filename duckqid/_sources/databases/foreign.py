"""A table of SQLite or Postgres as a `Source`.

Nothing is read until the engine asks for columns. Those are streamed into a private Parquet file, which DuckDB then
reads like any other. One transaction spans the call, so a later request for more columns sees the same rows.

A database may call values equal that are spelled differently: 'a' and 'A' under NOCASE, 1.0 and 1.00 as NUMERIC. For
such a column the database itself picks one spelling for each set of equal values, so the copy has its very groups.
"""

from abc import abstractmethod
from collections.abc import Collection, Generator, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pyarrow as pa

from duckqid._base import progress
from duckqid._base.errors import SourceError
from duckqid._base.messages import Message, Notes
from duckqid._base.quoting import identifier
from duckqid._base.session import BATCH_ROWS, Session
from duckqid._base.text import suggestion
from duckqid._sources.catalog import looks_like_sql
from duckqid._sources.databases import foreign_queries
from duckqid._sources.databases.database import Database, Entry
from duckqid._sources.files.scratch import Scratch
from duckqid._sources.remote import AlikeGroups, Enforced
from duckqid._sources.source import Source, glimpse_query

_GROUP_BYTES = 2**24  # the most to gather in memory before writing it
_SMALL_ROWS = 1000  # so many are read in vain of a table that has more


@dataclass(frozen=True)
class ForeignColumn:
    name: str
    #: Its type in DuckDB, and in the copy.
    type: str
    stored_as: pa.DataType
    #: The database's SQL for a cell as it is sent, with `{0}` for the column.
    cell: str = "{0}"
    #: Whether `cell` is a window that picks one spelling, and so reorders the rows.
    respelled: bool = False
    #: The database's SQL for a cell as it is compared. Grouping by it gives the groups that the copy has.
    compared: str = "{0}"

    @property
    def family(self) -> str:
        """Of its type, as `Session.describe` would give it."""
        return "timestamp with time zone" if self.type == "TIMESTAMPTZ" else self.type.partition("(")[0].lower()


@dataclass(frozen=True)
class Description:
    columns: Sequence[ForeignColumn]
    notes: Notes = ()
    #: Why each of some columns cannot be used, by index.
    refusals: dict[int, str] = field(default_factory=dict)


class ForeignDatabase(Database):
    #: The files behind it, which no output may replace.
    paths: tuple[Path, ...] = ()
    #: Its SQL, after a cell, for whether that is NULL.
    is_null = "IS NULL"
    is_over_network = False

    def __init__(self, session: Session) -> None:
        """`session` is where DuckDB works on the copies."""
        self._session = session

    @abstractmethod
    def rows(self, sql: str) -> list[tuple[Any, ...]]:
        """Run a query with a small result."""

    @abstractmethod
    def batches(self, sql: str, columns: Sequence[ForeignColumn]) -> Generator[list[pa.Array], None, None]:
        """The result of a query in pieces, each column in the type that it is stored as."""

    @abstractmethod
    def _snapshot(self) -> AbstractContextManager[None]:
        """A transaction that only reads."""

    @abstractmethod
    def _describe(self, relation: str, entry: Entry | None) -> Description:
        """`relation` stands after FROM, and has the alias `t`. A query has no entry."""

    @abstractmethod
    def enforced(self, entry: Entry, columns: Sequence[ForeignColumn]) -> Enforced:
        """Asked within the snapshot, since a constraint may be newer than the rows that it shows."""

    def is_quick_to_copy(self, column: ForeignColumn) -> bool:
        return not column.respelled

    def stored_batches(self, sql: str, columns: Sequence[ForeignColumn]) -> Generator[list[pa.Array], None, None]:
        """As `batches`, for a plain scan of a stored table, which may be run more than once."""
        return self.batches(sql, columns)

    def in_any_order(self) -> AbstractContextManager[None]:
        """The queries in this block may read rows in whichever order is quickest."""
        return nullcontext()

    def surviving_errors(self) -> AbstractContextManager[None]:
        """A query that fails in this block does not end the transaction."""
        return nullcontext()

    def _relation(self, entry: Entry) -> str:
        return f"{entry.sql} AS t"

    def open(self, entry: Entry) -> AbstractContextManager[Source]:
        label = Message("{name} in {file}", name=entry.name, file=self.label)
        return self._source(label, self._relation(entry), entry)

    def open_text(self, text: str | None) -> AbstractContextManager[Source]:
        """A table or view by its name, one SELECT, or with None the only table."""
        if text is None:
            return self.open(self._only_table())
        if self.find(text) or not looks_like_sql(text):
            return self.open(self.named(text))
        select = text.rstrip("; \t\r\n")
        return self._source("the query", f"(\n{select}\n) AS t", None)

    def _only_table(self) -> Entry:
        if not self.entries:
            raise SourceError(f"{self.label} holds no table; name another database")
        if len(self.entries) > 1:
            template = "{file} holds several tables, so set {option.sheet} to name one{choices}"
            choices = suggestion("", [entry.name for entry in self.entries])
            raise SourceError(Message(template, file=self.label, choices=choices))
        return self.entries[0]

    @contextmanager
    def _source(self, label: str, relation: str, entry: Entry | None) -> Iterator[Source]:
        with Scratch() as scratch, self._session.branch() as session, ExitStack() as snapshot:
            snapshot.enter_context(self._snapshot())
            described = self._describe(relation, entry)
            if not described.columns:
                raise SourceError(f"{label} has no columns")
            cells = ", ".join(f"NULL::{column.type} AS c{index}" for index, column in enumerate(described.columns))
            is_stored = entry is not None and not entry.is_view
            copy = _LocalCopy(self, label, relation, described.columns, scratch, snapshot, is_stored)
            yield Source(
                label,
                session,
                f"(SELECT {cells} WHERE error('these rows must be fetched'))",
                names=tuple(column.name for column in described.columns),
                types=tuple(column.family for column in described.columns),
                derived=not is_stored,
                order="fixed" if is_stored else "none",
                paths=self.paths,
                refusals=described.refusals,
                notes=described.notes,
                fetch=copy.of,
                glimpse=copy.glimpse,
                fetch_if_small=copy.if_small if is_stored else None,
                remote=_InPlace(self, entry, copy) if entry and is_stored else None,
            )


@dataclass
class _LocalCopy:
    """The columns of one relation that have been asked for so far."""

    database: ForeignDatabase
    label: str
    relation: str
    columns: Sequence[ForeignColumn]
    scratch: Scratch
    snapshot: ExitStack
    is_stored: bool
    _indexes: frozenset[int] = frozenset()
    _sql: str | None = None
    #: The whole of some columns of a small table.
    _held: dict[int, pa.Array] = field(default_factory=dict, init=False)

    def if_small(self, indexes: Sequence[int]) -> dict[int, pa.Array] | None:
        columns = [self.columns[index] for index in indexes]
        select = self._select_first(indexes, _SMALL_ROWS + 1)
        batches, size = [[pa.nulls(0, column.stored_as) for column in columns]], 0
        for arrays in self.database.batches(select, columns):  # to stop early would end the snapshot
            size += sum(array.nbytes for array in arrays)
            if size <= _GROUP_BYTES:
                batches.append(arrays)
        if size > _GROUP_BYTES or sum(len(arrays[0]) for arrays in batches) > _SMALL_ROWS:
            return None
        self._held = dict(zip(indexes, map(pa.concat_arrays, zip(*batches, strict=True)), strict=True))
        if len(indexes) == len(self.columns):  # nothing is left to read, so let writers go on
            self.snapshot.close()
        return self._held

    def of(self, indexes: Iterable[int]) -> str:
        """SQL to stand after FROM, with at least these columns."""
        wanted = self._indexes | set(indexes)
        if self._sql is None or wanted != self._indexes:
            self._sql = self._copied(sorted(wanted)) if wanted else self._counted()
            self._indexes = wanted
            if len(wanted) == len(self.columns):  # nothing is left to read, so let writers go on
                self.snapshot.close()
        return self._sql

    def has(self, indexes: Collection[int]) -> bool:
        return self._indexes.issuperset(indexes) or self._held.keys() >= set(indexes)

    def cells(self, indexes: Iterable[int]) -> list[str]:
        return [f"t.{identifier(self.columns[index].name)}" for index in indexes]

    def keys(self, indexes: Sequence[int]) -> list[str]:
        """The cells as they are compared."""
        return [self.columns[i].compared.format(cell) for i, cell in zip(indexes, self.cells(indexes), strict=True)]

    def glimpse(self, indexes: Sequence[int], size: int, sharing: int | None) -> str:
        """The database picks the rows, and sends no others."""
        shared = None if sharing is None else self.keys([sharing])[0]
        return self.of_rows(glimpse_query(self.relation, ", ".join(self.cells(indexes)), size, shared), indexes)

    def of_rows(self, rows: str, indexes: Sequence[int]) -> str:
        """A copy by itself of a query for some of the rows. Equal values are spelled alike only within it."""
        with self.database.surviving_errors():
            return replace(self, relation=f"({rows}) AS t", is_stored=False)._copied(indexes)

    def _counted(self) -> str:
        if self._held:
            return f"range({len(next(iter(self._held.values())))}) AS t"
        [(rows,)] = self.database.rows(f"SELECT count(*) FROM {self.relation}")
        return f"range({rows}) AS t"

    def _copied(self, indexes: Sequence[int]) -> str:
        progress.say(f"Reading {self.label}")
        columns = [self.columns[index] for index in indexes]
        schema = pa.schema({f"c{index}": self.columns[index].stored_as for index in indexes})
        read = self.database.stored_batches if self.is_stored else self.database.batches
        try:
            path = self.scratch.new(".parquet")
            if self._held.keys() >= set(indexes):
                _write([[self._held[index] for index in indexes]], schema, path)
            else:
                with closing(read(self._select(indexes), columns)) as batches:
                    _write(batches, schema, path)
        except OSError:
            template = "cannot write a private copy of {label}; point TMPDIR to a larger disk"
            raise SourceError(Message(template, label=self.label)) from None
        cells = ", ".join(f"c{index}::{self.columns[index].type} AS c{index}" for index in indexes)
        return f"(SELECT {cells} FROM read_parquet({self.scratch.literal(path)}, hive_partitioning = false)) AS t"

    def _select_first(self, indexes: Sequence[int], rows: int) -> str:
        """A window would sort the whole table before a limit that came after it."""
        if not any(self.columns[index].respelled for index in indexes):
            return f"{self._select(indexes)} LIMIT {rows}"
        cells = ", ".join(f"t.{identifier(self.columns[index].name)}" for index in indexes)
        return replace(self, relation=f"(SELECT {cells} FROM {self.relation} LIMIT {rows}) AS t")._select(indexes)

    def _select(self, indexes: Sequence[int]) -> str:
        columns = [self.columns[index] for index in indexes]
        names = [identifier(column.name) for column in columns]

        def sent(cells: Iterable[str]) -> str:
            return ", ".join(f"{c.cell.format(cell)} AS {n}" for c, cell, n in zip(columns, cells, names, strict=True))

        if not any(column.respelled for column in columns):
            return f"SELECT {sent(f't.{name}' for name in names)} FROM {self.relation}"
        renamed = ", ".join(f"t.{name} AS c{index}" for name, index in zip(names, indexes, strict=True))
        numbered = f"SELECT {renamed}, row_number() OVER () AS row_number FROM {self.relation}"
        return f"SELECT {sent(f't.c{index}' for index in indexes)} FROM ({numbered}) AS t ORDER BY t.row_number"


@dataclass
class _InPlace:
    """A stored table as a `Remote`."""

    database: ForeignDatabase
    entry: Entry
    copy: _LocalCopy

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
        return int(self._rows(foreign_queries.counts(self._indexed, ["*"]))[0][0])

    def with_nulls(self, columns: Sequence[int]) -> set[int]:
        [(rows, *filled)] = self._rows(foreign_queries.counts(self.copy.relation, ["*", *self.copy.cells(columns)]))
        return {column for column, cells in zip(columns, filled, strict=True) if cells < rows}

    def groups(self, columns: Sequence[int]) -> list[AlikeGroups]:
        found = self._rows(foreign_queries.groups(self._indexed, self.copy.keys(columns), self.database.is_null))
        return [
            AlikeGroups(size, frozenset(c for c, flag in zip(columns, flags, strict=True) if flag == "1"), number)
            for size, flags, number in found
        ]

    def colliding_rows(
        self, columns: Sequence[int], wanted: Sequence[int], nulls: str, most: int, among_first: int | None = None
    ) -> str:
        keys, cells, is_null = self.copy.keys(columns), self.copy.cells(wanted), self.database.is_null
        query = foreign_queries.colliding_rows(self._indexed, keys, cells, is_null, nulls, most, among_first)
        with self.database.in_any_order():
            return self._fetched(query, wanted)

    def at_row_numbers(self, wanted: Sequence[int], row_numbers: Sequence[int]) -> str:
        query = foreign_queries.at_row_numbers(self.copy.relation, self.copy.cells(wanted), row_numbers)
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


def _write(batches: Iterable[list[pa.Array]], schema: pa.Schema, path: Path) -> None:
    import pyarrow.parquet as pq  # here, since it would slow the start of every other call

    gathered: list[pa.RecordBatch] = []
    rows = size = done = 0
    with pq.ParquetWriter(path, schema) as writer:
        for arrays in batches:
            gathered.append(batch := pa.RecordBatch.from_arrays(arrays, schema=schema))
            rows, size, done = rows + batch.num_rows, size + batch.nbytes, done + batch.num_rows
            progress.advance(done, None)
            if rows >= BATCH_ROWS or size >= _GROUP_BYTES:
                writer.write_table(pa.Table.from_batches(gathered))
                gathered, rows, size = [], 0, 0
        if gathered:
            writer.write_table(pa.Table.from_batches(gathered))
