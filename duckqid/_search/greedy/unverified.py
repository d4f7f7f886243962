"""The paper's search as it stands: cover the sample, and report the cover without asking the table."""

from collections.abc import Mapping
from contextlib import closing

from duckqid._base.deadline import Deadline
from duckqid._base.messages import Message, Note, Notes, Option
from duckqid._engines.table import ColumnSet
from duckqid._results.finding import Finding
from duckqid._sampling.samples import PairSample, Sample
from duckqid._search.exact.bitsets import members
from duckqid._search.exact.cheapest import cheapest
from duckqid._search.exact.key_referee import EvidenceReferee
from duckqid._search.exact.prices import prices_of
from duckqid._search.figures import prefixes, share_of, steps_of
from duckqid._search.greedy.backing import Backing
from duckqid._search.greedy.cover import Costs, greedy


def greedy_cover(sample: Sample, costs: Costs) -> ColumnSet:
    with closing(greedy(sample, costs)) as order:
        return tuple(column for column, _ in order)


def smallest_cover(sample: Sample, costs: Costs, max_size: int | None, deadline: Deadline) -> tuple[ColumnSet, Notes]:
    """The paper's γ = 1: the cheapest set that separates every sampled pair, and notes. Greedy where there is none."""
    evidence = sample.pairs if isinstance(sample, PairSample) else sample.codes
    best = cheapest(EvidenceReferee(sample.columns, evidence), prices_of(costs), max_size, deadline)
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
        limit = Option("max_size", max_size)
        problem = Message("The search stopped at {limit} with sampled pairs still unseparated", limit=limit)
    elif left[-1]:
        problem = "The sample holds identical rows, which no set separates"
    enough = left[-1] <= share_of(sample.pair_count, epsilon)
    settled = sample.is_whole and (enough or left[-1] == sample.unseparated(sample.columns))
    if problem and not settled:
        template = "{problem}, so the guarantee does not apply. Verifying settles it."
        backing = Backing("estimate", 1.0, (Note("no-guarantee", template, problem=problem),))
    chosen = tuple(names[column] for column in cover)
    steps = steps_of(chosen, left, [sample.unique_rows(prefix) for prefix in prefixes(cover)]) if enough else ()
    return Finding(
        chosen if enough else None, backing.basis, False, None, steps, sample.size, seed, epsilon, backing.delta,
        backing.notes,
    )  # fmt: skip
