"""Find one quasi-identifier of a table, or list the minimal ones."""

from contextlib import closing
from dataclasses import dataclass, replace

from duckqid._base.deadline import Deadline, ran_out_of_time
from duckqid._base.messages import Note, Notes, Option
from duckqid._codes.group_sizes import pairs_among
from duckqid._engines.table import ColumnSet, Table
from duckqid._results.finding import Finding
from duckqid._results.listing import Listing
from duckqid._sampling.bounds import Filter, log_antichain, log_subsets
from duckqid._sampling.samples import RowSample, Sample, draw, draw_rows
from duckqid._search.exact.bitsets import members
from duckqid._search.exact.cheapest import cheapest, cut_short
from duckqid._search.exact.enumeration import listed_sets
from duckqid._search.exact.prices import prices_of
from duckqid._search.exact.ratio_referee import Confidence, RatioReferee
from duckqid._search.figures import Tally, share_of
from duckqid._search.greedy.backing import Backing
from duckqid._search.greedy.cover import Costs, greedy
from duckqid._search.greedy.unverified import greedy_cover, smallest_cover, unverified
from duckqid._search.greedy.verify import verified

_FIRST_TRY = 32  # columns; enough even where each has only two values
_GUIDE_ROWS = 10_000


@dataclass(frozen=True)
class Search:
    table: Table
    columns: ColumnSet
    epsilon: float
    delta: float
    max_size: int | None
    sample_size: int | None
    seed: int
    deadline: Deadline

    def in_sample(self, sampling: str, costs: Costs, smallest: bool) -> Finding:
        """The paper's algorithm."""
        tries = self._tries(sampling)
        for max_size in tries:
            guarantee, delta = self._guarantee(max_size, sampling), self.delta / len(tries)
            sample = self._draw(guarantee.size(delta), sampling)
            if smallest:
                cover, notes = smallest_cover(sample, costs, self.max_size, self.deadline)
            else:
                cover, notes = greedy_cover(sample, costs), ()
            if sample.is_whole or not max_size or len(cover) <= max_size:
                break
        backing = Backing.of(sample, guarantee, delta)
        backing = replace(backing, delta=backing.delta * len(tries))
        names = dict(zip(self.columns, self.table.names(self.columns), strict=True))
        found = unverified(sample, cover, names, backing, epsilon=self.epsilon, max_size=self.max_size, seed=self.seed)
        return replace(found, notes=found.notes + notes + self.table.notes(cover), complete=not ran_out_of_time(notes))

    def minimal(self, sampling: str, costs: Costs) -> Finding:
        """The paper's algorithm, then made exact."""
        if not self.table.rereadable:
            self.table.pin(self.columns)
        tries = self._tries(sampling)
        sample = self._draw(self._guarantee(tries[0], sampling).size(self.delta / len(tries)), sampling)
        tally = Tally(self.table)
        with closing(greedy(sample, costs)) as order:
            chosen, finished = verified(tally, sample, order, self.epsilon, costs, self.deadline.with_grace())
        if not finished:
            fits = chosen and (not self.max_size or len(chosen) <= self.max_size)
            found = self._finding(tally, chosen if fits else None, False, sample, cut_short(found=bool(fits)))
            return replace(found, complete=False)
        if chosen is None:
            return self._finding(tally, None, False, sample)
        if self.max_size and len(chosen) > self.max_size:
            return self.smallest(costs)  # only the exact search can tell that no shorter set qualifies
        smallest = len(chosen) < 2 and all(costs[c] == min(costs.values()) for c in chosen)
        return self._finding(tally, chosen, smallest, sample)

    def smallest(self, costs: Costs) -> Finding:
        self.table.pin(self.columns)
        sample = self._rows(_GUIDE_ROWS)
        referee = self._referee(sample, "separation", confidence=None)
        best = cheapest(referee, prices_of(costs), self.max_size, self.deadline)
        chosen = None if best.columns is None else members(best.columns)
        found = self._finding(Tally(self.table), chosen, best.proven and chosen is not None, sample, best.notes)
        return replace(found, complete=best.proven)

    def every_minimal(self, ratio: str, max_results: int | None) -> Listing:
        confidence = Confidence(log_subsets(len(self.columns), self.max_size), self.delta)
        self.table.pin(self.columns)
        sample = self._rows(confidence.sample_size(len(self.columns), self.epsilon, self.table.count()))
        referee = self._referee(sample, ratio, confidence)
        sets, complete, notes = listed_sets(self.table, referee, self.max_size, max_results, self.deadline)
        if referee.took_a_chance:
            return Listing(sets, complete, "sample", self.epsilon, ratio, self.delta, notes)
        return Listing(sets, complete, "exact", self.epsilon, ratio, 0.0, notes)

    def _referee(self, sample: RowSample, ratio: str, confidence: Confidence | None) -> RatioReferee:
        return RatioReferee(
            self.table,
            sample,
            ratio,
            self.epsilon,
            max_size=self.max_size,
            confidence=confidence,
            seed=self.seed,
            deadline=self.deadline,
        )

    def _tries(self, sampling: str) -> list[int | None]:
        """The lengths of answer to size a sample for, in turn. A wide table seldom needs the full sample."""
        short, full = (self._guarantee(size, sampling).size(self.delta) for size in (_FIRST_TRY, self.max_size))
        worthwhile = self.sample_size is None and self.table.rereadable and 2 * short < full
        return [_FIRST_TRY, self.max_size] if worthwhile else [self.max_size]

    def _guarantee(self, max_size: int | None, sampling: str) -> Filter:
        return Filter(log_antichain(len(self.columns), max_size), self.epsilon, sampling)

    def _draw(self, size: int, sampling: str) -> Sample:
        return draw(self.table, self.columns, self.sample_size or size, self.seed, sampling)

    def _rows(self, size: int) -> RowSample:
        return draw_rows(self.table, self.columns, self.sample_size or size, self.seed)

    def _finding(
        self, tally: Tally, chosen: ColumnSet | None, smallest: bool, sample: Sample, notes: Notes = ()
    ) -> Finding:
        measured = self.columns if chosen is None else chosen
        steps, measure = tally.steps(chosen or ()), tally.measure(measured)
        if chosen is None and not notes:
            if measure.unseparated_pairs <= share_of(pairs_among(measure.rows), self.epsilon):
                template = "Only sets longer than {limit} qualify; raise it."
                notes = (Note("only-longer-sets", template, limit=Option("max_size", self.max_size)),)
            else:
                template = (
                    "Too many rows agree in every column for any set to qualify; "
                    "a larger {option.epsilon} asks for less."
                )
                notes = (Note("too-many-identical-rows", template),)
        names = None if chosen is None else measure.columns
        notes += self.table.notes(measured)
        return Finding(names, "exact", smallest, measure, steps, sample.size, self.seed, self.epsilon, 0.0, notes)
