"""From group sizes to the figures in a result."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from duckqid._base.messages import Notes
from duckqid._codes.group_sizes import GroupSizes, pairs_among
from duckqid._engines.table import ColumnSet, Table
from duckqid._results.finding import Step
from duckqid._results.measure import Measure
from duckqid._results.result import Names


@lru_cache
def as_written(number: float) -> Fraction:
    """0.1 as one tenth, and not as the nearest float, so that a count right on a limit meets it."""
    return Fraction(str(number))


def share_of(total: int, share: float) -> int:
    """The largest count that is at most this share of the total."""
    exact = as_written(share)
    return total * exact.numerator // exact.denominator


def separation(unseparated: int, pairs: int) -> float:
    return (pairs - unseparated) / pairs if pairs else 1.0


def measure_of(names: Names, sizes: GroupSizes, notes: Notes = ()) -> Measure:
    return Measure(
        columns=names,
        rows=sizes.rows,
        groups=sizes.groups,
        unseparated_pairs=sizes.unseparated_pairs,
        separation=separation(sizes.unseparated_pairs, pairs_among(sizes.rows)),
        distinction=sizes.groups / sizes.rows if sizes.rows else 1.0,
        unique_rows=sizes.unique_rows,
        k=sizes.k,
        notes=notes,
    )


def prefixes(columns: ColumnSet) -> list[ColumnSet]:
    """From the empty one to the whole."""
    return [columns[:size] for size in range(len(columns) + 1)]


def without_each(columns: ColumnSet) -> list[ColumnSet]:
    return [columns[:index] + columns[index + 1 :] for index in range(len(columns))]


def steps_of(names: Names, unseparated: Sequence[int], unique: Sequence[int | None]) -> tuple[Step, ...]:
    """Both sequences have an entry for each of the `prefixes`."""
    return tuple(
        Step(name, before - after, after, separation(after, unseparated[0]), alone)
        for name, (before, after), alone in zip(names, pairwise(unseparated), unique[1:], strict=True)
    )


class Tally:
    """A table's group sizes, each asked for once."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self._known: dict[frozenset[int], GroupSizes] = {}

    def __getitem__(self, columns: ColumnSet) -> GroupSizes:
        return self.of([columns])[0]

    def of(self, sets: Sequence[ColumnSet]) -> list[GroupSizes]:
        if new := [columns for columns in sets if frozenset(columns) not in self._known]:
            self._known.update(zip(map(frozenset, new), self.table.group_sizes(new), strict=True))
        return [self._known[frozenset(columns)] for columns in sets]

    def measure(self, columns: ColumnSet) -> Measure:
        return measure_of(self.table.names(columns), self[columns])

    def steps(self, columns: ColumnSet) -> tuple[Step, ...]:
        sizes = self.of(prefixes(columns))
        return steps_of(self.table.names(columns), [s.unseparated_pairs for s in sizes], [s.unique_rows for s in sizes])
