"""What a column's first values look like. A text file's cells get the same verdict as their typed twins."""

import re
from collections.abc import Sequence
from datetime import datetime
from enum import Enum, auto
from itertools import filterfalse, pairwise
from typing import Any

import pyarrow as pa

from duckqid._codes.columns import CodedColumn
from duckqid._engines.table import FRACTION_TYPES, INTEGER_TYPES
from duckqid._kinds.contents import is_missing
from duckqid._kinds.numbers import WHOLE, looks_like_fraction
from duckqid._kinds.usual_times import TIME
from duckqid._sources.declared import Declared


class Shape(Enum):
    #: Whole numbers with few gaps, from about 1 on.
    COUNTER = auto()
    #: The same from some other start.
    SERIAL = auto()
    #: Whole numbers that only rise, with gaps.
    RISING = auto()
    YEAR = auto()
    WHOLE = auto()
    FRACTION = auto()
    #: Dates or times at regular steps.
    SERIES = auto()
    TIME = auto()
    UUID = auto()
    #: Of one width, or in capitals and digits, and without spaces.
    CODE = auto()
    LABEL = auto()
    #: Free text, bytes, lists and the like.
    BULK = auto()


VALUES_SEEN = 100
SHORT_TEXT, FEW_SPACES = 40, 4  # on average, in a name or a title
DENSE = 1.25  # the most that the span of a counter exceeds its number of values, since rows get deleted
RISING_VALUES = 10  # fewer may rise by chance
NEARLY_ALL = 0.9  # the rest may be markers such as N/A
FIRST_YEAR, LAST_YEAR = 1800, 2100

UUID = re.compile(r"[\da-fA-F]{8}(-[\da-fA-F]{4}){3}-[\da-fA-F]{12}", re.ASCII)
CODE = re.compile(r"([A-Z][A-Z_./#-]*)?\d[A-Z\d_./#-]*", re.ASCII)  # capitals, with at least one digit


def shape_of(type_: str, declared: Declared, coded: CodedColumn, distinct: int, most: int = VALUES_SEEN) -> Shape:
    """`distinct` is about how many different values the whole column has, and `most` how many to look at."""
    if type_ == "uuid":
        return Shape.UUID
    if coded.values is None or type_ == "boolean":
        return Shape.LABEL
    seen = coded.values[:most]  # in order of first appearance
    if type_.startswith(("date", "time")):
        is_temporal = pa.types.is_temporal(seen.type)
        ticks = _filled(seen.view(pa.int32() if seen.type.bit_width == 32 else pa.int64())) if is_temporal else []
        return Shape.SERIES if _is_regular(ticks) else Shape.TIME
    if type_ in INTEGER_TYPES | FRACTION_TYPES | {"varchar", "enum"}:
        texts = [text for text in map(str, _filled(seen)) if not is_missing(text, declared)]
        shape = shape_of_texts(texts, distinct)
        if declared.kind == "date" and shape != Shape.SERIES:
            return Shape.TIME
        if declared.kind == "category" and shape in (Shape.WHOLE, Shape.FRACTION):
            return Shape.CODE
        return Shape.FRACTION if type_ in FRACTION_TYPES and shape in (Shape.LABEL, Shape.CODE) else shape
    return Shape.BULK


def shape_of_texts(texts: Sequence[str], distinct: int) -> Shape:
    """
    >>> cases = "3 1 2", "1007 52 380", "9.50 12", "007 012", "DE FR", "Ayr Perth"
    >>> [shape_of_texts(case.split(), distinct=3).name for case in cases]
    ['COUNTER', 'WHOLE', 'FRACTION', 'CODE', 'CODE', 'LABEL']
    """
    if not texts:
        return Shape.LABEL
    others = list(filterfalse(WHOLE.fullmatch, texts))
    wholes = [int(text.removesuffix(".0")) for text in filter(WHOLE.fullmatch, texts)]
    fractions = sum(map(looks_like_fraction, others))
    if fractions and 2 * (fractions + len(wholes)) > len(texts):
        return Shape.FRACTION
    is_zero_padded = any(text.isdigit() for text in others)
    if len(wholes) >= NEARLY_ALL * len(texts) and not is_zero_padded:
        return _shape_of_numbers(wholes, distinct)
    if all(map(TIME.fullmatch, texts)):
        return Shape.SERIES if _is_regular(_ticks(texts)) else Shape.TIME
    if all(map(UUID.fullmatch, texts)):
        return Shape.UUID
    spaces, widths = sum(text.count(" ") for text in texts), set(map(len, texts))
    has_one_width = len(widths) == 1 and not any(text.isalpha() and not text.isupper() for text in texts)
    if not spaces and (has_one_width or all(map(CODE.fullmatch, texts))):
        return Shape.CODE
    is_long = sum(map(len, texts)) > SHORT_TEXT * len(texts) or spaces > FEW_SPACES * len(texts)
    return Shape.BULK if is_long else Shape.LABEL


def _shape_of_numbers(numbers: Sequence[int], distinct: int) -> Shape:
    least, greatest = min(numbers), max(numbers)
    if least >= 0 and greatest <= DENSE * distinct:
        return Shape.COUNTER
    if least >= FIRST_YEAR and greatest <= LAST_YEAR:
        return Shape.YEAR
    if least >= 0 and len(numbers) > 2 and greatest - least < DENSE * distinct:
        return Shape.SERIAL
    rises = len(numbers) >= RISING_VALUES and all(before < after for before, after in pairwise(numbers))
    return Shape.RISING if least >= 0 and rises else Shape.WHOLE


def _is_regular(ticks: Sequence[float]) -> bool:
    """Months differ in length and markets close at weekends, so most steps need only be near the usual one."""
    steps = sorted(after - before for before, after in pairwise(sorted(ticks)))
    usual = steps[len(steps) // 2] if len(steps) > 2 else 0
    return usual > 0 and 3 * sum(abs(step - usual) <= usual / 8 for step in steps) > 2 * len(steps)


def _ticks(texts: Sequence[str]) -> list[float]:
    """Seconds from some fixed time, if all the texts are in ISO's form."""
    try:
        return [(datetime.fromisoformat(text).replace(tzinfo=None) - datetime.min).total_seconds() for text in texts]
    except ValueError:
        return []


def _filled(values: pa.Array) -> list[Any]:
    return [value for value in values.to_pylist() if value is not None]
