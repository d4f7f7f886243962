"""A cheapest hitting set. Branch and bound settles most in milliseconds; HiGHS takes those that it cannot."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from duckqid._base.deadline import Deadline
from duckqid._search.exact.bitsets import members
from duckqid._search.exact.hypergraph import Hypergraph, Snapshot
from duckqid._search.exact.integer_program import solve

_NODES = 20_000  # about the time that HiGHS needs to start
_DEEPEST = 200  # well within Python's recursion limit


@dataclass(frozen=True)
class Prices:
    #: Whole numbers, so that sums compare exactly.
    costs: Mapping[int, int]
    #: Positive. Their sum decides between sets of equal cost.
    penalties: Mapping[int, int]

    def cost(self, columns: int) -> int:
        return sum(self.costs[column] for column in members(columns))

    def weights(self) -> dict[int, int]:
        scale = sum(self.penalties.values()) + 1
        return {column: cost * scale + self.penalties[column] for column, cost in self.costs.items()}


def cheapest_set(graph: Hypergraph, prices: Prices, max_size: int | None, deadline: Deadline) -> int | None:
    """A minimal hitting set of least cost among those of at most `max_size` columns, if there is one."""
    if not graph.can_be_hit:
        return None
    search = _BranchAndBound(graph, prices.weights(), max_size, deadline)
    if search.finishes():
        return search.best
    solved = solve(graph, prices.costs, max_size, deadline)
    found = [each for each in (search.best, solved) if each is not None]  # in a tie, the first has heeded the penalties
    return _made_minimal(graph, min(found, key=prices.cost), prices) if found else None


def _made_minimal(graph: Hypergraph, chosen: int, prices: Prices) -> int:
    for column in sorted(members(chosen), key=prices.weights().__getitem__, reverse=True):
        if graph.is_hit_by(chosen & ~(1 << column)):
            chosen &= ~(1 << column)
    return chosen


class _TooHardError(Exception):
    pass


class _BranchAndBound:
    def __init__(self, graph: Hypergraph, weights: dict[int, int], max_size: int | None, deadline: Deadline) -> None:
        self._graph, self._columns = Snapshot(graph), graph.columns
        self._weights, self._deadline = weights, deadline
        self._max_size = max_size or len(weights)
        self._lightest = min(weights.values(), default=0)
        self._nodes = 0
        self._bound = math.inf
        self.best: int | None = None

    def finishes(self) -> bool:
        with suppress(_TooHardError):
            self._visit(0, 0, self._graph.all_edges, self._columns)
            return True
        return False

    def _visit(self, chosen: int, weight: int, missed: int, allowed: int) -> None:
        if not missed:
            self.best, self._bound = chosen, weight
            return
        self._nodes += 1
        if self._nodes > _NODES or chosen.bit_count() > _DEEPEST:
            raise _TooHardError
        self._deadline.check()
        graph, weights = self._graph, self._weights
        must_finish = chosen.bit_count() + 1 == self._max_size or weight + 2 * self._lightest >= self._bound
        options = members(graph.finishers(missed, allowed) if must_finish else graph.branches(missed, allowed))
        for column in sorted(options, key=lambda c: weights[c] / (graph.edges_of[c] & missed).bit_count()):
            still_missed = missed & ~graph.edges_of[column]
            allowed &= ~(1 << column)
            if weight + weights[column] + (self._lightest if still_missed else 0) < self._bound:
                self._visit(chosen | 1 << column, weight + weights[column], still_missed, allowed)
