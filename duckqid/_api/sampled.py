"""Answers from a sample, about columns that the caller names."""

from dataclasses import replace

from duckqid._api.columns import Columns
from duckqid._api.opening import Connection, opened
from duckqid._api.options import checks_options
from duckqid._base.defaults import ALPHA, DELTA, EPSILON, TOLERANCE, Nulls, Sampling
from duckqid._results.sampled import Check, Estimate
from duckqid._sampling.bounds import Estimator, Filter, log_antichain
from duckqid._sampling.samples import as_pairs, draw, draw_rows
from duckqid._search.greedy.estimate import estimated
from duckqid._search.greedy.filter import filtered

_ONE_SET = 0.0  # the log of the number of sets, when the set is fixed before the sample is drawn


@checks_options
def sample_size(
    n_columns: int,
    *,
    epsilon: float = EPSILON,
    delta: float = DELTA,
    max_size: int | None = None,
    sampling: Sampling = "rows",
) -> int:
    """The rows (or pairs) with which the filter rejects every set below 1 − epsilon, with probability 1 − delta.

    >>> sample_size(13), sample_size(1000, max_size=3)
    (493, 874)
    """
    return Filter(log_antichain(n_columns, max_size), epsilon, sampling).size(delta)


@checks_options
def check(
    source: object,
    columns: Columns,
    *,
    epsilon: float = EPSILON,
    delta: float = DELTA,
    sampling: Sampling = "rows",
    sample_size: int | None = None,
    seed: int = 0,
    con: Connection = None,
    nulls: Nulls = "equal",
) -> Check:
    """The paper's filter: accept every key, and reject a set below 1 − epsilon with probability 1 − delta.

    >>> check("SELECT range AS id FROM range(100000)", ["id"]).accepted
    True
    """
    guarantee = Filter(_ONE_SET, epsilon, sampling)
    with opened(source, con, nulls) as (table, names):
        chosen = names.indexes(columns)
        sample = draw(table, chosen or (0,), sample_size or guarantee.size(delta), seed, sampling)
        result = filtered(sample, chosen, table.names(chosen), guarantee, delta)
        return replace(result, notes=result.notes + table.notes(chosen))


@checks_options
def estimate(
    source: object,
    columns: Columns,
    *,
    alpha: float = ALPHA,
    tolerance: float = TOLERANCE,
    delta: float = DELTA,
    sampling: Sampling = "rows",
    sample_size: int | None = None,
    seed: int = 0,
    con: Connection = None,
    nulls: Nulls = "equal",
) -> Estimate:
    """Estimate the unseparated pairs, to within 1 ± tolerance if they are at least alpha of all pairs.

    >>> found = estimate("SELECT range % 10 AS a FROM range(1000000)", ["a"])
    >>> found.low <= 49_999_500_000 <= found.high, found.basis
    (True, 'sample')
    """
    guarantee = Estimator(_ONE_SET, alpha, tolerance, sampling)
    size = sample_size or guarantee.size(delta)
    with opened(source, con, nulls) as (table, names):
        chosen = names.indexes(columns)
        rows = draw_rows(table, chosen or (0,), size if sampling == "rows" else 2 * size, seed)
        sample = rows if sampling == "rows" or rows.is_whole else as_pairs(rows, size, seed)
        result = estimated(sample, chosen, table.names(chosen), guarantee, delta)
        return replace(result, notes=result.notes + table.notes(chosen))
