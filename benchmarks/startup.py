"""What the command costs before it does any work."""

import sys
from pathlib import Path

from benchmarks.harness import processes, python, seconds, table
from benchmarks.tables import real

_COUNT = "import sys, duckdb; duckdb.read_csv(sys.argv[1]).count('*').fetchall()"


def run(folder: Path) -> str:
    command, adult = str(Path(sys.executable).with_name("duckqid")), str(real(folder, "adult", ".csv"))
    commands = {
        "python": python("pass"),
        "help": [command, "--help"],
        "count": python(_COUNT, adult),
        "find": [command, "find", adult],
    }
    time = {name: usage.seconds for name, usage in processes(commands, repeats=15).items() if usage}
    extra, ratio = seconds(time["help"] - time["python"]), time["find"] / time["count"]
    return table(
        ["command", "time", "against", "time", "difference"],
        [
            ["`duckqid --help`", seconds(time["help"]), "starting Python", seconds(time["python"]), f"{extra} more"],
            [
                "`duckqid find adult.csv`",
                seconds(time["find"]),
                "importing DuckDB and counting the rows",
                seconds(time["count"]),
                f"{ratio:.1f}× as long",
            ],
        ],
    )
