"""`risky_rows` against sdcMicro's recorded times, wildcards against the number of rows, and the report's time."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

import duckdb

import duckqid
from benchmarks.harness import seconds, table
from benchmarks.tables import real

_T = TypeVar("_T")

_ACS_COLUMNS = ["AGEP", "CIT", "HISP", "MAR", "RAC1P", "SCHL", "SEX", "STATE"]
#: For sdcMicro 5.8.1's SUDA2: its CPU seconds, and the sum of its scores.
_SDCMICRO = {"adult": (6.4, 1_966_330_897_266_528), "acs_persons": (90, 20_641_253)}
_BLANKED_ROWS = (100_000, 400_000, 1_600_000)


def run(folder: Path) -> str:
    suda = ["table", "columns", "sdcMicro", "`risky_rows`", "times as fast", "same sum of scores"]
    return "\n\n".join(
        [
            table(suda, [_suda(folder, "adult", ".csv"), _suda(folder, "acs_persons", ".parquet")]),
            table(["rows", "`risk` with wildcards", "for each million rows"], _wildcards(folder)),
            table(["table", "`report`, wall time", "cut short"], [_report(folder)]),
        ]
    )


def _suda(folder: Path, name: str, suffix: str) -> list[object]:
    path, output = real(folder, name, suffix), folder / "risky_rows.parquet"
    columns = _ACS_COLUMNS if name == "acs_persons" else duckdb.read_csv(str(path)).columns
    duckqid.risky_rows(path, columns, output=output, timeout=None)
    [(total,)] = duckdb.read_parquet(str(output)).sum("suda").fetchall()
    output.unlink()
    ours, _ = _timed(partial(duckqid.risky_rows, path, columns, timeout=None), time.process_time)
    theirs, their_total = _SDCMICRO[name]
    same = "yes" if total == their_total else "**no**"
    return [name, len(columns), seconds(theirs), seconds(ours), f"{theirs / ours:.1f}×", same]


def _wildcards(folder: Path) -> list[list[object]]:
    """The first rows of the census, with one cell in twenty blanked."""
    cells = ", ".join(f"if(hash(file_row_number, '{c}') % 20 = 0, NULL, {c}) AS {c}" for c in _ACS_COLUMNS)
    blanked = f"SELECT {cells} FROM read_parquet(?, file_row_number = true) WHERE file_row_number < ?"
    lines: list[list[object]] = []
    with duckdb.connect() as con:
        for rows in _BLANKED_ROWS:
            con.execute(f"CREATE OR REPLACE TABLE t AS {blanked}", [str(real(folder, "acs_persons", ".parquet")), rows])
            took, _ = _timed(partial(duckqid.risk, "t", _ACS_COLUMNS, nulls="wildcard", con=con), time.process_time)
            lines.append([f"{rows:,}", seconds(took), seconds(took * 1e6 / rows)])
    return lines


def _report(folder: Path) -> list[object]:
    source = real(folder, "acs_persons", ".parquet")
    took, page = _timed(partial(duckqid.report, source, folder / "report.html"), time.perf_counter)
    is_cut = 'id="cut-short"' in page.read_text(encoding="utf-8")
    return ["acs_persons", seconds(took), "some sections" if is_cut else "nothing"]


def _timed(job: Callable[[], _T], clock: Callable[[], float]) -> tuple[float, _T]:
    start = clock()
    result = job()
    return clock() - start, result
