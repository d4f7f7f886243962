"""Decide what kind of source the user gave, and open it."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import duckdb

from duckqid._base.errors import OptionError, SourceError
from duckqid._base.messages import Message
from duckqid._base.session import Session, fresh_name
from duckqid._sources import catalog
from duckqid._sources.derived.source import derived_source
from duckqid._sources.files.file import File
from duckqid._sources.files.opening import looks_like_file, open_file
from duckqid._sources.frames.source import frame_source
from duckqid._sources.source import Source


@contextmanager
def open_source(source: object, con: duckdb.DuckDBPyConnection | None) -> Iterator[Source]:
    if con is not None and not isinstance(con, duckdb.DuckDBPyConnection):
        raise OptionError(Message("{option.con} must be a DuckDB connection, not a {given}", given=type(con).__name__))
    with ExitStack() as stack:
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


@contextmanager
def open_database(path: str) -> Iterator[duckdb.DuckDBPyConnection | None]:
    """A DuckDB database file, read-only."""
    if not Path(path).is_file():
        raise SourceError(f"there is no database file named {path!r}")
    with Session.embedded(str(Path(path).absolute())) as session:  # a relative "md:x" would name a service
        yield session.con
