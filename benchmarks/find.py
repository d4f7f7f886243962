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
        rows.append(_tall(con, "10M × 30, stored", "tall"))
        rows.append(_tall(con, "10M × 30, Parquet", str(tall)))
        flags = written(folder / "flags.parquet", generated_query(100_000, 1000, cardinalities=(2,)))
        for label, path in (("mixed", generated(folder, 100_000, 1000)), ("two-valued", flags)):
            rows.append(_wide(con, f"100,000 × 1,000, {label}", str(path)))
    huge = generated(folder, 100_000_000, 30)
    usage = process(python("import sys, duckqid; duckqid.find(sys.argv[1], verify=False)", huge))
    assert usage is not None
    return (
        table(["table", "`find(verify=False)`", "in passes", "verifying, in GROUP BYs"], rows)
        + f"\n\nOn 100M × 30 as Parquet, a process that runs `find(verify=False)` takes {seconds(usage.seconds)} and "
        f"peaks at {usage.megabytes:.0f} MB."
    )


def _tall(con: duckdb.DuckDBPyConnection, label: str, source: str) -> list[str]:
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
    return [label, *_in_passes(times), f"{(times['verified'] - times['sample']) / times['group']:.2f}×"]


def _wide(con: duckdb.DuckDBPyConnection, label: str, source: str) -> list[str]:
    calls = {"scan": lambda: _scan(con, source), "sample": lambda: duckqid.find(source, con=con, verify=False)}
    return [label, *_in_passes(side_by_side(calls, repeats=3)), ""]


def _scan(con: duckdb.DuckDBPyConnection, source: str) -> None:
    con.execute(f"SELECT bit_xor(hash(*COLUMNS(*))) FROM '{source}'").fetchall()


def _in_passes(times: dict[str, float]) -> list[str]:
    return [seconds(times["sample"]), f"{times['sample'] / times['scan']:.2f}×"]
