"""A table in Spark, classic or Connect. Every question is a query on the frame; nothing is cached or stored."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pyarrow as pa

from duckqid._base import progress
from duckqid._base.errors import SourceError
from duckqid._base.messages import Notes
from duckqid._base.output import ANY_FILE
from duckqid._base.session import Session
from duckqid._codes.codes import Codes
from duckqid._engines.duckdb.encoding import Encoder
from duckqid._engines.duckdb.grouping import stored
from duckqid._engines.spark import collecting, jobs, sampling, schema, writing
from duckqid._engines.spark.dialect import TABLE, in_spark
from duckqid._engines.spark.origins import origins_of
from duckqid._engines.spark.reading.remarks import remarks_on
from duckqid._engines.spark.writing.ordering import arranged, by_values
from duckqid._engines.spark.writing.storage import location
from duckqid._engines.sql_table import SqlTable
from duckqid._engines.table import Approval, ColumnSet, Grouped, Table

_T = TypeVar("_T")


class SparkTable(SqlTable):
    label = "the Spark frame"
    # Each set adds a copy of the rows to the shuffle, so past this a longer query saves little more than its start.
    _sets_in_a_pass = 64

    def __init__(self, frame: Any, nulls: str, local: Session) -> None:
        """`local` encodes the rows that reach the driver."""
        super().__init__()
        with jobs.worded():
            if frame.isStreaming:
                raise SourceError("a streaming frame has no last row; read the table with spark.read instead")
            fields = frame.schema
            renamed = frame.toDF(*(f"c{column}" for column in range(len(fields))))
            cells = [schema.padded(f"c{column}", field, frame.sparkSession) for column, field in enumerate(fields)]
            # A query drops its view of the frame, which uncaches any frame with the same plan. So ours must differ.
            self._frame = renamed.selectExpr(*cells, "0 AS qid__own")
            unusable = schema.refusals(fields, frame.sparkSession)
        remarks = remarks_on(frame)
        self.columns, self.nulls = schema.columns_of(fields), nulls
        self.untyped, self.guessed_names = remarks.untyped, remarks.guessed_names
        self._refusals = {**unusable, **remarks.refusals}
        self._notes = remarks.notes
        self.local = local
        local.callers_time_zone = lambda: frame.sparkSession.conf.get("spark.sql.session.timeZone")
        self._encoder = Encoder(local, self.columns, nulls)

    @cached_property
    def paths(self) -> tuple[Path, ...]:  # type: ignore[override]
        with jobs.worded():
            origins = origins_of(self._frame)
        local = [Path(url2pathname(file.path)) for file in map(urlsplit, origins.files) if file.scheme == "file"]
        return tuple(local if origins.complete else [*local, ANY_FILE])

    def notes(self, columns: ColumnSet) -> Notes:
        return self._notes

    def draw(self, columns: ColumnSet, size: int, seed: int) -> Codes:
        self._vet(columns)
        progress.say(f"Sampling {self.label}")
        sample, rows = sampling.draw(self._frame, columns, size, seed)
        self._counted(rows)
        if sample.num_rows != min(size, rows):
            raise SourceError(f"{self.label} changed while it was read; checkpoint it, or write it out first")
        return self._encoded(sample, columns)

    def grouped(self, columns: ColumnSet) -> AbstractContextManager[Grouped]:
        self._vet(columns)
        groups = self.local.register(collecting.collected(self._frame, columns))
        return stored(self.local, f"FROM {groups}", self.columns, columns, untyped=self.untyped)

    def write(self, columns: ColumnSet, path: Path, approve: Approval) -> None:
        def check(draft: Any) -> None:
            [sizes] = SparkTable(draft, self.nulls, self.local).group_sizes([tuple(range(len(columns)))])
            approve(sizes)

        self._vet(columns)
        progress.say(f"Writing {path.name}")
        rows = self.count()
        with writing.drafted(
            self._frame, lambda table: arranged(table, columns, rows), self.names(columns), path, check
        ):
            pass

    def needs_executors(self, columns: ColumnSet, output: Path) -> bool:
        if "://" in location(output):
            return True
        return self.count() > collecting.MOST_GROUPS and collecting.are_too_many(self.frame_of(columns), columns)

    def frame_of(self, columns: ColumnSet) -> Any:
        """The frame, with its columns named `c0`, `c1`, ... Only these may be used."""
        self._vet(columns)
        return self._frame

    def derived(self, frame: Any) -> "SparkTable":
        """Another frame, whose cells are read as this one's are."""
        table = SparkTable(frame, self.nulls, self.local)
        table.untyped = self.untyped
        return table

    def drafted(
        self, frame: Any, names: Sequence[str], path: Path, check: Callable[[Table], _T]
    ) -> AbstractContextManager[tuple[Table, _T]]:
        """Draft the first columns of a frame that was made from this one, sorted by their values.

        It yields the draft as read back, and what `check` made of it. The draft takes the name `path` after the block.
        """

        def checked(written: Any) -> tuple[Table, _T]:
            draft = SparkTable(written.toDF(*names), self.nulls, self.local)
            draft.untyped = path.suffix.lower() == ".csv"
            return draft, check(draft)

        progress.say(f"Writing {path.name}")
        rows = self.count()
        return writing.drafted(frame, lambda table: by_values(table, range(len(names)), rows), names, path, checked)

    def _from(self, columns: ColumnSet) -> str:
        self._vet(columns)
        return TABLE

    def _rows(self, sql: str) -> list[tuple[Any, ...]]:
        return jobs.rows(in_spark(sql), self._frame)

    def _codes(self, sql: str, columns: ColumnSet) -> Codes:
        return self._encoded(jobs.query(in_spark(sql), self._frame), columns)

    def _encoded(self, rows: pa.Table, columns: ColumnSet) -> Codes:
        return self._encoder.encode(f"FROM {self.local.register(rows)}", columns)
