"""The sizes of a set's groups, in bands."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

from duckqid._privacy.risk.frequencies import Frequencies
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
    def of(cls, names: Names, frequencies: Frequencies, min_k: int) -> Self:
        """
        >>> from duckqid._codes.group_sizes import GroupSizes
        >>> Spread.of(("zip",), Frequencies.in_rows(GroupSizes({1: 7, 3: 2, 4: 1})), min_k=5).bands[2]
        Band(least=3, most=4, groups=3, rows=10)
        """
        starts, sizes = sorted({*_BAND_STARTS, min_k}), frequencies.sizes
        bands = []
        for least, most in [*((start, after - 1) for start, after in pairwise(starts)), (starts[-1], None)]:
            within = (sizes >= least) & (most is None or sizes <= most)
            bands.append(Band(least, most, int(frequencies.groups[within].sum()), int(frequencies.rows[within].sum())))
        return cls(names, tuple(bands), sum(band.rows for band in bands if band.least < min_k))
