"""What reading costs: a clean CSV beside DuckDB's bare scan, JSON by its two parsers, and every reader at two sizes."""

import gzip
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import duckdb
import openpyxl
import pyarrow as pa
import pyreadstat

import duckqid
from benchmarks import harness, tables
from duckqid._base.quoting import literal
from duckqid._sources.opening import open_source

ROWS, WORKBOOK_ROWS, COLUMNS = 25_000, 3_000, 10

#: The file and the number of rows of each form.
Forms = dict[str, tuple[Path, int]]

_MEASURE = """
import sys, time, duckqid
duckqid.measure("SELECT 1 AS a", "a")
start = time.perf_counter()
rows = duckqid.measure(sys.argv[1], ["c0", "c1", "c2"]).rows
print(rows, time.perf_counter() - start)
"""


def run(folder: Path) -> str:
    small, large = (_forms(folder / f"reading_{scale}x", scale) for scale in (1, 10))
    return "\n\n".join([_clean(folder), _json(large), _growth(small, large)])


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
            figures = [*map(harness.seconds, times.values()), f"{ratio:.2f}×"]
            rows.append([f"{name} ({_megabytes(path)})", work, *figures])
    return harness.table(["clean CSV", "work", "`read_csv(all_varchar)`", "duckqid", "ratio"], rows)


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


def _json(forms: Forms) -> str:
    """The same records as lines, which Arrow parses, and as an array, which Python does."""
    lines, array = forms["JSON Lines"][0], forms["JSON array"][0]
    jobs = {path.name: partial(duckqid.measure, path, ["c0", "c1", "c2"]) for path in (array, lines)}
    slow, fast = harness.side_by_side(jobs, repeats=2).values()
    figures = [harness.seconds(slow), harness.seconds(fast), f"{slow / fast:.1f}×"]
    row = [_megabytes(lines), *figures]
    return harness.table(["JSON", "an array, by Python", "lines, by Arrow", "times as fast"], [row])


def _growth(small: Forms, large: Forms) -> str:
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


def _forms(folder: Path, scale: int) -> Forms:
    """One generated table in every form."""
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
        "CSV over a source line": f"{text}\nSource: generated\n".encode(),
        "CSV, mixed line ends throughout": text.replace("1\n", "1\r\n").encode(),
    }
    paths = {form: folder / f"{number}.csv" for number, form in enumerate(contents)}
    for form, content in contents.items():
        paths[form].write_bytes(content)
    for form, name, array in (("JSON Lines", "lines.jsonl", False), ("JSON array", "array.json", True)):
        paths[form] = folder / name
        duckdb.sql(f"COPY ({query}) TO {literal(str(paths[form]))} (FORMAT json, ARRAY {array})")
    paths["CSV, zip"] = folder / "table.zip"
    with zipfile.ZipFile(paths["CSV, zip"], "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("table.csv", text)
    table = duckdb.sql(query).to_arrow_table()
    paths["Feather"], paths["Stata"], paths["SPSS"] = (folder / f"table.{end}" for end in ("feather", "dta", "sav"))
    with pa.ipc.new_file(str(paths["Feather"]), table.schema) as writer:
        writer.write_table(table)
    pyreadstat.write_dta(table.to_pandas(), str(paths["Stata"]))
    pyreadstat.write_sav(table.to_pandas(), str(paths["SPSS"]), row_compress=True)
    paths["Parquet"] = tables.written(folder / "table.parquet", query)
    paths["DuckDB"] = folder / "table.duckdb"
    with duckdb.connect(paths["DuckDB"]) as con:
        con.execute(f"CREATE OR REPLACE TABLE t AS {query}")
    fewer = WORKBOOK_ROWS * scale
    return {form: (path, rows) for form, path in paths.items()} | {
        "Excel": (_workbook(folder / "table.xlsx", f"{query} LIMIT {fewer}"), fewer),
        "OpenDocument": (_open_document(folder / "table.ods", f"{query} LIMIT {fewer}"), fewer),
    }


def _workbook(path: Path, query: str) -> Path:
    relation, book = duckdb.sql(query), openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [relation.columns, *relation.fetchall()]:
        sheet.append(row)
    book.save(path)
    return path


def _open_document(path: Path, query: str) -> Path:
    relation = duckdb.sql(query)
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    rows = (
        f"<table:table-row>{''.join(map(cell, row))}</table:table-row>"
        for row in [relation.columns, *relation.fetchall()]
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as package:
        package.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        package.writestr("META-INF/manifest.xml", "<manifest/>")
        package.writestr("content.xml", f'<table:table table:name="t">{"".join(rows)}</table:table>')
    return path


def _megabytes(path: Path) -> str:
    return f"{path.stat().st_size / 1e6:.1f} MB"
