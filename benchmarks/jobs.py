"""How long each job takes on a real table, beside one pass of DuckDB over the same file."""

import json
import shutil
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.harness import ROOT, cost, paragraph, processes, python, table, times
from benchmarks.tables import real

_CALL = """
import json, sys
code, function, path, options = sys.argv[1:]
sys.path.insert(0, code)
import duckqid
getattr(duckqid, function)(path, **json.loads(options))
"""
_PASS = "import sys, duckdb; duckdb.execute('SELECT bit_xor(hash(*COLUMNS(*))) FROM query_table(?)', sys.argv[1:])"
_KNOWN = ["AGEP", "SEX", "STATE", "MAR", "RAC1P", "HISP", "CIT", "SCHL"]


@dataclass(frozen=True)
class Job:
    function: str
    table: str
    options: dict[str, object] = field(default_factory=dict)

    @property
    def label(self) -> str:
        if "columns" in self.options:
            return f"`{self.function}` on {len(_KNOWN)} columns"
        options = ", ".join(f"{name}={value}" for name, value in self.options.items())
        return f"`{self.function}({options})`" if options else f"`{self.function}`"

    def command(self, folder: Path, code: Path = ROOT) -> list[str]:
        """`code` is the folder that holds the package."""
        return python(_CALL, code, self.function, real(folder, self.table, ".parquet"), json.dumps(self.options))


#: Those that spend their time in the inner loops.
LONG_SEARCHES = [
    Job("find_all", "census_income", {"max_size": 5}),
    Job("find_all", "covtype", {"max_size": 4}),
    Job("rank", "acs_persons"),
    Job("mask", "acs_persons", {"min_k": 5}),
]
_JOBS = [
    Job("find_key", "acs_persons"),
    Job("find", "acs_persons"),
    Job("risk", "acs_persons", {"columns": _KNOWN}),
    Job("risky_rows", "acs_persons", {"columns": _KNOWN}),
    Job("anonymize", "acs_persons", {"columns": _KNOWN}),
    *LONG_SEARCHES,
]
_WITHOUT_A_COMPILER = [Job("find_key", "flights"), Job("find_all_keys", "flights"), Job("rank", "census_income")]


def run(folder: Path) -> str:
    rows = []
    for job in _JOBS:
        usages = processes({"ours": job.command(folder), "pass": python(_PASS, real(folder, job.table, ".parquet"))})
        rows.append([job.label, job.table, cost(usages["ours"]), times(*usages.values())])
    slower = []
    for job in _WITHOUT_A_COMPILER:
        usages = processes({"plain": job.command(folder, uncompiled(folder)), "compiled": job.command(folder)})
        slower.append(f"{times(*usages.values())} as long for {job.label} on {job.table}")
    without_a_compiler = paragraph(f"An install without a C compiler takes {', '.join(slower)}.")
    return f"{table(['job', 'table', 'duckqid', 'in passes'], rows)}\n\n{without_a_compiler}"


def uncompiled(folder: Path) -> Path:
    """A copy of the package without its compiled loops."""
    copy = folder / "uncompiled"
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(ROOT / "duckqid", copy / "duckqid", ignore=shutil.ignore_patterns("*.so", "*.pyd"))
    return copy
