"""What stands around the rows of a delimited file: titles, a header and its rule, comments, and lines underneath."""

import re
from itertools import pairwise
from typing import NamedTuple, NoReturn

from duckqid._base.errors import SourceError
from duckqid._base.messages import Message, Note
from duckqid._base.text import counted
from duckqid._sources.files.delimited.delimiters import head_of
from duckqid._sources.files.delimited.splitting import CsvRecord, Text
from duckqid._sources.files.file import File
from duckqid._sources.files.text.cells import is_blank
from duckqid._sources.files.text.footer import footer_length, footer_note, is_rule, nothing_above
from duckqid._sources.files.text.layout import Layout, layout_of, titles_note, usual_width

_TAIL_BYTES = 2**13  # for the lines under the table, and twice a row's length is added
_COMMENT = re.compile(r"#(?![0-9a-fA-F]+$)")  # but not a rank or a colour
_ROW_NAMES = "row_names"


class Margins(NamedTuple):
    layout: Layout
    #: The header or, where there is none, the first row.
    top: CsvRecord
    #: The bytes between which the rows of data lie.
    start: int
    end: int
    #: The first rows of data and the last one, trimmed.
    first_rows: list[list[str]]
    last_row: list[str]
    notes: list[Note]


def find_margins(text: Text, start: int, delimiter: str, file: File) -> Margins:
    head = head_of(text, start, delimiter)
    if not head:
        _refuse_headless(text, start, delimiter, file)
    tail, footer = _tail_and_footer(text, head, delimiter, file.skip_footer)
    end = footer[0].start if footer else text.path.stat().st_size
    width = usual_width([record.cells for record in head if not _COMMENT.match(record.cells[0])])
    head = [record for record in head if record.start < end]
    # Comments among the rows are dropped here. Those above the table stay, to be judged as titles.
    first_row = next((record.start for record in head if not _COMMENT.match(record.cells[0])), end)
    head = [record for record in head if record.start < first_row or not is_stray_comment(record.cells, width)]

    rule = _rule(head) if file.header is not False else None
    head = [record for record in head if record is not rule]
    rows = [record.trimmed for record in head]
    layout = layout_of(rows, text.label, header=file.header, titles=file.skip is None)
    top, notes = head[layout.first], []
    if layout.first:
        notes.append(titles_note(text.label, text.line_at(top.start) - 1, "line"))
    if file.header is not False and _has_row_names(head[layout.first :], delimiter):
        rows = [[_ROW_NAMES, *rows[layout.first]], *rows[layout.first + 1 :]]
        layout = layout_of(rows, text.label, header=True, titles=False)
        template = (
            "The header of {file} is one name short, as R writes it, so the first column was named {name}. "
            "If it only numbers the rows, leave it out with {option.exclude}."
        )
        notes.append(Note("row-names", template, file=text.label, name=_ROW_NAMES))

    start = top.end if layout.header else top.start
    if rule and layout.header and rule.start == top.end:
        start = rule.end
        notes.append(Note("rule-skipped", "Left out the line of dashes under the header of {file}.", file=text.label))
    if file.skip_footer is None:
        notes += footer_note(text.label, len(footer), "line")
    last = next((record for record in reversed(tail) if not is_stray_comment(record.cells, width)), top)
    return Margins(layout, top, start, end, rows[layout.first_data :], last.trimmed, notes)


def is_stray_comment(cells: list[str], width: int) -> bool:
    """A line that starts with #, and that could not be a row anyway."""
    return len(cells) != width and _COMMENT.match(cells[0]) is not None


def _refuse_headless(text: Text, start: int, delimiter: str, file: File) -> NoReturn:
    for _ in text.records(start, delimiter):  # raises if it was a fault that left the head empty
        pass
    if file.skip:
        template = "{file} has nothing below its first {lines}; lower {option.skip}"
        raise SourceError(Message(template, file=text.label, lines=counted(file.skip, "line")))
    if file.comment:
        raise SourceError(Message("{file} has nothing but comments; leave {option.comment} out", file=text.label))
    raise SourceError(f"{text.label} is empty but for blank lines; export it again")


def _tail_and_footer(
    text: Text, head: list[CsvRecord], delimiter: str, count: int | None
) -> tuple[list[CsvRecord], list[CsvRecord]]:
    """The last records that are not blank: some of the table, and those under it."""
    first, size = head[0].start, text.path.stat().st_size
    reach = _TAIL_BYTES + 2 * max(record.end - record.start for record in head)
    while True:
        start = text.after_lines(size - reach, 1) if size - reach > first else first
        records = text.last_records(start, delimiter)
        numbered = {number: record for number, record in enumerate(records) if not is_blank(record.cells)}
        if start == first or count is None or len(numbered) > count:
            break
        reach *= 4
    tail = list(numbered.values())
    if count is None:
        last_rows = {number: record.cells for number, record in numbered.items()}
        count = footer_length([record.trimmed for record in head], last_rows)
    elif count >= len(tail):
        raise nothing_above(text.label, count, "line")
    cut = len(tail) - count
    return tail[:cut], tail[cut:]


def _rule(head: list[CsvRecord]) -> CsvRecord | None:
    """The first line of dashes that may underline a header. Those of a narrow table are as short as its names."""
    for above, record in pairwise(head):
        names, cells = above.trimmed, record.trimmed
        underlines = max(map(len, cells)) > 1 and cells == ["-" * len(name) for name in names]
        if underlines or (is_rule(cells) and (len(names) > 1 or all(len(other.cells) == 1 for other in head))):
            return record
    return None


def _has_row_names(table: list[CsvRecord], delimiter: str) -> bool:
    """R gives its rows names, and that column none. A stray delimiter in every row looks much the same."""
    header, *rows = table
    if not rows or any(len(row.cells) != len(header.cells) + 1 for row in rows):
        return False
    names = [row.cells[0] for row in rows]
    if len(set(names)) < len(names) or not any(row.cells[-1].strip() for row in rows):
        return False
    numbered = any(names == [str(first + number) for number in range(len(rows))] for first in (0, 1))
    quoted = all(record.quoted for record in table)
    return len(rows) > 1 and (numbered or (len(header.cells) > 1 and (quoted or delimiter == "\t")))
