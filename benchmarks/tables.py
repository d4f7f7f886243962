"""The tables that the benchmarks run on. Each is written once into the benchmark folder."""

import subprocess
import sys
from pathlib import Path

import duckdb

from benchmarks.harness import DATA

_CARDINALITIES = (7, 5, 20, 50, 300, 2, 12, 100, 1000, 3)


def generated_query(rows: int, columns: int, cardinalities: tuple[int, ...] = _CARDINALITIES) -> str:
    """Independent, skewed columns of which none identifies a row. Every third is text."""

    def column(place: int) -> str:
        uniform = f"hash(range * {columns} + {place}) / 2 ** 64"
        number = f"floor({cardinalities[place % len(cardinalities)]} * ({uniform}) ** 2)::INTEGER"
        return f"{number} AS c{place}" if place % 3 else f"'v' || {number} AS c{place}"

    return f"SELECT {', '.join(map(column, range(columns)))} FROM range({rows})"


def generated(folder: Path, rows: int, columns: int) -> Path:
    return written(folder / f"generated_{rows}x{columns}.parquet", generated_query(rows, columns))


def real(folder: Path, name: str, suffix: str) -> Path:
    """A real table as `.csv` or `.parquet`, whichever it comes as."""
    given = next(path for path in (DATA / f"{name}.csv", DATA / f"{name}.parquet") if path.exists())
    return given if given.suffix == suffix else written(folder / f"{name}{suffix}", "FROM query_table(?)", str(given))


def lineitem(folder: Path, scale: int) -> Path:
    """TPC-H's largest table, with about 6 million rows for each unit of scale."""
    path = folder / f"sf{scale}" / "lineitem.parquet"
    if not path.exists():
        generator = Path(sys.executable).with_name("tpchgen-cli")
        subprocess.run(
            [generator, "parquet", f"-s{scale}", "--tables=lineitem", f"--output-dir={path.parent}"], check=True
        )
    return path


def written(path: Path, query: str, *parameters: str) -> Path:
    if not path.exists():
        draft = path.with_stem("draft_" + path.stem)
        with duckdb.connect() as con:
            relation = con.sql(query, params=list(parameters) or None)
            (relation.write_csv if path.suffix == ".csv" else relation.write_parquet)(str(draft))
        draft.rename(path)
    return path
