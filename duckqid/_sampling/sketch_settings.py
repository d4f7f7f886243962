"""What a sketch was drawn for. These fields are stored by name in its file."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SketchSettings:
    columns: tuple[str, ...]
    epsilon: float
    delta: float
    max_size: int | None
    alpha: float | None
    tolerance: float
    sampling: str
    nulls: str
    seed: int
    #: How many of the first rows or pairs the filter looks at.
    filter_size: int
    notes: tuple[str, ...]
