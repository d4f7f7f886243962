"""Find a table's smallest key, or list its minimal keys. Every key is confirmed on all rows."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice

from duckqid._base.deadline import Deadline, OutOfTimeError
from duckqid._base.messages import Call, Note, Notes, Option
from duckqid._base.text import counted, listed
from duckqid._codes.codes import Codes
from duckqid._engines.table import ColumnSet, Table
from duckqid._results.finding import Finding
from duckqid._results.listing import Listing
from duckqid._search.exact.bitsets import bits, members
from duckqid._search.exact.cheapest import cheapest
from duckqid._search.exact.key_referee import KeyReferee
from duckqid._search.exact.listing import listed_sets, minimal
from duckqid._search.exact.prices import prices_of
from duckqid._search.figures import Tally
from duckqid._search.greedy.cover import Costs
from duckqid._search.sense import Role, is_unnamed, roles

# How many of the first rows to take as evidence. More refute more candidates, but take longer over each.
_LEAST_ROWS = 10_000
_ONE_ROW_IN = 100
_MOST_CELLS = 4_000_000

_FEW_KEYS = 8  # so many are judged in one pass
_NEAR_KEY = 0.9  # the distinction from which the remaining ties look like duplicates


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

    def smallest(self, costs: Costs) -> Finding:
        first_rows, tally = self._first_rows, Tally(self.table)
        role_of = roles(self.table, first_rows)
        prices = prices_of({column: costs[column] for column in self._usable}, role_of)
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
        notes += (
            self._near_key(tally, key, role_of)
            + self._on_nulls(key)
            + self._on_row_numbers(key)
            + self.table.notes(key)
        )
        measure = tally.measure(key)
        return replace(none, columns=measure.columns, smallest=best.proven, measure=measure, steps=steps, notes=notes)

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
        self.table.expect(self.columns)
        barred = self.table.with_nulls(self.columns) if self.not_null else ()
        return tuple(column for column in self.columns if column not in barred)

    @cached_property
    def _first_rows(self) -> Codes:
        columns = self._usable or self.columns
        growing = _LEAST_ROWS if self.table.in_memory(columns) else self.table.rough_count() // _ONE_ROW_IN
        size = self.sample_size or min(max(growing, _LEAST_ROWS), _MOST_CELLS // len(columns))
        return self.table.first_rows(columns, size)

    def _look_ahead(self, referee: KeyReferee) -> None:
        """See how many keys the first rows leave possible. A few share one pass, and many repay keeping the table."""
        if self.table.in_memory(self._usable):
            return
        with suppress(OutOfTimeError):  # the listing itself will say so
            batches = minimal(referee.on_evidence_alone(), self.max_size, self.deadline)
            possible = list(islice((bits(each) for batch in batches for each in batch.tolist()), _FEW_KEYS + 1))
            if len(possible) > _FEW_KEYS:
                self.table.hold(self._usable)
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
            call = self._duplicates(() if everything else self._usable)
            return (Note("surplus-rows", template, rows=counted(surplus, "surplus row"), call=call),)
        limit = Option("max_size", self.max_size)
        return (Note("only-longer-sets", "Every key is longer than {limit}; raise it.", limit=limit),) if proven else ()

    def _duplicates(self, columns: ColumnSet) -> Call:
        options = () if self.table.nulls == "equal" else (Option("nulls", self.table.nulls),)
        return Call("duplicates", self.table.names(columns), options)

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

    def _near_key(self, tally: Tally, key: ColumnSet, role_of: dict[int, Role]) -> Notes:
        """Say so when amounts make a key only by breaking a few ties of something that looks like one."""
        amounts = tuple(column for column in key if role_of[column] == Role.MEASURE)
        if not amounts:
            return ()
        codes = self._first_rows
        singles = [(c,) for c in self._usable if role_of[c] < Role.BULKY]
        likely = [single for single in singles if codes.group_sizes(single).groups >= _NEAR_KEY * codes.rows]
        rivals = [tuple(column for column in key if column not in amounts), *likely]
        tally.of(rivals)
        near = [s for s in rivals if s and tally[s].surplus_rows and tally[s].groups >= _NEAR_KEY * tally[s].rows]
        measures = listed(self.table.names(amounts))
        if not near:
            template = "This key rests on what look like measurements ({measures}), so new rows may well break it."
            return (Note("rests-on-measurements", template, measures=measures),)
        best = min(near, key=lambda s: (max(role_of[column] for column in s), tally[s].surplus_rows))
        template = (
            "{measures}: a measurement that only breaks a few ties. The near-key is {names}, with {rows} that may "
            "be duplicates; {call} shows them."
        )
        names, rows = listed(self.table.names(best)), counted(tally[best].surplus_rows, "surplus row")
        return (Note("near-key", template, measures=measures, names=names, rows=rows, call=self._duplicates(best)),)
