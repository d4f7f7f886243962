"""A table of a DuckDB database file."""

from dataclasses import replace
from pathlib import Path

from duckqid._base.errors import SourceError
from duckqid._base.messages import Message
from duckqid._base.quoting import identifier
from duckqid._base.session import Session
from duckqid._base.text import suggestion
from duckqid._sources import catalog
from duckqid._sources.files.request import Request
from duckqid._sources.source import Source

_TABLES = """
    SELECT database_name, schema_name, table_name FROM system.main.duckdb_tables() WHERE NOT internal
    UNION ALL SELECT database_name, schema_name, view_name FROM system.main.duckdb_views() WHERE NOT internal"""


def read(request: Request) -> Source:
    """The file gets a read-only connection of its own, unless the caller has it open and so holds its lock."""
    label, session = request.label, request.session
    if len(request.parts) > 1:
        raise SourceError(f"{label} holds DuckDB files that are not one table; name a file, or give a pattern")
    [path] = request.contents
    database = _attached_as(path, session)
    if database is None:
        session = request.cleanup.enter_context(_connected(path, label))
        session.callers_time_zone = request.session.time_zone
        [(database,)] = session.rows("SELECT system.main.current_database()")
    tables = {
        name if schema == "main" else f"{schema}.{name}": (database, schema, name)
        for owner, schema, name in sorted(session.rows(_TABLES))
        if owner == database
    }
    name = _chosen(tables, request.options.sheet, label)
    source = catalog.named_source(".".join(map(identifier, tables[name])), session)
    assert source is not None
    return replace(source, label=Message("{name} in {file}", name=name, file=label))


def _connected(path: Path, label: str) -> Session:
    try:
        return Session.embedded(str(path.absolute()))
    except SourceError as error:
        if "read enough bytes" in str(error):
            raise SourceError(f"{label} is a truncated DuckDB database; copy it again") from None
        raise


def _attached_as(path: Path, session: Session) -> str | None:
    attached = session.rows("SELECT database_name, path FROM system.main.duckdb_databases()")
    return next((name for name, file in attached if file and Path(file).exists() and path.samefile(file)), None)


def _chosen(tables: dict[str, tuple[str, str, str]], wanted: str | int | None, label: str) -> str:
    if not tables:
        raise SourceError(f"{label} holds no table; name another database")
    if wanted is None:
        if len(tables) == 1:
            return next(iter(tables))
        template = "{file} holds several tables, so set {option.sheet} to name one{choices}"
        raise SourceError(Message(template, file=label, choices=suggestion("", tables)))
    text = str(wanted).casefold()
    qualified = [name for name, (_, *parts) in tables.items() if text in (name.casefold(), ".".join(parts).casefold())]
    found = qualified or [name for name, (*_, bare) in tables.items() if text == bare.casefold()]
    if len(found) != 1:
        raise SourceError(f"{label} has no single table named {wanted!r}{suggestion(text, tables)}")
    return found[0]
