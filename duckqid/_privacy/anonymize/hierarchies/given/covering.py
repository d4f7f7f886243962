"""Give a line to a number or a date that has none, where the labels say which it must be.

A level counts only if its bands do not overlap, and each is true of all the values under it. So a new value is never
put under a label that only looks like a band.

>>> lines = [("18", "<20", "*"), ("34", "20-79", "*"), ("84", "80+", "*")]
>>> covering_lines(["85", "20", "79.5"], lines, contents_of_values("age"))
[('85', '80+', '*'), ('20', '20-79', '*')]
"""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import pairwise

import numpy as np

from duckqid._kinds.contents import Contents, contents_of
from duckqid._kinds.dates import Dates, Day
from duckqid._kinds.numbers import Numbers
from duckqid._privacy.anonymize.hierarchies.band_labels import band_of
from duckqid._privacy.anonymize.hierarchies.dates import PERIODS
from duckqid._privacy.anonymize.hierarchies.hierarchy import Line
from duckqid._sources.declared import NOTHING_DECLARED, Declared

#: Says what some values of the column are.
ContentsReader = Callable[[Sequence[str]], Contents]
_Point = Decimal | Day


def contents_of_values(column: str, declared: Declared = NOTHING_DECLARED, told: str | None = None) -> ContentsReader:
    """A hierarchy's values have no rows to count, so each counts as one."""
    return lambda values: contents_of(column, values, np.ones(len(values), np.int64), declared, told)


def covering_lines(new_values: Sequence[str], lines: Sequence[Line], read: ContentsReader) -> list[Line]:
    """Lines for those of the new values that the labels cover. They are read together with the values of the lines."""
    parsed = read([*(line[0] for line in lines), *new_values]).parsed
    if not isinstance(parsed, Numbers | Dates):
        return []
    points: Sequence[_Point | None] = parsed.amounts if isinstance(parsed, Numbers) else parsed.days
    decimal_mark = parsed.decimal_mark if isinstance(parsed, Numbers) else "."
    known = [(point, line) for point, line in zip(points, lines, strict=False) if point is not None]
    levels = [_LevelLabels(number, known, decimal_mark) for number in range(1, len(lines[0]))]
    new = [(value, point) for value, point in zip(new_values, points[len(lines) :], strict=True) if point is not None]
    labels = {point: _labels_of(point, levels) for point in {point for _, point in new}}
    return [(value, *labels[point]) for value, point in new if labels[point]]


class _LevelLabels:
    """What the labels of one level say of a number or a date."""

    def __init__(self, level: int, known: Sequence[tuple[_Point, Line]], decimal_mark: str) -> None:
        #: From each label to itself and those above it.
        self.upwards = {line[level]: line[level:] for _, line in known}
        members = [(point, line[level]) for point, line in known]
        self._period = next((period for period in PERIODS if _are_periods(period, members)), None)
        bands = {label: band for label in self.upwards if (band := band_of(label, decimal_mark))}
        are_true = all(bands[label].covers(_number(point)) for point, label in members if label in bands)
        self.bands = bands if are_true else {}
        self._in_order = sorted(self.bands, key=self.bands.__getitem__)
        neighbours = list(pairwise(self.bands[label] for label in self._in_order))
        if any(lower.high > upper.low for lower, upper in neighbours):
            self._in_order = []
        #: As in 10-20 and 20-30, where a limit may belong to either band.
        self._shares_limits = any(lower.covers(upper.low) and upper.covers(upper.low) for lower, upper in neighbours)

    def label(self, point: _Point) -> str | None:
        """A date's period, even if no line has it yet, or else the one band that covers the point."""
        if self._period and isinstance(point, Day):
            return self._period(point)
        number = _number(point)
        after = bisect_right(self._in_order, number, key=lambda label: self.bands[label].low)
        for label in self._in_order[max(0, after - 2) : after]:
            band = self.bands[label]
            if band.covers(number):
                return None if self._shares_limits and number in (band.low, band.high) else label
        return None


def _labels_of(point: _Point, levels: Sequence[_LevelLabels]) -> Line:
    """Up to the first label that some line has too, and from there as that line goes. Empty if there is none.

    A level that has no label for the point gets the one from the level above.
    """
    own: list[str | None] = []
    for number, level in enumerate(levels):
        label = level.label(point)
        if label is not None and label in level.upwards:
            upwards = level.upwards[label]
            bands = (above.bands.get(each) for above, each in zip(levels[number:], upwards, strict=True))
            if not all(band.covers(_number(point)) for band in bands if band):
                return ()
            for lower in reversed(own):
                upwards = (lower or upwards[0], *upwards)
            return upwards
        own.append(label)
    return ()


def _number(point: _Point) -> Decimal:
    """The bands of dates are of years."""
    return Decimal(point.year) if isinstance(point, Day) else point


def _are_periods(period: Callable[[Day], str], members: Sequence[tuple[_Point, str]]) -> bool:
    return bool(members) and all(isinstance(point, Day) and period(point) == label for point, label in members)
