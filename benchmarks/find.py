"""`find` against the least that DuckDB must do to look at a table."""

from pathlib import Path

import duckdb

import duckqid
from benchmarks.harness import process, python, seconds, side_by_side, table
from benchmarks.tables import generated, generated_query, written


def run(folder: Path) -> str:
    tall = generated(folder, 10_000_000, 30)
    rows = []
    with duckdb.connect(folder / "stored.duckdb") as con:
        con.execute("CREATE TABLE IF NOT EXISTS tall AS FROM read_parquet(?)", [str(tall)])
        con.execute("CHECKPOINT")
        rows += _tall(con, "10M × 30, stored", "tall")
        rows += _tall(con, "10M × 30, Parquet", str(tall))
        flags = written(folder / "flags.parquet", generated_query(100_000, 1000, cardinalities=(2,)))
        for label, path in (("mixed", generated(folder, 100_000, 1000)), ("two-valued", flags)):
            rows += _wide(con, f"100,000 × 1,000, {label}", str(path))
    huge = generated(folder, 100_000_000, 30)
    usage = process(python("import sys, duckqid; duckqid.find(sys.argv[1], verify=False)", huge))
    assert usage is not None
    return (
        table(["table", "what", "time", "against", "time", "ratio"], rows)
        + f"\n\nOn 100M × 30 as Parquet, a process that runs `find(verify=False)` takes {seconds(usage.seconds)} and "
        f"peaks at {usage.megabytes:.0f} MB."
    )


def _tall(con: duckdb.DuckDBPyConnection, label: str, source: str) -> list[list[str]]:
    answer = ", ".join(duckqid.find(source, con=con).columns or ())
    grouping = f"SELECT sum(f * f) FROM (SELECT count(*) AS f FROM '{source}' GROUP BY {answer})"
    times = side_by_side(
        {
            "scan": lambda: _scan(con, source),
            "sample": lambda: duckqid.find(source, con=con, verify=False),
            "group": lambda: con.execute(grouping).fetchall(),
            "verified": lambda: duckqid.find(source, con=con),
        },
        repeats=9,
    )
    return [
        _row(label, "`find(verify=False)`", times["sample"], "hashing scan", times["scan"]),
        _row(label, "what verifying adds", times["verified"] - times["sample"], "GROUP BY", times["group"]),
    ]


def _wide(con: duckdb.DuckDBPyConnection, label: str, source: str) -> list[list[str]]:
    times = side_by_side(
        {
            "scan": lambda: _scan(con, source),
            "`find(verify=False)`": lambda: duckqid.find(source, con=con, verify=False),
            "`find`": lambda: duckqid.find(source, con=con),
        },
        repeats=3,
    )
    scan = times.pop("scan")
    return [_row(label, what, time, "hashing scan", scan) for what, time in times.items()]


def _scan(con: duckdb.DuckDBPyConnection, source: str) -> None:
    con.execute(f"SELECT bit_xor(hash(*COLUMNS(*))) FROM '{source}'").fetchall()


def _row(label: str, what: str, time: float, against: str, base: float) -> list[str]:
    return [label, what, seconds(time), against, seconds(base), f"{time / base:.2f}×"]
