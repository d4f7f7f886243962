"""Read a column's values as dates, in whatever forms they are written. A time is passed over: the day is as written.

>>> dates_in(["31JAN1980", "1980-02-05 10:00", "1981", "30 Feb 1980"]).days
[Day(year=1980, month=1, day=31), Day(year=1980, month=2, day=5), Day(year=1981, month=0, day=0), None]

The values of one shape, such as `00/00/0000`, decide together in which order its fields are. Where they leave several
orders, a value keeps only what those agree on.

>>> dates = dates_in(["05/02/1984", "06/02/1984"])
>>> dates.days[0], dates.doubt
(Day(year=1984, month=0, day=0), 'its dates may have the day or the month first')
"""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from duckqid._kinds.calendar_names import MONTHS
from duckqid._kinds.date_layouts import Form, layout_of
from duckqid._kinds.date_spelling import spelled

#: Digits alone, or a year without a day, might be anything. So they are a date only in these years.
_LIKELY_YEARS = range(1800, 2100)
#: A two-digit year lies at most this far ahead, as in Java, unless it is of a birth.
_YEARS_AHEAD = 20
#: An order is proved against another by this share of the dates, two at least. 61% of days are past the 12th.
_PROVING_SHARE = 0.1
#: It stays proved if the dates that fit only the other order are this few beside those, or if there is one beside ten.
_STRAY_SHARE = 0.01
#: Among so many values, one that may be a date is found if dates are common enough to matter.
_SAMPLE = 1000

_DAY_OR_MONTH = "its dates may have the day or the month first"
_WHICH_YEAR = "its dates do not show which part is the year"
_UNREADABLE_DATE = re.compile(
    r"""(?<![\w.]) (?: \d{4} ([-/.]) [\d?xX]{1,2} \1 [\d?xX]{1,2}     # 1980-01-??
                     | [\d?xX]{1,2} ([-/.]) [\d?xX]{1,2} \2 \d{4}
                     | \d\d? \.? [-/ ]? [^\W\d]{3,} \.? [-/ ]? (?:19|20)\d\d   # 31 tammikuuta 1980
                     | (?:19|20)\d\d -? W \d\d                        # a week
                   ) (?!\.?\d)""",
    re.VERBOSE,
)


class Day(NamedTuple):
    year: int
    #: 0 where it is not known.
    month: int
    day: int


@dataclass(frozen=True)
class Dates:
    #: One for each text; None where it is no date, or its reading is not certain.
    days: list[Day | None]
    #: A clause that quotes no cell, if two readings fit.
    doubt: str | None
    _spell: Callable[[datetime.date], str] = field(default=datetime.date.isoformat, repr=False, compare=False)

    def spell(self, day: datetime.date) -> str:
        """A day in the column's most common form, or as ISO 8601 if no form is certain."""
        return self._spell(day)


def dates_in(
    texts: Sequence[str], *, pattern: str | None = None, is_birth: bool = False, is_known_date: bool = False
) -> Dates:
    """`texts` are a column's different values, and `pattern` is the user's, for `strptime`.

    With `is_known_date`, what might be a number or a code counts too, such as a year in a column of nothing else.
    """
    century = _Century(is_birth)
    if pattern is not None:
        return _by_pattern(texts, pattern, century)
    sample = texts[:: len(texts) // _SAMPLE + 1]
    if not is_known_date and not any(layout and not layout.form.may_be for layout in map(layout_of, sample)):
        return Dates([None] * len(texts), None)
    return _by_shape(texts, century, is_known_date)


def looks_like_date(text: str) -> bool:
    """Whether a person would take the text for a date, even an impossible one. A year alone might be a postcode.

    >>> [looks_like_date(text) for text in ("30FEB1980", "1980-01-??", "19800131", "1980", "1980-123")]
    [True, True, True, False, False]
    """
    layout = layout_of(text)
    if layout is None or layout.form.may_be:
        return bool(_UNREADABLE_DATE.search(text))
    if len(layout.spans) == 3 or "M" in layout.shape:
        return True
    return any(_day(layout.fields(text), order, _Century(is_birth=False)) for order in layout.form.orders)


def as_instant(text: str) -> datetime.datetime | str:
    """What is equal for one instant in any zone, so that a hierarchy fits wherever it was saved. Other text stays.

    >>> as_instant("2021-01-01 04:00:00+00") == as_instant("2020-12-31 20:00:00-08")
    True
    """
    try:
        moment = datetime.datetime.fromisoformat(text)
    except ValueError:
        return text
    return moment if moment.tzinfo else text


class _Century:
    """The hundred years in which a two-digit year is taken to lie."""

    def __init__(self, is_birth: bool) -> None:
        today = datetime.date.today()
        self._last = Day(today.year, today.month, today.day) if is_birth else Day(today.year + _YEARS_AHEAD, 12, 31)
        years = f"{self._last.year - 99} to {self._last.year}"
        self.doubt = f"its years have two digits, and were taken to lie from {years}"

    def year(self, digits: int, month: int, day: int) -> int:
        year = self._last.year // 100 * 100 + digits
        return year if (year, month, day) <= self._last else year - 100


Fields = tuple[str, ...]


def _day(fields: Fields, order: str, century: _Century) -> Day | None:
    """None if it is impossible. Its year is 0 if the order has none."""
    parts = dict.fromkeys("YMDQ", "")
    for letter, text in zip(order, fields, strict=True):
        parts[letter] += text
    digits = parts["Y"]
    month = int(parts["M"]) if parts["M"].isdigit() else MONTHS.number(parts["M"]) or 0
    year, day = int(digits or 0), int(parts["D"] or 0)
    if len(digits) == 2:
        year = century.year(year, month, day)
    elif digits and (len(digits) == 1 or ((len(order) != 3 or "YY" in order) and year not in _LIKELY_YEARS)):
        return None
    try:
        datetime.date(year if digits else 2000, month if parts["M"] else 1, day if parts["D"] else 1)
    except ValueError:
        return None
    return Day(year, month, day) if parts["Q"] in ("", "1", "2", "3", "4") else None


def _read_in(order: str, dates: Collection[Fields], century: _Century) -> dict[Fields, Day]:
    return {fields: day for fields in dates if (day := _day(fields, order, century))}


class _DatesOfShape:
    """The different dates of one shape, each read in the orders that they leave open together."""

    def __init__(self, form: Form, dates: Collection[Fields], century: _Century) -> None:
        self.form = form
        self._readings = {order: _read_in(order, dates, century) for order in form.orders}
        misfits = set(dates).difference(*self._readings.values())
        only_rare = _read_in(form.rare_order, misfits, century) if form.rare_order else {}
        self._fitting = len(dates) - len(misfits) + len(only_rare)
        if form.rare_order and self._is_proof(len(only_rare)):
            self._readings[form.rare_order] = _read_in(form.rare_order, dates, century)
        fitted = [order for order, days in self._readings.items() if days]
        self.orders = [order for order in fitted if not any(self._rules_out(other, order) for other in fitted)]

        self.days: dict[Fields, Day] = {}
        self.doubts: set[str | None] = set()
        for fields in dates:
            self._read(fields, century)

    def shows_dates(self) -> bool:
        """Whether they are dates even with no others beside them. `SET01` to `SET99` are not all of September."""
        months = {day.month for days in self._readings.values() for day in days.values()}
        is_one_word_and_a_number = self.form.pattern in ("M 00", "00 M") and len(months) == 1
        return bool(self.orders) and not self.form.may_be and not is_one_word_and_a_number

    def _read(self, fields: Fields, century: _Century) -> None:
        readings = {order: day for order in self.orders if (day := self._readings[order].get(fields))}
        if not readings:
            return
        order, day = readings.popitem()
        for other in readings.values():
            if other.year != day.year:
                self.doubts.add(_WHICH_YEAR)
                return
            if other != day:
                self.doubts.add(_DAY_OR_MONTH)
                day = Day(day.year, day.month if day.month == other.month else 0, 0)
        if day.year:
            self.days[fields] = day
            if "YY" not in order and len(fields[order.index("Y")]) == 2:
                self.doubts.add(century.doubt)

    def _fitting_only(self, order: str, other: str) -> int:
        return len(self._readings[order].keys() - self._readings[other].keys())

    def _is_proof(self, dates: int) -> bool:
        return dates >= max(2, _PROVING_SHARE * self._fitting)

    def _rules_out(self, order: str, other: str) -> bool:
        proofs, strays = self._fitting_only(order, other), self._fitting_only(other, order)
        return self._is_proof(proofs) and strays <= max(_STRAY_SHARE * proofs, 1 if proofs >= 10 else 0)


def _by_shape(texts: Sequence[str], century: _Century, is_known_date: bool) -> Dates:
    forms: dict[str, Form] = {}
    #: For each shape and each of its different dates, the indexes of the texts. They differ in their times.
    found: dict[str, dict[Fields, list[int]]] = defaultdict(lambda: defaultdict(list))
    for index, text in enumerate(texts):
        if (layout := layout_of(text)) and (is_known_date or layout.form.may_be != "code"):
            forms[layout.shape] = layout.form
            found[layout.shape][layout.fields(text)].append(index)

    shapes = {name: _DatesOfShape(forms[name], dates, century) for name, dates in found.items()}
    if not is_known_date and not any(shape.shows_dates() for shape in shapes.values()):
        return Dates([None] * len(texts), None)
    days: list[Day | None] = [None] * len(texts)
    for name, shape in shapes.items():
        for fields, day in shape.days.items():
            for index in found[name][fields]:
                days[index] = day
    doubt = ", and ".join(sorted({doubt for shape in shapes.values() for doubt in shape.doubts if doubt})) or None

    certain = Counter({name: len(shape.days) for name, shape in shapes.items() if len(shape.orders) == 1})
    if not +certain:
        return Dates(days, doubt)
    model = max(+certain, key=lambda name: ("D" in shapes[name].orders[0], certain[name]))
    dates = list(shapes[model].days)
    examples = [texts[found[model][fields][0]] for fields in dates[:: len(dates) // _SAMPLE + 1]]
    return Dates(days, doubt, partial(spelled, examples, shapes[model].orders[0]))


def _by_pattern(texts: Sequence[str], pattern: str, century: _Century) -> Dates:
    directives = set(re.findall(r"%(.)", pattern))
    has_short_year = bool(directives & set("yx"))
    has_year = has_short_year or bool(directives & set("YGc"))
    has_month, has_day = bool(directives & set("mbBjcxV")), bool(directives & set("djcxV"))

    def read(text: str) -> Day | None:
        try:
            moment = datetime.datetime.strptime(text.strip(), pattern)
        except (ValueError, re.error):
            return None
        month, day = moment.month if has_month else 0, moment.day if has_month and has_day else 0
        return Day(century.year(moment.year % 100, month, day) if has_short_year else moment.year, month, day)

    def spell(day: datetime.date) -> str:
        hour = 12 if directives & set("zZ") else 0
        return datetime.datetime(day.year, day.month, day.day, hour, tzinfo=datetime.UTC).strftime(pattern)

    known: dict[object, Day | None] = {}
    days = []
    for text in texts:  # `strptime` is slow, so it reads one of the times of each day
        layout = layout_of(text)
        date = (layout, layout.fields(text)) if layout and layout.time else text
        if known.get(date) is None:
            known[date] = read(text) if has_year else None
        days.append(known[date])
    return Dates(days, century.doubt if has_short_year and any(days) else None, spell)
