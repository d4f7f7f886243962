"""What a stored table of another database answers where it stands. Every answer is from the call's one snapshot."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True)
class Enforced:
    """What the database guarantees of all the rows that are read, so that none need be looked at."""

    #: No two rows agree on any of these sets, unless they hold a NULL there.
    unique: Sequence[frozenset[int]] = ()
    not_null: frozenset[int] = frozenset()


@dataclass(frozen=True)
class AlikeGroups:
    """The groups that have one size, and their NULLs in the same columns."""

    size: int
    with_nulls: frozenset[int]
    number: int


class Remote(Protocol):
    """A method that brings rows returns SQL to stand after FROM, as `Source.fetch` does."""

    @property
    def enforced(self) -> Enforced: ...

    @property
    def is_over_network(self) -> bool: ...

    def has_copied(self, columns: Collection[int]) -> bool: ...

    def is_quick_to_copy(self, column: int) -> bool:
        """Whether copying it takes less time than grouping by it."""

    def has_more_rows_than(self, rows: int) -> bool: ...

    def count(self) -> int: ...

    def with_nulls(self, columns: Sequence[int]) -> set[int]: ...

    def groups(self, columns: Sequence[int]) -> list[AlikeGroups]:
        """Those that have two or more rows, or hold a NULL. NULLs count as equal."""

    def colliding_rows(
        self, columns: Sequence[int], wanted: Sequence[int], nulls: str, most: int, among_first: int | None = None
    ) -> str:
        """The `wanted` columns of at most so many rows that share a group.

        With `among_first`, only those rows are grouped whose value in `columns[0]` is in so many of the first rows.
        """

    def at_row_numbers(self, wanted: Sequence[int], row_numbers: Sequence[int]) -> str: ...
