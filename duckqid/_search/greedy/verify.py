"""Make the greedy answer exact: a minimal set that truly reaches 1 − ε on the whole table.

The sample proposes the cut, so in the usual case one pass both confirms the set and shows that it is minimal.
"""

from collections.abc import Iterator
from itertools import count

from duckqid._base import progress
from duckqid._base.deadline import Deadline
from duckqid._codes.group_sizes import pairs_among
from duckqid._engines.table import ColumnSet
from duckqid._sampling.samples import Sample
from duckqid._search.figures import Tally, prefixes, share_of, without_each
from duckqid._search.greedy.cover import Costs


def verified(
    tally: Tally, sample: Sample, order: Iterator[tuple[int, int]], epsilon: float, costs: Costs, deadline: Deadline
) -> tuple[ColumnSet | None, bool]:
    """A set that qualifies, and whether the check finished. `order` is the greedy search, not yet begun.

    If it finished, the set is minimal, and None means that not even all the sample's columns together qualify.
    """
    allowed = share_of(pairs_among(sample.table_rows), epsilon)
    chosen = _proposed(sample, order, epsilon, costs)
    confirmed = None
    for passes in count():
        if passes and deadline.seconds_left <= 0:
            break
        progress.say("Verifying on all rows")
        tally.of([chosen, *without_each(chosen), *prefixes(chosen)])
        if tally[chosen].unseparated_pairs > allowed:
            extra = _best_on_sample(sample, chosen)
            if extra is None:  # the sample has no more to tell
                if tally[sample.columns].unseparated_pairs > allowed:
                    return None, True
                longer = [(*chosen, column) for column in sample.columns if column not in chosen]
                tally.of(longer)
                extra = min(longer, key=lambda columns: tally[columns].unseparated_pairs)[-1]
            chosen = (*chosen, extra)
        elif shorter := [s for s in _drops(chosen, costs) if tally[s].unseparated_pairs <= allowed]:
            confirmed = chosen = shorter[0]
        else:
            return chosen, True
    return confirmed, False


def _proposed(sample: Sample, order: Iterator[tuple[int, int]], epsilon: float, costs: Costs) -> ColumnSet:
    """The shortest prefix that reaches 1 − ε in the sample, less any column that it does not need there."""
    allowed = share_of(sample.pair_count, epsilon)
    chosen: ColumnSet = ()
    for column, left in order:
        chosen += (column,)
        if left <= allowed:
            break
    while shorter := [s for s in _drops(chosen, costs) if sample.unseparated(s) <= allowed]:
        chosen = shorter[0]
    return chosen


def _drops(chosen: ColumnSet, costs: Costs) -> list[ColumnSet]:
    """The set less each column: the dearest first, and of equals the last chosen."""
    columns = sorted(chosen, key=lambda column: (costs[column], chosen.index(column)), reverse=True)
    return [tuple(other for other in chosen if other != column) for column in columns]


def _best_on_sample(sample: Sample, chosen: ColumnSet) -> int | None:
    left = {column: sample.unseparated((*chosen, column)) for column in sample.columns if column not in chosen}
    best = min(left, key=left.__getitem__, default=None)
    return best if best is not None and left[best] < sample.unseparated(chosen) else None
