"""What every call on a source begins with."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeAlias

import duckdb

from duckqid._api.columns import ColumnNames
from duckqid._base import progress
from duckqid._base.defaults import Nulls
from duckqid._codes import loops
from duckqid._engines.opening import open_table
from duckqid._engines.table import Table

if TYPE_CHECKING:
    import os
    import sqlite3

#: Where a table's name or a SELECT is looked up. Text is the file of a DuckDB or SQLite database, or a Postgres URL.
Connection: TypeAlias = "duckdb.DuckDBPyConnection | sqlite3.Connection | str | os.PathLike[str] | None"


@contextmanager
def opened(source: object, con: Connection, nulls: Nulls) -> Iterator[tuple[Table, ColumnNames]]:
    with progress.shown(), open_table(source, con, nulls) as table:
        yield table, ColumnNames.of(table)
    loops.warn_once_if_slow()
