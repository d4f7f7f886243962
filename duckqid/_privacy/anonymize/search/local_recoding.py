"""Local recoding: levels chosen for each group, so that only the rows that stand out are coarsened.

It is greedy. Of all the groups that the waiting rows could form at any levels, it publishes the one whose rows lose
the least, and repeats. The candidates are listed in rounds, each up to a higher loss.

With many columns there are too many candidates. The rest of the rows then go through a plain sweep: a sample of the
lattice's nodes from the least loss up, publishing at each the groups that meet the limits.
"""

import math
import random

import numpy as np

from duckqid._base import progress
from duckqid._base.deadline import Deadline, OutOfTimeError
from duckqid._codes.partitions import Ints
from duckqid._privacy.anonymize.search.candidates import Candidates, Cube, TooManyCandidatesError
from duckqid._privacy.anonymize.search.global_recoding import FEW_NODES, Outcome, node_count, recode_globally
from duckqid._privacy.anonymize.search.lattice import Lattice, Node, Recoding
from duckqid._privacy.anonymize.search.limits import Groups, Limits, kept_within_t

_GROWTH = 1.4  # of the loss from round to round; it changes only the speed
_FIRST_ROUND = 0.002  # the least loss that is worth a round of its own
#: The members that listing candidates may split: so many, or so many for each base group. It takes some seconds.
_WORK, _WORK_PER_BASE_GROUP = 100_000_000, 1_000
_SWEPT_CHAINS = 200
_WAITING = -1


def recode_locally(lattice: Lattice, limits: Limits, deadline: Deadline) -> Outcome:
    greedy = recode_greedily(lattice, limits, deadline)
    if greedy.recoding is None:
        return recode_globally(lattice, limits, deadline)
    if node_count(lattice, lattice.columns) <= FEW_NODES or limits.max_t is not None:
        # A greedy choice can lose to one level a column, on a tiny table or under a tight t.
        rival = recode_globally(lattice, limits, deadline, to_beat=lattice.loss(greedy.recoding))
        return Outcome(rival.recoding or greedy.recoding, greedy.finished and rival.finished)
    return greedy


def recode_greedily(lattice: Lattice, limits: Limits, deadline: Deadline) -> Outcome:
    """It may find no recoding where a global one exists."""
    placing = _Placing(lattice, limits)
    finished = True
    try:
        placing.place_all(deadline)
    except OutOfTimeError:
        finished = False
        placing.sweep(list(lattice.chain()), Deadline())
    return Outcome(placing.settled(), finished)


def _sampled_nodes(lattice: Lattice) -> list[Node]:
    """The nodes of many chains, each with its own random bias, from the least loss up."""
    rng = random.Random(0)
    biases = ([rng.lognormvariate(0, 1) for _ in lattice.columns] for _ in range(_SWEPT_CHAINS))
    return sorted({node for bias in biases for node in lattice.chain(bias)}, key=lambda n: (lattice.label_loss(n), n))


class _Placing:
    """The base groups, as they are placed in groups."""

    def __init__(self, lattice: Lattice, limits: Limits) -> None:
        self._lattice, self._limits = lattice, limits
        count = len(lattice.base)
        self._group = np.full(count, _WAITING)
        self._groups = 0
        self._levels = np.tile(np.array(lattice.top, np.min_scalar_type(max(lattice.top))), (count, 1))

    def place_all(self, deadline: Deadline) -> None:
        try:
            self._cheapest_first(deadline)
        except TooManyCandidatesError:
            self.sweep(_sampled_nodes(self._lattice), deadline)

    def _cheapest_first(self, deadline: Deadline) -> None:
        cube = Cube(self._lattice, self._limits, deadline, max(_WORK, _WORK_PER_BASE_GROUP * len(self._group)))
        most_loss = 0.0
        while most_loss <= _GROWTH and len(waiting := self._waiting()):
            if (candidates := cube.candidates(waiting, most_loss)) is not None:
                self._publish_cheapest(candidates, deadline)
            most_loss = max(most_loss * _GROWTH, cube.least_step(), _FIRST_ROUND)

    def _publish_cheapest(self, candidates: Candidates, deadline: Deadline) -> None:
        """As if one by one from the least loss up, but all at once where no cheaper candidate wants the same rows."""
        lattice, limits = self._lattice, self._limits
        # Ties go in a scattered order, since a regular one makes long lines of candidates that wait for each other.
        scatter = np.random.default_rng(0).permutation(len(candidates.losses))
        rank = np.lexsort((scatter, candidates.levels.sum(axis=1), candidates.losses.round(12))).argsort()
        first_choice = np.empty(len(self._group), np.intp)
        while len(rank):
            deadline.check()
            members, numbers = candidates.members, candidates.numbers
            ranks = rank.take(numbers)
            first_choice[members] = len(scatter)
            np.minimum.at(first_choice, members, ranks)
            contested = np.zeros(len(rank), np.bool_)
            contested[numbers[first_choice.take(members) != ranks]] = True
            winners = candidates.only(~contested)
            self._place(winners.members, winners.numbers, winners.levels.take(winners.numbers, 0))

            waiting = np.flatnonzero(self._group.take(members) == _WAITING)
            candidates = Candidates(members.take(waiting), numbers.take(waiting), candidates.losses, candidates.levels)
            groups = candidates.groups(lattice)
            still_meet = groups.large_and_diverse(limits) & groups.within_t(limits, lattice.base.rows)
            candidates, rank = candidates.only(still_meet), rank[still_meet]

    def sweep(self, nodes: list[Node], deadline: Deadline) -> None:
        lattice, limits = self._lattice, self._limits
        waiting = self._waiting()
        for node in nodes:
            if not len(waiting):
                break
            deadline.check()
            groups = lattice.groups(node, waiting)
            meets = lattice.large_and_diverse(node, groups, limits)
            meets &= groups.within_t(limits, lattice.base.rows).take(groups.numbers)
            if meets.any():
                self._place(waiting[meets], groups.numbers[meets], np.array(node))
                waiting = self._waiting()

    def settled(self) -> Recoding | None:
        """Leave out the rows that found no group. If they are too many, break up groups to join them at the top."""
        lattice, limits = self._lattice, self._limits
        most_suppressed = limits.most_suppressed(lattice.rows)
        top = lattice.groups(lattice.top)
        possible = lattice.large_and_diverse(lattice.top, top, limits)
        to_break = 1
        while True:
            waiting = self._group == _WAITING
            numbers = np.where(waiting, top.numbers, top.count + self._group)
            groups = Groups(lattice.base, numbers, top.count + self._groups)
            kept = kept_within_t(
                groups, possible & groups.large_and_diverse(limits).take(numbers), limits, most_suppressed
            )
            if lattice.base.rows_outside(kept) <= most_suppressed:
                return Recoding(list(self._levels.T), lattice.base.values, kept)
            in_need = np.isin(top.numbers, top.numbers[possible & ~kept])
            if not (in_need & ~waiting).any():
                return None
            self._break_up(np.flatnonzero(in_need & ~waiting), top.numbers, to_break)
            to_break = math.ceil(1.2 * to_break) if limits.max_t is not None or limits.min_l else 1

    def _break_up(self, members: Ints, top_group: Ints, count: int) -> None:
        """Of these members' groups, send back the `count` under each top label that have the least left to lose."""
        lattice = self._lattice
        lost = sum(lattice.weights[c] * lattice.losses_at(c, self._levels[:, c]) for c in lattice.columns)
        numbers, first, member_of = np.unique(self._group[members], return_index=True, return_inverse=True)
        left_to_lose = np.bincount(member_of, (lattice.base.rows * (1 - lost))[members])
        under = top_group[members[first]]
        order = np.lexsort((left_to_lose, under))
        rank_under_top = np.arange(len(order)) - np.searchsorted(under[order], under[order])
        broken = np.isin(self._group, numbers[order[rank_under_top < count]])
        self._group[broken], self._levels[broken] = _WAITING, lattice.top

    def _place(self, members: Ints, numbers: Ints, levels: Ints) -> None:
        distinct, numbers = np.unique(numbers, return_inverse=True)
        self._group[members], self._levels[members] = self._groups + numbers, levels
        self._groups += len(distinct)

    def _waiting(self) -> Ints:
        waiting = np.flatnonzero(self._group == _WAITING)
        progress.say("Forming groups", len(self._group) - len(waiting), len(self._group))
        return waiting
