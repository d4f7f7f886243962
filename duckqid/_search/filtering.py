"""What a sample alone can answer: the paper's filter, its estimator and its search."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import Self

from duckqid._engines.groups import pairs_among
from duckqid._engines.table import ColumnSet
from duckqid._results.types import Basis, Check, Estimate, Finding, Names
from duckqid._sampling.bounds import Estimator, Filter, Guarantee
from duckqid._sampling.samples import Sample
from duckqid._search.bitsets import members
from duckqid._search.deadline import Deadline
from duckqid._search.figures import as_written, prefixes, share_of, steps_of
from duckqid._search.greedy import Costs, greedy
from duckqid._search.key_referee import KeyReferee
from duckqid._search.prices import prices_of
from duckqid._search.referee import cheapest


@dataclass(frozen=True)
class Backing:
    """What stands behind an answer from a sample."""

    basis: Basis
    delta: float
    notes: Names = ()

    @classmethod
    def of(cls, sample: Sample, guarantee: Guarantee, delta: float) -> Self:
        if sample.is_whole:
            return cls("exact", 0.0)
        if sample.size == guarantee.size(delta):
            return cls("sample", delta)
        bought = guarantee.delta(sample.size)
        if bought < 1:
            return cls("sample", bought)
        needed = f"delta={delta:g} needs {guarantee.size(delta):,}"
        return cls("estimate", 1.0, (f"A sample of {sample.size:,} is too small for any guarantee; {needed}.",))


def check(sample: Sample, columns: ColumnSet, names: Names, guarantee: Filter, delta: float) -> Check:
    """Algorithm 1: accept when the columns separate every sampled pair."""
    backing = Backing.of(sample, guarantee, delta)
    accepted = sample.unseparated(columns) == 0
    return Check(names, accepted, sample.size, backing.basis, guarantee.epsilon, backing.delta, backing.notes)


def estimate(sample: Sample, columns: ColumnSet, names: Names, guarantee: Estimator, delta: float) -> Estimate:
    """Theorem 2: scale the sample's unseparated pairs up to the table."""
    backing = Backing.of(sample, guarantee, delta)
    pairs, seen = pairs_among(sample.table_rows), sample.unseparated(columns)
    low, high = sample.interval(seen, guarantee.log_sets, delta)
    scaled = seen if sample.is_whole else (2 * seen * pairs + sample.pair_count) // (2 * sample.pair_count)
    notes = backing.notes
    if backing.delta > delta:
        notes += (f"The tolerance is at risk with this sample; the interval still holds at delta={delta:g}.",)
    small = high < as_written(guarantee.alpha) * pairs
    count = min(max(scaled, low), high)
    return Estimate(names, count, low, high, small, sample.size, backing.basis, sample.table_rows, backing.delta, notes)


def greedy_cover(sample: Sample, costs: Costs) -> ColumnSet:
    with closing(greedy(sample, costs)) as order:
        return tuple(column for column, _ in order)


def smallest_cover(sample: Sample, costs: Costs, max_size: int | None, deadline: Deadline) -> tuple[ColumnSet, Names]:
    """The paper's γ = 1: the cheapest set that separates every sampled pair, and notes. Greedy where there is none."""
    best = cheapest(KeyReferee(sample.columns, sample, None), prices_of(costs), max_size, deadline)
    return greedy_cover(sample, costs) if best.columns is None else members(best.columns), best.notes


def unverified(
    sample: Sample,
    cover: ColumnSet,
    names: Mapping[int, str],
    backing: Backing,
    *,
    epsilon: float,
    max_size: int | None,
    seed: int,
) -> Finding:
    """Report a cover of the sample, and what can be said of it without the table."""
    left = [sample.unseparated(prefix) for prefix in prefixes(cover)]
    problem = ""
    if max_size and len(cover) > max_size:
        cover, left = cover[:max_size], left[: max_size + 1]
        problem = f"The search stopped at max_size={max_size} with sampled pairs still unseparated"
    elif left[-1]:
        problem = "The sample holds identical rows, which no set separates"
    enough = left[-1] <= share_of(sample.pair_count, epsilon)
    settled = sample.is_whole and (enough or left[-1] == sample.unseparated(sample.columns))
    if problem and not settled:
        backing = Backing("estimate", 1.0, (f"{problem}, so the guarantee does not apply. Verifying settles it.",))
    chosen = tuple(names[column] for column in cover)
    steps = steps_of(chosen, left, [sample.unique_rows(prefix) for prefix in prefixes(cover)]) if enough else ()
    return Finding(
        chosen if enough else None, backing.basis, False, None, steps, sample.size, seed, epsilon, backing.delta,
        backing.notes,
    )  # fmt: skip
