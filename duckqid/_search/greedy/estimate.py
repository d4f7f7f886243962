"""Theorem 2: estimate a table's unseparated pairs by scaling up those of a sample."""

from duckqid._base.messages import Note, Option
from duckqid._codes.group_sizes import pairs_among
from duckqid._engines.table import ColumnSet
from duckqid._results.result import Names
from duckqid._results.sampled import Estimate
from duckqid._sampling.bounds import Estimator
from duckqid._sampling.samples import Sample
from duckqid._search.figures import as_written
from duckqid._search.greedy.backing import Backing


def estimated(sample: Sample, columns: ColumnSet, names: Names, guarantee: Estimator, delta: float) -> Estimate:
    backing = Backing.of(sample, guarantee, delta)
    pairs, seen = pairs_among(sample.table_rows), sample.unseparated(columns)
    low, high = sample.interval(seen, guarantee.log_sets, delta)
    scaled = seen if sample.is_whole else _rounded(seen * pairs, sample.pair_count)
    notes = backing.notes
    if backing.delta > delta:
        template = "The tolerance is at risk with this sample; the interval still holds at {delta}."
        notes += (Note("tolerance-at-risk", template, delta=Option("delta", delta)),)
    small = high < as_written(guarantee.alpha) * pairs
    count = min(max(scaled, low), high)
    return Estimate(names, count, low, high, small, sample.size, backing.basis, sample.table_rows, backing.delta, notes)


def _rounded(numerator: int, denominator: int) -> int:
    """The nearest whole number to a fraction whose parts may be too large for a float."""
    return (2 * numerator + denominator) // (2 * denominator)
