"""The three exact searches beside Desbordante's, each in a process of its own, loading included."""

import json
from pathlib import Path

from benchmarks.harness import Usage, cost, paragraph, processes, python, table, times
from benchmarks.tables import real, written

EPSILON = 2**-10  # PyroUCC rounds errors to multiples of 2^−15, so the limit has to be one
KEYED = ["flights", "covtype", "census_income", "acs_persons", "flight_1k"]
UNIPROT_COLUMNS = 120

# Both print their sets, or only how many there are where printing them would take longer than finding them.
_THEIRS = """
import csv, json, sys, desbordante
name, path, options = sys.argv[1:]
algorithm = getattr(desbordante.ucc.algorithms, name)()
algorithm.load_data(table=(path, ",", True))
algorithm.execute(**json.loads(options))
names, sets = next(csv.reader(open(path))), algorithm.get_uccs()
print(json.dumps([[names[index] for index in each.indices] for each in sets] if len(sets) < 10**5 else len(sets)))
"""
_OURS = """
import json, sys, duckqid
name, path, options = sys.argv[1:]
found = getattr(duckqid, name)(path, timeout=None, **json.loads(options))
sets = found.sets if name != "find_key" else [found.columns] if found.columns else []
print(json.dumps(sets if len(sets) < 10**5 else len(sets)))
"""

Race = dict[str, Usage | None]


def run(folder: Path) -> str:
    keys = {name: _race(real(folder, name, ".csv"), "HPIValid", {}, ["find_all_keys", "find_key"]) for name in KEYED}
    keys[f"uniprot, {UNIPROT_COLUMNS} columns"] = _race(
        _uniprot(folder), "HPIValid", {"max_results": None}, ["find_all_keys"]
    )
    limits = {"adult": None, "flights": None, "covtype": 3, "census_income": 3, "acs_persons": 3}
    ratios = {
        name: _race(real(folder, name, ".csv"), "PyroUCC", {"epsilon": EPSILON, "max_size": size}, ["find_all"])
        for name, size in limits.items()
    }
    of_keys = [_row(name, race) for name, race in keys.items()]
    leads = ", ".join(f"{times(race['theirs'], race['find_all'])} on {name}" for name, race in ratios.items())
    return "\n\n".join(
        [
            table(["table", "keys", "HPIValid", "`find_all_keys`", "times as fast", "`find_key`"], of_keys),
            paragraph(
                f"At ε = 2^−10, `find_all` is this many times as fast as PyroUCC: {leads}. "
                "The last three are for sets of up to three columns."
            ),
        ]
    )


def _uniprot(folder: Path) -> Path:
    path = real(folder, "uniprot", ".parquet")
    first = ", ".join(f"#{place}" for place in range(1, UNIPROT_COLUMNS + 1))
    return written(folder / f"uniprot_{UNIPROT_COLUMNS}.csv", f"SELECT {first} FROM read_parquet(?)", str(path))


def _race(path: Path, rival: str, options: dict[str, float | None], jobs: list[str]) -> Race:
    spelled = {{"epsilon": "error", "max_size": "max_lhs"}[key]: value for key, value in options.items() if value}
    commands = {"theirs": python(_THEIRS, rival, path, json.dumps(spelled))}
    race = processes(commands | {job: python(_OURS, job, path, json.dumps(options)) for job in jobs}, repeats=5)
    for job in jobs:
        if (ours := race[job]) and (theirs := race["theirs"]):
            assert _agree(job, _answer(ours), _answer(theirs)), f"{job} and {rival} disagree on {path.name}"
    return race


def _row(name: str, race: Race) -> list[object]:
    theirs, ours = race["theirs"], race["find_all_keys"]
    found = "" if ours is None else _answer(ours)
    count = f"{len(found) if isinstance(found, set) else found:,}" if ours else ""
    return [name, count, cost(theirs), cost(ours), times(theirs, ours), times(theirs, race.get("find_key"))]


def _answer(usage: Usage) -> set[frozenset[str]] | int:
    printed = json.loads(usage.output.splitlines()[-1])
    return printed if isinstance(printed, int) else set(map(frozenset, printed))


def _agree(job: str, ours: set[frozenset[str]] | int, theirs: set[frozenset[str]] | int) -> bool:
    if job == "find_key" and theirs:
        return ours <= theirs and [*map(len, ours)] == [min(map(len, theirs))]
    return ours == theirs
