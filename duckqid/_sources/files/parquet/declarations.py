"""What Parquet files declare in the Arrow schema that pandas, Polars and Arrow store in them. DuckDB ignores it."""

from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa

from duckqid._base.session import Session
from duckqid._sources.arrow.declarations import of_field
from duckqid._sources.declared import NOTHING_DECLARED, Declared, agreed


def of_files(paths: Sequence[Path], sql: str, session: Session, column: int) -> Declared:
    name, _ = session.describe(f"FROM {sql}")[column]
    return agreed([declared for path in paths if (declared := _of_file(path, name, session))])


def _of_file(path: Path, name: str, session: Session) -> Declared | None:
    """None if the file lacks the column or has no rows, and so has no say."""
    import pyarrow.parquet as pq  # most calls never ask, and start sooner without

    try:
        with path.open("rb") as stream, pq.ParquetFile(stream) as file:
            field = next((each for each in file.schema_arrow if each.name.casefold() == name.casefold()), None)
            if field is None or not file.metadata.num_rows:
                return None
            if b"ARROW:schema" not in (file.metadata.metadata or ()):  # Arrow would call every zone UTC
                return NOTHING_DECLARED
            groups = (file.read_row_group(group, [field.name]) for group in range(file.num_row_groups))
            return of_field(field, (piece for group in groups for piece in group.column(0).chunks), session)
    except (pa.ArrowException, OSError):  # DuckDB reads some files that Arrow does not
        return NOTHING_DECLARED
