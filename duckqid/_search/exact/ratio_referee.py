"""Judges quasi-identifiers: sets with at most ε of all pairs unseparated, or at most ε of all rows surplus.

A set's *faults* are those pairs, or those rows, and it qualifies while they are within the limit.

Here no single pair refutes a set. A failing set is instead grown for as long as some sampled pairs suggest that it
still fails. If the grown set is then judged to fail, the columns outside it are an edge.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from duckqid._base.deadline import Deadline
from duckqid._codes.group_sizes import GroupSizes, pairs_among
from duckqid._codes.pairs import Pairs
from duckqid._engines.table import ColumnSet, Table
from duckqid._sampling import intervals
from duckqid._sampling.bounds import spread, surprise
from duckqid._sampling.samples import RowSample
from duckqid._search.exact.bitsets import bits, members
from duckqid._search.exact.referee import Referee
from duckqid._search.figures import share_of

_GUIDE_PAIRS = 2**18  # at the default ε, about 260 of them collide on a set at the limit
_ENOUGH_PAIRS = 30  # with fewer at the limit, the guide is noise
_FAR_FROM_THE_LIMIT = 4  # times the faults that are allowed
_CAUTIONS = (1, 4)  # a set that was grown too far, and qualifies, is grown again a quarter as far
_SAMPLE_ROWS = 50_000  # at least: so few are counted quickly, and a small table then gets an exact answer
_SAMPLE_CELLS = 2**23


@dataclass(frozen=True)
class Confidence:
    """The sample may decide e^`log_sets` sets, with probability `delta` of any mistake."""

    log_sets: float
    delta: float

    def sample_size(self, columns: int, epsilon: float, rows: int) -> int:
        """Enough rows to refute a set at about twice the limit; more where the table makes each doubt costly."""
        wanted = math.ceil(2 * spread(surprise(self.log_sets, self.delta, "rows")) / epsilon)
        return max(min(max(wanted, _SAMPLE_ROWS, rows // 12), _SAMPLE_CELLS // columns), 2)


class RatioReferee(Referee):
    def __init__(
        self,
        table: Table,
        sample: RowSample,
        ratio: str,
        epsilon: float,
        *,
        max_size: int | None,
        confidence: Confidence | None,
        seed: int,
        deadline: Deadline,
    ) -> None:
        """Without a `confidence`, the sample only guides, and every verdict is exact."""
        super().__init__(sample.columns)
        self._deadline = deadline
        self._table, self._sample, self._ratio = table, sample, ratio
        self._max_size, self._confidence, self._seed = max_size, confidence, seed
        rows = sample.table_rows
        self._limit = share_of(pairs_among(rows) if ratio == "separation" else rows, epsilon)
        #: Whether any verdict so far rests on the sample's interval.
        self.took_a_chance = False

    @property
    def batch_size(self) -> int:
        return 1 if self._sample.is_whole else self._table.batch_size

    def confirmed(self, candidates: Sequence[int]) -> list[int]:
        judged = self._faults(candidates)
        failing = {candidate: faults for candidate, faults in judged.items() if faults > self._limit}
        self._learn_from_growing(failing, judged)
        for candidate in failing:
            self._learn_that_it_fails(candidate)
        return [candidate for candidate in candidates if candidate not in failing]

    def _learn_from_growing(self, failing: dict[int, int], judged: dict[int, int]) -> None:
        """A larger set that fails rules out more candidates. Both arguments map a set to its faults."""
        aims = {candidate: aim for candidate, faults in failing.items() if (aim := self._aim(candidate, faults))}
        for caution in _CAUTIONS:
            if self._deadline.seconds_left <= 0:  # growing only speeds up later verdicts, and each try takes a pass
                break
            grown: list[int] = []
            for candidate, aim in aims.items():
                within_a_grown_set = any(not candidate & ~other for other in grown)
                if self.graph.is_hit_by(candidate) and not within_a_grown_set:
                    share_to_lose = (1 - aim / failing[candidate]) / caution
                    grown.append(self._grown(candidate, 1 - share_to_lose))
            judged = judged | self._faults([columns for columns in grown if columns not in judged])
            for columns in grown:
                if judged[columns] > self._limit:
                    self._learn_that_it_fails(columns)

    def _aim(self, candidate: int, faults: int) -> int | None:
        """How few faults to grow a failing set down to, if at all."""
        longer_sets_follow = candidate.bit_count() != self._max_size
        if not longer_sets_follow and faults < _FAR_FROM_THE_LIMIT * self._limit:
            return None  # it would grow only by slivers, which rule out few other sets of its size
        return self._plainly_failing if faults > self._plainly_failing > self._limit else self._limit + 1

    @cached_property
    def _plainly_failing(self) -> int:
        """The unseparated pairs from which the sample refutes a set by itself, with a margin; 0 if it never does."""
        sample, confidence = self._sample, self._confidence
        if sample.is_whole or confidence is None or self._ratio != "separation":
            return 0
        least = self._scaled_up(self._doubtful.stop)
        return least + least // 5

    @cached_property
    def _doubtful(self) -> range:
        """The counts of faults in the sample that settle nothing. With fewer a set qualifies; with more it fails."""
        counts = range(self._count(GroupSizes.undivided(self._sample.size)) + 1)
        return range(
            bisect_right(counts, self._limit, key=lambda seen: self._interval(seen)[1]),
            bisect_right(counts, self._limit, key=lambda seen: self._interval(seen)[0]),
        )

    def _interval(self, seen: int) -> tuple[int, int]:
        """Bounds on a set's faults in the table, from those seen in the sample."""
        sample, confidence = self._sample, self._confidence
        assert confidence is not None
        if self._ratio == "separation":
            return sample.interval(seen, confidence.log_sets, confidence.delta)
        # A row that is surplus in the sample is so in the table, but a sample misses most.
        exponent = surprise(confidence.log_sets, confidence.delta, "rows")
        share = intervals.mean_interval(seen / sample.size, sample.size, exponent)[0]
        return max(int(share * sample.table_rows), seen), sample.table_rows

    def _scaled_up(self, seen: int) -> int:
        """The faults to expect in the table."""
        sample = self._sample
        if self._ratio == "separation":
            return seen * pairs_among(sample.table_rows) // sample.pair_count
        return seen * sample.table_rows // sample.size

    def _faults(self, sets: Sequence[int]) -> dict[int, int]:
        """Each set's unseparated pairs or surplus rows: exact, or at least on the right side of the limit."""
        found = {}
        if self._confidence or self._sample.is_whole:
            seen = self._seen_in_sample([members(columns) for columns in sets])
            for columns, faults in zip(sets, map(self._from_sample, seen), strict=True):
                if faults is not None:
                    found[columns] = faults
        unsure = [columns for columns in dict.fromkeys(sets) if columns not in found]
        sizes = self._table.group_sizes([members(columns) for columns in unsure])
        found.update(zip(unsure, map(self._count, sizes), strict=True))
        return {columns: found[columns] for columns in sets}

    def _seen_in_sample(self, sets: Sequence[ColumnSet]) -> list[int]:
        if self._ratio == "separation":
            return self._sample.codes.each_unseparated_pairs(sets)
        return [sizes.surplus_rows for sizes in self._sample.codes.each_group_sizes(sets)]

    def _from_sample(self, seen: int) -> int | None:
        """None where the sample leaves the verdict in doubt."""
        if self._sample.is_whole:
            return seen
        if seen in self._doubtful:
            return None
        self.took_a_chance |= seen <= self._limit
        if seen < self._doubtful.start:
            return min(self._scaled_up(seen), self._limit)
        return max(self._scaled_up(seen), self._limit + 1)

    def _count(self, sizes: GroupSizes) -> int:
        return sizes.unseparated_pairs if self._ratio == "separation" else sizes.surplus_rows

    def _grown(self, candidate: int, share: float) -> int:
        """Add the least useful columns while more than this share of the candidate's faults seems to remain."""
        chosen = list(members(candidate))
        guide = self._guide
        if chosen and (self._ratio != "separation" or guide.unseparated(chosen) * share < _ENOUGH_PAIRS):
            guide = self._table.collisions(members(candidate), self.columns)
        return candidate | bits(guide.least_separating(chosen, share))

    @cached_property
    def _guide(self) -> Pairs:
        return self._sample.some_pairs(_GUIDE_PAIRS, self._seed)
