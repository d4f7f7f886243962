"""One Parquet file, or many as one table."""

import re
from collections.abc import Sequence
from functools import partial

from duckqid._base.errors import SourceError
from duckqid._base.messages import Message
from duckqid._base.quoting import identifier
from duckqid._base.session import fresh_name
from duckqid._sources.files.locating import Part
from duckqid._sources.files.parquet.declarations import of_files
from duckqid._sources.files.parquet.schemas import SCAN_OPTIONS, check_stackable, doubtful_columns, schemas_of
from duckqid._sources.files.request import Request
from duckqid._sources.files.scratch import last_bytes
from duckqid._sources.source import Source


def read(request: Request) -> Source:
    label, parts, session = request.label, request.parts, request.session
    for part, path in zip(parts, request.contents, strict=True):
        if last_bytes(path, 4) != b"PAR1":
            raise SourceError(f"{part.label} is a truncated Parquet file; copy it again")
    session.diagnose = lambda message: _damage(message, label)
    files = f"[{', '.join(map(request.scratch.literal, request.contents))}]"
    if session.rows(f"SELECT 1 FROM parquet_kv_metadata({files}) WHERE key = 'duckqid.sketch'::BLOB"):
        template = (
            "{file} is a saved sketch, not a table; open it with load_sketch or the command's {option.from_sketch}"
        )
        raise SourceError(Message(template, file=label))

    schemas = schemas_of(files, session)
    differ = len(schemas) > 1
    notes = check_stackable(list(schemas.values()), label, session) if differ else []
    # Without union_by_name, DuckDB would round every file to the types of the first.
    arguments = f"{files}, {SCAN_OPTIONS}, union_by_name = {differ}"
    sql = f"read_parquet({arguments})"
    own = {name.casefold() for name, _ in session.describe(f"FROM {sql}")}
    if keys := request.folder_keys(own):
        sql = _with_partitions(arguments, files, parts, keys, own)
    numbered = len(parts) == 1 and not keys and "file_row_number" not in own
    row_id, declared = "file_row_number" if numbered else None, partial(of_files, request.contents, sql, session)
    source = Source(label, session, sql, row_id=row_id, declared=declared, notes=tuple(notes))

    if doubtful := [name for schema in schemas for name in doubtful_columns(schema)]:
        from duckqid._sources.files.parquet import precision  # most files are opened sooner without

        if lost := precision.losses(request.contents, doubtful):
            return precision.with_columns_mended(source, request.contents, lost)
    return source


def _with_partitions(arguments: str, files: str, parts: Sequence[Part], keys: list[str], own: set[str]) -> str:
    """DuckDB's own reading of folders would also take keys from above the source, and let them replace columns."""
    number, cells = "file_index::BIGINT + 1", ["*"]
    if "file_index" in own:
        name = fresh_name()
        arguments += f", filename = '{name}'"
        number, cells = f"list_position({files}, {name})", [f"* EXCLUDE ({name})"]
    for key in keys:
        values = ", ".join(part.sql_for(key) for part in parts)
        cells.append(f"([{values}]::VARCHAR[])[{number}] AS {identifier(key)}")
    return f"(SELECT {', '.join(cells)} FROM read_parquet({arguments}))"


def _damage(message: str, label: str) -> SourceError | None:
    if re.search(r"TProtocolException|thrift|too small to be a Parquet|footer length|decompress", message, re.I):
        return SourceError(f"{label} is a truncated or damaged Parquet file; copy it again")
    return None
