"""Find the lines under a table: its source, footnotes, a count of its rows.

>>> rows = [["name", "age"], ["Ann", "39"], ["Bob", ""], ["Source: payroll", ""], ["Ages are rounded.", ""]]
>>> footer_length(rows, dict(enumerate(rows)))
2
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import NamedTuple

from duckqid._base.errors import SourceError
from duckqid._base.messages import Message, Note, Option
from duckqid._base.text import counted
from duckqid._sources.files.text.cells import kind
from duckqid._sources.files.text.header import Row, usual_kind, values_in
from duckqid._sources.files.text.layout import filled, trimmed, usual_width

#: How many of the last rows are looked at.
TAIL_ROWS = 100

# The stock macros use these patterns too. So they keep to what Python and RE2 read alike, which \w and \d are not.
_LETTER = "[a-z_À-ÖØ-öø-\u1fff\u3040-\ud7a3]"  # of the alphabets, and then of the scripts of East Asia
_HEADINGS = (
    "sources?|(foot)?notes?|notas?|quellen?|fuentes?|font[ei]|bron|källa|anmerkung(en)?|источник|出典|资料来源"
    "|remarks?|remarques?|bemerkung(en)?|fußnoten?|hinweise?|erläuterung(en)?|observaciones|legend|abbreviations"
    f"|(last )?updated|(generated|exported|extracted|created|printed)( ({_LETTER}|[0-9])+)?|completion time"
)
#: How a line under a table begins, once it is trimmed and in lower case. Match it at the start of the first cell.
FOOTER_START = (
    rf"((data )?({_HEADINGS})( ?[0-9])? ?[:：]"  # Source: payroll
    r"|\([0-9]+ (rows?|row\(s\))( affected)?\)$"  # (3 rows)
    r"|[0-9]+ (rows?|records?|record\(s\)) (selected|affected|in set)"  # 3 rows selected.
    r"|©|copyright (©|\(c\)|[0-9])"
    rf"|[*†‡]+ ?{_LETTER}+ ({_LETTER}|[0-9]))"  # * Ages are rounded.
)
#: A word that may head the notes under a table, with no colon. Match it against a whole cell in lower case.
BARE_HEADING = f"(data )?({_HEADINGS})"
#: A rule is a row whose every cell matches `RULE_CELL` whole, and in which some cell holds `RULE_STROKE`.
RULE_CELL = "[-=+:| ]*"
RULE_STROKE = "---|==="

_LEAST_WORDS = 3  # of a sentence
_MOST_WORDS_OF_A_NAME = 4
_LEAST_ROWS = 3  # of a second table


class _LastRow(NamedTuple):
    #: Trimmed, and not blank.
    cells: Row
    #: Whether a blank row stands above it.
    after_gap: bool


def footer_length(head: Sequence[Row], tail: Mapping[int, Row]) -> int:
    """How many rows at the end are no part of the table.

    `head` has the first rows, trimmed. `tail` has the last ones that are not blank, by row number. They may overlap.
    Having few cells is not enough, since a row that was cut short has few too. The first line must also announce
    itself, be a sentence that stands apart, or be a heading over more lines.
    """
    table = [row for row in head if not is_labelled(row)]
    if not table:
        return 0
    width, fullest = usual_width(table), max(map(filled, table))

    def is_sparse(row: Row) -> bool:
        return filled(row) == 1 < fullest or (filled(row) == 2 and fullest > 3)

    def is_out_of_place(row: Row) -> bool:
        """It starts with words, in a column of figures or codes."""
        column, cell = _first_filled(row)
        return kind(cell) == "word" and usual_kind(values_in(table[1:], column)) in ("figure", "code")

    def may_be_remark(row: _LastRow) -> bool:
        cells = row.cells
        short = len(cells) != width or is_sparse(cells)
        if is_labelled(cells):
            counts_rows = filled(cells) == 1 and ":" not in cells[0]
            return short or counts_rows or row.after_gap or is_out_of_place(cells) or is_rule(cells)
        return short and any(kind(cell) in ("word", "code") for cell in cells)

    def opens_footer(row: _LastRow) -> bool:
        cells = row.cells
        words = _word_count(cells)
        if is_labelled(cells) or words < _LEAST_WORDS:
            return is_labelled(cells)
        if is_out_of_place(cells):
            return row.after_gap or filled(cells) == 1
        return row.after_gap and (len(cells) != width or words > _MOST_WORDS_OF_A_NAME)

    def is_heading(row: _LastRow, below: _LastRow) -> bool:
        """One that is not known as a word must stand apart, and have a sentence under it."""
        if filled(row.cells) > 1:
            return False
        over_sentence = _word_count(below.cells) >= _LEAST_WORDS and not is_labelled(below.cells)
        is_known = re.fullmatch(BARE_HEADING, _first_filled(row.cells)[1].lower()) is not None
        return is_known or (row.after_gap and is_out_of_place(row.cells) and over_sentence)

    numbers = list(tail)[-TAIL_ROWS:][1:]  # what stands above the first of them is not known
    last_rows = [_LastRow(trimmed(tail[number]), after_gap=number - 1 not in tail) for number in numbers]
    remarks = list(takewhile(may_be_remark, reversed(last_rows)))
    while remarks and not (opens_footer(remarks[-1]) or (len(remarks) > 1 and is_heading(remarks[-1], remarks[-2]))):
        remarks.pop()
    widths = Counter(len(row) for row, _ in remarks if filled(row) == len(row) > 1 and not is_labelled(row))
    return 0 if any(count >= _LEAST_ROWS for count in widths.values()) else len(remarks)


def footer_note(label: str, count: int, noun: str) -> list[Note]:
    what = f"last {noun}" if count == 1 else f"last {count:,} {noun}s"
    template = (
        "Left out what looked like notes under the table: the {what} of {file}, blank ones aside. "
        "Set {keep} to count every row, or give another number."
    )
    return [Note("footer-skipped", template, what=what, file=label, keep=Option("skip_footer", 0))] if count else []


def nothing_above(label: str, count: int, noun: str) -> SourceError:
    template = "{file} has nothing above its last {rows}; lower {option.skip_footer}"
    return SourceError(Message(template, file=label, rows=counted(count, noun)))


def is_labelled(row: Row) -> bool:
    """Whether it starts as lines under a table do."""
    return bool(re.match(FOOTER_START, _first_filled(row)[1].lower())) or is_rule(row)


def is_rule(row: Row) -> bool:
    """A line that is drawn with dashes. One or two of them in a cell more often mean a missing value.

    >>> [is_rule(row) for row in (["---", "-"], ["-----+----"], ["--", "-"])]
    [True, True, False]
    """
    return all(re.fullmatch(RULE_CELL, cell) for cell in row) and any(re.search(RULE_STROKE, cell) for cell in row)


def _word_count(row: Row) -> int:
    return len(_first_filled(row)[1].split())


def _first_filled(row: Row) -> tuple[int, str]:
    return next(((column, cell) for column, cell in enumerate(row) if cell), (0, ""))
