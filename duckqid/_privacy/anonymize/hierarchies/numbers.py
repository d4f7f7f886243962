"""Read text as numbers.

>>> [str(number) for number in parsed(["7", "-2.50", "$1,200", "1e3", "many"])]
['7', '-2.50', '1200', '1E+3', 'None']
>>> [str(number) for number in parsed(["12,5", "1.200,75"])]
['12.5', '1200.75']
"""

import re
from collections.abc import Sequence
from decimal import Context, Decimal

import numpy as np

from duckqid._codes.partitions import Ints

#: Enough digits for any sum of numbers of `_LONGEST` characters with an exponent of two digits.
EXACT = Context(prec=400)
_LONGEST = 100
_MOST_CATEGORIES = 30
_UNITS = "$€£¥% "
_WITH_POINT = re.compile(r"[-+]?(?:(?:\d+|\d{1,3}(?:,\d{3})+)(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,2})?", re.ASCII)
_WITH_COMMA = re.compile(r"[-+]?(?:\d+|\d{1,3}(?:\.\d{3})+)(?:,\d+)?", re.ASCII)


def parsed(texts: Sequence[str]) -> list[Decimal | None]:
    """With a decimal point, unless more of them can be read with a decimal comma. None for what is no number."""
    bare = [text.strip(_UNITS) if len(text) <= _LONGEST else "" for text in texts]
    with_point = [Decimal(text.replace(",", "")) if _WITH_POINT.fullmatch(text) else None for text in bare]
    if not any("," in text for text in bare):
        return with_point
    with_comma = [
        Decimal(text.replace(".", "").replace(",", ".")) if _WITH_COMMA.fullmatch(text) else None for text in bare
    ]
    return min(with_point, with_comma, key=lambda numbers: sum(number is None for number in numbers))


def look_like_categories(numbers: Sequence[Decimal], rows: Ints) -> bool:
    """Whether a few numbers are labels, as 1 to 5 for marital status are. A quantity has no deep dip in its counts.

    >>> numbers = [Decimal(number) for number in range(1, 5)]
    >>> look_like_categories(numbers, np.array([90, 5, 9, 70])), look_like_categories(numbers, np.array([9, 70, 9, 5]))
    (True, False)
    """
    if len(numbers) > _MOST_CATEGORIES or any(number != number.to_integral_value() for number in numbers):
        return False
    counts = rows[sorted(range(len(numbers)), key=numbers.__getitem__)]
    peak_before, peak_after = np.maximum.accumulate(counts), np.maximum.accumulate(counts[::-1])[::-1]
    lower_peak = np.minimum(peak_before, peak_after)
    beyond_chance = lower_peak - counts > 3 * np.sqrt(lower_peak)
    return bool(((2 * counts < lower_peak) & beyond_chance).any())
