"""Find the line of each of a column's values.

>>> matched(["7.0", " Rome", "Oslo"], [("7", "low"), ("ROME", "south")])
[('7', 'low'), ('ROME', 'south'), None]
"""

import unicodedata
from collections.abc import Callable, Hashable, Sequence
from decimal import Decimal, InvalidOperation

from duckqid._kinds.dates import as_instant
from duckqid._privacy.anonymize.hierarchies.hierarchy import Line, Text
from duckqid._sources.files.text.cells import SPACES


def matched(values: Sequence[Text], lines: Sequence[Line]) -> list[Line | None]:
    """Each value's line: one spelled the same, or else one that differs only in spaces, case, or as 7 and 7.0 do."""
    found: list[Line | None] = [None] * len(values)
    keys: list[Callable[[str], Hashable]] = [str, tidied, _folded, _as_number, as_instant]
    for key in keys:
        by_key: dict[Hashable, Line | None] = {}
        for line in lines:
            rival = by_key.setdefault(key(line[0]), line)
            if rival and rival[1:] != line[1:]:
                by_key[key(line[0])] = None  # it could be either
        found = [line or by_key.get(key(value or "")) for value, line in zip(values, found, strict=True)]
        if all(found):
            break
    return found


def is_among(cell: str, values: Sequence[Text]) -> bool:
    return any(matched([cell], [(value or "",) for value in values]))


def tidied(text: str) -> str:
    return unicodedata.normalize("NFC", text.strip(SPACES))


def _folded(text: str) -> str:
    return tidied(text).casefold()


def _as_number(text: str) -> Hashable:
    try:
        return number if (number := Decimal(text)).is_finite() else text
    except InvalidOperation:
        return text
