"""The SQL face on a Python connection."""

from __future__ import annotations

import duckdb

from duckqid._macros import stock_sql


def register(con: duckdb.DuckDBPyConnection) -> None:
    """Add the `qid_` macros to a connection."""
    con.execute(stock_sql())
