"""A table in Spark, classic or Connect. Every question is a query on the frame; nothing is cached or stored."""

from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pyarrow as pa

from duckqid._base import progress
from duckqid._base.errors import SourceError
from duckqid._base.session import Session
from duckqid._codes.codes import Codes
from duckqid._engines.duckdb.encoding import Encoder
from duckqid._engines.spark import jobs, sampling, schema, writing
from duckqid._engines.spark.dialect import TABLE, in_spark
from duckqid._engines.spark.reading import READ_AS_TEXT
from duckqid._engines.sql_table import SqlTable
from duckqid._engines.table import Approval, ColumnSet


class SparkTable(SqlTable):
    label = "the Spark frame"
    # Each set adds a copy of the rows to the shuffle, so past this a longer query saves little more than its start.
    batch_size = 64

    def __init__(self, frame: Any, nulls: str, local: Session) -> None:
        """`local` encodes the rows that reach the driver."""
        super().__init__()
        with jobs.worded():
            if frame.isStreaming:
                raise SourceError("a streaming frame has no last row; read the table with spark.read instead")
            fields = frame.schema
            # A query drops its view of the frame, which uncaches any frame with the same plan. So ours must differ.
            self._frame = frame.toDF(*(f"c{place}" for place in range(len(fields)))).selectExpr("*", "0 AS qid__own")
        self.columns, self.nulls = schema.columns_of(fields), nulls
        self.untyped = all(READ_AS_TEXT in field.metadata for field in fields)
        self._refusals = schema.refusals(fields)
        self._local = local
        self._encoder = Encoder(local, self.columns, nulls)

    @cached_property
    def paths(self) -> tuple[Path, ...]:  # type: ignore[override]
        with jobs.worded():
            files = map(urlsplit, self._frame.inputFiles())
        return tuple(Path(url2pathname(file.path)) for file in files if file.scheme == "file")

    def draw(self, columns: ColumnSet, size: int, seed: int) -> Codes:
        self._vet(columns)
        progress.say(f"Sampling {self.label}")
        sample, rows = sampling.draw(self._frame, columns, size, seed)
        self._counted(rows)
        if sample.num_rows != min(size, rows):
            raise SourceError(f"{self.label} changed while it was read; checkpoint it, or write it out first")
        return self._encoded(sample, columns)

    def write(self, columns: ColumnSet, path: Path, approve: Approval) -> None:
        self._vet(columns)
        progress.say(f"Writing {path}")
        writing.write(self._frame, dict(zip(columns, self.names(columns), strict=True)), path)

    def _from(self, columns: ColumnSet) -> str:
        self._vet(columns)
        return TABLE

    def _rows(self, sql: str) -> list[tuple[Any, ...]]:
        found = jobs.query(in_spark(sql), self._frame)
        with jobs.worded():
            return list(zip(*(column.to_pylist() for column in found.columns), strict=True))

    def _codes(self, sql: str, columns: ColumnSet) -> Codes:
        return self._encoded(jobs.query(in_spark(sql), self._frame), columns)

    def _encoded(self, rows: pa.Table, columns: ColumnSet) -> Codes:
        return self._encoder.encode(f"FROM {self._local.register(rows)}", columns)
