"""The macros against the Python calls, as whole processes on stored tables."""

import sys
from pathlib import Path

import duckdb

from benchmarks.harness import ROOT, Usage, cost, processes, python, table, times, verdict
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
_REGISTERED = _CONNECT + "duckqid.register(con); con.execute(f'FROM qid_{function}(?)', [source]).fetchall()"

#: The face, the function, the table, its kind, and the targets for time and for memory.
_JOBS = (
    ("registered", "find_key", "acs_persons", "stored", 1.5, 1.5),
    ("registered", "rank", "acs_persons", "stored", 1.5, 1.5),
    ("registered", "find_key", "acs_persons", "temporary", 4, None),
    ("registered", "rank", "acs_persons", "temporary", 4, None),
    ("stock", "find", "tall", "stored", 3, None),
    ("stock", "find_key", "acs_persons", "stored", 5, None),
    ("stock", "find_key", "lineitem", "stored", 5, None),
)


def run(folder: Path) -> str:
    database = _database(folder)
    rows = []
    for face, function, source, kind, time_target, memory_target in _JOBS:
        arguments = database, function, source, kind
        macro = python(_REGISTERED, *arguments) if face == "registered" else _stock(database, function, source)
        repeats = 1 if function == "rank" else 3
        used = processes({"SQL": macro, "Python": python(_PYTHON, *arguments)}, repeats)
        in_sql, in_python = used["SQL"], used["Python"]
        assert in_python is not None
        target = f"{time_target:g}×{' both' if memory_target else ''}"
        rows.append(
            [
                f"{face} `qid_{function}`",
                f"{'10M × 30' if source == 'tall' else f'`{source}`'}, {kind}",
                cost(in_sql),
                cost(in_python),
                times(in_sql, in_python),
                f"{target}: {verdict(_meets(in_sql, in_python, time_target, memory_target))}",
            ]
        )
    return table(["macro", "table", "in SQL", "in Python", "time", "target"], rows)


def _meets(usage: Usage | None, base: Usage, time_target: float, memory_target: float | None) -> bool:
    if usage is None or usage.seconds > time_target * base.seconds:
        return False
    return memory_target is None or usage.megabytes <= memory_target * base.megabytes


def _stock(database: Path, function: str, source: str) -> list[str]:
    cli, macros = Path(sys.executable).with_name("duckdb"), ROOT / "sql" / "duckqid.sql"
    query = f"FROM qid_{function}('{source}')"
    return [str(cli), "-no-init", "-bail", "-readonly", str(database), "-c", f".read '{macros}'", "-c", query]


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
