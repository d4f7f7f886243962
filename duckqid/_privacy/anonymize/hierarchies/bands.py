"""Put numbers into bands with round limits and open ends.

A level is a list of *cuts*, each the start of a band. The cuts of a level are among those of the level below, which
makes the levels a tree. No cut is taken from the data, and none lies among the few highest or lowest rows, so no
label shows an extreme value.

>>> ages = [Decimal(age) for age in range(17, 91)]
>>> for level in levels(ages, np.full(len(ages), 10)):
...     print(f"{level.meaning}:", *level.labels[:3], "...", level.labels[-1])
only the lowest and highest values in bands: <18 18 19 ... 90+
bands of 5: <20 20-24 25-29 ... 90+
bands of 10: <20 20-29 30-39 ... 90+
bands of 20: <20 20-39 40-59 ... 80+
two bands: <60 60+ ... 60+
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise

import numpy as np

from duckqid._codes.partitions import Ints
from duckqid._privacy.anonymize.hierarchies.hierarchy import Level

#: An open end holds at least this share of the rows, and this many unless the table is tiny.
_END_SHARE, _END_ROWS = 0.005, 5
#: Finer bands than this would hardly hide anyone, and each level multiplies the combinations to search.
_MOST_BANDS = 150
#: Amounts are skewed when the highest, the open end aside, is this many times the median.
_SKEW = 5
#: The leading digits of the cuts for skewed amounts, from the finest level up, with each level's meaning and name.
_WIDENING = (
    (range(1, 10), "widening bands, from 1, 2, ... 9 times a power of ten", "first digit"),
    ((1, 2, 5), "widening bands, from 1, 2 or 5 times a power of ten", "1-2-5"),
    ((1,), "bands between powers of ten", "powers of ten"),
)
_ZERO = Decimal(0)
#: The cut that gives zero a band of its own among fractions.
_ABOVE_ZERO = Decimal("1e-999")

Cuts = list[Decimal]


class Distribution:
    """How the rows are spread over some numbers."""

    def __init__(self, numbers: Sequence[Decimal], rows: Ints) -> None:
        self._numbers = numbers
        self._order = sorted(range(len(numbers)), key=numbers.__getitem__)
        self._sorted = [numbers[index] for index in self._order]
        self._rows_up_to = np.cumsum(rows[self._order])
        self.rows = int(self._rows_up_to[-1])
        self.whole = all(number == number.to_integral_value() for number in numbers)
        self.end_rows = max(1, min(max(_END_ROWS, math.ceil(_END_SHARE * self.rows)), self.rows // 4))
        #: A cut above `low` and up to `high` leaves enough rows on both sides.
        self.low, self.high = self.of_row(self.end_rows), self.of_row(self.rows - self.end_rows + 1)
        self.median = self.of_row((self.rows + 1) // 2)

    def of_row(self, row: int) -> Decimal:
        """The number in this row, counting from 1 in ascending order."""
        return self._sorted[np.searchsorted(self._rows_up_to, row)]

    def multiples(self, width: Decimal) -> Cuts:
        return [width * step for step in range(math.floor(self.low / width) + 1, math.floor(self.high / width) + 1)]

    def most_even(self, cuts: Cuts) -> Decimal:
        """The cut that comes nearest to halving the rows."""

        def imbalance(cut: Decimal) -> int:
            below = bisect_left(self._sorted, cut)
            return abs(2 * int(self._rows_up_to[below - 1] if below else 0) - self.rows)

        return min(cuts, key=imbalance)

    def level(self, cuts: Cuts, meaning: str, name: str) -> Level:
        labels = _labels(cuts, self.whole)
        if bisect_left(self._sorted, cuts[0]) == 1 and self._sorted[0] in (0, self.median):
            labels[0] = _shown(self._sorted[0])  # "0" reads better than "<1", and so common a value is no secret
        return Level.of((labels[bisect_right(cuts, number)] for number in self._numbers), meaning, name)


def levels(numbers: Sequence[Decimal], rows: Ints) -> Iterator[Level]:
    distribution = Distribution(numbers, rows)
    sizes = Distribution([abs(number) for number in numbers], rows)
    skewed = sizes.high >= _SKEW * sizes.median and (sizes.high >= 20 or not distribution.whole or not sizes.high)
    ladder = list(_widening(distribution, numbers, rows) if skewed else _even(distribution))
    coarsest = None
    for cuts, meaning, name in ladder:
        if cuts:
            coarsest = cuts
            yield distribution.level(cuts, meaning, name)
    if coarsest:
        yield distribution.level([distribution.most_even(coarsest)], "two bands", "two bands")


def _even(distribution: Distribution) -> Iterator[tuple[Cuts, str, str]]:
    """Bands of one width, each width a multiple of the one before: 1, 5, 10, 20 or 100, 500, 1000, 5000."""
    span = distribution.high - distribution.low
    if not span:
        return
    power = Decimal(10) ** span.adjusted()
    round_widths = [digit * scale for scale in (power, power / 10) for digit in (5, 2, 1)]
    width = next(width for width in round_widths if 2 * width <= span)
    widths = []
    while span / width <= _MOST_BANDS and (width >= 1 or not distribution.whole):
        widths.append(width)
        width /= 5 if width.normalize().as_tuple().digits == (5,) else 2
    for width in reversed(widths or [Decimal(1)]):
        if distribution.whole and width == 1:
            yield distribution.multiples(width), "only the lowest and highest values in bands", "ends"
        else:
            yield distribution.multiples(width), f"bands of {width.normalize():,f}", f"bands of {_shown(width)}"


def _widening(distribution: Distribution, numbers: Sequence[Decimal], rows: Ints) -> Iterator[tuple[Cuts, str, str]]:
    """Bands for amounts such as income, where most rows are small and a few are huge. A common zero stays apart."""
    is_zero = np.array([not number for number in numbers])
    if is_zero.all():
        return
    sizes = Distribution([abs(number) for number in numbers if number], rows[~is_zero])
    smallest = sizes.of_row(min(distribution.end_rows, sizes.rows))
    around_zero = [_ZERO] if distribution.low < 0 else []
    if rows[is_zero].sum() >= distribution.end_rows:
        around_zero = [_ZERO, Decimal(1) if distribution.whole else _ABOVE_ZERO]
    powers = [Decimal(10) ** exponent for exponent in range(smallest.adjusted(), sizes.high.adjusted() + 2)]
    for digits, meaning, name in _WIDENING:
        round_sizes = [digit * power for power in powers for digit in digits if digit * power > smallest]
        cuts = [cut for size in round_sizes for cut in (size, -size) if distribution.low < cut <= distribution.high]
        yield sorted({*cuts, *around_zero}), meaning, name


def _labels(cuts: Cuts, whole: bool) -> list[str]:
    """One for the band below the first cut, and one for the band from each cut on.

    Negative limits go in brackets, since "-20--11" cannot be read and a spreadsheet takes a minus for a formula.

    >>> _labels([Decimal(-10), Decimal(0), Decimal("2.5")], whole=False)
    ['<-10', '[-10, 0)', '[0, 2.5)', '>=2.5']
    """
    plain = whole and cuts[0] >= 0

    def between(start: Decimal, end: Decimal) -> str:
        if end == _ABOVE_ZERO or (whole and end - start == 1):
            return _shown(start)
        if plain:
            return f"{_shown(start)}-{_shown(end - 1)}"
        return f"(0, {_shown(end)})" if start == _ABOVE_ZERO else f"[{_shown(start)}, {_shown(end)})"

    first = "<=0" if cuts[0] == _ABOVE_ZERO else f"<{_shown(cuts[0])}"
    last = ">0" if cuts[-1] == _ABOVE_ZERO else f"{_shown(cuts[-1])}+" if plain else f">={_shown(cuts[-1])}"
    return [first, *(between(start, end) for start, end in pairwise(cuts)), last]


def _shown(number: Decimal) -> str:
    return f"{number.normalize():f}"
