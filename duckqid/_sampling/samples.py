"""The two kinds of sample: rows (the paper's), and pairs of rows (Motwani and Xu's)."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from duckqid._codes.codes import Codes
from duckqid._codes.group_sizes import pairs_among
from duckqid._codes.pairs import Pairs
from duckqid._codes.partitions import Ints
from duckqid._engines.table import ColumnSet, Table
from duckqid._sampling import intervals
from duckqid._sampling.bounds import surprise


@dataclass(frozen=True)
class RowSample:
    codes: Codes
    table_rows: int

    @property
    def columns(self) -> ColumnSet:
        return tuple(self.codes.columns)

    @property
    def size(self) -> int:
        return self.codes.rows

    @property
    def pair_count(self) -> int:
        return pairs_among(self.size)

    @property
    def is_whole(self) -> bool:
        return self.size == self.table_rows

    def head(self, size: int) -> Self:
        return type(self)(self.codes.take(slice(size)), self.table_rows)

    def with_columns(self, columns: ColumnSet, renumbered: Iterable[int]) -> Self:
        """Just these columns, without their values. They get the indexes in `renumbered`."""
        coded = (replace(self.codes.columns[column], values=None) for column in columns)
        return type(self)(Codes(dict(zip(renumbered, coded, strict=True)), self.size), self.table_rows)

    def unseparated(self, columns: ColumnSet) -> int:
        return self.codes.unseparated_pairs(columns)

    def unique_rows(self, columns: ColumnSet) -> int | None:
        """The table's, which only a sample that holds all of it can know."""
        return self.codes.group_sizes(columns).unique_rows if self.is_whole else None

    def interval(self, seen: int, log_sets: float, delta: float) -> tuple[int, int]:
        """Bounds on the table's unseparated pairs that hold for e^`log_sets` sets at once, but for `delta`."""
        if self.is_whole:
            return seen, seen
        return intervals.from_rows(seen, self.size, self.table_rows, surprise(log_sets, delta, "rows"))

    def some_pairs(self, most: int, seed: int) -> Pairs:
        """All its pairs, or else `most` of them at random."""
        if self.pair_count <= most:
            return self.codes.pairs(*np.triu_indices(self.size, 1))
        return self.codes.pairs(*_random_pairs(self.size, most, seed))


@dataclass(frozen=True)
class PairSample:
    pairs: Pairs
    table_rows: int
    is_whole = False

    @property
    def columns(self) -> ColumnSet:
        return self.pairs.columns

    @property
    def size(self) -> int:
        return self.pairs.size

    @property
    def pair_count(self) -> int:
        return self.size

    def head(self, size: int) -> Self:
        return type(self)(self.pairs.head(size), self.table_rows)

    def with_columns(self, columns: ColumnSet, renumbered: Iterable[int]) -> Self:
        bits = self.pairs.bits[[self.columns.index(column) for column in columns]]
        return type(self)(Pairs(tuple(renumbered), bits, self.size), self.table_rows)

    def unseparated(self, columns: ColumnSet) -> int:
        return self.pairs.unseparated(columns)

    def unique_rows(self, columns: ColumnSet) -> None:
        return None

    def interval(self, seen: int, log_sets: float, delta: float) -> tuple[int, int]:
        return intervals.from_pairs(seen, self.size, self.table_rows, surprise(log_sets, delta, "pairs"))


Sample = RowSample | PairSample


def draw_rows(table: Table, columns: ColumnSet, size: int, seed: int) -> RowSample:
    return RowSample(table.draw(columns, size, seed), table.count())


def draw(table: Table, columns: ColumnSet, size: int, seed: int, sampling: str) -> Sample:
    """`size` rows or pairs; the whole table when it has no more than that."""
    if sampling == "rows":
        return draw_rows(table, columns, size, seed)
    rows = draw_rows(table, columns, 2 * size + 1, seed)
    return rows if pairs_among(rows.table_rows) <= size else as_pairs(rows, size, seed)


def as_pairs(rows: RowSample, size: int, seed: int) -> PairSample:
    """Independent, uniform pairs of the table, made from at least twice as many sampled rows, or from all.

    The pairs are drawn among the table's row numbers, and the sampled rows stand in for the numbers that occur.
    """
    _, stand_ins = np.unique(np.concatenate(_random_pairs(rows.table_rows, size, seed)), return_inverse=True)
    return PairSample(rows.codes.pairs(stand_ins[:size], stand_ins[size:]), rows.table_rows)


def _random_pairs(rows: int, size: int, seed: int) -> tuple[Ints, Ints]:
    rng = np.random.default_rng([seed, 1])  # a stream apart from the one that chose the rows
    left = rng.integers(rows, size=size)
    right = rng.integers(rows - 1, size=size)
    return left, right + (right >= left)
