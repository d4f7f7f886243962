"""A table of a SQLite file."""

from duckqid._base.errors import SourceError
from duckqid._sources.databases.sqlite.connection import read_only
from duckqid._sources.databases.sqlite.database import SqliteDatabase
from duckqid._sources.files.request import Request
from duckqid._sources.source import Source


def read(request: Request) -> Source:
    label, table = request.label, request.options.sheet
    if len(request.parts) > 1:
        raise SourceError(f"{label} holds SQLite files that are not one table; name a file, or give a pattern")
    connection = request.cleanup.enter_context(read_only(request.contents[0].absolute(), label))
    database = SqliteDatabase(connection, label, request.session)
    return request.cleanup.enter_context(database.open_text(None if table is None else str(table)))
