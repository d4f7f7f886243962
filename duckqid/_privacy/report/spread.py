"""The sizes of a set's groups, in bands."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

from duckqid._codes.group_sizes import GroupSizes
from duckqid._results.result import Names

_BAND_STARTS = (1, 2, 3, 5, 10, 20, 100)


@dataclass(frozen=True)
class Band:
    """The groups of a size from `least` to `most`; the last band has no `most`."""

    least: int
    most: int | None
    groups: int
    rows: int


@dataclass(frozen=True)
class Spread:
    """No band straddles `min_k`."""

    columns: Names
    bands: tuple[Band, ...]
    rows_below_min_k: int

    @classmethod
    def of(cls, names: Names, lots: Iterable[tuple[int, int, int]], min_k: int) -> Self:
        """Each lot is a size, a number of groups of that size, and their rows."""
        starts, lots = sorted({*_BAND_STARTS, min_k}), list(lots)
        bands = []
        for least, most in [*((start, after - 1) for start, after in pairwise(starts)), (starts[-1], None)]:
            within = [(groups, rows) for size, groups, rows in lots if least <= size <= (most or size)]
            bands.append(Band(least, most, sum(groups for groups, _ in within), sum(rows for _, rows in within)))
        return cls(names, tuple(bands), sum(band.rows for band in bands if band.least < min_k))

    @classmethod
    def in_rows(cls, names: Names, sizes: GroupSizes, min_k: int) -> Self:
        """
        >>> Spread.in_rows(("zip",), GroupSizes({1: 7, 3: 2, 4: 1}), min_k=5).bands[2]
        Band(least=3, most=4, groups=3, rows=10)
        """
        return cls.of(names, ((size, groups, size * groups) for size, groups in sizes.counts.items()), min_k)
