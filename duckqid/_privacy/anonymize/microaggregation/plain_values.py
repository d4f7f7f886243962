"""The plain value that is published for a label, as text that casts to the column's own type.

A band or a period gives a fixed point, which depends on its limits and on no row. A prefix gives its characters.

>>> ages = Numbers([Decimal(age) for age in (17, 34, 35, 95)])
>>> [_point_of_band(label, ages) for label in ("<20", "30-39", "90+")]
['19', '35', '90']
>>> [str(_day_in(label)) for label in ("1984-02", "1984-Q4", "1984", "1980-1989", "<1940")]
['1984-02-15', '1984-11-15', '1984-07-01', '1985-07-01', '1939-07-01']
"""

import re
from datetime import date
from decimal import ROUND_FLOOR, Decimal, localcontext

import numpy as np

from duckqid._codes.partitions import Ints
from duckqid._kinds.codes import CodeTexts
from duckqid._kinds.contents import Categories, Contents
from duckqid._kinds.dates import Dates
from duckqid._kinds.numbers import EXACT, WITH_POINT, Numbers
from duckqid._privacy.anonymize.hierarchies.band_labels import BandLimits, band_of
from duckqid._privacy.anonymize.hierarchies.hierarchy import STAR, Hierarchy, Text

_PERIOD = re.compile(r"(?P<year>\d{4})-(?:Q(?P<quarter>[1-4])|(?P<month>0[1-9]|1[0-2])(?:-(?P<day>\d\d))?)")
#: A point beside the limit of an open band differs from it within so many digits, so that any type tells them apart.
_TELLING_DIGITS = 4


def plain_values(
    hierarchy: Hierarchy, number: int, contents: Contents, common_rows: Ints, *, is_text: bool
) -> list[Text]:
    """For each label of a level. `common_rows` has each value's rows, or 0 if too few people hold it.

    A label that is a word can be published only in a column of words. Elsewhere the commonest value under it stands for
    it, if it says that its values are alike. "other" and `*` say nothing, and so are NULL.
    """
    values, level = hierarchy.levels[0].labels, hierarchy.levels[number]
    commonest = np.empty(len(level.labels), np.intp)
    by_rows = np.argsort(common_rows, kind="stable")
    commonest[level.label_of.take(by_rows)] = by_rows  # the last assignment to each label stays
    parsed, fits = contents.parsed, contents.fits
    is_pooled = isinstance(parsed, Categories) and not parsed.are_ordered and hierarchy.given is None
    holds_words = is_text and not isinstance(parsed, Numbers | Dates)
    holds_words = holds_words and not all(WITH_POINT.fullmatch(value) for value in values if value)
    keeps_labels = holds_words and (is_pooled or hierarchy.given is not None)

    def plain(label: Text, value: int) -> Text:
        if label is None or label == STAR:
            return None
        if fits[value] and (point := _point(label, contents)):
            return point
        if label == values[value] or keeps_labels:
            return label
        return values[value] if common_rows[value] and not is_pooled else None

    return [plain(label, value) for label, value in zip(level.labels, commonest.tolist(), strict=True)]


def _point(label: str, contents: Contents) -> str | None:
    match contents.parsed:
        case Numbers() as numbers:
            return _point_of_band(label, numbers)
        case Dates() as dates:
            return dates.spell(day) if (day := _day_in(label)) else None
        case CodeTexts() if label.endswith(STAR):
            return label.rstrip(STAR).rstrip(" .-")
    return None


def _point_of_band(label: str, numbers: Numbers) -> str | None:
    if (band := band_of(label, numbers.decimal_mark)) is None:
        return None
    with localcontext(EXACT):
        return numbers.spell(_middle(band, numbers.step))


def _middle(band: BandLimits, step: Decimal) -> Decimal:
    """A multiple of `step`, the unit of the column's last digit. Of an open band it is the nearest to the limit."""
    limits = [limit for limit in (band.low, band.high) if limit.is_finite()]
    scale = max(limits) - min(limits) or abs(limits[0]) or Decimal(1)
    step = max(step, Decimal(1).scaleb(scale.adjusted() - _TELLING_DIGITS))
    first, last = band.low + step * band.excludes_low, band.high - step * band.excludes_high
    if len(limits) == 1 or first >= last:
        return (first if first.is_finite() else last).normalize()
    return (((first + last + step) / 2 / step).to_integral_value(ROUND_FLOOR) * step).normalize()


def _day_in(label: str) -> date | None:
    try:
        if period := _PERIOD.fullmatch(label):
            month = int(period["month"]) if period["month"] else 3 * int(period["quarter"]) - 1
            return date(int(period["year"]), month, int(period["day"] or 15))
        years = band_of(label, ".")
        return None if years is None else date(int(_middle(years, Decimal(1))), 7, 1)
    except (ValueError, OverflowError):  # a label of the user's that only looks like a period
        return None
