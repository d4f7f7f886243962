"""Find the character between the cells, from the first records."""

import re
from collections import Counter
from contextlib import closing, suppress
from typing import NamedTuple

from duckqid._base.errors import SourceError
from duckqid._base.messages import Note
from duckqid._sources.files.delimited.records import Record, Text
from duckqid._sources.files.text.cells import is_blank
from duckqid._sources.files.text.layout import HEAD_ROWS

_NAMES = {",": "comma", "\t": "tab", ";": "semicolon", "|": "bar"}
_HEAD_BYTES = 2**18  # of a very wide table, fewer rows are looked at
_LEAST_ROWS = 3


class _Fit(NamedTuple):
    """How well a delimiter cuts the head into a table; more is better."""

    even_rows: int
    splits_first_row: bool
    width: int


def head_of(text: Text, start: int, delimiter: str) -> list[Record]:
    """The first records that are not blank, up to any that is malformed. Reading the body reports that one."""
    head: list[Record] = []
    with closing(text.records(start, delimiter)) as records, suppress(SourceError):
        for record in records:
            if not is_blank(record.cells):
                head.append(record)
            if len(head) == HEAD_ROWS or (len(head) >= _LEAST_ROWS and record.end - start > _HEAD_BYTES):
                break
    return head


def find_delimiter(text: Text, start: int) -> tuple[str, list[Note]]:
    """The delimiter, and a note if another fits as well. A table of one column is given the comma."""
    heads = {delimiter: head_of(text, start, delimiter) for delimiter in _NAMES}
    fits = {delimiter: fit for delimiter, head in heads.items() if (fit := _fit(head))}
    if not fits:
        return ",", []
    best = max(fits.values())
    tied = [delimiter for delimiter, fit in fits.items() if fit._replace(width=best.width) == best]  # but for width
    if "\t" in tied:
        chosen = "\t"
    elif ";" in tied and not any(re.search(r"\D,|,\D", cell) for row in heads[";"] for cell in row.cells):
        chosen = ";"  # every comma is a decimal comma
    else:
        chosen = max(tied, key=fits.__getitem__)
    if len(tied) == 1:
        return chosen, []
    either = " or the ".join(_NAMES[delimiter] for delimiter in tied)
    template = (
        "The {either} could separate the cells of {file}; the {one} was taken. Set {option.delimiter} to be sure."
    )
    return chosen, [Note("delimiter-guessed", template, either=either, file=text.label, one=_NAMES[chosen])]


def _fit(head: list[Record]) -> _Fit | None:
    widths = [len(record.cells) for record in head]
    split = Counter(width for width in widths if width > 1)
    if not split:
        return None
    [(width, even_rows)] = split.most_common(1)
    below_titles = len(widths) - widths.index(width)
    if widths[0] == 1 and even_rows <= max(1, below_titles / 2):
        return None
    return _Fit(even_rows, widths[0] > 1, width)
