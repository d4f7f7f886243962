"""A source that a query streams to Python, kept as a temporary table of a second cursor.

That table has the source's own names, types and order of rows. It is in the caller's database, so it counts towards the
same `memory_limit`, and spills as any temporary table does. `sql/handover/cells.sql` says how the cells travel.
"""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from duckqid._base.errors import SourceError
from duckqid._base.output import ANY_FILE
from duckqid._base.quoting import identifier
from duckqid._base.session import Session, fresh_name
from duckqid._sources.catalog import table_source
from duckqid._sources.source import Source

_WAITING_BYTES = 32 * 2**20  # that gather outside `memory_limit`, since a statement for each chunk would be slow


@dataclass(frozen=True)
class SourceColumn:
    name: str
    #: As SQL spells it.
    type: str
    is_sent: bool
    #: Then it stays text, in which different values have been marked as such.
    is_lost_in_text: bool

    @property
    def definition(self) -> str:
        if not self.is_sent:
            return f"{identifier(self.name)} BOOLEAN GENERATED ALWAYS AS (NULL)"
        kept_as_text = self.is_lost_in_text or self.type == '"NULL"'
        return f"{identifier(self.name)} {'VARCHAR' if kept_as_text else self.type}"


class Copy:
    #: It is also what messages call the table.
    NAME = "the source"

    def __init__(self, session: Session, columns: Sequence[SourceColumn]) -> None:
        self._session = session
        self._row_number = fresh_name()
        self._definitions = ", ".join(column.definition for column in columns)
        self._sent = [column.name for column in columns if column.is_sent]
        self._waiting: list[pa.Table] = []
        self._waiting_bytes = self._rows = 0
        self._in_order = True
        self._lock = threading.Lock()  # DuckDB may send chunks from several threads
        self._table = fresh_name()
        session.run(f"CREATE TEMP TABLE {self._table} ({self._row_number} BIGINT, {self._definitions})")
        session.run("BEGIN")  # or each INSERT would write its rows twice

    def add(self, row_numbers: pa.ChunkedArray, cells: pa.ChunkedArray) -> None:
        """Rows, with their numbers from 1. The first field of the cells is a dummy, and no column of the source."""
        fields = [row_numbers, *cells.flatten()[1:]]
        chunk = pa.table(fields, names=[f"c{number}" for number in range(len(fields))])
        numbers = np.concatenate([np.from_dlpack(part) for part in row_numbers.chunks])
        with self._lock:
            self._in_order &= np.array_equal(numbers, np.arange(len(numbers)) + self._rows + 1)
            self._rows += len(numbers)
            self._waiting.append(chunk)
            self._waiting_bytes += chunk.get_total_buffer_size()
            if self._waiting_bytes > _WAITING_BYTES:
                self._insert_waiting()

    def finish(self, rows: int) -> None:
        if rows != self._rows:
            raise SourceError(f"DuckDB handed over {self._rows:,} of {rows:,} rows; call this from Python instead")
        self._insert_waiting()
        self._session.run("COMMIT")
        name = identifier(self.NAME)
        if not self._sent:  # a table must store some column. The call will find that it is left with none.
            self._session.run(f"CREATE TEMP VIEW {name} AS SELECT * EXCLUDE ({self._row_number}) FROM {self._table}")
        elif self._in_order:
            self._session.run(
                f"ALTER TABLE {self._table} DROP {self._row_number}; ALTER TABLE {self._table} RENAME TO {name}"
            )
        else:
            sent = ", ".join(map(identifier, self._sent))
            self._session.run(f"""
                CREATE TEMP TABLE {name} ({self._definitions});
                INSERT INTO {name} SELECT {sent} FROM {self._table} ORDER BY {self._row_number} ASC;
                DROP TABLE {self._table}""")

    def source(self) -> Source:
        """The finished copy. Its rows may have come from any file, so no output may replace one."""
        return replace(table_source(self.NAME, identifier(self.NAME), self._session), paths=(ANY_FILE,))

    def _insert_waiting(self) -> None:
        if not self._waiting:
            return
        chunks = pa.concat_tables(self._waiting).combine_chunks()
        self._waiting, self._waiting_bytes = [], 0
        # An open transaction holds on to whatever was registered in it. A stream that is spent holds no rows.
        stream = pa.RecordBatchReader.from_batches(chunks.schema, _given_away(chunks.to_batches()))
        self._session.run(f"INSERT INTO {self._table} FROM {self._session.register(stream)}")


def _given_away(batches: list[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    while batches:
        yield batches.pop(0)
