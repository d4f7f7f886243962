"""The risk of re-identification through a set of columns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from duckqid._base.text import listed, percent
from duckqid._results.measure import Figures, figures_table, unique_rows_of
from duckqid._results.view import View


@dataclass(frozen=True)
class Risk(Figures):
    """How easily some columns single a row out. Every figure is exact."""

    highest_risk: float
    average_risk: float
    rows_at_risk: int
    group_sizes: Mapping[int, int] = field(hash=False)
    contributions: Mapping[str, int] = field(hash=False)
    l_diversity: int | None
    t_closeness: float | None
    threshold: float
    notes: tuple[str, ...] = field(default=(), compare=False)

    def _view(self) -> View:
        table = [
            *figures_table(self),
            ("highest risk", percent(self.highest_risk), "1 / k"),
            ("average risk", percent(self.average_risk), "groups / rows"),
            ("rows at risk", f"{self.rows_at_risk:,}", f"rows with 1 / group size above {self.threshold:g}"),
        ]
        if self.l_diversity is not None and self.t_closeness is not None:
            table.append(("l-diversity", f"{self.l_diversity:,}", "fewest sensitive values in a group"))
            table.append(("t-closeness", f"{self.t_closeness:.4f}", "furthest a group's values are from the table's"))
        for name, rows in self.contributions.items() if self.unique_rows else ():
            table.append((f"without {name}", f"{rows:,}", "rows stop being unique"))
        headline = f"{listed(self.columns)}: {unique_rows_of(self)}, and k = {self.k:,}."
        return View(headline, table, "These are risks within this table, not in the population.", self.notes)
