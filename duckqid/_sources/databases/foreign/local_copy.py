"""A private Parquet copy of those columns of a table or query that have been asked for."""

from collections.abc import Collection, Iterable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from pathlib import Path

import pyarrow as pa

from duckqid._base import progress
from duckqid._base.errors import SourceError
from duckqid._base.messages import Message
from duckqid._base.quoting import identifier
from duckqid._base.session import BATCH_ROWS
from duckqid._sources.databases.foreign.reader import ForeignColumn, ForeignReader
from duckqid._sources.files.scratch import Scratch
from duckqid._sources.source import glimpse_query

_GROUP_BYTES = 2**24  # the most to gather in memory before writing it
_SMALL_ROWS = 1000  # so many are read in vain of a table that has more


@dataclass
class LocalCopy:
    database: ForeignReader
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
        cells = ", ".join(self.cells(indexes))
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
