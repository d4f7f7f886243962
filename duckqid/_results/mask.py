"""The columns that can be published as they are."""

from dataclasses import dataclass, field

from duckqid._base.text import listed
from duckqid._results.measure import Measure, figures_table
from duckqid._results.result import Names, Result
from duckqid._results.view import View


@dataclass(frozen=True)
class Mask(Result):
    """The columns that can be published, and those that cannot."""

    columns: Names | None
    dropped: Names
    measure: Measure
    largest: bool
    notes: tuple[str, ...] = field(default=(), compare=False)

    def __bool__(self) -> bool:
        return bool(self.columns)

    def _view(self) -> View:
        if self.columns is None:
            return View("No set of columns meets the limits.", figures_table(self.measure), notes=self.notes)
        if not self.columns and not self.largest:
            return View("Undecided: no column was found that can be published.", notes=self.notes)
        if not self.columns:
            meaning = "Each column breaks a limit by itself. One rare value, or a row of totals, is enough for that."
            return View("Nothing can be published.", meaning=meaning, notes=self.notes)
        proof = " No larger set meets the limits." if self.largest else ""
        meaning = f"Drop: {listed(self.dropped)}.{proof}" if self.dropped else "No column has to be dropped."
        meaning += (
            " A group still gives away any value that all its rows share; risk measures that for a sensitive column."
        )
        return View(f"Publish: {listed(self.columns)}", figures_table(self.measure), meaning, self.notes)
