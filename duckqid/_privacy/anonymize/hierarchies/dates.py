"""Coarsen dates to their month, quarter, year and decade, and times to their day first.

>>> import numpy as np
>>> days = parsed(["31/01/1984", "05/02/1984", "06/02/1984", "soon"])
>>> days[1:]
[Day(year=1984, month=2, day=5), Day(year=1984, month=2, day=6), None]
>>> [level.labels for level in levels(days[:3], np.array([1, 1, 1]))][1:]
[['1984-01', '1984-02'], ['1984-Q1'], ['1984']]
"""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from duckqid._codes.partitions import Ints
from duckqid._privacy.anonymize.hierarchies.bands import Distribution
from duckqid._privacy.anonymize.hierarchies.hierarchy import Level

_MONTH_NAMES = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTHS = {spelled: n for n, name in enumerate(_MONTH_NAMES, 1) for spelled in (name, str(n), f"{n:02}")}

_YEAR, _DAY = r"(?P<year>\d{4})", r"(?P<day>0?[1-9]|[12]\d|3[01])"
_MONTH, _NAME = r"(?P<month>0?[1-9]|1[0-2])", rf"(?P<month>{'|'.join(_MONTH_NAMES)})[a-z]*\.?"


def _form(date: str) -> re.Pattern[str]:
    return re.compile(rf"{date}(?:[ T,]+\d\d?:\d\d.*)?", re.IGNORECASE | re.ASCII)


_DAY_FIRST, _MONTH_FIRST = _form(f"{_DAY}[-/.]{_MONTH}[-/.]{_YEAR}"), _form(f"{_MONTH}[-/.]{_DAY}[-/.]{_YEAR}")
_FORMS = [
    _form(f"{_YEAR}[-/.]{_MONTH}[-/.]{_DAY}"),
    _form(r"(?P<year>(?:19|20)\d\d)(?P<month>0[1-9]|1[0-2])(?P<day>0[1-9]|[12]\d|3[01])"),
    _form(r"(?P<year>(?:19|20)\d\d)-(?P<month>0[1-9]|1[0-2])(?P<day>)"),
    _form(f"{_DAY}[- ]{_NAME}[-, ]+{_YEAR}"),
    _form(f"{_NAME} {_DAY},? {_YEAR}"),
    _DAY_FIRST,
    _MONTH_FIRST,
]
_SAMPLE = 200  # values on which a form must match at least once to be tried on all


class Day(NamedTuple):
    year: int
    #: 0 where it is not known.
    month: int
    day: int


def parsed(texts: Sequence[str]) -> list[Day | None]:
    """In the form that fits the most. If 05/02 could be May or February throughout, only the year is known."""
    sample = texts[:: len(texts) // _SAMPLE + 1]
    fitting = {
        form: sum(1 for text in texts if form.fullmatch(text)) for form in _FORMS if any(map(form.fullmatch, sample))
    }
    if not fitting:
        return [None] * len(texts)
    form = max(fitting, key=fitting.__getitem__)
    ambiguous = form is _DAY_FIRST and fitting[form] == fitting.get(_MONTH_FIRST)

    def day_of(match: re.Match[str]) -> Day:
        if ambiguous:
            return Day(int(match["year"]), 0, 0)
        return Day(int(match["year"]), _MONTHS[match["month"].lower()], int(match["day"] or 0))

    return [day_of(match) if match else None for match in map(form.fullmatch, texts)]


def levels(days: Sequence[Day], rows: Ints) -> Iterator[Level]:
    if days[0].day:
        yield Level.of((f"{year:04}-{month:02}-{day:02}" for year, month, day in days), "the day")
    if days[0].month:
        yield Level.of((f"{year:04}-{month:02}" for year, month, _ in days), "the month")
        yield Level.of((f"{year:04}-Q{(month + 2) // 3}" for year, month, _ in days), "the quarter")
    yield Level.of((f"{day.year:04}" for day in days), "the year")
    years = Distribution([Decimal(day.year) for day in days], rows)
    for width, meaning in ((5, "bands of 5 years"), (10, "the decade")):
        if cuts := years.multiples(Decimal(width)):
            yield years.level(cuts, meaning)
