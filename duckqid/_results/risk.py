"""The risk of re-identification through a set of columns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from duckqid._base.messages import has_note
from duckqid._base.text import listed, percent
from duckqid._results.measure import Figures, figures_table, separation_of, unique_rows_of
from duckqid._results.view import View

#: The kind of the note which says that the risks are estimates from survey weights.
WEIGHTED = "weighted"
#: And of the note which says that k is smaller in people. It is shown before anything else.
FORGOTTEN_PERSON = "forgotten-person"

_Line = tuple[str, str, str]


@dataclass(frozen=True)
class Risk(Figures):
    """How easily some columns single a row out. Every figure is exact, but for those that a note calls estimates.

    With `person`, a group's size is its number of people. With `nulls="wildcard"` it is the number of rows that match
    a row, and the figures that need groups are None.
    """

    groups: int | None  # type: ignore[assignment]
    distinction: float | None  # type: ignore[assignment]
    highest_risk: float
    average_risk: float
    rows_at_risk: int
    group_sizes: Mapping[int, int] | None = field(hash=False)
    contributions: Mapping[str, int] = field(hash=False)
    l_diversity: int | None
    t_closeness: float | None
    threshold: float
    notes: tuple[str, ...] = field(default=(), compare=False)
    people: int | None = None
    unique_people: int | None = None
    expected_reidentifications: float | None = None
    population_uniqueness: float | None = None

    def _view(self) -> View:
        table = [*self._counts(), *self._risks()]
        if self.l_diversity is not None and self.t_closeness is not None:
            table.append(("l-diversity", f"{self.l_diversity:,}", "fewest sensitive values in a group"))
            table.append(("t-closeness", f"{self.t_closeness:.4f}", "furthest a group's values are from the table's"))
        if self.unique_rows:
            for name, rows in self.contributions.items():
                table.append((f"without {name}", f"{rows:,}", "rows stop being unique"))
        unique, unit = unique_rows_of(self), ""
        if self.people is not None:
            unique, unit = f"{unique} to one person", " person" if self.k == 1 else " people"
        estimates = self._is_weighted or self.population_uniqueness is not None
        scope = "Figures that are not estimates are" if estimates else "These are risks"
        headline = f"{listed(self.columns)}: {unique}, and k = {self.k:,}{unit}."
        return View(headline, table, f"{scope} within this table, not in the population.", self.notes).warning_of(
            FORGOTTEN_PERSON
        )

    def _counts(self) -> list[_Line]:
        share = percent(self.unique_rows, self.rows or 1)
        if self.groups is None:
            return [
                ("figure", "value", "meaning"),
                ("rows", f"{self.rows:,}", ""),
                ("unique rows", f"{self.unique_rows:,}", f"{share} of rows match no other"),
                ("k", f"{self.k:,}", "fewest rows that match a row, with itself"),
                ("unseparated pairs", f"{self.unseparated_pairs:,}", "pairs of rows that match"),
                ("separation", separation_of(self.unseparated_pairs, self.rows), "of all pairs are told apart"),
            ]
        table = figures_table(self)
        if self.people is None or self.unique_people is None:
            return table
        meanings = {"unique rows": f"{share} of rows are in a group of one person", "k": "people in the smallest group"}
        linked = f"{percent(self.unique_people, self.people or 1)} of people, if a person's rows can be linked"
        return [
            *((figure, value, meanings.get(figure, meaning)) for figure, value, meaning in table),
            ("people", f"{self.people:,}", ""),
            ("unique people", f"{self.unique_people:,}", linked),
        ]

    def _risks(self) -> list[_Line]:
        highest, average, each = "1 / k", "groups / rows", "1 / group size"
        if self._is_weighted:
            highest, average, each = "estimate, from the weights", "estimate, from the weights", "an estimated risk"
        elif self.groups is None or self.people is not None:
            average = "mean of 1 / group size"
        table = [
            ("highest risk", percent(self.highest_risk), highest),
            ("average risk", percent(self.average_risk), average),
            ("rows at risk", f"{self.rows_at_risk:,}", f"rows with {each} above {self.threshold:g}"),
        ]
        if self._is_weighted:
            expected = f"{self.expected_reidentifications:,.2f}"
            table.append(("re-identifications", expected, "estimate: the sum of all rows' risks"))
        if self.population_uniqueness is not None:
            table.append(("population unique", percent(self.population_uniqueness), "estimate: see the note"))
        return table

    @property
    def _is_weighted(self) -> bool:
        return has_note(self.notes, WEIGHTED)
