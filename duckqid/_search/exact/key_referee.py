"""Judges keys. Two rows that agree on a candidate refute it, and their difference set is an edge.

Any rows at all can refute a key, so the evidence need not be a uniform sample. From the cheapest up, it is:

1. the table's first rows, since neighbours agree far more often than random rows do;
2. all the rows of some values of a column, which find what the order of the rows hides;
3. the whole table, which alone can confirm.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import islice

from duckqid._base.deadline import Deadline
from duckqid._codes import loops
from duckqid._codes.codes import Codes
from duckqid._codes.differences import minimal_difference_sets
from duckqid._codes.group_sizes import pairs_among
from duckqid._codes.pairs import Pairs
from duckqid._engines.table import ColumnSet, Table
from duckqid._search.exact.bitsets import bits, members
from duckqid._search.exact.referee import Referee

#: Rows, or pairs of rows, that are in memory.
Evidence = Codes | Pairs

#: So many candidates are judged in one pass over the table.
SHARE_A_PASS = 8

_BATCH_IN_MEMORY = 128
_PAIRS_COMPARED = 256  # of those that refute a candidate
_PAIRS_LEARNT = 24  # the most similar ones; the rest mostly give edges that theirs make redundant
_CHANCE_PAIRS = 100  # where chance would leave fewer pairs unseparated, leaving none says little
_PAIRS_PER_VERDICT = 3000  # comparing so many pairs of rows takes as long as judging one candidate
_FEW_PAIRS = 1_000_000  # these are compared at the start of a listing, in some hundredths of a second


class EvidenceReferee(Referee):
    """Confirms whatever its evidence does not refute: the keys of a sample, and not of the table."""

    def __init__(self, columns: ColumnSet, evidence: Evidence) -> None:
        super().__init__(columns)
        self._evidence = [evidence]

    def confirmed(self, candidates: Sequence[int]) -> list[int]:
        for candidate in candidates:
            for evidence in self._evidence:
                if self.graph.is_hit_by(candidate) and (pairs := self._collisions(evidence, members(candidate))):
                    self._learn(candidate, pairs)
        return [candidate for candidate in candidates if self.graph.is_hit_by(candidate)]

    def _collisions(self, evidence: Evidence, columns: ColumnSet) -> Pairs | None:
        if isinstance(evidence, Pairs):
            return evidence.unseparated_by(columns) if evidence.unseparated(columns) else None
        groups = evidence.first_collisions(columns)
        return evidence.pairs_within(groups, _PAIRS_COMPARED, self.columns) if len(groups) else None

    def _learn(self, refuted: int, pairs: Pairs) -> None:
        for agreeing in pairs.agree_sets(_PAIRS_LEARNT):
            self._learn_that_it_fails(agreeing)
        self._learn_that_it_fails(refuted)


class KeyReferee(EvidenceReferee):
    """Confirms a key only on the whole table.

    With `weights`, it expects to be asked about the lightest sets first, and lets the next ones share a pass.
    """

    def __init__(
        self, table: Table, columns: ColumnSet, first_rows: Codes, seed: int, weights: Mapping[int, int] | None = None
    ) -> None:
        super().__init__(columns, first_rows)
        self._table, self._first_rows, self._seed, self._weights = table, first_rows, seed, weights
        self._keys: set[int] = set()
        self._verdicts = 0
        self._passes_that_refuted = 0
        self._sampled_by: set[int] = set()

    @property
    def batch_size(self) -> int:
        return _BATCH_IN_MEMORY if self._table.in_memory(self.columns) else max(self._table.batch_size, SHARE_A_PASS)

    def confirmed(self, candidates: Sequence[int]) -> list[int]:
        self._verdicts += len(candidates)
        undecided = [candidate for candidate in candidates if candidate not in self._keys]
        if not self._table.in_memory(self.columns):  # otherwise the table is the best evidence, and as quick
            undecided = self._worth_a_pass(undecided)
        if undecided:
            self._ask_the_table(undecided)
        return [candidate for candidate in candidates if candidate in self._keys]

    def on_evidence_alone(self) -> Referee:
        """A referee that reads no more of the table, and shares what it learns with this one."""
        referee = EvidenceReferee(self.columns, self._first_rows)
        referee.graph = self.graph
        return referee

    def every_edge(self, deadline: Deadline) -> list[int] | None:
        loaded = self._table.in_memory(self.columns)
        if not (loaded and self.columns and loops.are_compiled()):
            return None
        if pairs_among(loaded.rows) > _FEW_PAIRS + _PAIRS_PER_VERDICT * self._verdicts:
            return None
        return minimal_difference_sets(loaded, self.columns, deadline)

    def _worth_a_pass(self, candidates: Sequence[int]) -> list[int]:
        """The candidates that no evidence refutes, and perhaps some that are likely to be asked about next."""
        passed = self._unrefuted(candidates)
        if passed and self._table.untyped and self._passed_by_chance(members(passed[0])):
            self._table.load(self.columns)  # a long search lies ahead, and the file had better be parsed only once
        elif passed and self._passes_that_refuted:  # the first rows have misled us, and may do so again
            self._fetch_better_evidence(members(passed[0]))
            passed = self._unrefuted(passed)
            if len(passed) == 1 and self._table.shares_passes:
                passed += self._likely_next(passed[0])
        return passed

    def _likely_next(self, candidate: int) -> list[int]:
        """Rivals to judge in the candidate's pass. Each pass that has refuted a candidate doubles their number."""
        room = min(2**self._passes_that_refuted, SHARE_A_PASS) - 1
        return list(islice((rival for rival in self._rivals(candidate) if self._unrefuted([rival])), room))

    def _passed_by_chance(self, candidate: ColumnSet) -> bool:
        """Whether independent columns would have left few of the first rows' pairs unseparated, too."""
        agreement = math.prod(self._first_rows.columns[column].agreement for column in candidate)
        return agreement * pairs_among(self._first_rows.rows) < _CHANCE_PAIRS

    def _unrefuted(self, candidates: Sequence[int]) -> list[int]:
        return super().confirmed(candidates)

    def _fetch_better_evidence(self, candidate: ColumnSet) -> None:
        """Sample by value, not by row.

        A 0.1% sample of rows holds both rows of a duplicate one time in a million. Duplicates share a column's value,
        so all rows of 0.1% of its values hold one in a thousand. That is worth a pass, where passes cannot stop early.
        """
        if candidate and not self._table.stops_early(candidate) and self._sampled_by.isdisjoint(candidate):
            column = min(candidate, key=lambda column: self._first_rows.columns[column].agreement)
            self._sampled_by.add(column)
            size = self._first_rows.rows
            self._evidence.append(self._table.rows_of_some_values(column, self.columns, size, self._seed))

    def _rivals(self, candidate: int) -> list[int]:
        """The sets that differ from it in one column and may be keys, lightest first."""
        if (weights := self._weights) is None:
            return []
        extra_weight = {}
        for dropped in members(candidate):
            rest = candidate & ~bits([dropped])
            for added in members(self.graph.finishers(rest) & ~candidate):
                extra_weight[rest | bits([added])] = weights[added] - weights[dropped]
        return sorted(extra_weight.keys() - self._keys, key=lambda rival: (extra_weight[rival], rival))

    def _ask_the_table(self, candidates: Sequence[int]) -> None:
        refutations = self._table.refute([members(candidate) for candidate in candidates], self.columns)
        self._passes_that_refuted += any(refutations)
        for candidate, refutation in zip(candidates, refutations, strict=True):
            if refutation is None:
                self._keys.add(candidate)
            elif self.graph.is_hit_by(candidate):  # or the rows that refuted another have refuted this one too
                self._learn(candidate, refutation())
