"""All the minimal sets of columns that a search finds."""

from dataclasses import dataclass, field

from duckqid._base.text import counted, listed, percent
from duckqid._results.measure import NOTHING_TO_TELL_APART
from duckqid._results.result import Basis, Names, Result
from duckqid._results.view import View


@dataclass(frozen=True)
class Listing(Result):
    """Minimal quasi-identifiers or keys; `epsilon` is 0 for keys."""

    sets: tuple[Names, ...]
    complete: bool
    basis: Basis
    epsilon: float
    ratio: str
    delta: float
    notes: tuple[str, ...] = field(default=(), compare=False)

    def __bool__(self) -> bool:
        return bool(self.sets)

    def _view(self) -> View:
        if not self.epsilon:
            noun, meaning = "minimal key", "Each makes every row unique."
        elif self.ratio == "distinction":
            noun = "minimal near-key"
            meaning = f"Each is a key once at most {percent(self.epsilon)} of rows are removed."
        else:
            noun = "minimal quasi-identifier"
            meaning = (
                f"Each tells apart at least {percent(1 - self.epsilon)} of all pairs of rows. That may still leave "
                "few rows unique; measure gives both figures for a set."
            )
        if self.sets == ((),) and self.ratio == "separation":
            meaning = NOTHING_TO_TELL_APART
        if self.basis == "sample":
            meaning += (
                f" A sample decided the clear cases; the list is right with probability {percent(1 - self.delta)}."
            )
        if not self.sets and not self.complete:
            return View(f"Undecided: the time ran out before a {noun} was found or ruled out.", notes=self.notes)
        table = [("size", "columns"), *((str(len(names)), listed(names)) for names in self.sets)]
        headline = counted(len(self.sets), noun) + ("." if self.complete else " so far; the list is cut short.")
        return View(headline, table, meaning, self.notes) if self.sets else View(headline, notes=self.notes)
