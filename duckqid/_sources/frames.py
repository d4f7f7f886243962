"""pandas and Polars frames, Arrow tables, and Arrow streams."""

from typing import Any

import pyarrow as pa

from duckqid._errors import SourceError
from duckqid._session import Session
from duckqid._sources.source import Source

# The classes that can be read more than once, by package. Names spare us importing pandas and Polars.
_REREADABLE = {
    "pandas": {"DataFrame"},
    "polars": {"DataFrame", "LazyFrame"},
    "pyarrow": {"Table", "Dataset"},
}


class _Stream:
    """Hides a reader's class. DuckDB 1.5 would wrap it in a scanner that reads ahead without limit."""

    def __init__(self, reader: pa.RecordBatchReader) -> None:
        self._reader = reader

    def __arrow_c_schema__(self) -> Any:
        return self._reader.schema.__arrow_c_schema__()

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any:
        # A reader of its own each time, so that binding a query does not close the user's.
        return pa.RecordBatchReader.from_batches(self._reader.schema, iter(self._reader)).__arrow_c_stream__()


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
    return Source("the stream", session, session.register(_Stream(reader)), once=True)
