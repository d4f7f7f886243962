"""Global recoding: one level for each column, chosen to lose the least.

A node's loss has two parts. What its labels lose is a sum over the columns, known without grouping anything. What its
left-out rows lose takes a pass over the base groups, but that pass also bounds every finer node: rows that fail k or l
here fail there too. So the search judges the coarsest nodes that could still win, and each rules out many below it.

Before that proof, which may not end in time, a first answer is improved by large neighbourhood search: free a few
columns, and solve those exactly. A lattice too large to hold is then proven a block at a time.
"""

import math
import random
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from duckqid._base import progress
from duckqid._base.deadline import Deadline, OutOfTimeError
from duckqid._base.text import percent
from duckqid._privacy.anonymize.search.base_groups import Flags
from duckqid._privacy.anonymize.search.lattice import Lattice, Node, Recoding
from duckqid._privacy.anonymize.search.limits import Limits, kept_within_t

#: The most nodes whose bounds are held at once.
BLOCK_NODES = 2**21
_FEW_FREED, _MANY_FREED = 3, 5  # columns in a neighbourhood, which then takes a few passes, or a few dozen
_LONG_SEARCH = 1000  # passes, after which it pays to spend several more on ruling out much at once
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
        self.best: Node | None = None
        self._least_loss = to_beat

    def run(self) -> None:
        lattice = self._lattice
        free = [column for column in lattice.columns if len(lattice.choices(column)) > 1]
        self._try_chain()
        if not free or self._evaluate_and_keep_best(lattice.top).bound == math.inf:
            return
        self._improve(free, _FEW_FREED, patience=2 * len(free))
        if node_count(lattice, free) > BLOCK_NODES:
            self._improve(free, _MANY_FREED, patience=12 * len(free))
        self._prove(lattice.top, free)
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
            self._prove(tuple(self._lattice.top[c] if c in freed else level for c, level in enumerate(before)), freed)
            failures = failures + 1 if self.best == before else 0

    def _prove(self, top: Node, free: Sequence[int]) -> None:
        """Judge or rule out every node that differs from `top` only in the free columns, which are at their top."""
        self._deadline.check()
        lattice = self._lattice
        bottom = tuple(lattice.bottom[column] if column in free else level for column, level in enumerate(top))
        least = lattice.label_loss(bottom)
        if not self._could_win(least) or not self._could_win(least + self._evaluate_and_keep_best(top).bound):
            return
        if node_count(lattice, free) <= BLOCK_NODES:
            self._prove_block(bottom, free)
            return
        for level in lattice.choices(free[0]):
            self._prove(_with_level(top, free[0], level), free[1:])

    def _prove_block(self, bottom: Node, free: Sequence[int]) -> None:
        """The arrays have an axis for each free column, so the nodes finer than any one are a slice."""
        lattice = self._lattice
        losses = [np.array(lattice.mean_losses[c]).take(lattice.choices(c)) for c in free]
        added = [each - each[0] for each in losses]
        label_loss = reduce(np.add.outer, added, np.array(lattice.label_loss(bottom)))
        bounds = np.zeros_like(label_loss)
        hopeful = np.flatnonzero(label_loss < self._least_loss - _TIE)
        hopeful = hopeful[np.argsort(-label_loss.take(hopeful), kind="stable")]
        for start in range(0, len(hopeful), 1024):  # most are ruled out by the time they come up, and NumPy skips them
            some = hopeful[start : start + 1024]
            for index in some[label_loss.take(some) + bounds.take(some) < self._least_loss - _TIE].tolist():
                if self._could_win(label_loss.item(index) + bounds.item(index)):
                    self._deadline.check()
                    steps = dict(zip(free, map(int, np.unravel_index(index, bounds.shape)), strict=True))
                    node = tuple(level + steps.get(column, 0) for column, level in enumerate(bottom))
                    if self._evaluate_and_keep_best(node).bound == math.inf and len(self._evaluations) > _LONG_SEARCH:
                        node = self._coarsest_failure(node, free)
                    finer = bounds[tuple(slice(node[column] - bottom[column] + 1) for column in free)]
                    np.maximum(finer, self._evaluate_and_keep_best(node).bound, out=finer)

    def _coarsest_failure(self, node: Node, free: Sequence[int]) -> Node:
        """Climb from a node that leaves out too many rows for as long as that holds, so as to rule out more."""
        for column in free:
            while node[column] < self._lattice.top[column]:
                self._deadline.check()
                coarser = _with_level(node, column, node[column] + 1)
                if self._evaluate_and_keep_best(coarser).bound < math.inf:
                    break
                node = coarser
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
