"""Whether a column holds a person's sex, or their birth: as a date, a year or an age.

>>> sign_of_sex("x1", ["女", "男"], np.array([9, 1])).name, sign_of_sex("x1", ["1", "2"], np.array([5, 4])).name
('CLEAR', 'FAINT')
>>> [sign_of_birth("x2", [form.format(n) for n in range(20, 90)]).name for form in ("3.5.19{}", "{}", "{}00")]
['CLEAR', 'FAINT', 'NONE']
"""

import re
from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from duckqid._codes.partitions import Ints
from duckqid._kinds import names
from duckqid._kinds.dates import looks_like_date

_MALE = re.compile("m|h|м|male|man|mann|männlich|homme|hombre|masculin[oe]?|maschio|муж\\w*|男性?|남[성자]?|ذكر")
_FEMALE = re.compile("[fwvkж]|female|woman|frau|weiblich|femme|mujer|f[eé]m[ei]nin[oe]?|жен\\w*|女性?|여[성자]?|أنثى")
_MOST_SEXES = 6  # with "other", "unknown" and the like
_GENERATION = 25  # years; births are spread over more, and most events over fewer
_NEARLY_ALL = 0.9  # of the values
_MIDDLE_AGE, _OLDEST = 45, 115
_YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?=\D|$|\d{4}$)")


class Sign(IntEnum):
    NONE = 0
    #: The values would fit, as they would a flag or a price.
    FAINT = 1
    CLEAR = 2


def is_word_for_a_sex(text: str) -> bool:
    return any(sex.fullmatch(text.strip().lower()) for sex in (_MALE, _FEMALE))


def sign_of_sex(name: str, texts: Sequence[str], rows: Ints) -> Sign:
    """`texts` are different values, and `rows` has how many rows hold each value."""
    if not 2 <= len(texts) <= _MOST_SEXES:
        return Sign.NONE
    is_spelled = all(any(sex.fullmatch(text.lower()) for text in texts) for sex in (_MALE, _FEMALE))
    if is_spelled or names.speaks_of_sex(name):
        return Sign.CLEAR
    second, first = np.sort(rows)[-2:] / rows.sum()
    return Sign.FAINT if second >= 0.25 and first + second >= 0.95 else Sign.NONE


def sign_of_birth(name: str, texts: Sequence[str]) -> Sign:
    if len(texts) > 2 and names.speaks_of_age(name):
        return Sign.CLEAR
    years = [int(found[0]) for text in texts if (found := _YEAR.search(text))]
    if len(years) > _NEARLY_ALL * len(texts) and span_a_generation(years):
        return Sign.CLEAR if sum(map(looks_like_date, texts)) > len(texts) / 2 else Sign.FAINT
    ages = [int(text) for text in texts if text.isdecimal() and int(text) <= _OLDEST]
    are_ages = len(ages) > _NEARLY_ALL * len(texts) and span_a_generation(ages) and max(ages) >= _MIDDLE_AGE
    return Sign.FAINT if are_ages else Sign.NONE


def span_a_generation(years: Sequence[int]) -> bool:
    """Whether they lie far apart, even without the extremes."""
    ordered, extreme = sorted(years), len(years) // 20
    return ordered[-1 - extreme] - ordered[extreme] >= _GENERATION
