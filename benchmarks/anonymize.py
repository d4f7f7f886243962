"""`anonymize` against ARX's recorded figures, beside anjana, at ten times the rows, and with carried columns.

anjana pins old libraries, so it runs from an environment of its own: set ANJANA_PYTHON to that environment's Python.
"""

import json
import os
import statistics
import sys
from pathlib import Path

from benchmarks.harness import DATA, Usage, paragraph, process, python, seconds, table
from benchmarks.tables import generated

#: ARX 3.9.2 at k = 5, on two cores: the table, the options, and its loss, CPU seconds and megabytes. Its times on Adult
#: leave out reading and writing; those on acs_persons are of the whole process.
_ARX = [
    ("arx_adult", {"max_suppressed": 0}, 0.635544, 0.14, None),
    ("arx_adult", {}, 0.281118, 2.2, None),
    ("arx_adult", {"max_suppressed": 1}, 0.238723, 6.4, None),
    ("arx_adult", {"recoding": "local"}, 0.063011, 10, None),
    ("acs_persons", {"max_suppressed": 0}, 0.373869, 25, 618),
    ("acs_persons", {}, 0.073444, 110, 847),
    ("acs_persons", {"recoding": "local"}, 0.012940, 110, 1184),
]

_IN_MEMORY = """
import json, statistics, sys, time, duckdb, duckqid
path, folder, options = sys.argv[1:]
con = duckdb.connect()
con.execute("CREATE TABLE t AS FROM read_csv(?)", [path])
times = []
for _ in range(5):
    start = time.process_time()
    release = duckqid.anonymize("t", con.table("t").columns, hierarchies=folder, con=con, **json.loads(options))
    times.append(time.process_time() - start)
print(json.dumps([release.loss, statistics.median(times)]))
"""
_WHOLE_PROCESS = """
import json, sys, time, duckqid
path, columns, options = sys.argv[1:]
release = duckqid.anonymize(path, json.loads(columns), timeout=None, **json.loads(options))
print(json.dumps([release.loss, time.process_time()]))
"""
_UNDER_A_LIMIT = """
import json, sys, time, duckdb, duckqid
path, columns, options, limit = sys.argv[1:]
options = json.loads(options)
con = duckdb.connect(config={"memory_limit": limit, "temp_directory": options["output"] + ".spill"})
release = duckqid.anonymize(path, json.loads(columns), timeout=None, con=con, **options)
print(json.dumps([release.loss, time.process_time()]))
"""
_ANJANA = """
import json, sys, time, pandas
from anjana.anonymity import k_anonymity
path, folder, output = sys.argv[1:]
data = pandas.read_csv(path, sep=";", dtype=str)
columns = list(data)
trees = {name: pandas.read_csv(f"{folder}/{name}.csv", sep=";", header=None, dtype=str) for name in columns}
release = k_anonymity(data, [], columns, 5, 5, {name: dict(tree) for name, tree in trees.items()})[columns]
release.to_csv(output, index=False)
spent = time.process_time()

def lost(name):
    tree, labels = trees[name], set(release[name])
    level = next(level for level in tree if labels <= set(tree[level]))
    covered = release[name].map(tree[level].value_counts())
    return ((covered - 1) / (len(tree) - 1)).sum() + len(data) - len(release)

print(json.dumps([sum(map(lost, columns)) / len(columns) / len(data), spent]))
"""
_GROUPING = """
import json, sys, time, duckdb
path, columns = sys.argv[1], ", ".join(json.loads(sys.argv[2]))
duckdb.execute("SET enable_progress_bar = false")
duckdb.execute(f"CREATE TABLE g AS SELECT {columns}, count(*) FROM read_parquet(?) GROUP BY ALL", [path])
print(json.dumps([0, time.process_time()]))
"""


def run(folder: Path) -> str:
    header = ["table", "recoding", "ARX's loss", "ours", "ARX", "duckqid", "times as fast"]
    against_arx = table(header, [_against_arx(folder, *case) for case in _ARX])
    return "\n\n".join([against_arx, *(paragraph(part(folder)) for part in (_beside_anjana, _scaling, _carrying))])


def _measured(command: list[str]) -> tuple[float, float, float]:
    """The loss and the CPU seconds that a process prints, and its peak megabytes."""
    usage: Usage | None = process(command)
    if usage is None:
        raise RuntimeError("a run went over the cap on time or memory")
    loss, cpu_seconds = json.loads(usage.output.splitlines()[-1])
    return loss, cpu_seconds, usage.megabytes


def _whole_process(path: Path, columns: list[str], output: Path, **options: object) -> list[str]:
    return python(_WHOLE_PROCESS, path, json.dumps(columns), json.dumps({**options, "output": output}, default=str))


def _with_hierarchies(folder: Path, path: Path, **options: object) -> list[str]:
    hierarchies = DATA / "hierarchies" / path.stem
    columns = sorted(file.stem for file in hierarchies.iterdir())
    return _whole_process(path, columns, folder / "release.csv", hierarchies=hierarchies, **options)


def _against_arx(
    folder: Path, name: str, options: dict[str, object], their_loss: float, their_time: float, their_memory: int | None
) -> list[object]:
    if their_memory is None:
        command = python(_IN_MEMORY, DATA / f"{name}.csv", DATA / "hierarchies" / name, json.dumps(options))
    else:
        command = _with_hierarchies(folder, DATA / f"{name}.parquet", **options)
    loss, time, memory = _measured(command)
    theirs, ours = seconds(their_time), seconds(time)
    if their_memory is not None:
        theirs, ours = f"{theirs}, {their_memory:,} MB", f"{ours}, {memory:,.0f} MB"
    kind = options.get("recoding") or f"global, {options.get('max_suppressed', 0.05):.0%}"
    return [name, kind, f"{their_loss:.6f}", f"{loss:.6f}", theirs, ours, f"{their_time / time:.1f}×"]


def _beside_anjana(folder: Path) -> str:
    their_python = os.environ.get("ANJANA_PYTHON", sys.executable)
    found = process([their_python, "-c", "import importlib.util as u; print(bool(u.find_spec('anjana')))"])
    if not found or found.output != "True\n":
        return "anjana was not at hand, so it was not raced; set ANJANA_PYTHON to a Python that has it."
    path = DATA / "arx_adult.csv"
    arguments = path, DATA / "hierarchies" / path.stem, folder / "anjana.csv"
    commands = {"anjana": [their_python, "-c", _ANJANA, *map(str, arguments)], "ours": _with_hierarchies(folder, path)}
    turns = [[_measured(command) for command in commands.values()] for _ in range(3)]
    medians = [[statistics.median(figures) for figures in zip(*runs, strict=True)] for runs in zip(*turns, strict=True)]
    (their_loss, their_time, their_memory), (loss, time, memory) = medians
    return (
        f"Side by side from CSV to CSV on arx_adult at 5%, anjana loses {their_loss:.4f} against our {loss:.4f}. "
        f"It takes {their_time / time:.1f}× our time, and {their_memory / memory:.1f}× our memory."
    )


def _carrying(folder: Path) -> str:
    path, hierarchies = DATA / "acs_persons.parquet", DATA / "hierarchies" / "acs_persons"
    columns = json.dumps(sorted(file.stem for file in hierarchies.iterdir()))
    costs = []
    for carry in [], ["PWGTP", "PINCP", "OCCP"]:
        options = json.dumps({"hierarchies": hierarchies, "carry": carry, "output": folder / "r.parquet"}, default=str)
        _, time, memory = _measured(python(_UNDER_A_LIMIT, path, columns, options, "400MB"))
        costs.append(f"{seconds(time)} and {memory:,.0f} MB")
    return (
        f"Under a `memory_limit` of 400 MB, acs_persons takes {costs[0]}. "
        f"Carrying PWGTP, PINCP and OCCP makes that {costs[1]}."
    )


def _scaling(folder: Path) -> str:
    columns, sizes = [f"c{place}" for place in (0, 1, 2, 3, 5, 6)], (1_000_000, 10_000_000)
    paths = [generated(folder, rows, 10) for rows in sizes]
    costs = []
    for rows, path in zip(sizes, paths, strict=True):
        _, time, memory = _measured(_whole_process(path, columns, folder / "release.parquet"))
        _, grouping, _ = _measured(python(_GROUPING, path, json.dumps(columns)))
        costs.append(f"{seconds(time)} and {memory:,.0f} MB for {rows:,} rows ({time / grouping:.1f}× a GROUP BY)")
    return f"On six generated columns with automatic hierarchies, `anonymize` takes {', and '.join(costs)}."
