"""`rank` against one GROUP BY for each set of up to three columns."""

import random
import time
from itertools import combinations
from pathlib import Path

import duckdb

import duckqid
from benchmarks.harness import paragraph, seconds, side_by_side
from benchmarks.tables import real

_TIMED_SETS = 1000  # the time of the rest is scaled from these


def run(folder: Path) -> str:
    figures = ", and ".join(_figures(folder, name) for name in ("census_income", "acs_households"))
    return paragraph(
        f"Against a GROUP BY for each set of up to three columns, scaled up from {_TIMED_SETS:,} random sets, "
        f"`rank` is {figures}."
    )


def _figures(folder: Path, name: str) -> str:
    with duckdb.connect() as con:
        con.execute("CREATE TABLE t AS FROM read_parquet(?)", [str(real(folder, name, ".parquet"))])
        columns = [f'"{column}"' for column in con.table("t").columns]
        sets = [each for size in (1, 2, 3) for each in combinations(columns, size)]
        start = time.perf_counter()
        for each in random.Random(0).sample(sets, _TIMED_SETS):
            groups = f"SELECT count(*) AS f FROM t GROUP BY {', '.join(each)}"
            con.execute(f"SELECT count_if(f = 1), sum(f * (f - 1)) FROM ({groups})").fetchall()
        naive = (time.perf_counter() - start) * len(sets) / _TIMED_SETS
        ours = side_by_side({"rank": lambda: duckqid.rank("t", con=con)}, repeats=1)["rank"]
    return f"{naive / ours:.0f}× as fast on {name} ({seconds(ours)})"
