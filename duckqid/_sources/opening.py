"""Decide what kind of source the user gave, and open it."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import duckdb

from duckqid._base.errors import OptionError, SourceError
from duckqid._base.messages import Message
from duckqid._base.session import Session, fresh_name
from duckqid._sources import catalog
from duckqid._sources.databases.opening import is_foreign, is_postgres, open_duckdb_file, open_foreign, own_connection
from duckqid._sources.derived.opening import derived_source
from duckqid._sources.files.file import File
from duckqid._sources.files.opening import looks_like_file, open_file
from duckqid._sources.frames.opening import frame_source
from duckqid._sources.source import Source


@contextmanager
def open_source(source: object, con: Any) -> Iterator[Source]:
    """`con` is a DuckDB or SQLite connection, the file of such a database, a Postgres URL, or None."""
    with ExitStack() as stack:
        if is_foreign(con):
            source = _foreign_source(source, con, stack)
        elif isinstance(con, str | os.PathLike):
            con = stack.enter_context(open_duckdb_file(con)).con
        elif not isinstance(con, duckdb.DuckDBPyConnection | None):
            template = "{option.con} must be a DuckDB or SQLite connection or file, or a Postgres URL, not a {given}"
            raise OptionError(Message(template, given=type(con).__name__))

        if isinstance(source, str):
            source = _resolve(source, con, stack)
        elif isinstance(source, os.PathLike):
            source = File(os.fspath(source))

        if isinstance(source, Source):
            yield source
        elif isinstance(source, duckdb.DuckDBPyRelation):
            name = fresh_name()
            session = stack.enter_context(Session.of_relation(source, name))
            yield derived_source("the relation", name, session, source.sql_query())
        elif isinstance(source, File) and is_postgres(source.path):
            yield _postgres_source(source, stack.enter_context(Session.beside(con)), stack)
        elif isinstance(source, File):
            yield stack.enter_context(open_file(source, stack.enter_context(Session.beside(con))))
        else:
            yield frame_source(source, stack.enter_context(Session.beside(con)))


def _resolve(text: str, con: duckdb.DuckDBPyConnection | None, stack: ExitStack) -> Source | File:
    """A file with a suffix comes first, then a table or view, then any other path, then SQL."""
    if not text.strip():
        raise SourceError("the source is empty; give a table name, a path or a SELECT")
    exists = os.path.exists(os.path.expanduser(text))
    if exists and looks_like_file(text):
        return File(text)
    session = None if con is None else stack.enter_context(Session.on(con))
    if session and (named := catalog.named_source(text, session)):
        return named
    if not exists and catalog.looks_like_sql(text):
        return catalog.select_source(text, session or stack.enter_context(Session.embedded()))
    if exists or looks_like_file(text):
        return File(text)
    raise catalog.unknown_name(text, session)


def _foreign_source(source: object, database: object, stack: ExitStack) -> Source:
    if not isinstance(source, str):
        raise SourceError(
            "with a SQLite or Postgres database, the source is the name of a table or a view, or a SELECT"
        )
    opened = stack.enter_context(open_foreign(database, own_connection(stack)))
    return stack.enter_context(opened.open_text(source))


def _postgres_source(file: File, session: Session, stack: ExitStack) -> Source:
    """A URL stands where a database file would, and `sheet` names the table as it does there."""
    if file.sheet is None or file != File(file.path, sheet=file.sheet):
        template = (
            "a Postgres URL names a whole database; to search all its tables use find_table_keys, or else name one "
            "table with {option.sheet}, and no other reading option"
        )
        raise SourceError(Message(template))
    assert session.con is not None
    opened = stack.enter_context(open_foreign(file.path, session.con))
    return stack.enter_context(opened.open_text(str(file.sheet)))
