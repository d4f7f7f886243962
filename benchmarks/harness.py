"""Take measurements side by side, and lay them out."""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import textwrap
import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("DUCKQID_DATA", ROOT.parent / "shared" / "data")).absolute()

CAP_SECONDS = 40
_LONG_SECONDS = 10
CAP_BYTES = 16 * 2**30

# A child starts with its parent's peak memory as its own, so the child that counts is started by a small one.
_LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[2:])
_, status, usage = os.wait4(child.pid, 0)
with open(sys.argv[1], "w") as report:
    print(time.perf_counter() - start, usage.ru_maxrss, os.waitstatus_to_exitcode(status), file=report)
"""


def side_by_side(jobs: Mapping[str, Callable[[], object]], repeats: int = 5) -> dict[str, float]:
    """The median seconds of each job. They take turns, after one turn that does not count."""
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(repeats + 1):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            times[name].append(time.perf_counter() - start)
    return {name: statistics.median(seconds[1:]) for name, seconds in times.items()}


@dataclass(frozen=True)
class Usage:
    seconds: float
    megabytes: float
    output: str


def python(code: str, *arguments: object) -> list[str]:
    return [sys.executable, "-c", code, *map(str, arguments)]


def process(command: Sequence[str], statuses: Sequence[int] = (0,)) -> Usage | None:
    """The wall time and peak memory of a process of its own, start-up included. None if it hits a cap."""

    def cap_memory() -> None:
        resource.setrlimit(resource.RLIMIT_DATA, (CAP_BYTES, CAP_BYTES))

    with tempfile.NamedTemporaryFile("r") as report:
        launcher = python(_LAUNCHER, report.name, *command)
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        with subprocess.Popen(launcher, text=True, start_new_session=True, preexec_fn=cap_memory, **pipes) as child:
            timer = threading.Timer(CAP_SECONDS, os.killpg, (child.pid, 9))
            timer.start()
            output, errors = child.communicate()
            timer.cancel()
        figures = report.read().split()
    if not figures or "bad_alloc" in errors or "MemoryError" in errors:
        return None
    if int(figures[2]) not in statuses:
        raise RuntimeError(f"{command} failed:\n{errors}")
    return Usage(float(figures[0]), int(figures[1]) / (2**20 if sys.platform == "darwin" else 2**10), output)


def processes(
    commands: Mapping[str, Sequence[str]], repeats: int = 3, statuses: Sequence[int] = (0,)
) -> dict[str, Usage | None]:
    """The median run of each command. They take turns; one that hits a cap, or takes long, is run only once."""
    runs: dict[str, list[Usage]] = {name: [] for name in commands}
    for turn in range(repeats):
        for name, command in commands.items():
            is_long = any(usage.seconds > _LONG_SECONDS for usage in runs[name])
            if len(runs[name]) == turn and not is_long and (usage := process(command, statuses)):
                runs[name].append(usage)
    ordered = {name: sorted(usages, key=lambda usage: usage.seconds) for name, usages in runs.items()}
    return {name: usages[len(usages) // 2] if usages else None for name, usages in ordered.items()}


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (header, ["---"] * len(header), *rows))


def paragraph(text: str) -> str:
    return textwrap.fill(text, 120, break_long_words=False, break_on_hyphens=False)


def seconds(value: float) -> str:
    return f"{value * 1000:.0f} ms" if value < 0.1 else f"{value:.2f} s" if value < 10 else f"{value:.0f} s"


def cost(usage: Usage | None) -> str:
    return f"{seconds(usage.seconds)}, {usage.megabytes:,.0f} MB" if usage else "over the cap"


def times(one: Usage | None, other: Usage | None) -> str:
    """How many times as long the one took as the other."""
    if other is None:
        return ""
    ratio = (one.seconds if one else CAP_SECONDS) / other.seconds
    return f"{'' if one else 'over '}{ratio:.{1 if ratio >= 0.95 else 2}f}×"
