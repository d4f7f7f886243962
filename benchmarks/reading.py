"""What reading costs: a clean CSV beside DuckDB's bare scan, and each format at two sizes."""

import gzip
import zipfile
from operator import itemgetter
from pathlib import Path

import duckdb
import openpyxl
import pyarrow as pa
import pyreadstat

import duckqid
from benchmarks import harness, tables
from duckqid._base.quoting import literal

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
    return "\n\n".join(map(harness.paragraph, (_clean(folder), _by_format(small, large))))


def _clean(folder: Path) -> str:
    flights = tables.real(folder, "flights", ".csv")
    quoted = folder / "flights_quoted.csv"
    duckdb.sql(f"COPY (FROM {_bare(flights)}) TO {literal(str(quoted))} (FORCE_QUOTE *)")
    plain, in_quotes = (_against_duckdb(path, ["month", "carrier", "flight"]) for path in (flights, quoted))
    return (
        f"`measure` on three columns of flights as CSV takes {plain:.2f}× as long as the same GROUP BY on "
        f"`read_csv(all_varchar)`, and {in_quotes:.2f}× with every cell quoted."
    )


def _against_duckdb(path: Path, columns: list[str]) -> float:
    def bare() -> object:
        sizes = f"SELECT count(*) AS f FROM {_bare(path)} GROUP BY {', '.join(columns)}"
        with duckdb.connect() as con:
            return con.sql(f"SELECT f, count(*) FROM ({sizes}) GROUP BY f").fetchall()

    theirs, ours = harness.side_by_side({"bare": bare, "ours": lambda: duckqid.measure(path, columns)}).values()
    return ours / theirs


def _bare(path: Path) -> str:
    return f"read_csv({literal(str(path))}, all_varchar = true)"


def _by_format(small: Forms, large: Forms) -> str:
    seconds_by_form, growth = {}, {}
    for form, (path, rows) in large.items():
        (_, memory), (seconds, more_memory) = _cost(*small[form]), _cost(path, rows)
        seconds_by_form[form], growth[form] = seconds * 1e6 / rows, more_memory / memory
    figures = ", ".join(f"{form} {seconds:.1f}" for form, seconds in sorted(seconds_by_form.items(), key=itemgetter(1)))
    worst = max(growth, key=growth.__getitem__)
    return (
        f"By format, in seconds for a million generated rows: {figures}. "
        f"Ten times the rows take at most {growth[worst]:.1f}× the memory ({worst})."
    )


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
        "CSV in gzip": gzip.compress(text.encode(), compresslevel=1),
        "CSV in UTF-16": text.encode("utf-16"),
        "CSV with mixed line ends": text.replace("1\n", "1\r\n").encode(),
    }
    paths = {form: folder / f"{number}.csv" for number, form in enumerate(contents)}
    for form, content in contents.items():
        paths[form].write_bytes(content)
    for form, name, array in (("JSON Lines", "lines.jsonl", False), ("JSON array", "array.json", True)):
        paths[form] = folder / name
        duckdb.sql(f"COPY ({query}) TO {literal(str(paths[form]))} (FORMAT json, ARRAY {array})")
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
