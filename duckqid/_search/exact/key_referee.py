"""Judges keys. Two rows that agree on a candidate refute it, and the columns where they differ are an edge."""

from collections.abc import Sequence

from duckqid._codes.pairs import Pairs
from duckqid._engines.table import ColumnSet, Table
from duckqid._sampling.samples import PairSample, Sample
from duckqid._search.exact.bitsets import bits, members
from duckqid._search.exact.referee import Referee

_BATCH = 128  # few candidates that pass on the sample fail on the table, and many share their work
_PAIRS_COMPARED = 1024
_PAIRS_LEARNT = 24  # the most similar ones; the rest mostly give edges that theirs make redundant


class KeyReferee(Referee):
    """Whatever the sample refutes is refuted; the rest goes to the table. Without one, keys of the sample."""

    def __init__(self, columns: ColumnSet, sample: Sample, table: Table | None) -> None:
        self._sample = sample
        self._table = None if sample.is_whole else table
        super().__init__(columns, max(self._table.batch_size, _BATCH) if self._table else 1)

    def confirmed(self, candidates: Sequence[int]) -> list[int]:
        for candidate in candidates:
            if self.graph.is_hit_by(candidate) and self._sample.unseparated(columns := members(candidate)):
                self._learn(candidate, self._collisions_in_sample(columns))
        passed = [candidate for candidate in candidates if self.graph.is_hit_by(candidate)]
        if self._table is None or not passed:
            return passed
        for candidate, sizes in zip(passed, self._table.group_sizes([*map(members, passed)]), strict=True):
            if sizes.surplus_rows and self.graph.is_hit_by(candidate):
                self._learn(candidate, self._table.collisions(members(candidate), self.columns))
        return [candidate for candidate in passed if self.graph.is_hit_by(candidate)]

    def _collisions_in_sample(self, columns: ColumnSet) -> Pairs:
        if isinstance(self._sample, PairSample):
            return self._sample.pairs.unseparated_by(columns)
        return self._sample.codes.collisions(columns, _PAIRS_COMPARED, self.columns)

    def _learn(self, refuted: int, pairs: Pairs) -> None:
        for agreeing in pairs.agree_sets(_PAIRS_LEARNT):
            self._learn_that_it_fails(bits(agreeing))
        self._learn_that_it_fails(refuted)
