"""Choose row numbers with DuckDB's `USING SAMPLE`: each by itself, with the same probability.

Only its Bernoulli method will do. The reservoir takes a fixed share of each early chunk, so that neighbours are seldom
drawn together, and the default method takes whole chunks. A seed makes a sample repeatable but puts it on one thread,
so it is the row numbers that are sampled, and not a scan of the table.

>>> 900 < len(bernoulli_sample(10**9, 1e-6, np.random.default_rng(0))) < 1100
True
"""

from __future__ import annotations  # or naming np.random would import it

import math
import os
from functools import cache

import duckdb
import numpy as np

from duckqid._base.session import Session
from duckqid._codes.partitions import Ints

_FEW_ROWS = 50_000  # DuckDB tosses a coin for so many in the time that a second query would take
_SEEDS = 2**31  # DuckDB 1.5 parses no larger one


def bernoulli_sample(rows: int, rate: float, rng: np.random.Generator) -> Ints:
    """The chosen numbers below `rows`, in ascending order.

    A coin for every row would take longer than a scan of most tables. So a long table is cut into runs, and sampled
    in two stages that give the very same distribution from 2·rows·√rate coins: first the runs that hold a chosen row,
    and then the rows of those runs.
    """
    run_length = int(1 / math.sqrt(rate))
    if rows <= _FEW_ROWS or run_length <= 2:
        return _using_sample(rows, rate, rng)
    log_miss = math.log1p(-rate)
    run_rate = -math.expm1(run_length * log_miss)
    starts = run_length * _using_sample(math.ceil(rows / run_length), run_rate, rng)
    # Given that a run holds a chosen row, the offset of the first is geometric, cut off at the run's end.
    firsts = np.minimum(np.log1p(-run_rate * rng.random(len(starts))) // log_miss, run_length - 1).astype(np.int64)
    # The rows after the first are still each chosen by itself.
    run, offset = np.divmod(_using_sample(len(starts) * run_length, rate, rng), run_length)
    later = (starts[run] + offset)[offset > firsts[run]]
    chosen = np.sort(np.concatenate([starts + firsts, later]))
    return chosen[chosen < rows]


def _using_sample(rows: int, rate: float, rng: np.random.Generator) -> Ints:
    query = f"FROM range({rows}) USING SAMPLE {100 * rate:.16e} PERCENT (bernoulli, {rng.integers(_SEEDS)})"
    with _database(os.getpid()).cursor() as cursor, Session(cursor.sql) as session:
        chunks = [np.from_dlpack(batch.column(0)) for batch in session.batches(query) if batch.num_rows]
    return np.sort(np.concatenate([np.empty(0, np.int64), *chunks]))


@cache
def _database(_process: int) -> duckdb.DuckDBPyConnection:
    """An empty one for each process, since opening it takes longer than most samples do."""
    return duckdb.connect(config={"threads": 1, "enable_external_access": False})
