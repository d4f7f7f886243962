"""The command on a small file, against the least that a process with the same libraries must do."""

import sys
from pathlib import Path

from benchmarks.harness import paragraph, processes, python, seconds, times
from benchmarks.tables import real

_COUNT = "import sys, duckdb, numpy, pyarrow; duckdb.read_csv(sys.argv[1]).distinct().count('*').fetchall()"


def run(folder: Path) -> str:
    command, adult = str(Path(sys.executable).with_name("duckqid")), str(real(folder, "adult", ".csv"))
    commands = {"count": python(_COUNT, adult), "find-key": [command, "find-key", adult]}
    count, find_key = processes(commands, repeats=15, statuses=(0, 1)).values()  # Adult has no key
    assert find_key is not None
    return paragraph(
        f"`duckqid find-key adult.csv` takes {seconds(find_key.seconds)}: {times(find_key, count)} as long as "
        "importing DuckDB, NumPy and Arrow and counting the distinct rows."
    )
