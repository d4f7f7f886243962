"""The rows that are at risk, and the columns that single each out."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from duckqid._base.messages import has_note
from duckqid._base.text import cell_text, counted, listed, percent
from duckqid._results.result import Names, PlainData, Result
from duckqid._results.view import View

#: The kind of the note which says that more rows are at risk than are listed.
MORE_ROWS = "more-rows"

_LONG_SCORE = 10**15


@dataclass(frozen=True)
class RiskyRow(PlainData):
    """One row of the table. `smallest_set` has the fewest columns that single it out, or is None if none do."""

    position: int
    values: Mapping[str, Any] = field(hash=False)
    group_size: int
    risk: float
    suda: int
    smallest_set: Names | None


@dataclass(frozen=True)
class RiskyRows(Result):
    """The rows at risk, riskiest first. It iterates over them, and is false when there are none."""

    rows: tuple[RiskyRow, ...]
    complete: bool
    contributions: Mapping[str, float] = field(hash=False)
    notes: tuple[str, ...] = field(default=(), compare=False)

    def __iter__(self) -> Iterator[RiskyRow]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def _view(self) -> View:
        if not self.rows:
            return View(f"No row is at risk through {listed(self.contributions)}.", notes=self.notes)
        table = [("row", *self.contributions, "group size", "risk", "SUDA", "singled out by")]
        for row in self.rows:
            values = map(cell_text, row.values.values())
            score = f"{row.suda:,}" if row.suda < _LONG_SCORE else f"{Decimal(row.suda):.3e}"
            why = "" if row.smallest_set is None else listed(row.smallest_set)
            table.append((f"{row.position:,}", *values, f"{row.group_size:,}", percent(row.risk), score, why))
        if has_note(self.notes, MORE_ROWS):
            headline = f"The {counted(len(self.rows), 'row')} most at risk; there are more."
        else:
            headline = f"{counted(len(self.rows), 'row')} at risk."
        return View(headline, table, self._meaning(), self.notes)

    def _meaning(self) -> str:
        by_share = sorted(self.contributions.items(), key=lambda item: -item[1])
        shares = ", ".join(f"{listed([name])} {percent(share)}" for name, share in by_share if share)
        return shares and (
            "The fewer columns single a row out, and the more ways there are, the higher its SUDA score. "
            f"The share of all scores that each column has a part in: {shares}."
        )
