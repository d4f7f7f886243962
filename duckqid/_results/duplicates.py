"""The rows that keep some columns from being a key."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from duckqid._base.text import cell_text, counted, listed
from duckqid._results.result import Names, PlainData, Result
from duckqid._results.view import View

#: The kind of the note which says that some of the columns hold NULLs.
HOLDS_NULLS = "holds-nulls"


@dataclass(frozen=True)
class Group(PlainData):
    """Rows that agree on some columns."""

    values: Mapping[str, Any] = field(hash=False)
    rows: int


@dataclass(frozen=True)
class Duplicates(Result):
    """The groups that keep some columns from being a key. It iterates over them, and is false when there are none."""

    columns: Names
    groups: tuple[Group, ...]
    complete: bool
    notes: tuple[str, ...] = field(default=(), compare=False)

    def __iter__(self) -> Iterator[Group]:
        return iter(self.groups)

    def __len__(self) -> int:
        return len(self.groups)

    def _view(self) -> View:
        if not self.groups:
            return View(f"No duplicates: no two rows agree on {listed(self.columns)}.", notes=self.notes)
        table = [("rows", *self.columns)]
        for group in self.groups:
            table.append((f"{group.rows:,}", *map(cell_text, group.values.values())))
        count = counted(len(self.groups), "group")
        headline = f"{count} of duplicates." if self.complete else f"The largest {count} of duplicates; there are more."
        return View(headline, table, notes=self.notes)
