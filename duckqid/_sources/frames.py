"""pandas and Polars frames, Arrow tables, and Arrow streams. All reach DuckDB as Arrow that it reads whole."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import pyarrow as pa

from duckqid._base.errors import SourceError
from duckqid._base.session import Session
from duckqid._sources.source import Source
from duckqid._sources.to_arrow import Refusals, from_pandas, from_polars


class _Stream:
    """Arrow batches that DuckDB may bind many times before it reads them."""

    def __init__(self, schema: pa.Schema, batches: Callable[[], Iterable[pa.RecordBatch]]) -> None:
        self._schema, self._batches = schema, batches

    def __arrow_c_schema__(self) -> Any:
        return self._schema.__arrow_c_schema__()

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any:
        # A reader of its own each time, so that binding a query does not close the user's.
        return pa.RecordBatchReader.from_batches(self._schema, iter(self._batches())).__arrow_c_stream__()


def frame_source(data: Any, session: Session) -> Source:
    # Going by name spares us importing pandas and Polars.
    classes = {(cls.__module__.partition(".")[0], cls.__name__) for cls in type(data).__mro__}
    lazy = ("polars", "LazyFrame") in classes
    refusals: Refusals = {}
    if ("pandas", "DataFrame") in classes:
        data, refusals = from_pandas(data)
    elif lazy or ("polars", "DataFrame") in classes:
        data, refusals = from_polars(data)
    elif isinstance(data, pa.RecordBatch):
        data = pa.Table.from_batches([data])

    if isinstance(data, pa.Table) or ("pyarrow", "Dataset") in classes:
        source = _arrow_source("the frame", data.schema, data.to_batches, session, whole=data)
        return replace(source, refusals=refusals, order="none" if lazy else "fixed")
    reader = _reader(data.to_reader() if hasattr(data, "to_reader") else data)
    return replace(_arrow_source("the stream", reader.schema, lambda: reader, session), once=True)


def _reader(data: Any) -> pa.RecordBatchReader:
    if not hasattr(data, "__arrow_c_stream__"):
        raise SourceError(
            f"cannot read a {type(data).__name__}; give a table name, a path, a SELECT, a DuckDB relation, "
            "a pandas, Polars or Spark frame, or Arrow data"
        )
    try:
        return data if isinstance(data, pa.RecordBatchReader) else pa.RecordBatchReader.from_stream(data)
    except pa.ArrowException:
        raise SourceError(f"this {type(data).__name__} is not a stream of rows; give a table") from None


def _arrow_source(
    label: str, schema: pa.Schema, batches: Callable[[], Iterable[pa.RecordBatch]], session: Session, whole: Any = None
) -> Source:
    if not schema.names:
        raise SourceError(f"{label} has no columns")
    if repeated := [name for name, uses in Counter(schema.names).items() if uses > 1]:
        raise SourceError(f"{label} has more than one column named {repeated[0]!r}; rename them")
    kept = pa.schema([field.with_type(_lossless(field.type)) for field in schema])
    if kept.types != schema.types:
        whole = _Stream(kept, lambda: (batch.cast(kept) for batch in batches()))
    sql = session.register(_Stream(schema, batches) if whole is None else whole)
    return Source(label, session, sql, names=tuple(schema.names))  # DuckDB renames those that differ only in case


def _lossless(type_: pa.DataType) -> pa.DataType:
    """DuckDB cuts these to microseconds, or cannot read them."""
    if pa.types.is_timestamp(type_) and type_.unit == "ns":
        return pa.timestamp("ns")
    if pa.types.is_duration(type_) and type_.unit == "ns":
        return pa.int64()
    if pa.types.is_float16(type_):
        return pa.float32()
    return pa.string() if pa.types.is_decimal256(type_) else type_
