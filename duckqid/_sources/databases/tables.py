"""Open anything that holds several tables."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import duckdb

from duckqid._base.errors import SourceError
from duckqid._base.messages import FileName
from duckqid._base.session import Session
from duckqid._sources.databases.database import Database
from duckqid._sources.databases.duckdb_database import DuckDBDatabase
from duckqid._sources.databases.folder import Folder
from duckqid._sources.databases.opening import (
    is_duckdb_file,
    is_foreign,
    open_duckdb_file,
    open_foreign,
    own_connection,
)
from duckqid._sources.files.file import File


@contextmanager
def open_tables(source: object) -> Iterator[Database]:
    if isinstance(source, File) and source == File(source.path):
        source = source.path
    with ExitStack() as stack:
        if isinstance(source, duckdb.DuckDBPyConnection):
            yield DuckDBDatabase(stack.enter_context(Session.on(source)), "the connection")
        elif is_foreign(source):
            yield stack.enter_context(open_foreign(source, own_connection(stack)))
        elif not isinstance(source, File | str | os.PathLike):
            raise SourceError(
                f"cannot list the tables of a {type(source).__name__}; give a DuckDB or SQLite file or connection, "
                "a Postgres URL, a workbook or a folder"
            )
        elif isinstance(source, File):
            yield Folder(source, own_connection(stack))
        elif is_duckdb_file(source):
            yield DuckDBDatabase(stack.enter_context(open_duckdb_file(source)), FileName(os.fsdecode(source)))
        else:
            yield Folder(File(os.fsdecode(source)), own_connection(stack))
