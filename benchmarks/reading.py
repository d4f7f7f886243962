"""What reading a file costs: a clean CSV beside DuckDB's bare scan, and every reader at two sizes."""

import gzip
from collections.abc import Callable
from pathlib import Path

import duckdb
import openpyxl
import pyarrow as pa

import duckqid
from benchmarks import harness, tables
from duckqid._base.quoting import literal
from duckqid._sources.opening import open_source

TARGET = 1.3
ROWS, WORKBOOK_ROWS, COLUMNS = 25_000, 3_000, 10

_MEASURE = """
import sys, time, duckqid
duckqid.measure("SELECT 1 AS a", "a")
start = time.perf_counter()
rows = duckqid.measure(sys.argv[1], ["c0", "c1", "c2"]).rows
print(rows, time.perf_counter() - start)
"""


def run(folder: Path) -> str:
    return "\n\n".join([_clean(folder), _growth(folder)])


def _clean(folder: Path) -> str:
    flights = tables.real(folder, "flights", ".csv")
    quoted = folder / "flights_quoted.csv"
    duckdb.sql(f"COPY (FROM {_bare(flights)}) TO {literal(str(quoted))} (FORCE_QUOTE *)")
    columns = ["month", "carrier", "flight"]
    rows = []
    for name, path in {"flights": flights, "flights, all quoted": quoted}.items():
        for work, (bare, ours) in _pairs(path, columns).items():
            times = harness.side_by_side({"bare": bare, "ours": ours}, repeats=3)
            ratio = times["ours"] / times["bare"]
            figures = [*map(harness.seconds, times.values()), f"{ratio:.2f}×", harness.verdict(ratio <= TARGET)]
            rows.append([f"{name} ({_megabytes(path)})", work, *figures])
    return harness.table(["clean CSV", "work", "`read_csv(all_varchar)`", "duckqid", "ratio", f"{TARGET}×"], rows)


def _pairs(path: Path, columns: list[str]) -> dict[str, tuple[Callable[[], object], Callable[[], object]]]:
    """The same work done both ways, each from a new connection."""

    def bare(query: str) -> object:
        with duckdb.connect() as con:
            return con.sql(query.format(_bare(path))).fetchall()

    def opened(query: str) -> object:
        with open_source(path, None) as source:
            return source.session.rows(query.format(source.sql))

    scan = "SELECT count(COLUMNS(*)) FROM {}"
    groups = f"SELECT f, count(*) FROM (SELECT count(*) AS f FROM {{}} GROUP BY {', '.join(columns)}) GROUP BY f"
    return {
        "open, and scan every cell": (lambda: bare(scan), lambda: opened(scan)),
        "`measure` of three columns": (lambda: bare(groups), lambda: duckqid.measure(path, columns)),
    }


def _bare(path: Path) -> str:
    return f"read_csv({literal(str(path))}, all_varchar = true)"


def _growth(folder: Path) -> str:
    small, large = (_forms(folder / f"reading_{scale}x", scale) for scale in (1, 10))
    rows = []
    for form in small:
        (seconds, memory), (more_seconds, more_memory) = _cost(*small[form]), _cost(*large[form])
        times = [harness.seconds(seconds), harness.seconds(more_seconds), f"{more_seconds / seconds:.1f}×"]
        size = _megabytes(large[form][0])
        rows.append([form, size, *times, f"{memory:.0f} MB", f"{more_memory:.0f} MB"])
    header = ["form", "size at 10×", "time at 1×", "time at 10×", "growth", "peak memory at 1×", "peak memory at 10×"]
    return harness.table(header, rows)


def _cost(path: Path, rows: int) -> tuple[float, float]:
    """The seconds of one `measure`, imports aside, and the megabytes of its whole process."""
    usage = harness.process(harness.python(_MEASURE, path))
    if usage is None or int(usage.output.split()[0]) != rows:
        raise RuntimeError(f"{path} was not read whole")
    return float(usage.output.split()[1]), usage.megabytes


def _forms(folder: Path, scale: int) -> dict[str, tuple[Path, int]]:
    """One generated table in every form, each with its number of rows."""
    folder.mkdir(exist_ok=True)
    rows = ROWS * scale
    query = f"SELECT * REPLACE ('é' || c0 AS c0) FROM ({tables.generated_query(rows, COLUMNS)})"
    text = tables.written(folder / "clean.csv", query).read_text(encoding="utf-8")
    contents = {
        "CSV": text.encode(),
        "CSV, gzip": gzip.compress(text.encode(), compresslevel=1),
        "CSV, zstd": pa.compress(text.encode(), "zstd", asbytes=True),
        "CSV, UTF-16": text.encode("utf-16"),
        "CSV, cp1252": text.encode("cp1252"),
        "CSV under a title": f"Title\n\n{text}".encode(),
        "CSV, mixed line ends throughout": text.replace("1\n", "1\r\n").encode(),
    }
    paths = {form: folder / f"{number}.csv" for number, form in enumerate(contents)}
    for form, content in contents.items():
        paths[form].write_bytes(content)
    for form, name, array in (("JSON Lines", "lines.jsonl", False), ("JSON array", "array.json", True)):
        paths[form] = folder / name
        duckdb.sql(f"COPY ({query}) TO {literal(str(paths[form]))} (FORMAT json, ARRAY {array})")
    paths["Parquet"] = tables.written(folder / "table.parquet", query)
    paths["DuckDB"] = folder / "table.duckdb"
    with duckdb.connect(paths["DuckDB"]) as con:
        con.execute(f"CREATE OR REPLACE TABLE t AS {query}")
    workbook = _workbook(folder / "table.xlsx", f"{query} LIMIT {WORKBOOK_ROWS * scale}")
    return {**{form: (path, rows) for form, path in paths.items()}, "Excel": (workbook, WORKBOOK_ROWS * scale)}


def _workbook(path: Path, query: str) -> Path:
    relation, book = duckdb.sql(query), openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [relation.columns, *relation.fetchall()]:
        sheet.append(row)
    book.save(path)
    return path


def _megabytes(path: Path) -> str:
    return f"{path.stat().st_size / 1e6:.1f} MB"
