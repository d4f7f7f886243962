"""Prove that a second cursor sees the very rows of a table that the asking query sees.

Two open transactions can disagree about a stored table in only these ways:

- By a change that is in DuckDB's undo log. That has every uncommitted UPDATE, DELETE and change to the catalog, and it
  keeps committed UPDATEs and changes to the catalog for as long as an older transaction is open. So it must be empty.
- By inserted rows, committed or not. They have higher rowids than all earlier rows, so the last rowid must be the same.
- By committed DELETEs. Without inserted rows to make up for them, they show in the count.
"""

from contextlib import ExitStack, suppress
from dataclasses import dataclass

import duckdb

from duckqid._base.errors import SourceError
from duckqid._base.quoting import identifier, literal
from duckqid._base.session import Session, fresh_name

_UNDO_BYTES = "SELECT sum(memory_usage_bytes + temporary_storage_bytes) FROM duckdb_memory() WHERE tag = 'TRANSACTION'"


@dataclass(frozen=True)
class CallersView:
    """What the asking query sees of its source."""

    name_parts: list[str]
    #: 0 for anything but a table.
    rows: int
    last_rowid: int | None
    #: The caller's temporary tables, which hide stored ones of the same name.
    temporary_names: list[str] | None
    #: Those that decide which table a name means, and which of its values are equal, and how they are written.
    settings: dict[str, str]

    @property
    def name(self) -> str:
        return ".".join(map(identifier, self.name_parts))

    @property
    def may_be_stored(self) -> bool:
        return self.rows > 0 and self.name_parts[-1].lower() not in map(str.lower, self.temporary_names or ())


def cursor_with_the_same_rows(con: duckdb.DuckDBPyConnection, view: CallersView) -> duckdb.DuckDBPyConnection | None:
    """A cursor in an open transaction, so that it goes on seeing those rows. None if there is no proof."""
    if not view.may_be_stored:
        return None
    with ExitStack() as unless_proven, suppress(SourceError):  # the table is not committed, or the settings are locked
        cursor = unless_proven.enter_context(con.cursor())
        with Session.on(cursor) as session:
            adopt_settings(session, view.settings, "search_path", "default_collation", "TimeZone", "Calendar")
            session.run("BEGIN")
            if _is_plain_table(view, session) and _has_same_rowids(view, session) and _undo_log_is_empty(con):
                unless_proven.pop_all()
                return cursor
    return None


def adopt_settings(session: Session, settings: dict[str, str], *names: str) -> None:
    for name, value in settings.items():
        if name in names and session.setting(name) != value:
            session.run(f"SET SESSION {identifier(name)} = {literal(value)}")


def _is_plain_table(view: CallersView, session: Session) -> bool:
    """Another system's table has other transactions, and a generated column may use the caller's variables."""
    [(plain,)] = session.rows(f"""
        SELECT bool_and(type = 'duckdb' AND NOT contains(sql, 'GENERATED ALWAYS'))
        FROM duckdb_tables() JOIN duckdb_databases() USING (database_oid)
        WHERE lower(table_name) = lower({literal(view.name_parts[-1])})""")
    return bool(plain)


def _has_same_rowids(view: CallersView, session: Session) -> bool:
    return session.rows(f"SELECT count(*), max(rowid) FROM {view.name}") == [(view.rows, view.last_rowid)]


def _undo_log_is_empty(con: duckdb.DuckDBPyConnection) -> bool:
    """A change of our own must then show, or this DuckDB does not report its undo log as we expect."""
    with con.cursor() as cursor, Session.on(cursor) as probe:
        log_was_empty = probe.rows(_UNDO_BYTES) == [(0,)]
        probe.run(f"BEGIN; CREATE TEMP VIEW {fresh_name()} AS SELECT 1")
        our_change_showed = probe.rows(_UNDO_BYTES) != [(0,)]
        probe.run("ROLLBACK")
    return log_was_empty and our_change_showed
