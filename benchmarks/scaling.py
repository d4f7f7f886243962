"""A chart of time and memory against rows and columns."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, NullFormatter, StrMethodFormatter

from benchmarks.harness import ROOT, Usage, processes, python
from benchmarks.tables import generated

_CALLS = {
    "find(verify=False)": "duckqid.find(path, verify=False)",
    "find": "duckqid.find(path)",
    "risk, 3 columns": "duckqid.risk(path, ['c3', 'c4', 'c7'])",
}
_SHAPES = {
    "rows, with 30 columns": {10**power: (10**power, 30) for power in range(4, 9)},
    "columns, with 100,000 rows": {columns: (100_000, columns) for columns in (10, 30, 100, 300, 1000)},
}


def run(folder: Path) -> str:
    figure = Figure(figsize=(9, 5.5), layout="constrained")
    times, memories = figure.subplots(2, 2, sharex="col", sharey="row")
    for (label, shapes), time, memory in zip(_SHAPES.items(), times, memories, strict=True):
        runs = {x: _runs(generated(folder, *shape)) for x, shape in shapes.items()}
        for name in _CALLS:
            usages = {x: usage for x, each in runs.items() if (usage := each[name])}
            time.loglog(list(usages), [usage.seconds for usage in usages.values()], "o-", label=name)
            memory.semilogx(list(usages), [usage.megabytes for usage in usages.values()], "o-")
        memory.set_xlabel(label)
        memory.xaxis.set_major_formatter(EngFormatter(sep=""))
    for axes in (*times, *memories):
        axes.grid(alpha=0.3)
        axes.spines[["top", "right"]].set_visible(False)
    times[0].set_yticks([0.2, 0.5, 1, 2, 5])
    times[0].yaxis.set(major_formatter=StrMethodFormatter("{x:g}"), minor_formatter=NullFormatter())
    times[0].set_ylabel("seconds")
    times[0].legend(frameon=False)
    memories[0].set(ylabel="peak MB", ylim=(0, None))
    figure.savefig(ROOT / "docs" / "scaling.png", dpi=110)
    return "![Time and peak memory against rows and against columns](scaling.png)"


def _runs(path: Path) -> dict[str, Usage | None]:
    start = "import sys, duckqid; path = sys.argv[1]"
    return processes({name: python(f"{start}; {call}", path) for name, call in _CALLS.items()})
