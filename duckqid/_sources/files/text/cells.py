"""A cell of text: how it is compared, and what it looks like.

>>> [kind(cell) for cell in ("-1,200.5", "31 Jan 2024", "SKU-146", "age", "n/a")]
['figure', 'figure', 'code', 'word', 'missing']
"""

import re
from collections.abc import Callable, Sequence
from typing import Literal

from duckqid._base.quoting import literal

#: What is trimmed from both ends: Unicode's spaces, tabs, line ends and a stray byte-order mark.
SPACES = " \t\r\n\xa0\u1680\u202f\u205f\u3000\ufeff" + "".join(map(chr, range(0x2000, 0x200B)))

_ERRORS = {"#N/A", "#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}
_ABSENT = {"NA", "N/A", "N.A.", "NULL", "NaN", "NaT", "<NA>", "(null)", "?", "-", "--", "."}
#: Well-known ways to write that a value is missing. They are the only cells that a note may quote.
MARKERS = frozenset({"None", "\\N"} | _ERRORS | _ABSENT | {marker.lower() for marker in _ERRORS | _ABSENT})

MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_FIGURE = re.compile(
    rf"[-+−($€£¥. ]*\d[-+\d\s.,:/'%)$€£]*(?:e[-+]?\d+|t[-+\d:.]+z?|[ap]m|utc)?"
    rf"|[-\d ]*{MONTH}[-., ]+\d[\d,: ]*|true|false",
    re.IGNORECASE,
)

Kind = Literal["missing", "figure", "code", "word"]


def cleaner(null_values: Sequence[str], ignore_case: bool) -> Callable[[str], str]:
    """From SQL for a raw cell to SQL for the cell as it is compared."""

    def comparable(cell: str) -> str:
        # Most cells are ASCII with nothing to trim, which is far cheaper to see than trimming is.
        plain = f"strlen({cell}) = length({cell}) AND ascii({cell}) > 32 AND ascii({cell}[-1]) > 32"
        text = f"CASE WHEN {plain} THEN {cell} ELSE nullif(nfc_normalize(trim({cell}, {literal(SPACES)})), '') END"
        return f"lower({text})" if ignore_case else text

    def clean(cell: str) -> str:
        if not null_values:
            return comparable(cell)
        markers = ", ".join(comparable(f"({literal(marker)})") for marker in null_values)
        return f"CASE WHEN {comparable(cell)} IN ({markers}) THEN NULL ELSE {comparable(cell)} END"

    return clean


def is_blank(cells: Sequence[str]) -> bool:
    return not cells or not (cells[0].strip(SPACES) or "".join(cells).strip(SPACES))


def kind(cell: str) -> Kind:
    """A figure is a number, a date or a truth value. A code is an address, or has several digits."""
    if not cell or cell in MARKERS:
        return "missing"
    start = cell[:40]
    if start.isdecimal() or _FIGURE.fullmatch(start):
        return "figure"
    return "code" if "@" in start[1:] or sum(map(str.isdecimal, start)) >= 3 else "word"
