"""One Parquet file, or many as one table."""

import re
from collections.abc import Sequence

from duckqid._base.errors import SourceError
from duckqid._base.messages import Note
from duckqid._base.quoting import identifier, literal
from duckqid._base.session import Session, fresh_name
from duckqid._base.text import listed
from duckqid._sources.files.locating import Part
from duckqid._sources.files.request import Request
from duckqid._sources.files.scratch import last_bytes
from duckqid._sources.source import Source

_SMALL_INTEGERS = {'"NULL"', "TINYINT", "SMALLINT", "INTEGER", "UTINYINT", "USMALLINT", "UINTEGER"}
# Within each of these families, DuckDB's common type keeps all values apart.
_FAMILIES = (
    _SMALL_INTEGERS | {"BIGINT", "UBIGINT", "VARCHAR"},
    _SMALL_INTEGERS | {"DOUBLE"},
    {'"NULL"', "FLOAT", "DOUBLE"},
)


def read(request: Request) -> Source:
    label, parts, session = request.label, request.parts, request.session
    for part, path in zip(parts, request.contents, strict=True):
        if last_bytes(path, 4) != b"PAR1":
            raise SourceError(f"{part.label} is a truncated Parquet file; copy it again")
    session.diagnose = lambda message: _damage(message, label)
    files = f"[{', '.join(map(request.scratch.literal, request.contents))}]"
    if session.rows(f"SELECT 1 FROM parquet_kv_metadata({files}) WHERE key = 'duckqid.sketch'::BLOB"):
        raise SourceError(f"{label} is a saved sketch, not a table; open it with load_sketch or --from-sketch")

    notes = _compare_schemas(files, label, session) if len(parts) > 1 else None
    arguments = f"{files}, hive_partitioning = false, union_by_name = {notes is not None}"
    sql = f"read_parquet({arguments})"
    own = {name.casefold() for name, _ in session.describe(f"FROM {sql}")}
    if keys := [key for key in dict.fromkeys(k for part in parts for k in part.partition) if key.casefold() not in own]:
        sql = _with_partitions(arguments, files, parts, keys, own)
    numbered = len(parts) == 1 and not keys and "file_row_number" not in own
    return Source(label, session, sql, row_id="file_row_number" if numbered else None, notes=tuple(notes or ()))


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


def _compare_schemas(files: str, label: str, session: Session) -> list[Note] | None:
    """None if all files agree, or else notes. Left alone, DuckDB would round every file to the types of the first."""
    kinds = session.rows(f"""
        SELECT min(file_name) FROM (
            SELECT file_name, list((name, type, converted_type, logical_type, scale) ORDER BY column_id)[2:] AS fields
            FROM parquet_schema({files}) GROUP BY file_name
        ) GROUP BY fields ORDER BY 1""")
    if len(kinds) == 1:
        return None
    types: dict[str, list[str]] = {}
    for (file,) in kinds:
        described = f"DESCRIBE FROM read_parquet({literal(file)}, hive_partitioning = false)"
        for name, type_, *_ in session.rows(described):
            types.setdefault(name.casefold(), []).append(type_)
    for name, found in types.items():
        if len(set(found) - {'"NULL"'}) > 1 and not any(set(found) <= family for family in _FAMILIES):
            raise SourceError(
                f"column {name!r} is {' and '.join(sorted(set(found)))} in different files of {label}; "
                "give a SELECT that casts it to one type"
            )
    partial = [name for name, found in types.items() if len(found) < len(kinds)]
    template = "Some files of {files} lack {names}; their rows are NULL there."
    return [Note("missing-columns", template, files=label, names=listed(partial))] if partial else []


def _damage(message: str, label: str) -> SourceError | None:
    if re.search(r"TProtocolException|thrift|too small to be a Parquet|footer length|decompress", message, re.I):
        return SourceError(f"{label} is a truncated or damaged Parquet file; copy it again")
    return None
