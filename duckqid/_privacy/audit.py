"""Everything that a report says of a table.

The verdict needs only the groups of all the columns together, so no search has a say in it. Those groups, and each
column's own, are counted whatever the time. The searches then take turns, each with a share of the time that is
left, so that a quick one leaves more to those after it.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from duckqid._base import progress
from duckqid._base.deadline import Deadline, OutOfTimeError
from duckqid._base.defaults import RANK_SIZE
from duckqid._base.messages import Note, Notes, Option
from duckqid._codes.groups import GroupSizes
from duckqid._engines.table import ColumnSet, Table
from duckqid._privacy.rank import Ranking, is_direct
from duckqid._privacy.release.mask import Limits, mask
from duckqid._results.finding import Finding
from duckqid._results.mask import Mask
from duckqid._results.measure import Measure
from duckqid._results.result import Names
from duckqid._search.figures import Tally, measure_of, prefixes
from duckqid._search.keys import KeySearch

Part = Literal["riskiest", "climb", "key", "mask"]

# Of the time left, in the order of their turns. The mask can use any amount, so it comes last; it leaves a little
# over, because it settles on an answer after its deadline.
_SHARES: dict[Part, float] = {"key": 0.2, "riskiest": 0.6, "climb": 0.3, "mask": 0.8}
_TOP = 10  # sets; further ones mostly repeat the same few columns
_STEPS = 8  # of the climb; few outsiders know more facts than this about a person
_BAND_STARTS = (1, 2, 3, 5, 10, 20, 100)


@dataclass(frozen=True)
class Band:
    """The groups of `least` to `most` rows; the last band has no `most`."""

    least: int
    most: int | None
    groups: int
    rows: int


@dataclass(frozen=True)
class Spread:
    """The sizes of one set's groups. No band straddles `min_k`."""

    columns: Names
    bands: tuple[Band, ...]
    rows_below_min_k: int


@dataclass(frozen=True)
class Audit:
    """Column names and exact counts. The label and the notes need the page's wording, which drops folders and cells."""

    label: str
    names: Names
    #: Says why the names are numbers, where they are.
    numbered: Note | None
    left_out: Names
    nulls: str
    min_k: int
    #: All the examined columns together.
    whole: Measure
    whole_spread: Spread
    direct: tuple[Measure, ...]
    #: Of the other columns, the riskiest by itself.
    nearest_to_direct: Measure | None
    #: The other columns together. The riskiest sets and the climb are drawn from these.
    indirect: Measure
    riskiest: tuple[Measure, ...]
    riskiest_spread: Spread | None
    #: Each set is the one before it and one more column.
    climb: tuple[Measure, ...]
    #: None when there was no time, or no need: for fewer than two rows, or where rows repeat.
    key: Finding | None
    #: None when there was no time, or no need: for fewer rows than `min_k`, or where the table reaches it.
    mask: Mask | None
    cut_short: frozenset[Part]
    notes: Notes


def audit(table: Table, columns: ColumnSet, min_k: int, deadline: Deadline) -> Audit:
    numbered = _number_the_columns(table) if table.guessed_names else None
    table.hold(columns)
    tally = Tally(table)
    progress.say("Counting the groups")
    whole = tally[columns]
    tally.of([(column,) for column in columns])
    singles = sorted(((column,) for column in columns), key=lambda single: _mildness(tally[single]))
    indirect = tuple(column for column in columns if not is_direct(tally[(column,)]))
    tally.of([indirect])
    notes = [note for note in table.notes(columns) if not (numbered and _quotes_another_name(note, table))]

    searches = _Searches(tally, deadline)
    key = searches.key(columns) if whole.rows > 1 and not whole.surplus_rows else None
    ranked = searches.riskiest(indirect) if indirect else []
    climbed = searches.climb(ranked[0][0], indirect) if ranked else ()
    masked = searches.mask(columns, min_k) if whole.k < min_k <= whole.rows else None

    return Audit(
        label=table.label,
        numbered=numbered,
        names=table.names(range(len(table.columns))),
        left_out=table.names(column for column in range(len(table.columns)) if column not in columns),
        nulls=table.nulls,
        min_k=min_k,
        whole=tally.measure(columns),
        whole_spread=_spread(table.names(columns), whole, min_k),
        direct=tuple(tally.measure(single) for single in singles if is_direct(tally[single])),
        nearest_to_direct=next((tally.measure(single) for single in singles if not is_direct(tally[single])), None),
        indirect=tally.measure(indirect),
        riskiest=tuple(measure_of(table.names(places), sizes) for places, sizes in ranked),
        riskiest_spread=_spread(table.names(ranked[0][0]), ranked[0][1], min_k) if ranked else None,
        climb=tuple(map(tally.measure, prefixes(climbed)[1:])),
        key=None if key is None else _less_table_notes(key, table),
        mask=masked,
        cut_short=frozenset(searches.cut_short),
        notes=tuple(dict.fromkeys(notes)),
    )


class _Searches:
    """The parts that may be cut short."""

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

    def riskiest(self, columns: ColumnSet) -> list[tuple[ColumnSet, GroupSizes]]:
        ranking = Ranking(self._table, _TOP, self._turn("riskiest"))
        found = ranking.search(columns, RANK_SIZE)
        if not ranking.complete:
            self.cut_short.add("riskiest")
        return found

    def climb(self, start: ColumnSet, columns: ColumnSet) -> ColumnSet:
        """The columns of `start`, then others while they split a group: each time the one that does most harm."""
        chosen: ColumnSet = ()
        while len(chosen) < len(start):
            chosen = self._extended(chosen, start, Deadline())
        turn = self._turn("climb")
        try:
            while len(chosen) < _STEPS and self._tally[chosen].groups < self._tally[columns].groups:
                chosen = self._extended(chosen, columns, turn)
        except OutOfTimeError:
            self.cut_short.add("climb")
        return chosen

    def mask(self, columns: ColumnSet, min_k: int) -> Mask | None:
        turn = self._turn("mask")
        found = mask(self._table, columns, (), Limits(min_k=min_k), turn) if turn.seconds_left > 0 else None
        if found is None or not found.largest:
            self.cut_short.add("mask")
        return found

    def _extended(self, chosen: ColumnSet, columns: ColumnSet, deadline: Deadline) -> ColumnSet:
        longer = [(*chosen, column) for column in columns if column not in chosen]
        for done in range(0, len(longer), self._table.batch_size):
            deadline.check()
            progress.say(f"Adding column {len(chosen) + 1}", done, len(longer))
            self._tally.of(longer[done : done + self._table.batch_size])
        return min(longer, key=lambda places: _mildness(self._tally[places]))

    def _turn(self, part: Part) -> Deadline:
        return Deadline(self._deadline.seconds_left * _SHARES[part])


def _mildness(sizes: GroupSizes) -> tuple[int, int]:
    """Sorts the riskiest first, as the ranking does."""
    return -sizes.unique_rows, sizes.unseparated_pairs


def _number_the_columns(table: Table) -> Note:
    """From here on, every figure and every new note calls a column by its place."""
    table.columns = tuple(replace(each, name=f"column {place}") for place, each in enumerate(table.columns, 1))
    template = (
        "The names of the columns in {file} are a guess and may really be a row's cells, so the page numbers the "
        "columns from the left. If they are names, set {header}."
    )
    return Note("numbered-columns", template, file=table.label, header=Option("header", True))


def _quotes_another_name(note: Note, table: Table) -> bool:
    """Whether a note from the file's reader calls a column by the name that it had there."""
    quoted = [note.facts[fact] for fact in ("name", "names") if fact in note.facts]
    return any(name not in table.names(range(len(table.columns))) for name in quoted)


def _less_table_notes(key: Finding, table: Table) -> Finding:
    """The audit has the table's notes once, for all its columns."""
    repeated = table.notes(tuple(place for place, each in enumerate(table.columns) if each.name in (key.columns or ())))
    return replace(key, notes=tuple(note for note in key.notes if note not in repeated))


def _spread(names: Names, sizes: GroupSizes, min_k: int) -> Spread:
    """
    >>> _spread(("zip",), GroupSizes({1: 7, 3: 2, 4: 1}), min_k=5).bands[2]
    Band(least=3, most=4, groups=3, rows=10)
    """
    starts = sorted({*_BAND_STARTS, min_k})
    bands = []
    for least, most in [*((start, after - 1) for start, after in pairwise(starts)), (starts[-1], None)]:
        within = GroupSizes({size: count for size, count in sizes.counts.items() if least <= size <= (most or size)})
        bands.append(Band(least, most, within.groups, within.rows))
    return Spread(names, tuple(bands), sum(band.rows for band in bands if band.least < min_k))
