"""Tell a database by its URL, its connection or its first bytes, and open it for reading only."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard

import duckdb

from duckqid._base.errors import SourceError
from duckqid._base.messages import FileName
from duckqid._base.session import Session
from duckqid._sources.files.scratch import first_bytes

if TYPE_CHECKING:
    import sqlite3

    from duckqid._sources.databases.foreign.database import ForeignDatabase


def is_postgres(given: object) -> bool:
    return isinstance(given, str) and given.startswith(("postgresql://", "postgres://"))


def is_foreign(given: object) -> bool:
    """Whether it is a Postgres URL, or a SQLite file or connection."""
    return is_postgres(given) or _is_sqlite_connection(given) or _start_of(given).startswith(b"SQLite format 3\0")


@contextmanager
def open_foreign(given: Any, con: duckdb.DuckDBPyConnection) -> Iterator["ForeignDatabase"]:
    """`con` is where DuckDB works on what is read."""
    with Session.beside(con) as session, _opened(given, session) as database:
        yield database


@contextmanager
def _opened(given: Any, session: Session) -> Iterator["ForeignDatabase"]:
    if is_postgres(given):
        from duckqid._sources.databases.postgres.connection import connected
        from duckqid._sources.databases.postgres.database import PostgresDatabase

        with connected(given) as server:
            yield PostgresDatabase(server, session)
        return
    from duckqid._sources.databases.sqlite.connection import read_only
    from duckqid._sources.databases.sqlite.database import SqliteDatabase

    if _is_sqlite_connection(given):
        yield SqliteDatabase(given, "the SQLite connection", session)
        return
    label = FileName(os.fsdecode(given))
    with read_only(_path(given), label) as connection:
        yield SqliteDatabase(connection, label, session)


def open_duckdb_file(given: str | os.PathLike[str]) -> Session:
    if not os.path.isfile(_path(given)):  # noqa: PTH113 - pathlib raises on text that is too long for a path
        raise SourceError(f"there is no database file named {os.fsdecode(given)!r}")
    if not is_duckdb_file(given):
        raise SourceError(f"{os.fsdecode(given)} is neither a DuckDB nor a SQLite database")
    return Session.embedded(str(_path(given)))


def own_connection(stack: ExitStack) -> duckdb.DuckDBPyConnection:
    con = stack.enter_context(Session.embedded()).con
    assert con is not None
    return con


def _is_sqlite_connection(given: object) -> TypeGuard["sqlite3.Connection"]:
    """Whoever has one has imported its module, so we need not."""
    return "sqlite3" in sys.modules and isinstance(given, sys.modules["sqlite3"].Connection)


def is_duckdb_file(given: object) -> bool:
    return _start_of(given)[8:12] == b"DUCK"


def _start_of(given: object) -> bytes:
    """The first bytes, if it names a regular file. A pipe would lose them."""
    with suppress(OSError, ValueError):
        if isinstance(given, str | os.PathLike) and _path(given).is_file():
            return first_bytes(_path(given), 16)
    return b""


def _path(given: str | os.PathLike[str]) -> Path:
    return Path(os.path.expanduser(given)).absolute()  # to DuckDB, a relative "md:x" would name a service
