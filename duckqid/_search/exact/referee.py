"""Confirm or refute: the loop behind every exact search.

A search proposes sets that hit every known edge. A referee confirms each, or refutes it and adds the edges that
say why. Only true edges are ever added, so whatever is minimal or cheapest among the hitting sets, and confirmed,
is so among all answers.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice

from duckqid._base import progress
from duckqid._base.deadline import Deadline, OutOfTimeError, out_of_time_note
from duckqid._base.messages import Notes
from duckqid._engines.table import ColumnSet
from duckqid._search.exact.bitsets import bits, members
from duckqid._search.exact.cheapest_set import Prices, cheapest_set
from duckqid._search.exact.hypergraph import Hypergraph, Snapshot
from duckqid._search.exact.minimal_sets import MinimalSets

_ROUNDS_BETWEEN_SETTLING = 24  # most searches end sooner, and never pay for it
_DOUBTFUL_SIZE = 3  # with no answer this short, it pays to ask whether there is any
_STALE_CANDIDATES = 200  # past this many that newer edges refute, starting the size afresh is quicker


class Referee(ABC):
    def __init__(self, columns: ColumnSet, batch_size: int = 1) -> None:
        self.columns = columns
        self.graph = Hypergraph(bits(columns))
        self.batch_size = batch_size

    @abstractmethod
    def confirmed(self, candidates: Sequence[int]) -> list[int]:
        """The candidates that qualify. Afterwards none of the others hits the graph."""

    def settle(self, prices: Prices) -> int | None:
        """Any minimal answer, or None if there is none. It takes about two verdicts for each column that it tries."""
        graph, weights, chosen = self.graph, prices.weights(), 0
        while not (graph.is_hit_by(chosen) and self.confirmed([chosen])):
            if not graph.can_be_hit:
                return None
            hits = graph.further_hits(chosen)
            chosen |= 1 << min(hits, key=lambda column: weights[column] / hits[column])
        for column in sorted(members(chosen), key=weights.__getitem__, reverse=True):
            if graph.is_hit_by(rest := chosen & ~(1 << column)) and self.confirmed([rest]):
                chosen = rest
        return chosen

    def _learn_that_it_fails(self, columns: int) -> None:
        self.graph.add(self.graph.columns & ~columns)


@dataclass(frozen=True)
class Best:
    #: A minimal answer, if one was found.
    columns: int | None
    #: True if the search finished. Then `columns` is the cheapest answer, or None because no answer exists.
    proven: bool

    @property
    def notes(self) -> Notes:
        if self.proven:
            return ()
        return (out_of_time_note("an answer may exist" if self.columns is None else "a smaller answer may exist"),)


def cheapest(referee: Referee, prices: Prices, max_size: int | None, deadline: Deadline) -> Best:
    def fitting(columns: int | None) -> list[int]:
        return [] if columns is None or (max_size and columns.bit_count() > max_size) else [columns]

    known: list[int] = []
    try:
        for round_ in count(1):
            deadline.check()
            progress.say(f"Searching, round {round_:,}")
            candidate = cheapest_set(referee.graph, prices, max_size, deadline)
            if candidate is None or candidate in known or referee.confirmed([candidate]):
                return Best(candidate, proven=True)
            if round_ % _ROUNDS_BETWEEN_SETTLING == 0:
                known += fitting(referee.settle(prices))
                if (best := min(known, key=prices.cost, default=None)) and prices.cost(best) == prices.cost(candidate):
                    return Best(best, proven=True)
    except OutOfTimeError:
        known += fitting(referee.settle(prices))
    return Best(min(known, key=prices.cost, default=None), proven=not referee.graph.can_be_hit)


def minimal(referee: Referee, max_size: int | None, deadline: Deadline) -> Iterator[int]:
    """Every minimal answer, shortest first. Raises OutOfTimeError when the deadline passes.

    Refuting a set gives rise only to longer candidates, so a size is finished once its own have been judged.
    """
    graph = referee.graph
    found: set[int] = set()
    size = 0
    while graph.can_be_hit and size <= (max_size or len(referee.columns)):
        version, stale, found_before = graph.version, 0, len(found)
        level = MinimalSets(Snapshot(graph), graph.columns, size, deadline)
        candidates = (candidate for candidate in level if candidate not in found)
        while stale <= _STALE_CANDIDATES + found_before and (batch := list(islice(candidates, referee.batch_size))):
            deadline.check()
            progress.say(f"Sets of {size} columns; {len(found):,} found")
            fresh = [c for c in batch if graph.version == version or graph.is_hit_by(c)]
            stale += len(batch) - len(fresh)
            for answer in referee.confirmed(fresh) if fresh else ():
                found.add(answer)
                yield answer
        if batch:
            continue
        if graph.version == version and not level.may_be_larger:
            return
        longer_sets_follow = size != max_size
        if size == _DOUBTFUL_SIZE and longer_sets_follow and not found:
            # There may be no answer at all. One verdict on all the columns shows that, and spares the longer sets.
            referee.confirmed([graph.columns])
        size += 1
