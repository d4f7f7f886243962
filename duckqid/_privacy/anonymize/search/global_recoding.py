"""Global recoding: one level for each column, chosen to lose the least.

A node's loss has two parts. What its labels lose is a sum over the columns, known without grouping anything. What its
left-out rows lose takes a pass over the base groups, but that pass also bounds every finer node: rows that fail k or l
here fail there too. So the search walks from the coarsest nodes down, judges those that could still win, and lets each
verdict rule out many below it.

Before that proof, which may not end in time, a first answer is improved by large neighbourhood search: free a few
columns, and solve those exactly.
"""

import math
import random
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from duckqid._base import progress
from duckqid._base.deadline import Deadline, OutOfTimeError
from duckqid._base.text import percent
from duckqid._privacy.anonymize.search.base_groups import Flags
from duckqid._privacy.anonymize.search.lattice import Lattice, Node, Recoding
from duckqid._privacy.anonymize.search.limits import Limits, kept_within_t
from duckqid._privacy.anonymize.search.verdicts import Verdicts

#: A lattice of up to so many nodes is soon searched.
FEW_NODES = 2**21
_FEW_FREED, _MANY_FREED = 3, 5  # columns in a neighbourhood, which then takes a few passes, or a few dozen
_MANY_FAILURES = 200  # nodes that leave out too many rows; after so many, it pays to rule out much at once
_TIE = 1e-12  # losses this close are equal


@dataclass(frozen=True)
class Outcome:
    #: None if no way to meet the limits was found.
    recoding: Recoding | None
    #: Whether the search ended before the time did.
    finished: bool


@dataclass(frozen=True)
class _Evaluation:
    #: What the rows that are left out lose; infinite if they are too many.
    suppression_loss: float
    #: A lower bound on that for this node and every finer one.
    bound: float


def recode_globally(lattice: Lattice, limits: Limits, deadline: Deadline, to_beat: float = math.inf) -> Outcome:
    """The recoding that loses the least, if it loses less than `to_beat`."""
    search = _NodeSearch(lattice, limits, deadline, to_beat)
    try:
        search.run()
        finished = True
    except OutOfTimeError:
        finished = False
    if search.best is None:
        return Outcome(None, finished)
    levels = [np.full(len(lattice.base), level, np.min_scalar_type(level)) for level in search.best]
    return Outcome(Recoding(levels, lattice.base.values, kept_at(lattice, search.best, limits)), finished)


def kept_at(lattice: Lattice, node: Node, limits: Limits) -> Flags:
    """The base groups that can be published under a node's labels, however few they are."""
    groups = lattice.groups(node)
    return kept_within_t(groups, lattice.large_and_diverse(node, groups, limits), limits, lattice.rows - 1)


def node_count(lattice: Lattice, columns: Sequence[int]) -> int:
    return math.prod(len(lattice.choices(column)) for column in columns)


class _NodeSearch:
    def __init__(self, lattice: Lattice, limits: Limits, deadline: Deadline, to_beat: float) -> None:
        self._lattice, self._limits, self._deadline = lattice, limits, deadline
        self._most_suppressed = limits.most_suppressed(lattice.rows)
        self._evaluations: dict[Node, _Evaluation] = {}
        self._verdicts = Verdicts(lattice)
        self._failures = 0
        self.best: Node | None = None
        self._least_loss = to_beat

    def run(self) -> None:
        lattice = self._lattice
        free = [column for column in lattice.columns if len(lattice.choices(column)) > 1]
        self._try_chain()
        if not free or self._evaluate_and_keep_best(lattice.top).bound == math.inf:
            return
        self._improve(free, _FEW_FREED, patience=2 * len(free))
        if node_count(lattice, free) > FEW_NODES:
            self._improve(free, _MANY_FREED, patience=12 * len(free))
        self._prove(lattice.bottom, lattice.top)
        self._refine_for_free()

    def _try_chain(self) -> None:
        """Find a first answer in a handful of passes, whatever the deadline."""
        chain = list(self._lattice.chain())
        first = bisect_left(
            chain, True, key=lambda node: self._evaluate_and_keep_best(node).suppression_loss < math.inf
        )
        for node in chain[first:]:
            if self._deadline.seconds_left > 0 and self._lattice.label_loss(node) < self._least_loss:
                self._evaluate_and_keep_best(node)

    def _improve(self, free: Sequence[int], size: int, patience: int) -> None:
        """Solve random sets of `size` columns, the others as they are, until `patience` in a row bring nothing."""
        rng, failures = random.Random(0), 0
        while self.best is not None and failures < patience:
            before = self.best
            freed = sorted(rng.sample(free, min(size, len(free))))
            ends = self._lattice.bottom, self._lattice.top
            self._prove(*(tuple(end[c] if c in freed else level for c, level in enumerate(before)) for end in ends))
            failures = failures + 1 if self.best == before else 0

    def _prove(self, lowest: Node, highest: Node) -> None:
        """Judge or rule out every node between these two."""
        for node in self._verdicts.hopeful(lowest, highest, lambda: self._least_loss - _TIE, self._deadline):
            bound = self._evaluate_and_keep_best(node).bound
            self._failures += bound == math.inf
            if bound == math.inf and self._failures > _MANY_FAILURES:
                node = self._coarsest_failure(node)
            self._verdicts.add(node, bound)

    def _coarsest_failure(self, node: Node) -> Node:
        """Coarsen a node that leaves out too many rows for as long as that holds, so as to rule out more.

        The cheapest steps come first. Then only dear ones lead out of what is ruled out, and few nodes afford those.
        """
        top, losses = self._lattice.top, self._lattice.mean_losses
        stuck: set[int] = set()
        while movable := [c for c, level in enumerate(node) if level < top[c] and c not in stuck]:
            self._deadline.check()
            _, column = min((losses[c][node[c] + 1] - losses[c][node[c]], c) for c in movable)
            coarser = _with_level(node, column, node[column] + 1)
            if self._evaluate_and_keep_best(coarser).bound == math.inf:
                node = coarser
            else:
                stuck.add(column)
        return node

    def _refine_for_free(self) -> None:
        """Among nodes that lose the same, prefer the finer: a label that covers one value hides it for nothing."""
        for column in self._lattice.columns:
            while self.best is not None and self.best[column] > self._lattice.bottom[column]:
                finer = _with_level(self.best, column, self.best[column] - 1)
                if (
                    self._lattice.label_loss(finer) + self._evaluate_and_keep_best(finer).suppression_loss
                    > self._least_loss + _TIE
                ):
                    break
                self.best = finer

    def _could_win(self, loss: float) -> bool:
        return loss < self._least_loss - _TIE

    def _evaluate_and_keep_best(self, node: Node) -> _Evaluation:
        """Judge a node, and make it the best if it is."""
        if node not in self._evaluations:
            self._evaluations[node] = evaluation = self._evaluated(node)
            if self._could_win(loss := self._lattice.label_loss(node) + evaluation.suppression_loss):
                self.best, self._least_loss = node, loss
                progress.say(f"Searching; the best so far loses {percent(min(loss, 1))}")
        return self._evaluations[node]

    def _evaluated(self, node: Node) -> _Evaluation:
        lattice, limits = self._lattice, self._limits

        def loss_of(kept: Flags) -> float:
            too_many = lattice.base.rows_outside(kept) > self._most_suppressed
            return math.inf if too_many else lattice.suppression_loss(node, kept)

        groups = lattice.groups(node)
        kept = lattice.large_and_diverse(node, groups, limits)
        bound = loss_of(kept)
        if limits.max_t is None or bound == math.inf:
            return _Evaluation(bound, bound)
        loss = loss_of(kept_within_t(groups, kept, limits, self._most_suppressed))
        # If no row may go, t is monotone too: a group that is too far from the table has a part that is.
        return _Evaluation(loss, bound if self._most_suppressed else loss)


def _with_level(node: Node, column: int, level: int) -> Node:
    return (*node[:column], level, *node[column + 1 :])
