"""The parts of a report that the time may cut short.

They take turns, each with a share of the time that is left, so that a quick one leaves more to those after it.
"""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Literal

from duckqid._base.deadline import Deadline, OutOfTimeError
from duckqid._base.defaults import RANK_SIZE
from duckqid._engines.table import ColumnSet
from duckqid._kinds.names import speaks_of_weights
from duckqid._privacy.mask.search import MaskLimits, mask
from duckqid._privacy.rank import Ranking, risk_order
from duckqid._privacy.report.fix import Fix, fix
from duckqid._privacy.report.greedy_path import with_riskiest_column
from duckqid._privacy.report.identifiers import Identifiers
from duckqid._privacy.report.roles import Roles
from duckqid._results.finding import Finding
from duckqid._results.mask import Mask
from duckqid._results.measure import Measure
from duckqid._search.figures import Tally, measure_of
from duckqid._search.key_search import KeySearch

Part = Literal["riskiest", "without", "path", "key", "fix", "mask"]

# Of the time left, in the order of their turns. The mask can use any amount, so it comes last; it leaves a little
# over, because it settles on an answer after its deadline.
_SHARES: dict[Part, float] = {"key": 0.2, "riskiest": 0.4, "without": 0.4, "path": 0.3, "fix": 0.7, "mask": 0.9}
_TOP = 10  # sets; further ones mostly repeat the same few columns
_DOMINANT = 8  # a column dominates if it is in so many of them
_STEPS = 8  # of the greedy path; few outsiders know more facts than this about a person


@dataclass(frozen=True)
class Dominance:
    """One column is in nearly all the riskiest sets, and so hides what the others do."""

    column: str
    sets: int
    #: Then an outsider is unlikely to know it, and the later sections leave it out.
    named_as_weights: bool
    #: The riskiest sets of the other columns.
    without: tuple[Measure, ...]


@dataclass(frozen=True)
class Rankings:
    riskiest: tuple[Measure, ...]
    dominance: Dominance | None
    #: The columns that an outsider is likely to know, and their riskiest set, which is empty if they have none.
    knowable: ColumnSet
    leader: ColumnSet


class TimedParts:
    def __init__(self, tally: Tally, deadline: Deadline) -> None:
        self._tally, self._table, self._deadline = tally, tally.table, deadline
        self.cut_short: set[Part] = set()

    def key(self, columns: ColumnSet) -> Finding | None:
        turn = self._turn("key")
        search = KeySearch(self._table, columns, not_null=False, max_size=None, sample_size=None, seed=0, deadline=turn)
        found = search.smallest(dict.fromkeys(columns, 1)) if turn.seconds_left > 0 else None
        if found is None or not found.smallest:
            self.cut_short.add("key")
        return found

    def rankings(self, columns: ColumnSet) -> Rankings:
        ranked = self._riskiest(columns, "riskiest") if columns else {}
        found = Rankings(tuple(ranked.values()), None, knowable=columns, leader=next(iter(ranked), ()))
        uses = Counter(column for found_set in ranked for column in found_set)
        if max(uses.values(), default=0) < _DOMINANT:
            return found
        dominant = min(uses, key=lambda column: (-uses[column], risk_order(self._tally[(column,)])))
        name, others = self._table.columns[dominant].name, tuple(column for column in columns if column != dominant)
        without = self._riskiest(others, "without")
        dominance = Dominance(name, uses[dominant], speaks_of_weights(name), tuple(without.values()))
        if dominance.named_as_weights:
            found = replace(found, knowable=others, leader=next(iter(without), ()))
        return replace(found, dominance=dominance)

    def greedy_path(self, start: ColumnSet, columns: ColumnSet) -> ColumnSet:
        """The columns of `start`, then others while they split a group: each time the one that does most harm."""
        path: ColumnSet = ()
        for _ in start:
            path = with_riskiest_column(self._tally, path, start, Deadline())
        turn = self._turn("path")
        try:
            while len(path) < _STEPS and self._tally[path].groups < self._tally[columns].groups:
                path = with_riskiest_column(self._tally, path, columns, turn)
        except OutOfTimeError:
            self.cut_short.add("path")
        return path

    def fix(self, roles: Roles, identifiers: Identifiers, min_k: int) -> Fix:
        found = fix(self._tally, roles, identifiers, min_k, self._turn("fix"))
        if not found.finished:
            self.cut_short.add("fix")
        return found

    def mask(self, roles: Roles, min_k: int) -> Mask | None:
        turn = self._turn("mask")
        found = (
            mask(self._table, roles.known, roles.keep, MaskLimits(min_k=min_k), turn) if turn.seconds_left > 0 else None
        )
        if found is None or (found.columns is not None and not found.largest):
            self.cut_short.add("mask")
        return found

    def _riskiest(self, columns: ColumnSet, part: Part) -> dict[ColumnSet, Measure]:
        ranking = Ranking(self._table, _TOP, self._turn(part))
        found = ranking.search(columns, RANK_SIZE)
        if not ranking.complete:
            self.cut_short.add(part)
        return {found_set: measure_of(self._table.names(found_set), sizes) for found_set, sizes in found}

    def _turn(self, part: Part) -> Deadline:
        return self._deadline.share(_SHARES[part])
