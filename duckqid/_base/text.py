"""Names and figures as a person reads them.

>>> printable("a\\x1b[31mb")
'a\\\\x1b[31mb'
>>> percent(9_999_999, 10_000_000), percent(2174, 32561), counted(1200, "row")
('99.99999%', '6.68%', '1,200 rows')
"""

import re
from collections.abc import Iterable, Sequence

# Control codes, line and paragraph separators, marks that reorder text, and lone surrogates.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """The text with every character that a terminal would obey spelled as an escape."""
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def listed(names: Iterable[str]) -> str:
    """Column names on one line. One that could be mistaken for two, or for none, is quoted."""
    shown = [name if name and name == name.strip() and "," not in name else f'"{name}"' for name in names]
    return ", ".join(shown) or "(no columns)"


def first_few(names: Sequence[str], most: int) -> str:
    return listed(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def cell_text(value: object) -> str:
    return "NULL" if value is None else str(value)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def percent(part: float, whole: float = 1) -> str:
    """A share that reads 0% or 100% only when it is exactly that."""
    if part == whole:
        return "100%"
    if part == 0:
        return "0%"
    for digits in range(2, 13):
        shown = f"{100 * part / whole:.{digits}f}"
        if 0 < float(shown) < 100:
            return shown.rstrip("0").rstrip(".") + "%"
    return "nearly 100%" if 2 * part > whole else "nearly 0%"


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or else the first few."""
    from difflib import get_close_matches

    by_folded = {other.casefold(): other for other in known}
    if nearest := get_close_matches(name.casefold(), by_folded, n=1):
        return f"; did you mean {by_folded[nearest[0]]!r}?"
    return f"; there are {first_few(list(by_folded.values()), 8)}" if by_folded else ""
