"""What a file, a frame or a type says of a column, beside its values."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal


@dataclass(frozen=True)
class Declared:
    """Values are given as text, spelled as the column's cells are when they are cast to it."""

    #: None where the source does not say, or says only that the values are stored as numbers or as text.
    kind: Literal["category", "ordered", "date"] | None = None
    #: The categories of an ordered column from first to last. Empty if they are numbers, and go by size.
    order: tuple[str, ...] = ()
    #: Codes that stand for no answer, such as 999 for "refused", and ranges of such numbers with both their ends.
    missing: frozenset[str] = frozenset()
    missing_ranges: tuple[tuple[Decimal, Decimal], ...] = ()
    #: The zone in which the column's instants fall into days.
    time_zone: str | None = None


NOTHING_DECLARED = Declared()
