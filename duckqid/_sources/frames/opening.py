"""Tell what kind of frame the user gave, and open it."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pyarrow as pa

from duckqid._base.errors import SourceError
from duckqid._base.output import ANY_FILE
from duckqid._base.session import Session
from duckqid._sources.arrow.columns import ArrowData, arrow_source
from duckqid._sources.source import Source


def frame_source(data: Any, session: Session) -> Source:
    # Going by name spares us importing pandas and Polars.
    classes = {(cls.__module__.partition(".")[0], cls.__name__) for cls in type(data).__mro__}
    if ("pandas", "DataFrame") in classes:
        from duckqid._sources.frames.pandas_frames import pandas_source

        return pandas_source(data, session)
    if classes & {("polars", "DataFrame"), ("polars", "LazyFrame")}:
        from duckqid._sources.frames.polars_frames import polars_source

        return polars_source(data, session)
    if ("duckqid", "Release") in classes:  # unlike other streams, it can be read again
        data = data.to_arrow()
    if isinstance(data, pa.RecordBatch):
        data = pa.Table.from_batches([data])
    if isinstance(data, pa.Table):
        return arrow_source("the frame", ArrowData.of_table(data), session)
    if ("pyarrow", "Dataset") in classes:
        return _dataset_source(data, session)
    reader = _reader(data.to_reader() if hasattr(data, "to_reader") else data)
    return replace(arrow_source("the stream", ArrowData(reader.schema, lambda: reader), session), paths=(ANY_FILE,))


def _dataset_source(dataset: Any, session: Session) -> Source:
    data = ArrowData(
        dataset.schema,
        dataset.to_batches,
        lambda name: (batch.column(0) for batch in dataset.to_batches(columns=[name])),
        dataset,
    )
    return replace(arrow_source("the frame", data, session), paths=tuple(_files_of(dataset)))


def _files_of(dataset: Any) -> list[Path]:
    import pyarrow.dataset as ds
    from pyarrow import fs

    if isinstance(dataset, ds.InMemoryDataset):
        return []
    if isinstance(dataset, ds.UnionDataset):
        return [file for child in dataset.children for file in _files_of(child)]
    if isinstance(dataset, ds.FileSystemDataset) and isinstance(dataset.filesystem, fs.LocalFileSystem):
        return [Path(file).absolute() for file in dataset.files]
    return [ANY_FILE]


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
