"""The exact figures of a set of columns, and the phrases for them that other results share.

Wherever a separation is shown, so are the unique rows, or why they are unknown.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from duckqid._base.messages import Message
from duckqid._base.text import counted, listed, percent
from duckqid._codes.group_sizes import pairs_among
from duckqid._results.result import Names, Result
from duckqid._results.view import View

UNIQUE_ROWS_UNKNOWN = "A sample cannot show how many rows are unique"
NOTHING_TO_TELL_APART = "The table has fewer than two rows, so there is nothing to tell apart."


@dataclass(frozen=True)
class Figures(Result):
    columns: Names
    rows: int
    groups: int
    unseparated_pairs: int
    separation: float
    distinction: float
    unique_rows: int
    k: int


@dataclass(frozen=True)
class Measure(Figures):
    """The exact figures of one set of columns."""

    notes: tuple[str, ...] = field(default=(), compare=False)

    def _view(self) -> View:
        verdict = "a key" if self.unseparated_pairs == 0 else "not a key"
        return View(f"{listed(self.columns)}: {verdict}.", figures_table(self), notes=self.notes)


class Ranked(list[Measure]):
    """A list that a notebook shows as a table."""

    def _repr_html_(self) -> str | None:
        return ranking(self).html() if self._is_a_ranking else None

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(ranking(self).text() if self._is_a_ranking else repr(self))

    @property
    def _is_a_ranking(self) -> bool:
        """Its owner may have put anything into it."""
        return all(isinstance(each, Measure) for each in self)


def ranking(measures: Sequence[Measure]) -> View:
    table = [("columns", "unique rows", "of all rows", "separation", "k")]
    for measure in measures:
        share = percent(measure.unique_rows, measure.rows)
        separation = separation_of(measure.unseparated_pairs, measure.rows)
        table.append((listed(measure.columns), f"{measure.unique_rows:,}", share, separation, f"{measure.k:,}"))
    notes = list(dict.fromkeys(note for measure in measures for note in measure.notes))
    if not measures:
        return View("No set of these columns tells any two rows apart.")
    headline = f"The sets that single out the most of {counted(measures[0].rows, 'row')}:"
    return View(headline, table, _on_shared_columns(measures), notes)


def _on_shared_columns(measures: Sequence[Measure]) -> str:
    """One strong column, such as a survey's weight, can fill a ranking and hide every set that lacks it."""
    shared = [name for name in measures[0].columns if all(name in measure.columns for measure in measures)]
    if len(measures) < 2 or not shared:
        return ""
    template = "Every set holds {names}. If no outsider can know a column, leave it out with {option.exclude}."
    return Message(template, names=listed(shared))


def separation_of(unseparated_pairs: int, rows: int) -> str:
    pairs = pairs_among(rows)
    return percent(pairs - unseparated_pairs, pairs)


def unique_rows_of(measure: Figures) -> str:
    share = f" ({percent(measure.unique_rows, measure.rows)})" if measure.rows else ""
    verb = "is" if measure.unique_rows == 1 else "are"
    return f"{measure.unique_rows:,} of {counted(measure.rows, 'row')}{share} {verb} unique"


def effect_of(measure: Measure, several: str) -> str:
    """`several` is what to call the columns if there is more than one; it may hold `{count}`."""
    width = len(measure.columns)
    subject = "This column tells" if width == 1 else several.format(count=counted(width, "column")) + " tell"
    separation = separation_of(measure.unseparated_pairs, measure.rows)
    rest = "; each of the rest shares its values with another" if 0 < measure.unique_rows < measure.rows else ""
    return f"{subject} apart {separation} of all pairs of rows. {unique_rows_of(measure)}{rest}."


def figures_table(measure: Figures) -> list[tuple[str, str, str]]:
    unique_share = percent(measure.unique_rows, measure.rows or 1)
    return [
        ("figure", "value", "meaning"),
        ("rows", f"{measure.rows:,}", ""),
        ("groups", f"{measure.groups:,}", "different combinations of values"),
        ("unique rows", f"{measure.unique_rows:,}", f"{unique_share} of rows are alone in their group"),
        ("k", f"{measure.k:,}", "rows in the smallest group"),
        ("unseparated pairs", f"{measure.unseparated_pairs:,}", "pairs of rows that share a group"),
        ("separation", separation_of(measure.unseparated_pairs, measure.rows), "of all pairs are told apart"),
        ("distinction", percent(measure.groups, measure.rows), "groups / rows"),
    ]
