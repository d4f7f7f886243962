"""`find_table_keys` on many small tables, and `find_key` on tall ones against their database's own GROUP BY.

Postgres is measured only after `. .ci/postgres`, on that throwaway server.
"""

import os
import sqlite3
import sys
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from timeit import timeit
from urllib.parse import urlsplit

import duckdb

import duckqid
from benchmarks import postgres
from benchmarks.harness import paragraph, processes, seconds, table

_SMALL_TABLES, _SMALL_ROWS, _TALL_ROWS = 200, 100, 1_000_000


def run(folder: Path) -> str:
    return f"{_tall(folder)}\n\n{_many_small(folder)}"


def _many_small(folder: Path) -> str:
    small: dict[str, Path | str] = {**_small_tables(folder)}
    if url := os.environ.get("DUCKQID_TEST_POSTGRES"):
        small["Postgres"] = _small_tables_in_postgres(url)
    jobs = {kind: [sys.executable, "-m", "duckqid", "find-table-keys", str(path)] for kind, path in small.items()}
    figures = ", ".join(f"{seconds(usage.seconds)} in {kind}" for kind, usage in processes(jobs).items() if usage)
    return paragraph(f"On {_SMALL_TABLES} tables of {_SMALL_ROWS} rows, `find-table-keys` takes {figures}.")


def _tall(folder: Path) -> str:
    path = _tall_table(folder)
    rows = [_in_sqlite(path, name) for name in ("order_lines", "shuffled")]
    if url := os.environ.get("DUCKQID_TEST_POSTGRES"):
        postgres.make_tables(url)
        rows += [_in_postgres(url, name) for name in postgres.TABLES]
    return table([f"{_TALL_ROWS:,} rows", "`find_key`", "times as long", "bytes sent"], rows)


def _in_sqlite(path: Path, name: str) -> list[str]:
    found = duckqid.find_key(name, con=path)
    with closing(sqlite3.connect(path)) as con:
        times = _against_group_by(name, str(path), found, lambda sql: con.execute(sql).fetchall())
    return [f"SQLite, `{name}`", *times, ""]


def _in_postgres(url: str, name: str) -> list[str]:
    with postgres.relayed(url) as (relay, sent):
        found = duckqid.find_key(name, con=relay)
    times = _against_group_by(name, url, found, lambda sql: postgres.execute(url, sql))
    [(stored,)] = postgres.execute(url, f"SELECT pg_table_size('{name}')")
    return [f"Postgres, `{name}`", *times, f"{sent.value / stored:.0%}"]


def _against_group_by(name: str, address: str, found: duckqid.Finding, execute: Callable[[str], object]) -> list[str]:
    """The GROUP BY is on the key that was found, or on all columns if there is none."""
    assert found.measure is not None
    group_by = f"SELECT 1 FROM {name} GROUP BY {', '.join(found.measure.columns)} HAVING count(*) > 1"
    ours = timeit(lambda: duckqid.find_key(name, con=address), number=1)
    own = timeit(lambda: execute(group_by), number=1)
    return [seconds(ours), f"{ours / own:.1f}×"]


def _order_lines(rows: int) -> str:
    """A query that both SQLite and DuckDB run."""
    return f"""
        WITH RECURSIVE numbers(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM numbers WHERE n < {rows - 1})
        SELECT n - n % 4 AS order_id, n % 4 AS line, 'SKU-' || (n * n % 97) AS sku, n % 50 / 4.0 AS price
        FROM numbers"""


def _small_tables(folder: Path) -> dict[str, Path]:
    paths = {"DuckDB": folder / "small.duckdb", "SQLite": folder / "small.sqlite", "CSV files": folder / "small"}
    if not paths["CSV files"].exists():
        paths["CSV files"].mkdir()
        with duckdb.connect(paths["DuckDB"]) as duck, closing(sqlite3.connect(paths["SQLite"])) as lite:
            for name in (f"t{number}" for number in range(_SMALL_TABLES)):
                for con in (duck, lite):
                    con.execute(f"CREATE TABLE {name} AS {_order_lines(_SMALL_ROWS)}")
                duck.table(name).write_csv(str(paths["CSV files"] / f"{name}.csv"))
    return paths


def _small_tables_in_postgres(url: str) -> str:
    """The URL of a database that holds only these."""
    own_url = urlsplit(url)._replace(path="/small").geturl()
    if not postgres.execute(url, "SELECT 1 FROM pg_database WHERE datname = 'small'"):
        postgres.execute(url, "CREATE DATABASE small")
        for number in range(_SMALL_TABLES):
            postgres.execute(own_url, f"CREATE TABLE t{number} AS {_order_lines(_SMALL_ROWS)}")
    return own_url


def _tall_table(folder: Path) -> Path:
    with closing(sqlite3.connect(path := folder / "tall.sqlite")) as con:
        con.execute(f"CREATE TABLE IF NOT EXISTS order_lines AS {_order_lines(_TALL_ROWS)}")
        con.execute("CREATE TABLE IF NOT EXISTS shuffled AS SELECT * FROM order_lines ORDER BY random()")
    return path
