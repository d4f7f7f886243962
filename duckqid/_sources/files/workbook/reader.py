"""A sheet of a workbook, as the text that its CSV twin would hold."""

from collections import deque
from collections.abc import Iterator, MutableSequence, Sequence
from itertools import islice
from pathlib import Path

from duckqid._base.errors import SourceError
from duckqid._base.messages import Message, Note
from duckqid._base.text import listed, suggestion
from duckqid._sources.files.file import File
from duckqid._sources.files.request import Request
from duckqid._sources.files.scratch import Scratch
from duckqid._sources.files.text.footer import TAIL_ROWS, LastRow, footer_length, footer_note, nothing_above
from duckqid._sources.files.text.layout import HEAD_ROWS, layout_of, titles_note, trimmed
from duckqid._sources.files.text.odd_rows import blank_rows_note, odd_row_notes
from duckqid._sources.files.text.source import text_source
from duckqid._sources.files.text.table import PlainCsv, TextTable, spare_columns
from duckqid._sources.files.workbook.book import Book, Sheet, open_book
from duckqid._sources.files.workbook.rows import PlacedRow, Rows
from duckqid._sources.source import Source


def read(request: Request) -> Source:
    return text_source(request, _read_table)


def _read_table(path: Path, label: str, file: File, scratch: Scratch) -> TextTable:
    with open_book(path, label) as book:
        sheet = book.load(_named(file.sheet, book.names, label)) if file.sheet is not None else _first_table(book)
    try:
        return _table(sheet, Rows(sheet.cells, sheet.stored_rows(scratch), file.skip or 0), file, scratch)
    except OverflowError:
        raise SourceError(f"{sheet.label} has a number too large for its format as a duration; change that") from None


def _first_table(book: Book) -> Sheet:
    """The first visible sheet that holds a table, or else the first that holds anything."""
    chosen = None
    for sheet in map(book.load, book.worksheets(visible_only=True)):
        if sheet.cells.height > 1 and sheet.cells.width > 1:
            chosen = sheet
            break
        chosen = chosen or (sheet if sheet.cells.height else None)
    if chosen is None:
        template = "{file} is empty: no visible sheet has a cell; set {option.sheet} to read a hidden one"
        raise SourceError(Message(template, file=book.label))
    if others := [name for name in book.worksheets(visible_only=False) if name != chosen.cells.name]:
        template = "Only {sheet} was read; set {option.sheet} to read another: {others}."
        chosen.notes.insert(0, Note("other-sheets", template, sheet=chosen.label, others=listed(others)))
    return chosen


def _named(wanted: str | int, names: list[str], label: str) -> str:
    """A name comes before a number, since sheets are often named for years."""
    text = str(wanted)
    if isinstance(wanted, str):
        for name in names:
            if name.strip().casefold() == text.strip().casefold():
                return name
    if text.isdecimal() and 1 <= int(text) <= len(names):
        return names[int(text) - 1]
    raise SourceError(f"{label} has no sheet {wanted!r}{suggestion(text, names)}")


def _table(sheet: Sheet, rows: Rows, file: File, scratch: Scratch) -> TextTable:
    label = sheet.label
    filled = iter(rows)
    head = list(islice(filled, HEAD_ROWS))
    if not head:
        ending = " below the skipped rows; lower {option.skip}" if file.skip else "; set {option.sheet}"
        raise SourceError(Message("{file} is empty" + ending, file=label))
    # The last rows are held back, since they may prove to be no part of the table.
    held_back = min(TAIL_ROWS + (file.skip_footer or 0), sheet.cells.height)
    tail = deque(islice(filled, held_back))
    footer = 0
    if whole := len(tail) < held_back:
        head, tail = [*head, *tail], deque()
        footer = _drop_footer(head, head, label, file)
    top_rows = trimmed([cells for _, cells in head[:HEAD_ROWS]])
    layout = layout_of(top_rows, label, header=file.header, titles=file.skip is None)
    copy = PlainCsv(scratch.new())
    with copy.appending() as append:
        append(cells for _, cells in head[layout.first_data :])
        if not whole:
            append(cells for _, cells in _delayed(filled, tail))
            footer = _drop_footer(head, tail, label, file)
            append(cells for _, cells in tail)

    top, data = head[layout.first][0], top_rows[layout.first_data :]
    bottom, last = (tail or head)[-1]
    notes = [*sheet.notes, *([titles_note(label, top, "row")] if layout.first else []), *layout.notes]
    notes += footer_note(label, footer if file.skip_footer is None else 0, "row")
    notes += blank_rows_note(label, (bottom - top + 1) - (rows.count - layout.first - footer))
    notes += odd_row_notes(label, layout.names, data, trimmed([last])[0])
    notes += rows.notes(label)
    if any(top + layout.header <= place <= bottom for place in sheet.merged_rows):
        template = "{file} has merged cells, of which all but the first are NULL; unmerge and fill them."
        notes.append(Note("merged-cells", template, file=label))
    return TextTable(copy, layout.names, notes, spare_columns(layout.names, data), guessed_names=layout.guessed_names)


def _delayed(rows: Iterator[PlacedRow], held: deque[PlacedRow]) -> Iterator[PlacedRow]:
    """The rows that are held and then the others, but for as many at the end, which are held in their turn."""
    for row in rows:
        held.append(row)
        yield held.popleft()


def _drop_footer(head: Sequence[PlacedRow], tail: MutableSequence[PlacedRow], label: str, file: File) -> int:
    """Take the rows under the table off the end of `tail`, and return their number."""
    count = file.skip_footer
    if count is None:
        last = list(tail)[-TAIL_ROWS:]
        places = {place for place, _ in last}
        rows = [LastRow(trimmed([cells])[0], after_gap=place - 1 not in places) for place, cells in last]
        count = footer_length(trimmed([cells for _, cells in head[:HEAD_ROWS]]), rows)
    elif count >= len(tail):
        raise nothing_above(label, count, "row")
    for _ in range(count):
        tail.pop()
    return count
