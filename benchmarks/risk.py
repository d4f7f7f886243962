"""`risky_rows` against sdcMicro's recorded times, wildcards against the number of rows, and the report's time."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

import duckdb

import duckqid
from benchmarks.harness import DATA, paragraph, seconds, table
from benchmarks.tables import real

_T = TypeVar("_T")

_ACS_COLUMNS = ["AGEP", "CIT", "HISP", "MAR", "RAC1P", "SCHL", "SEX", "STATE"]
#: For sdcMicro 5.8.1's SUDA2: its CPU seconds, and the sum of its scores.
_SDCMICRO = {"adult": (6.4, 1_966_330_897_266_528), "acs_persons": (90, 20_641_253)}
_BLANKED_ROWS = (100_000, 1_600_000)


def run(folder: Path) -> str:
    header = ["table", "columns", "sdcMicro", "`risky_rows`", "times as fast"]
    suda = table(header, [_suda(folder, "adult", ".csv"), _suda(folder, "acs_persons", ".parquet")])
    return f"{suda}\n\n{paragraph(f'{_wildcards(folder)} {_report(folder)}')}"


def _suda(folder: Path, name: str, suffix: str) -> list[object]:
    path, output = real(folder, name, suffix), folder / "risky_rows.parquet"
    columns = _ACS_COLUMNS if name == "acs_persons" else duckdb.read_csv(str(path)).columns
    duckqid.risky_rows(path, columns, output=output, timeout=None)
    [(total,)] = duckdb.read_parquet(str(output)).sum("suda").fetchall()
    output.unlink()
    ours, _ = _timed(partial(duckqid.risky_rows, path, columns, timeout=None), time.process_time)
    theirs, their_total = _SDCMICRO[name]
    assert total == their_total, "the scores are not sdcMicro's"
    return [name, len(columns), seconds(theirs), seconds(ours), f"{theirs / ours:.1f}×"]


def _wildcards(folder: Path) -> str:
    """The first rows of the census, with one cell in twenty blanked."""
    cells = ", ".join(f"if(hash(file_row_number, '{c}') % 20 = 0, NULL, {c}) AS {c}" for c in _ACS_COLUMNS)
    blanked = f"SELECT {cells} FROM read_parquet(?, file_row_number = true) WHERE file_row_number < ?"
    figures = []
    with duckdb.connect() as con:
        for rows in _BLANKED_ROWS:
            con.execute(f"CREATE OR REPLACE TABLE t AS {blanked}", [str(real(folder, "acs_persons", ".parquet")), rows])
            took, _ = _timed(partial(duckqid.risk, "t", _ACS_COLUMNS, nulls="wildcard", con=con), time.process_time)
            figures.append(f"{seconds(took)} for {rows:,} rows")
    return (
        f"With one cell in twenty of those eight columns blanked, `risk` with wildcards takes {' and '.join(figures)}."
    )


def _report(folder: Path) -> str:
    figures = []
    for source in (DATA / "hospital.csv.gz", real(folder, "acs_persons", ".parquet")):
        took, page = _timed(partial(duckqid.report, source, folder / "report.html"), time.perf_counter)
        is_cut = 'id="cut-short"' in page.read_text(encoding="utf-8")
        figures.append(f"{seconds(took)} on {source.name.partition('.')[0]}{', cut short' if is_cut else ''}")
    return f"In wall time, `report` takes {' and '.join(figures)}."


def _timed(job: Callable[[], _T], clock: Callable[[], float]) -> tuple[float, _T]:
    start = clock()
    result = job()
    return clock() - start, result
