"""Coarsen dates to their month, quarter and year, and then to bands of years. Times go to their day first.

A date that is known only to its month or its year has that for a label until the levels reach it.

>>> import numpy as np
>>> days = [Day(1984, 1, 31), Day(1984, 2, 5), Day(1984, 0, 0)]
>>> [level.labels for level in levels(days, np.array([1, 1, 1]))][1:]
[['1984-01', '1984-02', '1984'], ['1984-Q1', '1984'], ['1984']]
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal

import numpy as np

from duckqid._codes.partitions import Ints
from duckqid._kinds.dates import Day
from duckqid._privacy.anonymize.hierarchies.bands import Distribution
from duckqid._privacy.anonymize.hierarchies.hierarchy import Level

_BANDS = ((5, "bands of 5 years", "5 years"), (10, "the decade", "decade"), (20, "bands of 20 years", "20 years"))


def levels(days: Sequence[Day], rows: Ints) -> Iterator[Level]:
    """`days` has one for each of the column's values. Many times may share a day, which is labelled only once."""
    codes: dict[Day, int] = {}
    code_of = np.array([codes.setdefault(day, len(codes)) for day in days])
    for level in _levels(list(codes), np.bincount(code_of, rows).astype(np.int64)):
        yield Level(level.labels, level.label_of.take(code_of), level.meaning, level.name)


def _levels(days: Sequence[Day], rows: Ints) -> Iterator[Level]:
    """There is no level of days or months unless a fair share of the rows is known that well."""
    if _are_common([bool(day.day) for day in days], rows):
        yield Level.of(map(_day, days), "the day", "day")
    if _are_common([bool(day.month) for day in days], rows):
        yield Level.of(map(_month, days), "the month", "month")
        yield Level.of(map(_quarter, days), "the quarter", "quarter")
    yield Level.of(map(_year, days), "the year", "year")
    years = Distribution([Decimal(day.year) for day in days], rows)
    for width, meaning, name in _BANDS:
        if cuts := years.multiples(Decimal(width)):
            yield years.level(cuts, meaning, name)


def _are_common(are_known: list[bool], rows: Ints) -> bool:
    """A twelfth of the dates read alike with the day or the month first, and those must not make a level."""
    return bool(4 * rows[are_known].sum() >= rows.sum())


def _day(day: Day) -> str:
    return f"{_month(day)}-{day.day:02}" if day.day else _month(day)


def _month(day: Day) -> str:
    return f"{_year(day)}-{day.month:02}" if day.month else _year(day)


def _quarter(day: Day) -> str:
    return f"{_year(day)}-Q{(day.month + 2) // 3}" if day.month else _year(day)


def _year(day: Day) -> str:
    return f"{day.year:04}"


#: The ways to label a date by itself, from the finest up.
PERIODS = (_day, _month, _quarter, _year)
