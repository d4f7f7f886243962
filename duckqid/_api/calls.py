"""What every call on a source begins with."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal, TypeAlias

import duckdb

from duckqid._api.columns import ColumnNames
from duckqid._api.options import checked
from duckqid._base import progress
from duckqid._codes import loops
from duckqid._engines.opening import open_table
from duckqid._engines.table import Table

Connection: TypeAlias = duckdb.DuckDBPyConnection | None
Nulls = Literal["equal", "distinct"]
Sampling = Literal["rows", "pairs"]


@contextmanager
def opened(source: object, con: Connection, nulls: Nulls) -> Iterator[tuple[Table, ColumnNames]]:
    checked(nulls=nulls)
    with progress.shown(), open_table(source, con, nulls) as table:
        yield table, ColumnNames.of(table)
    loops.warn_once_if_slow()
