"""Open a file by its format."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from duckqid._errors import SourceError
from duckqid._quoting import literal
from duckqid._session import Session
from duckqid._sources.files.file import File
from duckqid._sources.source import Source


def looks_like_file(text: str) -> bool:
    return "/" in text or text.lower().endswith((".csv", ".parquet"))


@contextmanager
def open_file(file: File, session: Session) -> Iterator[Source]:
    path = Path(file.path)
    if not path.is_file():
        raise SourceError(f"there is no file named {file.path!r}")
    if path.suffix == ".parquet":
        yield Source(file.path, session, f"read_parquet({literal(file.path)})", row_id="file_row_number", paths=(path,))
    else:
        sql = f"read_csv({literal(file.path)}, all_varchar = true, header = true)"
        yield Source(file.path, session, sql, clean=lambda cell: f"nullif(trim({cell}), '')", paths=(path,))
