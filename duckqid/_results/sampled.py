"""What a sample says of a set of columns."""

from dataclasses import dataclass, field

from duckqid._base.text import counted, listed, percent
from duckqid._results.measure import UNIQUE_ROWS_UNKNOWN, separation_of
from duckqid._results.result import Basis, Names, Result
from duckqid._results.view import View


@dataclass(frozen=True)
class Check(Result):
    """The verdict of the paper's filter."""

    columns: Names
    accepted: bool
    sample_size: int
    basis: Basis
    epsilon: float
    delta: float
    notes: tuple[str, ...] = field(default=(), compare=False)

    def __bool__(self) -> bool:
        return self.accepted

    def _view(self) -> View:
        seen = f"{'the whole table' if self.basis == 'exact' else 'a sample'} of {self.sample_size:,}"
        if not self.accepted:
            meaning = f"Two rows in {seen} agree on these columns, so they are not a key."
        elif self.basis == "exact":
            meaning = f"No two rows in {seen} agree on these columns, so they are a key and every row is unique."
        else:
            meaning = (
                f"No two rows in {seen} agree on these columns. A set that tells apart less than "
                f"{percent(1 - self.epsilon)} of all pairs passes at most {percent(self.delta)} of the time. "
                f"{UNIQUE_ROWS_UNKNOWN}, or that this is a key; measure can."
            )
        verdict = "accepted" if self.accepted else "rejected"
        if self.accepted and self.basis != "exact":
            verdict += ", as the sample does not refute a key"
        return View(f"{listed(self.columns)}: {verdict}.", meaning=meaning, notes=self.notes)


@dataclass(frozen=True)
class Estimate(Result):
    """The unseparated pairs of a table, judged from a sample."""

    columns: Names
    unseparated_pairs: int
    low: int
    high: int
    small: bool
    sample_size: int
    basis: Basis
    rows: int
    delta: float
    notes: tuple[str, ...] = field(default=(), compare=False)

    def _view(self) -> View:
        about = "" if self.basis == "exact" else "about "
        headline = f"{listed(self.columns)}: {about}{counted(self.unseparated_pairs, 'unseparated pair')}"
        separation = separation_of(self.unseparated_pairs, self.rows)
        if self.basis == "exact":
            meaning = f"That is a separation of {separation}, counted on all rows; measure gives the unique rows too."
        else:
            meaning = (
                f"That is a separation of about {separation}, judged from a sample of {self.sample_size:,}. The true "
                f"count lies between {self.low:,} and {self.high:,}. {UNIQUE_ROWS_UNKNOWN}; measure can."
            )
        return View(headline + (" (small)." if self.small else "."), meaning=meaning, notes=self.notes)
