"""What a file, a frame or a type says of a column, beside its values."""

from collections.abc import Sequence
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
    #: An open range ends in an infinity.
    missing: frozenset[str] = frozenset()
    missing_ranges: tuple[tuple[Decimal, Decimal], ...] = ()
    #: The zone in which the column's instants fall into days: a name, or an offset such as +05:30.
    time_zone: str | None = None


NOTHING_DECLARED = Declared()


def agreed(declarations: Sequence[Declared]) -> Declared:
    """What all the files of one table say of a column."""
    if not declarations:
        return NOTHING_DECLARED
    first, *others = declarations
    same_kind = all((other.kind, other.order) == (first.kind, first.order) for other in others)
    return Declared(
        first.kind if same_kind else None,
        first.order if same_kind else (),
        first.missing.intersection(*(other.missing for other in others)),
        tuple(ends for ends in first.missing_ranges if all(ends in other.missing_ranges for other in others)),
        first.time_zone if all(other.time_zone == first.time_zone for other in others) else None,
    )
