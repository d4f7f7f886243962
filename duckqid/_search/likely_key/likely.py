"""The key that a person would declare, where the smallest one looks like an accident.

An amount that happens not to repeat is a key of today's rows, but the table's *grain* is a few columns of a better
kind, such as an account and a year. It is looked for in the first rows, and only one that is convincing there costs
a pass over the table.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from duckqid._base.deadline import Deadline
from duckqid._codes.codes import Codes
from duckqid._codes.group_sizes import pairs_among
from duckqid._engines.table import ColumnSet, Table
from duckqid._search.exact.bitsets import members
from duckqid._search.exact.cheapest import cheapest
from duckqid._search.exact.key_referee import KeyReferee
from duckqid._search.exact.prices import prices_of
from duckqid._search.likely_key.roles import Profile, Role
from duckqid._search.likely_key.values import Shape

_MOST_CANDIDATES = 24  # those with the least penalties; a grain is among them, and the search stays short
_LONGEST_GRAIN = 6
PLAUSIBLY_LONGER = 2  # columns beyond the smallest key's; a grain that needs more must hold by design
_TELLING_COLLISIONS = 5  # where chance would make so many, it makes none less than once in 100 times


@dataclass(frozen=True)
class GrainSearch:
    table: Table
    first_rows: Codes
    #: Of the columns that a key may hold.
    profiles: Mapping[int, Profile]
    max_size: int | None
    seed: int
    deadline: Deadline

    def within(self, declared: ColumnSet) -> ColumnSet | None:
        """A minimal key among the columns of the declared primary key, if that holds."""
        return self._confirmed(declared, self.max_size)

    def instead_of(self, key: ColumnSet, *, has_nulls: bool) -> ColumnSet | None:
        """A confirmed minimal key that is plainly likelier than this one, if there is any."""
        worst = max(self.profiles[column].doubt for column in key)
        if has_nulls:  # it can be no primary key, which is as bad as only numbering the rows
            worst = max(worst, Role.ROW_NUMBER)
        if worst < Role.LABEL:
            return None
        better = [column for column, profile in self.profiles.items() if _may_replace(profile, worst)]
        least_penalised = sorted(better, key=lambda column: self.profiles[column].penalty)[:_MOST_CANDIDATES]
        longest = min(self.max_size or _LONGEST_GRAIN, _LONGEST_GRAIN)
        if longest < len(key):
            return None
        grain = self._confirmed(
            tuple(sorted(least_penalised)), longest, lambda columns: self._is_convincing(columns, key, worst)
        )
        return None if grain is None or self.table.with_nulls(grain) else grain

    def _confirmed(
        self, columns: ColumnSet, max_size: int | None, is_wanted: Callable[[ColumnSet], bool] = bool
    ) -> ColumnSet | None:
        """Of these columns the key with the least penalty, unless it is not wanted. The first rows are asked first."""
        if not columns:
            return None
        prices = prices_of({column: self.profiles[column].penalty for column in columns})
        referee = KeyReferee(self.table, columns, self.first_rows, self.seed, prices.weights())
        for judge in (referee.on_evidence_alone(), referee):
            best = cheapest(judge, prices, max_size, self.deadline)
            if not best.proven or best.columns is None or not is_wanted(found := members(best.columns)):
                return None
        return found

    def _is_convincing(self, grain: ColumnSet, key: ColumnSet, worst: Role) -> bool:
        """The less doubtful the key, the more is asked of its rival."""
        roles = [self.profiles[column].role for column in grain]
        is_short = len(grain) <= len(key) + PLAUSIBLY_LONGER
        if worst == Role.LABEL:
            return is_short and Role.IDENTIFIER in roles and self._holds_by_design(grain)
        is_natural = max(roles, default=worst) <= (Role.MOMENT if worst >= Role.ROW_NUMBER else Role.STEP)
        return (is_short and is_natural) or self._holds_by_design(grain)

    def _holds_by_design(self, columns: ColumnSet) -> bool:
        """Whether some of the first rows would surely agree on the columns, were these independent of each other."""
        pairs = pairs_among(self.first_rows.rows)
        chance = math.prod(self.profiles[column].sizes.unseparated_pairs / max(pairs, 1) for column in columns)
        return chance * pairs >= _TELLING_COLLISIONS


def _may_replace(profile: Profile, worst: Role) -> bool:
    if profile.has_nulls or profile.doubt >= worst:
        return False
    if worst == Role.LABEL:
        return profile.role <= Role.STEP or profile.shape == Shape.COUNTER
    return profile.role <= Role.MOMENT or (profile.role == Role.NUMBER and profile.repeats)
