"""Choose the engine for a source."""

from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from duckqid._engines.duckdb_table import DuckDBTable
from duckqid._engines.table import Table
from duckqid._sources.opening import open_source


@contextmanager
def open_table(source: object, con: duckdb.DuckDBPyConnection | None, nulls: str) -> Iterator[Table]:
    with open_source(source, con) as opened:
        yield DuckDBTable(opened, nulls)
