"""Compare this checkout with an earlier commit, side by side. It prints the figures and publishes none.

python -m benchmarks.against COMMIT [--folder FOLDER]
"""

import argparse
import compileall
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks import small_tables
from benchmarks.harness import ROOT, cost, processes, table, times
from benchmarks.jobs import LONG_SEARCHES, Job, uncompiled


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.against", description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("--folder", type=Path, help="keep the generated tables here, for the next run")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder, earlier = (arguments.folder or Path(scratch)).absolute(), Path(scratch, "earlier")
        _check_out(arguments.commit, earlier)
        races = [(job, ROOT, "") for job in LONG_SEARCHES]
        races.append((Job("find_key", "flights"), uncompiled(folder), ", not compiled"))
        rows = []
        for job, code, remark in races:
            usages = processes({"then": job.command(folder, earlier), "now": job.command(folder, code)})
            rows.append([job.label + remark, job.table, *map(cost, usages.values()), times(*usages.values())])
        print(table(["job", "table", arguments.commit, "this checkout", "times as fast"], rows), end="\n\n")
        print(small_tables.against(earlier, folder))


def _check_out(commit: str, folder: Path) -> None:
    folder.mkdir()
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x"], cwd=folder, input=archive, check=True)
    if (folder / "hatch_build.py").exists():
        subprocess.run([sys.executable, "hatch_build.py"], cwd=folder, check=True)
    compileall.compile_dir(folder / "duckqid", quiet=1)


main()
