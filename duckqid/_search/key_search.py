"""Find a table's smallest key, or list its minimal keys. Every key is confirmed on all rows."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice

from duckqid._base.deadline import Deadline, OutOfTimeError
from duckqid._base.messages import Note, Notes, Option
from duckqid._base.text import counted, listed
from duckqid._codes.codes import Codes
from duckqid._engines.table import ColumnSet, Table, union_of
from duckqid._kinds.names import is_unnamed
from duckqid._results.finding import Finding
from duckqid._results.listing import Listing
from duckqid._search.exact.bitsets import bits, members
from duckqid._search.exact.cheapest import cheapest
from duckqid._search.exact.enumeration import listed_sets, minimal
from duckqid._search.exact.key_referee import KeyReferee
from duckqid._search.exact.prices import prices_of
from duckqid._search.figures import Tally
from duckqid._search.greedy.cover import Costs
from duckqid._search.likely_key.doubts import Doubts
from duckqid._search.likely_key.likely import GrainSearch
from duckqid._search.likely_key.near_keys import duplicates_call, near_key_notes
from duckqid._search.likely_key.roles import Profile, Setting, profiles

# How many of the first rows to take as evidence. More refute more candidates, but take longer over each.
_LEAST_ROWS = 10_000
_ONE_ROW_IN = 100
_MOST_CELLS = 4_000_000

_FEW_KEYS = 8  # so many are judged in one pass


@dataclass(frozen=True)
class KeySearch:
    table: Table
    #: The columns that the user offered; `_usable` is those that `not_null` leaves.
    columns: ColumnSet
    not_null: bool
    max_size: int | None
    sample_size: int | None
    seed: int
    deadline: Deadline
    #: What a database tells about the table, when all of its tables are searched.
    setting: Setting | None = None

    def smallest(self, costs: Costs) -> Finding:
        first_rows, tally = self._first_rows, Tally(self.table)
        penalties = {column: profile.penalty for column, profile in self._profiles.items()}
        prices = prices_of({column: costs[column] for column in self._usable}, penalties)
        referee = KeyReferee(self.table, self._usable, first_rows, self.seed, prices.weights())
        best = cheapest(referee, prices, self.max_size, self.deadline)
        notes = best.notes + self._on_left_out()
        none = Finding(None, "exact", False, None, (), first_rows.rows, self.seed, 0.0, 0.0, complete=best.proven)
        if best.columns is None:
            measure = tally.measure(self._usable)
            notes += self._why_none(tally, best.proven) + self.table.notes(self._usable)
            return replace(none, measure=measure, notes=notes)
        key = members(best.columns)
        steps = tally.steps(key)
        on_nulls = self._on_nulls(key)
        has_preferences = len(set(prices.costs.values())) > 1  # the user's costs say what makes sense
        likely = key if has_preferences or not key else self._likely(key, has_nulls=bool(on_nulls))
        notes += (
            near_key_notes(tally, key, self._profiles, has_grain=likely != key)
            + on_nulls
            + self._on_row_numbers(key)
            + self.table.notes(union_of([key, likely]))
        )
        measure = tally.measure(key)
        found = replace(none, columns=measure.columns, smallest=best.proven, measure=measure, steps=steps, notes=notes)
        return replace(found, likely=self.table.names(likely))

    def doubt_on(self, key: ColumnSet, setting: Setting, *, is_kept_unique: bool) -> Note | None:
        """The first reason not to declare a key that `smallest` found."""
        if set(key) <= set(setting.primary_key):
            return None
        doubts = Doubts(self.table, self._first_rows, self._profiles, setting, key)
        note = doubts.on_own_id(self.columns)
        return note if note or is_kept_unique else doubts.on_near_part() or doubts.on_accident()

    def every_minimal(self, max_results: int | None) -> Listing:
        referee = KeyReferee(self.table, self._usable, self._first_rows, self.seed)
        self._look_ahead(referee)
        sets, complete, notes = listed_sets(self.table, referee, self.max_size, max_results, self.deadline)
        notes += self._on_left_out()
        if not sets:
            notes += self._why_none(Tally(self.table), complete)
        used = set(chain.from_iterable(sets))
        notes += self._on_nulls(tuple(c for c in self._usable if self.table.columns[c].name in used))
        return Listing(sets, complete, "exact", 0.0, "separation", 0.0, notes)

    @cached_property
    def _usable(self) -> ColumnSet:
        self.table.pin_for_keys(self.columns)
        barred = self.table.with_nulls(self.columns) if self.not_null else ()
        return tuple(column for column in self.columns if column not in barred)

    @cached_property
    def _first_rows(self) -> Codes:
        columns = self._usable or self.columns
        growing = _LEAST_ROWS if self.table.in_memory(columns) else self.table.rough_count() // _ONE_ROW_IN
        size = self.sample_size or min(max(growing, _LEAST_ROWS), _MOST_CELLS // len(columns))
        return self.table.first_rows(columns, size)

    @cached_property
    def _profiles(self) -> dict[int, Profile]:
        return profiles(self.table, self._first_rows, self._usable, self.setting or Setting.of(self.table))

    def _likely(self, key: ColumnSet, *, has_nulls: bool) -> ColumnSet:
        search = GrainSearch(self.table, self._first_rows, self._profiles, self.max_size, self.seed, self.deadline)
        declared = tuple(c for c in (self.setting.primary_key if self.setting else ()) if c in self._usable)
        if set(key) <= set(declared):
            return key
        return search.within(tuple(sorted(declared))) or search.instead_of(key, has_nulls=has_nulls) or key

    def _look_ahead(self, referee: KeyReferee) -> None:
        """See how many keys the first rows leave possible. A few share one pass, and many repay loading the table."""
        if self.table.in_memory(self._usable):
            return
        with suppress(OutOfTimeError):  # the listing itself will say so
            batches = minimal(referee.on_evidence_alone(), self.max_size, self.deadline)
            possible = list(islice((bits(each) for batch in batches for each in batch.tolist()), _FEW_KEYS + 1))
            if len(possible) > _FEW_KEYS:
                self.table.load(self._usable)
            else:
                referee.confirmed(possible)

    def _on_left_out(self) -> Notes:
        left_out = listed(self.table.names(column for column in self.columns if column not in self._usable))
        if self._usable == self.columns or not self._usable:
            return ()
        return (
            Note(
                "left-out-for-nulls", "{option.not_null} left out the columns that hold NULLs: {names}.", names=left_out
            ),
        )

    def _why_none(self, tally: Tally, proven: bool) -> Notes:
        if not self._usable:
            return (Note("all-hold-nulls", "Every column holds a NULL, so {option.not_null} leaves none."),)
        if surplus := tally[self._usable].surplus_rows:
            everything = len(self._usable) == len(self.table.columns)
            if everything:
                template = "The table has {rows}: each repeats another row in every column. {call} shows them."
            else:
                template = (
                    "The columns that were searched leave {rows}: each repeats another row in all of them. "
                    "{call} shows them."
                )
            call = duplicates_call(self.table, () if everything else self._usable)
            return (Note("surplus-rows", template, rows=counted(surplus, "surplus row"), call=call),)
        limit = Option("max_size", self.max_size)
        return (Note("only-longer-sets", "Every key is longer than {limit}; raise it.", limit=limit),) if proven else ()

    def _on_nulls(self, columns: ColumnSet) -> Notes:
        with_nulls = self.table.names(() if self.not_null else self.table.with_nulls(columns))
        template = (
            "There are NULLs in {names}. A primary key cannot hold them; {option.not_null} leaves such columns out."
        )
        return (Note("nulls-in-key", template, names=listed(with_nulls)),) if with_nulls else ()

    def _on_row_numbers(self, key: ColumnSet) -> Notes:
        names = self.table.names(key)
        if len(names) == 1 and is_unnamed(names[0]):
            template = "{name} has no name of its own, and may only number the rows; if so, exclude it."
            return (Note("row-numbers", template, name=names[0]),)
        return ()
