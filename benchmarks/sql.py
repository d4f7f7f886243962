"""The macros against the Python calls, as whole processes on stored tables."""

import sys
from pathlib import Path

import duckdb

from benchmarks.harness import ROOT, cost, processes, python, table, times
from benchmarks.tables import generated, lineitem, real

_CONNECT = """
import sys, duckdb, duckqid
database, function, source, kind = sys.argv[1:]
con = duckdb.connect(database, read_only=True)
if kind == "temporary":
    con.execute(f"CREATE TEMP TABLE copied AS FROM {source}")
    source = "copied"
"""
_PYTHON = _CONNECT + "getattr(duckqid, function)(source, con=con)"
_ASK = "con.execute(f'FROM qid_{function}(?)', [source]).fetchall()"
_MACROS = ROOT / "sql" / "duckqid.sql"

#: How a Python connection gets the macros. The stock CLI reads them itself.
_LOADING = {
    "registered": "duckqid.register(con)",
    "stock": f"con.execute(open({str(_MACROS)!r}, encoding='utf-8').read())",
}

#: The face, the function, the table, and its kind.
_JOBS = (
    ("registered", "find_key", "acs_persons", "stored"),
    ("registered", "rank", "acs_persons", "stored"),
    ("registered", "find_key", "acs_persons", "temporary"),
    ("registered", "rank", "acs_persons", "temporary"),
    ("stock CLI", "find", "tall", "stored"),
    ("stock", "find", "tall", "stored"),
    ("stock CLI", "find_key", "acs_persons", "stored"),
    ("stock CLI", "find_key", "lineitem", "stored"),
)


def run(folder: Path) -> str:
    database = _database(folder)
    rows = []
    for face, function, source, kind in _JOBS:
        arguments = database, function, source, kind
        if face in _LOADING:
            macro = python(f"{_CONNECT}{_LOADING[face]}; {_ASK}", *arguments)
        else:
            macro = _in_cli(database, function, source)
        in_sql, in_python = processes({"SQL": macro, "Python": python(_PYTHON, *arguments)}).values()
        label = "10M × 30" if source == "tall" else f"`{source}`"
        where = label if kind == "stored" else f"{label}, {kind}"
        rows.append([f"{face} `qid_{function}`", where, cost(in_sql), times(in_sql, in_python)])
    return table(["macro", "table", "in SQL", "times Python's"], rows)


def _in_cli(database: Path, function: str, source: str) -> list[str]:
    cli = Path(sys.executable).with_name("duckdb")
    query = f"FROM qid_{function}('{source}')"
    return [str(cli), "-no-init", "-bail", "-readonly", str(database), "-c", f".read '{_MACROS}'", "-c", query]


def _database(folder: Path) -> Path:
    files = {
        "acs_persons": real(folder, "acs_persons", ".parquet"),
        "lineitem": lineitem(folder, 1),
        "tall": generated(folder, 10_000_000, 30),
    }
    path = folder / "stored.duckdb"
    with duckdb.connect(path) as con:
        for name, file in files.items():
            con.execute(f"CREATE TABLE IF NOT EXISTS {name} AS FROM read_parquet(?)", [str(file)])
    return path
