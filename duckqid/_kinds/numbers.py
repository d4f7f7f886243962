"""Read a column's texts as numbers. A column has one notation: a decimal point, or a decimal comma.

The SQL of t-closeness uses the same patterns. So they hold only what Python, DuckDB's RE2 and Spark's Java read alike.

>>> [str(amount) for amount in numbers_in(["7", "−2.50", "$1,200", "1e3", "n/a"]).amounts]
['7', '-2.50', '1200', '1E+3', 'None']
>>> [str(amount) for amount in numbers_in(["0,125", "1.200"]).amounts]
['0.125', '1200']
>>> numbers_in(["1,250", "900"]).doubt
'its commas may mark decimals or thousands'
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

#: Enough digits for any sum of numbers of `_LONGEST` characters with an exponent of two digits.
EXACT = Context(prec=400)
_LONGEST = 100
_LONG_EXPONENT = re.compile("[eE][-+]?[0-9]{3}")
_MOST_CATEGORIES = 30

_CURRENCIES = "$€£¥₹₩₽₺₪"
_SPACES = " \xa0\u2009\u202f"
UNIT = f"[{_CURRENCIES}%]"
#: What may stand in a number and says nothing of its size, but for a point or a comma.
ORNAMENTS = f"{_CURRENCIES}%{_SPACES}'’"


def _notation(decimal_mark: str, other_mark: str) -> str:
    """The pattern of a number. Thousands are set off by the other mark, by a space or by an apostrophe."""
    separator = f"[{other_mark}{_SPACES}'’]"
    in_threes = f"[1-9][0-9]{{0,2}}(?:{separator}[0-9]{{3}})+"
    in_lakhs = "[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"
    whole = f"[0-9]+|{in_threes}|{in_lakhs}" if other_mark == "," else f"[0-9]+|{in_threes}"
    size = f"(?:(?:{whole})(?:[{decimal_mark}][0-9]*)?|[{decimal_mark}][0-9]+)(?:[eE][-+]?[0-9]{{1,4}})?"
    sign, gap = "[-+−]?", f"[{_SPACES}]?"
    return f"(?:(?:{sign}{UNIT}{gap}|{UNIT}{gap}{sign}){size}|{sign}{size}(?:{gap}{UNIT})?)"


WITH_POINT = re.compile(_notation(".", ","))
WITH_COMMA = re.compile(_notation(",", "."))
NOTATIONS = {".": WITH_POINT, ",": WITH_COMMA}
#: By decimal mark, what makes a number one that `Decimal` reads.
_BARE = {mark: str.maketrans(f"{mark}−", ".-", ORNAMENTS + other) for mark, other in ((".", ","), (",", "."))}
#: As a program writes one. pandas writes 7.0 in a column that has a NULL.
WHOLE = re.compile("[-+]?(?:0|[1-9][0-9]{0,37})(?:[.]0)?")
#: Points alone, as in 12.345.678, also set off the digits of a code.
COMMA_OR_ONE_POINT = re.compile(".*,.*|[^.]*[.][^.]*")


@dataclass(frozen=True)
class Numbers:
    #: One for each text. None for what is no number.
    amounts: list[Decimal | None]
    #: Why there are no amounts, though the texts look like numbers. A clause that quotes no cell.
    doubt: str | None = None
    decimal_mark: str = "."

    @cached_property
    def step(self) -> Decimal:
        """The unit of the last digit that any of them has: 1 for whole numbers, and 0.01 for money."""
        return Decimal(1).scaleb(-self._decimals[-1])

    @cached_property
    def usual_step(self) -> Decimal:
        """That of the median one, so that a stray 30.125 among whole numbers does not decide it."""
        return Decimal(1).scaleb(-self._decimals[len(self._decimals) // 2])

    @cached_property
    def _decimals(self) -> list[int]:
        exponents = (int(amount.normalize(EXACT).as_tuple().exponent) for amount in self.amounts if amount)
        return sorted(max(0, -exponent) for exponent in exponents) or [0]

    def spell(self, number: Decimal) -> str:
        """As this column writes its numbers, but without separators or a unit."""
        return f"{number:f}".replace(".", self.decimal_mark)


def numbers_in(texts: Sequence[str], *, is_known_number: bool = False) -> Numbers:
    """Read a column's different values in the notation that fits more of them.

    Where both fit as many, `1.250` has a decimal point and `$1,250` has none. `1,250` is in doubt, unless
    `is_known_number`, and then its comma marks thousands.
    """
    texts = ["" if len(text) > _LONGEST or _LONG_EXPONENT.search(text) else text.strip() for text in texts]
    mark, amounts = ".", [amount_of(text, ".") for text in texts]
    if any("," in text or text.count(".") > 1 for text in texts):
        with_comma = [amount_of(text, ",") for text in texts]
        gained = sum(amount is None for amount in amounts) - sum(amount is None for amount in with_comma)
        with_commas = [text for text in texts if "," in text and WITH_COMMA.fullmatch(text)]
        is_money = all(set(text) & set(_CURRENCIES) and WITH_POINT.fullmatch(text) for text in with_commas)
        if gained > 0:
            mark, amounts = ",", with_comma
        elif gained == 0 and with_commas and not is_money and not is_known_number:
            return Numbers([None] * len(texts), "its commas may mark decimals or thousands")
    numeric = "".join(text for text, amount in zip(texts, amounts, strict=True) if amount is not None)
    if len(set(re.findall(UNIT, numeric))) > 1:
        return Numbers([None] * len(texts), "its numbers have different units")
    return Numbers(amounts, None, mark)


def amount_of(text: str, decimal_mark: str) -> Decimal | None:
    if not NOTATIONS[decimal_mark].fullmatch(text):
        return None
    return Decimal(text.translate(_BARE[decimal_mark]))


def looks_like_fraction(text: str) -> bool:
    """Whether it is written as a measurement is, and as no identifier is. Accountants put a loss in brackets.

    >>> [looks_like_fraction(text) for text in ("12,5", "($1,200.50)", "12", "12.345.678")]
    [True, True, False, False]
    """
    text = text.strip("()")
    return bool(COMMA_OR_ONE_POINT.fullmatch(text) and (WITH_POINT.fullmatch(text) or WITH_COMMA.fullmatch(text)))


def look_like_categories(numbers: Sequence[Decimal], rows: NDArray[Any]) -> bool:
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
