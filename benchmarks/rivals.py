"""The three exact searches beside Desbordante's, each in a process of its own, loading included."""

import json
from pathlib import Path

from benchmarks.harness import CAP_SECONDS, Usage, processes, python, seconds, table, verdict
from benchmarks.tables import real

EPSILON = 2**-10  # PyroUCC rounds errors to multiples of 2^−15, so the limit has to be one
TALL = ["flights", "covtype", "census_income", "acs_persons"]

_THEIRS = """
import csv, json, sys, desbordante
name, path, options = sys.argv[1:]
algorithm = getattr(desbordante.ucc.algorithms, name)()
algorithm.load_data(table=(path, ",", True))
algorithm.execute(**json.loads(options))
names = next(csv.reader(open(path)))
print(json.dumps([[names[index] for index in found.indices] for found in algorithm.get_uccs()]))
"""
_OURS = """
import json, sys, duckqid
name, path, options = sys.argv[1:]
found = getattr(duckqid, name)(path, timeout=None, **json.loads(options))
print(json.dumps(found.sets if name != "find_key" else [found.columns] if found.columns else []))
"""

#: How many times faster than Desbordante we mean to be; 1 where nothing else is stated.
_TARGETS = {
    ("find_key", "acs_persons"): 2,
    ("find_all_keys", "flights"): 0.5,
    ("find_all_keys", "covtype"): 0.5,
    ("find_all", "adult"): 3,
    ("find_all", "flights"): 3,
}
_HEADER = ["table", "sets", "Desbordante", "duckqid", "times faster", "target", "same sets", "duckqid from Parquet"]


def run(folder: Path) -> str:
    keys = {name: _race(folder, name, "HPIValid", {}, ["find_key", "find_all_keys"]) for name in [*TALL, "flight_1k"]}
    limits = {"adult": None, "flights": None, "covtype": 3, "census_income": 3, "acs_persons": 3}
    ratios = {
        name: _race(folder, name, "PyroUCC", {"epsilon": EPSILON, "max_size": size}, ["find_all"])
        for name, size in limits.items()
    }
    sections = [
        ("`find_key` against HPIValid, which has to list all keys to give the smallest:", "find_key", keys),
        ("`find_all_keys` against HPIValid:", "find_all_keys", keys),
        (
            "`find_all` against PyroUCC at ε = 2^−10; on the last three tables, sets of up to 3 columns:",
            "find_all",
            ratios,
        ),
    ]
    return "\n\n".join(
        f"{title}\n\n{table(_HEADER, [_row(job, name, usages) for name, usages in races.items()])}"
        for title, job, races in sections
    )


def _race(
    folder: Path, name: str, rival: str, options: dict[str, float | None], jobs: list[str]
) -> dict[str, Usage | None]:
    text, parquet = real(folder, name, ".csv"), real(folder, name, ".parquet")
    spelled = {{"epsilon": "error", "max_size": "max_lhs"}[key]: value for key, value in options.items() if value}
    commands = {"theirs": python(_THEIRS, rival, text, json.dumps(spelled))}
    for job in jobs:
        commands[job] = python(_OURS, job, text, json.dumps(options))
        commands[f"{job} parquet"] = python(_OURS, job, parquet, json.dumps(options))
    return processes(commands, repeats=3 if name == "acs_persons" else 5)


def _row(job: str, name: str, usages: dict[str, Usage | None]) -> list[object]:
    theirs, ours, parquet = usages["theirs"], usages[job], usages[f"{job} parquet"]
    if ours is None:
        return [name, "", _cost(theirs), _cost(ours), "", verdict(False), "", _cost(parquet)]
    speedup = (theirs.seconds if theirs else CAP_SECONDS) / ours.seconds
    target = _TARGETS.get((job, name), 1)
    aim = f"{target:g}×: {verdict(speedup >= target)}" if name != "flight_1k" else "none"
    same = "" if theirs is None else "yes" if _agree(job, _sets(ours), _sets(theirs)) else "**no**"
    faster = f"{'' if theirs else 'over '}{speedup:.{1 if speedup >= 0.95 else 2}f}×"
    return [name, f"{len(_sets(ours)):,}", _cost(theirs), _cost(ours), faster, aim, same, _cost(parquet)]


def _sets(usage: Usage) -> set[frozenset[str]]:
    return set(map(frozenset, json.loads(usage.output.splitlines()[-1])))


def _agree(job: str, ours: set[frozenset[str]], theirs: set[frozenset[str]]) -> bool:
    if job == "find_key" and theirs:
        return ours <= theirs and [*map(len, ours)] == [min(map(len, theirs))]
    return ours == theirs


def _cost(usage: Usage | None) -> str:
    return f"{seconds(usage.seconds)}, {usage.megabytes:,.0f} MB" if usage else "over the cap"
