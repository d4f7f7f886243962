"""Python's end of `sql/handover/handover.sql`: the requests that the macros of one connection make.

A request is known by its ticket, and takes these steps in one query:

    open_file    or    open_tables    or    open_rows, `send` for each chunk if the rows must be copied, close_rows
    offer, on several threads at once, of which one makes the call
"""

import json
import threading
import weakref
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import duckdb
import pyarrow as pa

from duckqid._api.reading import read
from duckqid._base.errors import Error, SourceError, worded_for
from duckqid._base.quoting import literal
from duckqid._base.session import Session, fresh_name
from duckqid._macros.calls import CALLS
from duckqid._macros.copies import Copy, SourceColumn
from duckqid._macros.same_rows import CallersView, adopt_settings, cursor_with_the_same_rows
from duckqid._macros.table_keys import CallersDatabase
from duckqid._macros.wording import SQL
from duckqid._results.result import as_plain_data

_PATIENCE_SECONDS = 1.0  # after which the caller's thread must be busy with another part of the query


@dataclass
class _PendingCall:
    #: DuckDB's number for the query that asks.
    query: int
    source: object
    #: Where the source can be read, and what closes that.
    con: duckdb.DuckDBPyConnection | None
    cleanup: ExitStack
    copy: Copy | None = None
    taken: threading.Event = field(default_factory=threading.Event)


class Bridge:
    def __init__(self, con: duckdb.DuckDBPyConnection) -> None:
        self._con = weakref.ref(con)  # the connection holds this object, and must still be freed with its last name
        self._requests: dict[str, _PendingCall] = {}

    def ask(self, step: Any, facts: Any) -> str | None:
        openings = (self.open_file, self.open_tables, self.open_rows)
        steps = {each.__name__: each for each in (*openings, self.close_rows, self.offer)}
        try:
            reply: str | None = steps[step](**facts)
        except BaseException:
            self._abandon(facts.get("ticket"))
            raise
        return reply

    def is_stored(self, name: str) -> bool:
        """Whether a second cursor sees a table of this name, in any schema. It is asked as a query is bound."""
        con = self._con()
        assert con is not None
        with con.cursor() as cursor, Session.on(cursor) as session:
            return bool(session.rows(f"SELECT 1 FROM duckdb_tables() WHERE lower(table_name) = lower({literal(name)})"))

    def open_file(self, query: int, path: str, memory_limit: str, threads: int, time_zone: str | None) -> str:
        """A file is read on a database of its own, where the caller's defaults do not reach."""
        self._abandon_those_before(query)
        with ExitStack() as cleanup:
            session = cleanup.enter_context(Session.embedded(memory_limit=memory_limit, threads=threads))
            adopt_settings(session, {"TimeZone": time_zone or "UTC"}, "TimeZone")
            return self._opened(_PendingCall(query, read(path), session.con, cleanup.pop_all()))

    def open_tables(
        self, query: int, source: str | None, tables: list[dict[str, Any]], settings: dict[str, str]
    ) -> str:
        """`tables` and `settings` are those of the asking query."""
        con = self._con()
        assert con is not None
        self._abandon_those_before(query)
        if source is not None:
            return self._opened(_PendingCall(query, source, None, ExitStack()))
        with ExitStack() as cleanup:
            cursor = cleanup.enter_context(con.cursor())
            session = cleanup.enter_context(Session.on(cursor))
            adopt_settings(session, settings, *settings)
            seen = {oid for (oid,) in session.rows("SELECT table_oid FROM duckdb_tables()")}
            database = CallersDatabase(cursor, [table["name"] for table in tables if table["oid"] not in seen])
            return self._opened(_PendingCall(query, database, None, cleanup.pop_all()))

    def open_rows(self, query: int, header: list[dict[str, Any]], view: dict[str, Any]) -> str:
        con, callers_view = self._con(), CallersView(**view)
        assert con is not None
        self._abandon_those_before(query)
        with ExitStack() as cleanup:
            if cursor := cursor_with_the_same_rows(con, callers_view):
                cleanup.enter_context(cursor)
                request = _PendingCall(query, callers_view.name, cursor, cleanup.pop_all())
            else:
                session = cleanup.enter_context(Session.beside(con))
                adopt_settings(session, callers_view.settings, "Calendar")  # in which dates may travel as text
                with suppress(SourceError):  # the configuration is locked; an instant is the same in any zone
                    adopt_settings(session, callers_view.settings, "TimeZone")
                # The caller's connection is busy with the asking query, and cannot be asked.
                session.callers_time_zone = lambda: callers_view.settings.get("TimeZone", "UTC")
                copy = Copy(session, [SourceColumn(**column) for column in header])
                request = _PendingCall(query, Copy.NAME, session.con, cleanup.pop_all(), copy)
        return json.dumps({"ticket": self._opened(request), "wants_rows": request.copy is not None})

    def send(self, tickets: Any, row_numbers: Any, cells: Any) -> pa.Array:
        ticket = tickets[0].as_py()
        try:
            copy = self._requests[ticket].copy
            assert copy is not None
            copy.add(row_numbers, cells)
        except BaseException:
            self._abandon(ticket)
            raise
        return pa.nulls(len(row_numbers), pa.bool_())

    def close_rows(self, ticket: str, rows: int) -> str:
        request = self._requests[ticket]
        if copy := request.copy:
            copy.finish(rows)
            request.source = copy.source()
        return ticket

    def offer(self, ticket: str, call: str, options: dict[str, Any]) -> str | None:
        """The result or the error as JSON, on the one thread that takes the offer."""
        if (request := self._requests.get(ticket)) and _is_duckdbs_thread():
            request.taken.wait(_PATIENCE_SECONDS)
        if (request := self._requests.pop(ticket, None)) is None:
            return None
        request.taken.set()
        try:
            with request.cleanup:
                result = CALLS[call](request.source, con=request.con, **_with_floats(options))
        except Error as error:  # raised from here, it would reach the user wrapped in a traceback
            return json.dumps({"error": worded_for(SQL, error)})
        except KeyboardInterrupt:
            return json.dumps({"error": "Query interrupted"})
        return json.dumps({"result": as_plain_data(result, SQL)}, default=str)

    def _opened(self, request: _PendingCall) -> str:
        ticket = fresh_name()
        self._requests[ticket] = request
        return ticket

    def _abandon_those_before(self, query: int) -> None:
        """A connection runs one query at a time, so what earlier queries left behind can go."""
        for ticket, request in list(self._requests.items()):
            if request.query != query:
                self._abandon(ticket)

    def _abandon(self, ticket: str | None) -> None:
        if ticket and (request := self._requests.pop(ticket, None)):
            request.cleanup.close()


def _is_duckdbs_thread() -> bool:
    """That is Python's name for a thread that it did not start."""
    return type(threading.current_thread()).__name__ == "_DummyThread"


def _with_floats(value: Any) -> Any:
    """SQL reads 0.001 as a DECIMAL."""
    if isinstance(value, dict):
        return {key: _with_floats(item) for key, item in value.items()}
    return float(value) if isinstance(value, Decimal) else value
