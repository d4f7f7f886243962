"""Arrow's files and streams, of which Feather is one, as a table of typed values."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import pyarrow as pa

from duckqid._base.errors import SourceError
from duckqid._sources.arrow.columns import ArrowData, arrow_source
from duckqid._sources.files.locating import Part
from duckqid._sources.files.request import Request
from duckqid._sources.files.scratch import first_bytes, last_bytes
from duckqid._sources.source import Source

_END_OF_STREAM = bytes(4)  # a message of no length


def read(request: Request) -> Source:
    parts, paths = request.parts, request.contents
    schema, *others = (_checked_schema(path, part.label) for part, path in zip(parts, paths, strict=True))
    for part, other in zip(parts[1:], others, strict=True):
        if other != schema:
            raise SourceError(f"{part.label} has other columns or types than {parts[0].label}; name files of one table")
    keys = request.folder_keys(schema.names)

    def batches() -> Iterator[pa.RecordBatch]:
        for part, path in zip(parts, paths, strict=True):
            yield from (_with_partition(batch, part, keys) for batch in _batches(path))

    schema = pa.schema([*schema, *(pa.field(key, pa.string()) for key in keys)])
    data = ArrowData(schema, batches, pieces=lambda name: (batch[name] for batch in batches()))
    return arrow_source(request.label, data, request.session)


def _checked_schema(path: Path, label: str) -> pa.Schema:
    """DuckDB trusts the offsets of what it is handed, so a damaged file would end the process."""
    damaged = SourceError(f"{label} is a truncated or damaged Arrow file; copy it again")
    if first_bytes(path, 1) == b"\xff" and last_bytes(path, 4) != _END_OF_STREAM:
        raise damaged
    try:
        batches = _batches(path)
        schema = next(batches).schema
        list(_names(schema))  # one that is not UTF-8 fails here
        for batch in batches:
            batch.validate(full=True)
    except (pa.ArrowException, OSError, UnicodeError, MemoryError):
        raise damaged from None
    return schema


def _names(fields: Iterable[pa.Field]) -> Iterator[str]:
    for field in fields:
        yield field.name
        yield from _names(map(field.type.field, range(field.type.num_fields)))


def _batches(path: Path) -> Iterator[pa.RecordBatch]:
    """An empty one that gives the schema, and then those of the file."""
    start = first_bytes(path, 4)
    with path.open("rb") as stream:
        if start == b"FEA1":
            from pyarrow import feather

            table = feather.read_table(stream)
            schema, batches = table.schema, table.to_batches()
        elif start == b"ARRO":
            file = pa.ipc.open_file(stream)
            schema, batches = file.schema, map(file.get_batch, range(file.num_record_batches))
        else:
            batches = pa.ipc.open_stream(stream)
            schema = batches.schema
        yield pa.RecordBatch.from_arrays([pa.nulls(0, field.type) for field in schema], schema=schema)
        yield from batches


def _with_partition(batch: pa.RecordBatch, part: Part, keys: list[str]) -> pa.RecordBatch:
    for key in keys:
        batch = batch.append_column(key, pa.repeat(pa.scalar(part.partition.get(key), pa.string()), batch.num_rows))
    return batch
