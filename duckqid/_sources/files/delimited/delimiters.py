"""Find the character between the cells, from the first records."""

import re
from collections import Counter
from contextlib import closing, suppress
from typing import NamedTuple

from duckqid._base.errors import SourceError
from duckqid._base.messages import Message, Note, Option
from duckqid._sources.files.delimited.splitting import CsvRecord, Text
from duckqid._sources.files.scratch import first_bytes
from duckqid._sources.files.text.cells import is_blank, kind
from duckqid._sources.files.text.footer import is_labelled
from duckqid._sources.files.text.header import Verdict, judge
from duckqid._sources.files.text.layout import HEAD_ROWS

USUAL = {",": "comma", "\t": "tab", ";": "semicolon", "|": "bar"}
RARE = {"^": "caret", "~": "tilde", "\x01": "control code 01", "\x1f": "control code 1F"}
_NAMES = USUAL | RARE
_SELDOM_IN_TEXT = "\x01\x1f\t"
_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_MARK = re.compile(r"[^\w.@/()+-]")  # but for those that dates, decimals and email addresses have
_ALIGNED = re.compile(r"\S {2,}\S")
_HEAD_BYTES = 2**18  # of a very wide table, fewer rows are looked at
_LEAST_ROWS = 3
_FIRST_LINES_BYTES = 2**12


class _Fit(NamedTuple):
    """How well a delimiter cuts the head into a table; more is better."""

    even_rows: int
    splits_first_row: bool
    width: int


def head_of(text: Text, start: int, delimiter: str) -> list[CsvRecord]:
    """The first records that are not blank, up to any that is malformed. Reading the body reports that one."""
    head: list[CsvRecord] = []
    with closing(text.records(start, delimiter)) as records, suppress(SourceError):
        for record in records:
            if not is_blank(record.cells):
                head.append(record)
            if len(head) == HEAD_ROWS or (len(head) >= _LEAST_ROWS and record.end - start > _HEAD_BYTES):
                break
    return head


def find_delimiter(text: Text, start: int) -> tuple[str, list[Note]]:
    """The delimiter, and a note if another fits as well. A table of one column is given the comma."""
    first_lines = first_bytes(text.path, start + _FIRST_LINES_BYTES)[start:]
    candidates = [*USUAL, *(delimiter for delimiter in RARE if delimiter.encode() in first_lines)]
    heads = {each: head_of(text, start, each) for each in candidates if each not in (text.quote, text.escape)}
    fits = {delimiter: fit for delimiter, head in heads.items() if (fit := _fit(head))}
    fits = {delimiter: fit for delimiter, fit in fits.items() if delimiter in USUAL or _is_table(heads[delimiter])}
    if not fits:
        return _spaces_or_one_column(text, start)
    best = max(fits.values())
    tied = [each for each, fit in fits.items() if fit.even_rows == best.even_rows]
    tied = [each for each in tied if fits[each].splits_first_row == best.splits_first_row]
    # Where several cut the rows equally well, take the one that is least likely to be part of a cell.
    if seldom := [delimiter for delimiter in _SELDOM_IN_TEXT if delimiter in tied]:
        chosen = seldom[0]
    elif ";" in tied and not any(re.search(r"\D,|,\D", cell) for row in heads[";"] for cell in row.cells):
        chosen = ";"  # every comma is a decimal comma
    else:
        chosen = max(tied, key=lambda delimiter: (delimiter in USUAL, fits[delimiter]))
    if len(tied) == 1:
        return chosen, []
    either = " or the ".join(_NAMES[delimiter] for delimiter in tied)
    template = (
        "The {either} could separate the cells of {file}; the {one} was taken. Set {option.delimiter} to be sure."
    )
    return chosen, [Note("delimiter-guessed", template, either=either, file=text.label, one=_NAMES[chosen])]


def single_column_note(label: str) -> Note:
    template = "{file} was read as a single column; if it has more, set {option.delimiter} to what separates them."
    return Note("single-column", template, file=label)


def _is_table(head: list[CsvRecord]) -> bool:
    """A rare delimiter must do more than split a column of paths or formulas under its one name."""
    split = [record.trimmed for record in head if len(record.cells) > 1]
    is_under_title = all(split[0]) and judge(split[0], split[1:]) == Verdict(is_header=True, sure=True)
    return len(head[0].cells) > 1 or is_under_title


def _spaces_or_one_column(text: Text, start: int) -> tuple[str, list[Note]]:
    head = [row for row in head_of(text, start, " ") if not (row.cells[0] == "#" or is_labelled([" ".join(row.cells)]))]
    if len(head) < 2 or (head[0].quoted and len(head[0].cells) == 1):
        return ",", []
    comma = Option("delimiter", ",")
    if _is_split_by_spaces(head):
        template = "The cells of {file} seem to be separated by spaces; set {comma} to read each line as one cell."
        return " ", [Note("spaces-taken", template, file=text.label, comma=comma)]
    lines = [" ".join(row.cells).strip() for row in head]
    if " " in lines[0] and sum(bool(_ALIGNED.search(line)) for line in lines) > max(1, len(lines) / 2):
        template = (
            "{file} seems to have columns of fixed width, which duckqid does not read; save it as CSV, or set {comma} "
            "to read each line as one cell"
        )
        raise SourceError(Message(template, file=text.label, comma=comma))
    may_separate = any(sum(mark in line for line in lines) > len(lines) / 2 for mark in set(_MARK.findall(lines[0])))
    return ",", [single_column_note(text.label)] if may_separate else []


def _is_split_by_spaces(head: list[CsvRecord]) -> bool:
    """Names and dates hold spaces too. So every row must split alike, and into more than a pair of words."""
    first, *rows = (record.cells for record in head)
    width, quoted = len(rows[0]), head[0].quoted
    has_row_names = quoted and len(first) == width - 1
    if any(len(row) != width for row in rows) or (len(first) != width and not has_row_names):
        return False
    if all(kind(" ".join(row)) == "figure" and any(map(str.isalpha, row)) for row in rows):  # such as 31 Jan 2024
        return False
    has_numbers = any(all(map(_NUMBER.fullmatch, column)) for column in zip(*rows, strict=True))
    return width > 2 or (width == 2 and (has_numbers or quoted))


def _fit(head: list[CsvRecord]) -> _Fit | None:
    widths = [len(record.cells) for record in head]
    split = Counter(width for width in widths if width > 1)
    if not split:
        return None
    [(width, even_rows)] = split.most_common(1)
    below_titles = len(widths) - widths.index(width)
    if widths[0] == 1 and even_rows <= max(1, below_titles / 2):
        return None
    return _Fit(even_rows, widths[0] > 1, width)
