"""Judge whether a row names the columns, by comparing each of its cells with those below.

>>> judge(["age", "city"], [["39", "Leeds"], ["50", "York"]])
Verdict(is_header=True, sure=True)
>>> judge(["28", "York"], [["39", "Leeds"], ["50", "York"]])
Verdict(is_header=False, sure=True)
>>> judge(["Ann", "Hull"], [["Bob", "Leeds"], ["Eve", "York"]])
Verdict(is_header=True, sure=False)
"""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from duckqid._sources.files.text.cells import Kind, kind

Row = Sequence[str]

_COMPARED_ROWS = 30
YEAR_FIRST = r"(19|20)\d\d([-/]\d\d?){0,2}"
_PERIOD = re.compile(YEAR_FIRST + r"|\d\d?[-/.]\d\d?[-/.]\d\d(\d\d)?")
# What people write in a column of figures when they have none.
_PLACEHOLDER = re.compile(
    r"[<>≤≥~].*|(not|no) .+|none|nil|unknown|missing|refused|declined|withheld|redacted|pending|tb[acd]|n/[dk]",
    re.IGNORECASE,
)
_USUAL_NAMES = frozenset(
    {"address", "category", "city", "code", "country", "date", "description", "email", "gender", "id", "key"}
    | {"label", "name", "region", "sex", "state", "status", "title", "type", "value"}
)


class Verdict(NamedTuple):
    is_header: bool
    sure: bool


def judge(row: Row, below: Sequence[Row]) -> Verdict:
    others = [other for other in below if other != row]
    columns = [(cell, values_in(others, column)) for column, cell in enumerate(row) if kind(cell) != "missing"]
    # A year or a date above values that are none names its column, if several do so. A single one may be chance.
    periods = [bool(_PERIOD.fullmatch(cell) and not any(map(_PERIOD.fullmatch, values))) for cell, values in columns]
    by_period = sum(periods) > 1 and bool(others)
    votes = Counter(
        True if by_period and is_period else _vote(cell, values)
        for is_period, (cell, values) in zip(periods, columns, strict=True)
    )
    names, data = votes[True], votes[False]
    if names or data:  # sure where one side has over three times the votes of the other
        return Verdict(names >= data, sure=min(names, data) * 3 < max(names, data))
    if any(_reads_as_name(cell, values) for cell, values in columns):
        return Verdict(True, sure=True)
    return Verdict(row not in below, sure=not below)


def cannot_be_data(row: Row, below: Sequence[Row]) -> bool:
    """A stricter test than `judge`, for whether the names may be shown to someone who must see no cell.

    One sign of a header is not enough, since one odd cell in a row of data gives it.

    >>> below = [["Bob", "39"], ["Eve", "50"]]
    >>> [cannot_be_data(row, below) for row in (["Name", "Age"], ["Ann", "forty"], ["Ann_Lee", "unknown"])]
    [True, False, False]
    """
    others = [other for other in below if other != row]
    columns = [(cell, values_in(others, column)) for column, cell in enumerate(row) if cell]
    if any(cell in values or "@" in cell[1:] or _PLACEHOLDER.fullmatch(cell) for cell, values in columns):
        return False
    words = [(cell, values) for cell, values in columns if kind(cell) in ("word", "code")]
    signs = {cell.lower() for cell, values in words if _vote(cell, values) or _is_spelled_as_name(cell, values)}
    # Lower case counts once, and only where nothing else does: someone may have typed a whole row so.
    lower_case = any(_stands_out_in_lower_case(cell, values) for cell, values in words if cell.lower() not in signs)
    figures = [cell for cell, _ in columns if kind(cell) == "figure" and not _PERIOD.fullmatch(cell)]
    needed = min(2, len(columns)) + len(figures)
    return bool(signs) and len(signs) + lower_case >= needed


def values_in(rows: Sequence[Row], column: int) -> list[str]:
    return [row[column] for row in rows[:_COMPARED_ROWS] if column < len(row) and row[column]]


def usual_kind(values: Sequence[str]) -> Kind:
    kinds = Counter(map(kind, set(values)))
    del kinds["missing"]
    return next((each for each, count in kinds.items() if count > kinds.total() / 2), "word" if kinds else "missing")


def _vote(cell: str, values: list[str]) -> bool | None:
    """True for a name, False for a value, None where the column does not tell."""
    own, usual = kind(cell), usual_kind(values)
    if own == "figure" or cell in values:
        return False
    if own == usual == "code":
        return False if "@" in cell or _shape(cell) in map(_shape, values) else None
    return True if usual in ("figure", "code") else None


def _reads_as_name(cell: str, values: list[str]) -> bool:
    """Weaker signs, for a table in which every cell is a word."""
    if len(cell) == 1 or "_" in cell or _USUAL_NAMES.intersection(cell.lower().split()):
        return not any("_" in value for value in values)
    return _stands_out_in_lower_case(cell, values)


def _stands_out_in_lower_case(cell: str, values: list[str]) -> bool:
    return cell.islower() and bool(values) and not any(value.islower() for value in values)


def _is_spelled_as_name(cell: str, values: list[str]) -> bool:
    """Such as `City` or `first_name`, but not `Kansas City`."""
    return cell.lower() in _USUAL_NAMES or ("_" in cell and bool(values) and not any("_" in each for each in values))


def _shape(cell: str) -> str:
    """
    >>> _shape("SKU-146") == _shape("ABC-007")
    True
    """
    return re.sub(r"[^\W_]", "x", cell)
