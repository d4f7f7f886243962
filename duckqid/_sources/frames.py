"""pandas and Polars frames, Arrow tables, and Arrow streams."""

from typing import Any

import pyarrow as pa

from duckqid._errors import SourceError
from duckqid._session import ArrowStream, Session
from duckqid._sources.source import Source

# The classes that can be read more than once, by package. Names spare us importing pandas and Polars.
_REREADABLE = {
    "pandas": {"DataFrame"},
    "polars": {"DataFrame", "LazyFrame"},
    "pyarrow": {"Table", "Dataset"},
}


def frame_source(data: Any, session: Session) -> Source:
    if isinstance(data, pa.RecordBatch):
        data = pa.Table.from_batches([data])
    for cls in type(data).__mro__:
        if cls.__name__ in _REREADABLE.get(cls.__module__.partition(".")[0], ()):
            lazy = cls.__name__ == "LazyFrame"
            return Source("the frame", session, session.register(data), derived=lazy, unordered=lazy)
    if hasattr(data, "to_reader"):
        data = data.to_reader()
    if not hasattr(data, "__arrow_c_stream__"):
        raise SourceError(
            f"cannot read a {type(data).__name__}; give a table name, a path, a SELECT, a DuckDB relation, "
            "a pandas, Polars or Spark frame, or Arrow data"
        )
    return _stream_source(data, session)


def _stream_source(data: Any, session: Session) -> Source:
    try:
        reader = data if isinstance(data, pa.RecordBatchReader) else pa.RecordBatchReader.from_stream(data)
    except pa.ArrowException:
        raise SourceError(f"this {type(data).__name__} is not a stream of rows; give a table") from None
    return Source("the stream", session, session.register(ArrowStream(reader.schema, lambda: reader)), once=True)
