"""A referee's cheapest answer: propose the cheapest hitting set until one is confirmed.

That proof may take longer than the time allows. So the search also *settles* now and then: it builds any minimal
answer greedily, to have one in hand when the time runs out.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count

from duckqid._base import progress
from duckqid._base.deadline import Deadline, OutOfTimeError, out_of_time_note
from duckqid._base.messages import Notes
from duckqid._search.exact.bitsets import members
from duckqid._search.exact.cheapest_set import Prices, cheapest_set
from duckqid._search.exact.referee import Referee

_ROUNDS_BETWEEN_SETTLING = 24  # most searches end sooner, and never pay for it
_SHARE_BEFORE_SETTLING = 0.4  # of the time; a few slow rounds must not use it all up


@dataclass(frozen=True)
class Best:
    #: A confirmed answer, if one was found. It is minimal, unless the time ran out while that was being checked.
    columns: int | None
    #: True if the search finished. Then `columns` is the cheapest answer, or None because no answer exists.
    proven: bool

    @property
    def notes(self) -> Notes:
        return () if self.proven else cut_short(found=self.columns is not None)


def cut_short(*, found: bool) -> Notes:
    return (out_of_time_note("a smaller answer may exist" if found else "an answer may exist"),)


def cheapest(referee: Referee, prices: Prices, max_size: int | None, deadline: Deadline) -> Best:
    search = _CheapestSearch(referee, prices, max_size)
    with suppress(OutOfTimeError):
        return search.proof(deadline.share(_SHARE_BEFORE_SETTLING))
    with suppress(OutOfTimeError):
        search.settle(deadline.with_grace())
        return search.proof(deadline)
    return Best(search.in_hand, proven=not referee.graph.can_be_hit)


class _CheapestSearch:
    def __init__(self, referee: Referee, prices: Prices, max_size: int | None) -> None:
        self._referee, self._prices, self._max_size = referee, prices, max_size
        self._weights = prices.weights()
        #: The best confirmed answer so far.
        self.in_hand: int | None = None

    def proof(self, deadline: Deadline) -> Best:
        for round_ in count(1):
            deadline.check()
            progress.say(f"Searching, round {round_:,}")
            candidate = cheapest_set(self._referee.graph, self._prices, self._max_size, deadline)
            if candidate is None or candidate == self.in_hand or self._referee.confirmed([candidate]):
                break
            if round_ % _ROUNDS_BETWEEN_SETTLING == 0:
                self.settle(deadline)
                # No answer costs less than the candidate did, so one that costs as much is a cheapest.
                if self.in_hand is not None and self._prices.cost(self.in_hand) == self._prices.cost(candidate):
                    return Best(self.in_hand, proven=True)
        return Best(candidate, proven=True)

    def settle(self, deadline: Deadline) -> None:
        for answer in self._ever_shorter_answers(deadline):
            fits = not self._max_size or answer.bit_count() <= self._max_size
            if fits and (self.in_hand is None or self._weight(answer) < self._weight(self.in_hand)):
                self.in_hand = answer

    def _ever_shorter_answers(self, deadline: Deadline) -> Iterator[int]:
        """The last one is minimal. It takes about two verdicts for each column that it tries."""
        graph, chosen = self._referee.graph, 0
        while not self._qualifies(chosen, deadline):
            if not graph.can_be_hit:
                return
            hits = graph.further_hits(chosen)
            chosen |= 1 << min(hits, key=lambda column: self._weights[column] / hits[column])
        yield chosen
        for column in sorted(members(chosen), key=self._weights.__getitem__, reverse=True):
            rest = chosen & ~(1 << column)
            if self._qualifies(rest, deadline):
                chosen = rest
                yield chosen

    def _qualifies(self, columns: int, deadline: Deadline) -> bool:
        if not self._referee.graph.is_hit_by(columns):
            return False
        deadline.check()
        return bool(self._referee.confirmed([columns]))

    def _weight(self, columns: int) -> int:
        return sum(self._weights[column] for column in members(columns))
