"""The SQL face on a Python connection: the macros, and the functions that `sql/handover/` calls."""

import os
from collections.abc import Callable
from typing import Any

import duckdb

from duckqid._base.errors import OptionError
from duckqid._base.session import Session, fresh_name
from duckqid._macros.bridge import Bridge
from duckqid._macros.scripts import registered_sql


def register(con: duckdb.DuckDBPyConnection) -> None:
    """Add every `qid_` macro to a connection. They are temporary, so the database itself is not changed.

    >>> con = duckdb.connect()
    >>> register(con)
    >>> _ = con.execute("CREATE TABLE t AS SELECT range // 3 AS basket, range % 3 AS line FROM range(99)")
    >>> con.sql("SELECT columns FROM qid_find_key('t')").fetchall()
    [(['basket', 'line'],)]
    """
    if not isinstance(con, duckdb.DuckDBPyConnection):
        raise OptionError(f"con must be a DuckDB connection, not a {type(con).__name__}")
    with Session.on(con) as session:
        prefix = _create_functions(con)
        session.run(f"""
            CREATE OR REPLACE TEMP MACRO qid__ask(step, facts) AS {prefix}_ask(step, facts);
            CREATE OR REPLACE TEMP MACRO qid__exists(path) AS {prefix}_exists(path);
            CREATE OR REPLACE TEMP MACRO qid__is_stored(name) AS {prefix}_is_stored(name);
            CREATE OR REPLACE TEMP MACRO qid__send(ticket, row_no, cells) AS {prefix}_send(ticket, row_no, cells)""")
        session.run(registered_sql())


def _create_functions(con: duckdb.DuckDBPyConnection) -> str:
    """Under fresh names, since a name cannot be used again after a rollback, or by another cursor."""
    prefix, bridge = fresh_name(), Bridge(con)
    # Side effects keep DuckDB from reusing an answer, and from calling just once for a chunk of equal rows.
    options: dict[str, Any] = {"null_handling": "special", "side_effects": True}
    create: Callable[..., object] = con.create_function
    create(f"{prefix}_ask", bridge.ask, None, "VARCHAR", **options)
    create(f"{prefix}_send", bridge.send, None, "BOOLEAN", type="arrow", **options)
    create(f"{prefix}_exists", _exists, ["VARCHAR"], "BOOLEAN")
    create(f"{prefix}_is_stored", bridge.is_stored, ["VARCHAR"], "BOOLEAN")
    return prefix


def _exists(path: str) -> bool:
    return os.path.exists(os.path.expanduser(path))
