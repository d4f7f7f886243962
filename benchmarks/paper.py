"""The paper's Table 1: the filter on pairs against the filter on rows, with the paper's sample sizes and with ours."""

import math
import random
import statistics
import time
from pathlib import Path

import duckdb

import duckqid
from benchmarks.harness import seconds, table
from benchmarks.tables import generated, real

EPSILON, SETS, TRIALS = 0.001, 100, 10

#: As the paper reports them: pairs, rows, their times, and agreement.
_REPORTED = {
    "Adult": ["13,000", "411", "1.903 s", "0.208 s", "95%"],
    "Covertype": ["55,000", "1,739", "188.02 s", "2.49 s", "98%"],
    "CPS": ["372,000", "11,764", "790.08 s", "60.03 s", "100%"],
}


def run(folder: Path) -> str:
    tables = [
        ("Adult", "Adult", real(folder, "adult", ".parquet"), ["fnlwgt", "education_num"]),
        ("Covertype", "Covertype", real(folder, "covtype", ".parquet"), []),
        ("CPS", "generated, 200,000 × 372", generated(folder, 200_000, 372), []),
    ]
    rows = []
    for theirs, label, path, left_out in tables:
        columns = [name for name in duckdb.read_parquet(str(path)).columns if name not in left_out]
        width = len(columns)
        papers = {"pairs": round(width / EPSILON), "rows": round(width / math.sqrt(EPSILON))}
        ours = {sampling: duckqid.sample_size(width, sampling=sampling) for sampling in papers}
        rows.append([theirs, "the paper's report", *_REPORTED[theirs]])
        rows.append([label, "the paper's sizes", *_compared(path, columns, papers)])
        rows.append([label, "our sizes", *_compared(path, columns, ours)])
    return table(["table", "run", "pairs", "rows", "time, pairs", "time, rows", "agreement"], rows)


def _compared(path: Path, columns: list[str], sizes: dict[str, int]) -> list[str]:
    times: dict[str, list[float]] = {sampling: [] for sampling in sizes}
    agreed = 0
    for trial in range(TRIALS):
        rng = random.Random(trial)
        sets = [rng.sample(columns, rng.randint(1, len(columns))) for _ in range(SETS)]
        verdicts = []
        for sampling, size in sizes.items():
            start = time.perf_counter()
            sketch = duckqid.sketch(path, columns=columns, sampling=sampling, sample_size=size, seed=trial)
            verdicts.append([sketch.accepts(each) for each in sets])
            times[sampling].append(time.perf_counter() - start)
        agreed += sum(one == other for one, other in zip(*verdicts, strict=True))
    means = [seconds(statistics.mean(each)) for each in times.values()]
    return [*(f"{size:,}" for size in sizes.values()), *means, f"{agreed / (SETS * TRIALS):.1%}"]
