"""The one set of columns that a search settles on."""

from dataclasses import dataclass, field

from duckqid._base.text import counted, listed, percent
from duckqid._results.measure import NOTHING_TO_TELL_APART, UNIQUE_ROWS_UNKNOWN, Measure, effect_of
from duckqid._results.result import Basis, Names, PlainData, Result
from duckqid._results.view import View

#: The kind of note that names a set which a few duplicates keep from being a key.
NEAR_KEY = "near-key"


@dataclass(frozen=True)
class Step(PlainData):
    """One column of an answer, and the figures once it has joined those before it."""

    column: str
    gain: int
    unseparated_pairs: int
    separation: float
    unique_rows: int | None


@dataclass(frozen=True)
class Finding(Result):
    """One quasi-identifier or key; `epsilon` is 0 for a key."""

    columns: Names | None
    basis: Basis
    smallest: bool
    measure: Measure | None
    steps: tuple[Step, ...]
    sample_size: int
    seed: int
    epsilon: float
    delta: float
    notes: tuple[str, ...] = field(default=(), compare=False)
    #: False when a timeout ended the search. Without `columns`, it is then unknown whether a set exists.
    complete: bool = True
    #: The confirmed minimal key that a person would declare: `columns`, unless a longer one is plainly meant.
    #: None when there is no key, or the search was not for one.
    likely: Names | None = None

    def __bool__(self) -> bool:
        return self.columns is not None

    def _view(self) -> View:
        measure = self.measure
        if self.columns is None:
            meaning = effect_of(measure, "All {count} together") if measure else ""
            return View(self._without_columns(), meaning=meaning, notes=self.notes)
        if measure and self.likely and self.likely != self.columns:
            meaning = (
                f"{'The smallest' if self.smallest else 'Another'} key is {listed(self.columns)}, but that looks like "
                f"an accident of today's rows. Both are confirmed on all {counted(measure.rows, 'row')}."
            )
            return View(f"Likely key: {listed(self.likely)}", meaning=meaning, notes=self.notes)
        headline = f"{self._kind.capitalize()}: {listed(self.columns)}"
        return View(headline, self._steps_table(), self._meaning(), self.notes)

    def _steps_table(self) -> list[tuple[str, str, str, str]]:
        if not self.steps:
            return []
        pairs = self.steps[0].gain + self.steps[0].unseparated_pairs
        table = [("column", "pairs gained", "separation", "unique rows")]
        for step in self.steps:
            unique = "unknown" if step.unique_rows is None else f"{step.unique_rows:,}"
            table.append((step.column, f"{step.gain:,}", percent(pairs - step.unseparated_pairs, pairs), unique))
        return table

    def _meaning(self) -> str:
        if not self.columns:
            return NOTHING_TO_TELL_APART
        if self.measure:
            proof = f"No {self._kind} is smaller or cheaper." if self.smallest else "No column can be dropped."
            if self.epsilon:
                effect = f"{effect_of(self.measure, 'These columns')} Counted on all rows."
            else:
                effect = f"Confirmed on all {counted(self.measure.rows, 'row')}: each is unique."
            return f"{effect} {proof if self.complete else ''}"
        if self.basis == "exact":
            return f"The sample held all {counted(self.sample_size, 'row')}, so the figures are exact."
        promise = f"With probability {percent(1 - self.delta)} these" if self.basis == "sample" else "These may"
        return (
            f"{promise} tell apart at least {percent(1 - self.epsilon)} of all pairs of rows; fewer columns may do as "
            f"well. The figures are those of a sample of {self.sample_size:,}. {UNIQUE_ROWS_UNKNOWN}; verifying can."
        )

    def _without_columns(self) -> str:
        if not self.complete:
            return f"Undecided: the time ran out before a {self._kind} was found or ruled out."
        if not self.epsilon:
            return "No key found."
        reach = f"tells apart {percent(1 - self.epsilon)} of all pairs of rows"
        return f"No set was found that {reach}. That does not make the table safe; see risk."

    @property
    def _kind(self) -> str:
        return "quasi-identifier" if self.epsilon else "key"
