"""Open a SQLite file for reading only, and run statements on it."""

import logging
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from duckqid._base.errors import ColumnError, Error, SourceError

_log = logging.getLogger("duckqid")

_STEPS_BETWEEN_SIGNALS = 100_000
# These failures are about the statement or the file. Any other, such as that of a function in a view, may quote a cell.
_FREE_OF_CELLS = re.compile(
    r"no such|unknown function|near |incomplete input|unrecognized token|ambiguous|too many|wrong number|misuse of|"
    r"database |unable to|file is not|malformed database|disk |attempt to write|You can only|Cannot operate|"
    r"SQLite objects"
)


@contextmanager
def read_only(path: Path, label: str) -> Iterator[sqlite3.Connection]:
    with _worded(label):
        connection = _connected(path)
    with closing(connection):
        connection.set_progress_handler(lambda: None, _STEPS_BETWEEN_SIGNALS)  # Python sees Ctrl-C only while it runs
        yield connection


def _connected(path: Path) -> sqlite3.Connection:
    """A file in WAL mode is read through files beside it. Where those cannot be made, it has no writer either."""
    uri = path.absolute().as_uri()
    connection = sqlite3.connect(f"{uri}?mode=ro", uri=True)
    try:
        connection.execute("PRAGMA schema_version")
    except sqlite3.Error as error:
        connection.close()
        has_log = any(Path(f"{path}{suffix}").exists() for suffix in ("-wal", "-journal"))
        if has_log or error.sqlite_errorname not in ("SQLITE_CANTOPEN", "SQLITE_READONLY_DIRECTORY"):
            raise
        return sqlite3.connect(f"{uri}?immutable=1", uri=True)
    return connection


@contextmanager
def running(connection: sqlite3.Connection, sql: str, label: str, *parameters: object) -> Iterator[sqlite3.Cursor]:
    """A cursor that gives tuples and text, whatever the connection's owner has set."""
    _log.debug("%s", sql)
    factory: Any = connection.text_factory
    with _worded(label), closing(connection.cursor()) as cursor:
        cursor.row_factory, connection.text_factory = None, str
        try:
            yield cursor.execute(sql, parameters)
        finally:
            connection.text_factory = factory


@contextmanager
def _worded(label: str) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        if str(error) == "interrupted":
            raise KeyboardInterrupt from None
        raise _without_cells(error, label) from None


def _without_cells(error: sqlite3.Error, label: str) -> Error:
    message = str(error)
    if undecoded := re.match(r"Could not decode to UTF-8 column '(.*?)' with text", message):
        return ColumnError(
            f"{undecoded[1]!r} holds text that is not UTF-8; leave it out, or cast it to BLOB in a SELECT"
        )
    if message.startswith(("database disk image", "file is not")):
        return SourceError(f"{label} is a truncated or damaged SQLite database; copy it again")
    if _FREE_OF_CELLS.match(message):
        return SourceError(f"SQLite cannot read {label}: {message}")
    return SourceError(
        f"SQLite cannot read {label}. Its message may quote a cell and is withheld; read it with SQLite to see it"
    )
