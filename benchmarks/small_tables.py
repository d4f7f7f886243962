"""Whole jobs on tables of some tens of thousands of rows, beside an earlier commit."""

import json
from pathlib import Path

from benchmarks.harness import DATA, ROOT, process, processes, python, seconds, table, times

_CALL = """
import json, sys
sys.path.insert(0, sys.argv[1])
import duckqid
print(getattr(duckqid, sys.argv[2])(sys.argv[3], **json.loads(sys.argv[4])))
"""
_HOSPITAL = "hospital.csv.gz"
_ADULT_COLUMNS = [
    *("age", "workclass", "education", "marital_status", "occupation", "relationship", "race", "sex"),
    *("capital_gain", "capital_loss", "hours_per_week", "native_country"),
]
_HOSPITAL_COLUMNS = [
    *("birth_date", "sex", "ethnicity", "postcode", "latitude", "longitude"),
    *("admission_date", "discharge_date", "length_of_stay", "died"),
]
_RELEASES = {
    "`anonymize`, Adult on 12 columns": ("adult.csv", {"columns": _ADULT_COLUMNS}),
    "`anonymize`, the hospital on 10 columns, with `person` and l = 2": (
        _HOSPITAL,
        {"columns": _HOSPITAL_COLUMNS, "person": "mrn", "sensitive": "icd10", "min_l": 2},
    ),
}


def against(earlier: Path, folder: Path) -> str:
    """`earlier` holds the other commit's package. Both search the hierarchies that this checkout makes."""
    jobs = {"`report` on the hospital": ("report", _HOSPITAL, {"path": str(folder / "report.html")})}
    for number, (label, (file, options)) in enumerate(_RELEASES.items()):
        saved = str(folder / f"hierarchies{number}")
        process(_command(ROOT, "anonymize", file, options | {"save_hierarchies": saved, "timeout": 1}))
        jobs[label] = "anonymize", file, options | {"hierarchies": saved}
    rows = []
    for label, job in jobs.items():
        then, now = processes({"then": _command(earlier, *job), "now": _command(ROOT, *job)}).values()
        taken = (seconds(usage.seconds) if usage else "over the cap" for usage in (then, now))
        rows.append([label, *taken, times(then, now)])
    return table(["job", "then", "now", "times as fast"], rows)


def _command(code: Path, function: str, file: str, options: dict[str, object]) -> list[str]:
    return python(_CALL, code, function, DATA / file, json.dumps(options))
