"""The results: frozen dataclasses that turn into plain data, text and HTML.

`notes` take no part in comparisons, so a file and its tidier twin give equal results. A result that is a
verdict is false when the verdict is negative.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal

import numpy as np

Basis = Literal["exact", "sample", "estimate"]
Names = tuple[str, ...]


@dataclass(frozen=True)
class _Record:
    def to_dict(self) -> dict[str, Any]:
        """The fields as dicts, lists and scalars."""
        return {each.name: _plain(getattr(self, each.name)) for each in fields(self)}


@dataclass(frozen=True)
class _Result(_Record):
    def __str__(self) -> str:
        from duckqid._results.wording import view_of

        return view_of(self).text()

    def _repr_html_(self) -> str:
        from duckqid._results.wording import view_of

        return view_of(self).html()


def _plain(value: Any) -> Any:
    if isinstance(value, _Record):
        return value.to_dict()
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, tuple | list) else value


@dataclass(frozen=True)
class _Figures(_Result):
    columns: Names
    rows: int
    groups: int
    unseparated_pairs: int
    separation: float
    distinction: float
    unique_rows: int
    k: int


@dataclass(frozen=True)
class Measure(_Figures):
    """The exact figures of one set of columns."""

    notes: Names = field(default=(), compare=False)


@dataclass(frozen=True)
class Risk(_Figures):
    """How easily some columns single a row out. Every figure is exact."""

    highest_risk: float
    average_risk: float
    rows_at_risk: int
    group_sizes: Mapping[int, int] = field(hash=False)
    contributions: Mapping[str, int] = field(hash=False)
    l_diversity: int | None
    t_closeness: float | None
    threshold: float
    notes: Names = field(default=(), compare=False)


@dataclass(frozen=True)
class Check(_Result):
    """The verdict of the paper's filter."""

    columns: Names
    accepted: bool
    sample_size: int
    basis: Basis
    epsilon: float
    delta: float
    notes: Names = field(default=(), compare=False)

    def __bool__(self) -> bool:
        return self.accepted


@dataclass(frozen=True)
class Estimate(_Result):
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
    notes: Names = field(default=(), compare=False)


@dataclass(frozen=True)
class Step(_Record):
    """One column of an answer, and the figures once it has joined those before it."""

    column: str
    gain: int
    unseparated_pairs: int
    separation: float
    unique_rows: int | None


@dataclass(frozen=True)
class Finding(_Result):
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
    notes: Names = field(default=(), compare=False)

    def __bool__(self) -> bool:
        return self.columns is not None


@dataclass(frozen=True)
class Listing(_Result):
    """Minimal quasi-identifiers or keys; `epsilon` is 0 for keys."""

    sets: tuple[Names, ...]
    complete: bool
    basis: Basis
    epsilon: float
    ratio: str
    delta: float
    notes: Names = field(default=(), compare=False)

    def __bool__(self) -> bool:
        return bool(self.sets)


@dataclass(frozen=True)
class Group(_Record):
    """Rows that agree on some columns."""

    values: Mapping[str, Any] = field(hash=False)
    rows: int


@dataclass(frozen=True)
class Duplicates(_Result):
    """The groups that keep some columns from being a key. It iterates over them, and is false when there are none."""

    columns: Names
    groups: tuple[Group, ...]
    complete: bool
    notes: Names = field(default=(), compare=False)

    def __iter__(self) -> Iterator[Group]:
        return iter(self.groups)

    def __len__(self) -> int:
        return len(self.groups)


@dataclass(frozen=True)
class Mask(_Result):
    """The columns that can be published, and those that cannot."""

    columns: Names | None
    dropped: Names
    measure: Measure
    largest: bool
    notes: Names = field(default=(), compare=False)

    def __bool__(self) -> bool:
        return bool(self.columns)
