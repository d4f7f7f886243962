"""The text of a number that Stata, SPSS or SAS has stored. Under a date format it is ISO text. No two share a spelling.

>>> [NumberStorage(unit_of("dta", format_)).spelled(712) for format_ in ("%9.0g", "%td", "%tm", "%tc")]
['712', '1961-12-13', '2019-05', '1960-01-01 00:00:00.712']
"""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import ROUND_UP, Context, Decimal
from typing import Literal

import numpy as np

#: What a number counts. SPSS counts seconds even where it shows a day, and Stata's %tC also counts leap seconds.
Unit = Literal["spss day", "spss second", "day", "second", "ms", "leap ms", "week", "month", "quarter", "half", "year"]

_STATA_UNITS: dict[Unit, str] = {
    "day": "%-?t?d.*",
    "ms": "%-?tc.*",
    "leap ms": "%-?tC.*",
    "week": "%-?tw.*",
    "month": "%-?tm.*",
    "quarter": "%-?tq.*",
    "half": "%-?th.*",
    "year": "%-?ty.*",
}
_SPSS_UNITS: dict[Unit, str] = {"spss day": "[AEJS]?DATE|MOYR|QYR|WKYR", "spss second": "DATETIME|YMDHMS"}
_SAS_UNITS: dict[Unit, str] = {
    "day": (
        "DATE|(YYMMDD|MMDDYY|DDMMYY|MMYY|YYMM|YYQR?)[BCDNPS]?|([EB]|IS)8601DA|MONYY|YYMON|(WEEK|WORD)DAT[EX]|JULIAN"
        "|YEAR|QTRR?|MONTH|MONNAME|(YY)?WEEK[UVW]|(WEEK|JUL)?DAY|DOWNAME|NLDATE[A-Z]*|EURDF(D[DEN]|DWN|M[NY]|W[DK]X)"
        "|MINGUO|NENGO|H(EB)?DATE"
    ),
    "second": "DATETIME|(DATE|MDY)AMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|([EB]|IS)8601(D[NTXZ]|LX)|NLDATM[A-Z]*|EURDFDT",
}

_ZERO, _SPSS_ZERO = datetime(1960, 1, 1), datetime(1582, 10, 14)
_SECONDS_IN = {"day": Decimal(86_400), "ms": Decimal("0.001"), "leap ms": Decimal("0.001")}
_MONTHS_IN = {"month": 1, "quarter": 3, "half": 6}
_WEEKS_A_YEAR = 52  # in Stata, whose last week is longer
_NANOSECOND = Decimal("1e-9")

_LEAPS_BEFORE_JULY = (1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015)
_LEAPS_BEFORE_JANUARY = (*range(1973, 1981), 1988, 1990, 1991, 1996, 1999, 2006, 2009, 2017)
_AFTER_LEAP_SECONDS = sorted(
    [datetime(year, 7, 1) for year in _LEAPS_BEFORE_JULY] + [datetime(year, 1, 1) for year in _LEAPS_BEFORE_JANUARY]
)


def unit_of(parser: str, format_: str) -> Unit | None:
    """None unless the format shows a date. Times of day and durations stay numbers."""
    if parser == "dta":
        units = _STATA_UNITS
    else:
        units = _SAS_UNITS if parser in ("sas7bdat", "xport") else _SPSS_UNITS
        format_ = format_.upper().rstrip("0123456789.")  # its width
    return next((unit for unit, pattern in units.items() if re.fullmatch(pattern, format_)), None)


@dataclass(frozen=True)
class NumberStorage:
    """How a column stores its numbers."""

    unit: Unit | None = None
    #: Stata rounds to a float32. SAS cuts the last bytes off a double, which in a transport file is one of IBM's.
    precision: Literal["double", "float32", "cut", "cut ibm"] = "double"
    bytes_kept: int = 8

    def spelled(self, number: float) -> str:
        if number % 1 and math.isfinite(number):
            number = self._shortest(number)
        with suppress(ArithmeticError, ValueError):  # beyond the calendar
            if self.unit and (text := _iso(number, self.unit)):
                return text
        return str(int(number)) if number % 1 == 0 else repr(number)

    def _shortest(self, number: float) -> float:
        """The number of fewest digits that would be stored as this one: 4.3, and not 4.300000190734863."""
        if self.precision == "double":
            return number
        if self.precision == "float32":
            return float(str(np.float32(number)))
        _, exponent = math.frexp(number)
        if self.precision == "cut":
            step = math.ulp(number) * 256 ** (8 - self.bytes_kept)
        else:
            step = 16.0 ** math.ceil(exponent / 4) / 256 ** (self.bytes_kept - 1)
        candidates = (float(Context(digits, ROUND_UP).create_decimal(number)) for digits in range(1, 17))
        return next((each for each in candidates if abs(each - number) < step), number)


def _iso(number: float, unit: Unit) -> str | None:
    if unit not in ("week", "year", *_MONTHS_IN):
        return _instant(Decimal(repr(number)) * _SECONDS_IN.get(unit, 1), unit)
    if number % 1 or unit == "year":  # a year is its own text
        return None
    if unit == "week":
        years, week = divmod(int(number), _WEEKS_A_YEAR)
        return str(date(_ZERO.year + years, 1, 1) + timedelta(weeks=week))
    years, month = divmod(int(number) * _MONTHS_IN[unit], 12)
    return str(date(_ZERO.year + years, month + 1, 1)).removesuffix("-01")


def _instant(seconds: Decimal, unit: Unit) -> str | None:
    if seconds % _NANOSECOND:
        return None
    whole = math.floor(seconds)
    instant = (_SPSS_ZERO if unit.startswith("spss") else _ZERO) + timedelta(seconds=whole)
    if unit.endswith("day") and seconds % 86_400 == 0:
        return str(instant.date())
    fraction = f"{(seconds - whole).normalize():f}".removeprefix("0")
    return (_without_leap_seconds(instant) if unit == "leap ms" else str(instant)) + fraction


def _without_leap_seconds(instant: datetime) -> str:
    for midnight in _AFTER_LEAP_SECONDS:
        if instant == midnight:
            return f"{midnight.date() - timedelta(days=1)} 23:59:60"
        if instant > midnight:
            instant -= timedelta(seconds=1)
    return str(instant)
