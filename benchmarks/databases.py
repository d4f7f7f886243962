"""`find_table_keys` on many small tables, and `find_key` on a tall SQLite table against SQLite's own GROUP BY."""

import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import duckdb

from benchmarks.harness import processes, python, seconds, table

_SMALL_TABLES, _SMALL_ROWS, _TALL_ROWS = 200, 100, 1_000_000
_GROUP_BY = """
import sqlite3, sys
sqlite3.connect(sys.argv[1]).execute("SELECT 1 FROM t GROUP BY order_id, line HAVING count(*) > 1").fetchall()"""


def run(folder: Path) -> str:
    small, tall = _small_tables(folder), _tall_table(folder)
    command = [sys.executable, "-m", "duckqid"]
    jobs = {
        f"`find-table-keys`, {_SMALL_TABLES} small tables: {kind}": [
            *command,
            "find-table-keys",
            str(path),
        ]
        for kind, path in small.items()
    }
    jobs[f"`find-key`, {_TALL_ROWS:,} rows of SQLite"] = [*command, "find-key", str(tall)]
    jobs["SQLite's own GROUP BY on that key"] = python(_GROUP_BY, tall)
    rows = [
        [job, seconds(usage.seconds), f"{usage.megabytes:.0f} MB"] for job, usage in processes(jobs).items() if usage
    ]
    return table(["whole process", "time", "peak memory"], rows)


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


def _tall_table(folder: Path) -> Path:
    with closing(sqlite3.connect(path := folder / "tall.sqlite")) as con:
        con.execute(f"CREATE TABLE IF NOT EXISTS t AS {_order_lines(_TALL_ROWS)}")
    return path
