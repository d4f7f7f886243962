"""The fixed points of a label: values within it that depend on its limits, and on no row.

The first is the middle of a band, or of an open band the nearest to its limit. The others serve if that one cannot.

>>> [str(next(_points_of(band_of(label, "."), Decimal(1)))) for label in ("<25", "30-39", "95+")]
['24', '35', '95']
>>> [str(_day_in(label, Day(1984, 11, 3))) for label in ("1984-11", "1984-Q4", "1984", "1980-1989", "<1990", "1983")]
['1984-11-15', '1984-11-15', '1984-07-01', '1985-07-01', '1989-07-01', 'None']
"""

from collections.abc import Iterator
from datetime import MAXYEAR, MINYEAR, date
from decimal import ROUND_FLOOR, Decimal, localcontext

from duckqid._kinds.codes import CodeTexts
from duckqid._kinds.contents import Contents
from duckqid._kinds.dates import Dates, Day
from duckqid._kinds.numbers import EXACT, Numbers
from duckqid._privacy.anonymize.hierarchies.band_labels import BandLimits, band_of
from duckqid._privacy.anonymize.hierarchies.dates import PERIODS
from duckqid._privacy.anonymize.hierarchies.hierarchy import STAR

#: A point beside the limit of an open band differs from it within so many digits, so that any type tells them apart.
_TELLING_DIGITS = 4


def fixed_points(label: str, contents: Contents, value: int) -> list[str]:
    """In the column's notation, the best first.

    There are none unless the label is true of this value. A user may call the thirties "3", which is then no band.
    """
    match contents.parsed:
        case Numbers() as numbers if (amount := numbers.amounts[value]) is not None:
            band = band_of(label, numbers.decimal_mark) or band_of(label, ".")  # our own labels always have a point
            if band and band.covers(amount):
                with localcontext(EXACT):
                    points = [*_points_of(band, numbers.usual_step)] or _points_of(band, numbers.step)
                    return list(map(numbers.spell, points))
        case Dates() as dates if (day := dates.days[value]) and (point := _day_in(label, day)):
            return [dates.spell(point)]
        case CodeTexts() as codes if codes.codes[value] and label.endswith(STAR):
            return [label.rstrip(STAR).rstrip(" .-")]
    return []


def _points_of(band: BandLimits, step: Decimal) -> Iterator[Decimal]:
    """`step` is the unit of their last digit. After the middle come its neighbours, and then the band's ends."""
    limits = [limit for limit in (band.low, band.high) if limit.is_finite()]
    scale = max(limits) - min(limits) or abs(limits[0]) or Decimal(1)
    step = max(step, Decimal(1).scaleb(scale.adjusted() - _TELLING_DIGITS))
    first, last = band.low + step * band.excludes_low, band.high - step * band.excludes_high
    if len(limits) == 1 or first >= last:
        middle = first if first.is_finite() else last
    else:
        middle = ((first + last + step) / 2 / step).to_integral_value(ROUND_FLOOR) * step
    points = (middle, middle - step, middle + step, first, last)
    return (point.normalize() for point in points if point.is_finite() and band.covers(point))


def _day_in(label: str, own: Day) -> date | None:
    day, month, quarter, _ = (period(own) for period in PERIODS)
    if own.day and label == day:
        return date(*own)
    if own.month and label in (month, quarter):
        return date(own.year, own.month if label == month else (own.month + 2) // 3 * 3 - 1, 15)
    if not (years := band_of(label, ".")) or not years.covers(Decimal(own.year)):
        return None
    return next((date(int(year), 7, 1) for year in _points_of(years, Decimal(1)) if MINYEAR <= year <= MAXYEAR), None)
