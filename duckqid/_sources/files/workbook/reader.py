"""A sheet of a workbook, as the text that its CSV twin would hold."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path

from duckqid._base.errors import SourceError
from duckqid._base.messages import Message, Note
from duckqid._base.text import listed, suggestion
from duckqid._sources.files.file import File
from duckqid._sources.files.request import Request
from duckqid._sources.files.scratch import Scratch
from duckqid._sources.files.text.footer import TAIL_ROWS, footer_length, footer_note, nothing_above
from duckqid._sources.files.text.layout import HEAD_ROWS, layout_of, spare_columns, titles_note, trimmed
from duckqid._sources.files.text.odd_rows import blank_rows_note, odd_row_notes
from duckqid._sources.files.text.plain_csv import PlainCsv, TextTable
from duckqid._sources.files.text.source import text_source
from duckqid._sources.files.workbook.book import Book, Sheet, open_book
from duckqid._sources.files.workbook.sheet_rows import NumberedRow, SheetRows
from duckqid._sources.source import Source


def read(request: Request) -> Source:
    return text_source(request, _read_table)


def _read_table(path: Path, label: str, file: File, scratch: Scratch) -> TextTable:
    with open_book(path, label) as book:
        sheet = book.load(_named(file.sheet, book.names, label)) if file.sheet is not None else _first_table(book)
    try:
        return _table(sheet, SheetRows(sheet.cells, sheet.stored_rows(scratch), file.skip or 0), file, scratch)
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


def _table(sheet: Sheet, rows: SheetRows, file: File, scratch: Scratch) -> TextTable:
    label = sheet.label
    table = _AboveFooter(rows, label, file)
    remaining = iter(table)
    head = list(islice(remaining, HEAD_ROWS))
    layout = layout_of([trimmed(cells) for _, cells in head], label, header=file.header, titles=file.skip is None)
    first_rows = head[layout.first_data :]
    copy = PlainCsv(scratch.new())
    with copy.appending() as append:
        append(cells for _, cells in chain(first_rows, remaining))

    (top, _), (bottom, last_row) = head[layout.first], table.last
    filled_rows = rows.count - layout.first - table.footer_rows
    data = [trimmed(cells) for _, cells in first_rows]
    notes = [*sheet.notes, *([titles_note(label, top, "row")] if layout.first else []), *layout.notes]
    notes += footer_note(label, table.footer_rows if file.skip_footer is None else 0, "row")
    notes += blank_rows_note(label, (bottom - top + 1) - filled_rows)
    notes += odd_row_notes(label, layout.names, data, trimmed(last_row))
    notes += rows.notes(label)
    if any(top + layout.header <= number <= bottom for number in sheet.merged_rows):
        template = "{file} has merged cells, of which all but the first are NULL; unmerge and fill them."
        notes.append(Note("merged-cells", template, file=label))
    return TextTable(copy, layout.names, notes, spare_columns(layout.names, data), guessed_names=layout.guessed_names)


@dataclass
class _AboveFooter:
    """The rows of a sheet, less those under its table. The last ones are held back until the sheet ends."""

    rows: SheetRows
    label: str
    file: File
    #: These two are known once all rows have been read.
    footer_rows: int = field(init=False)
    last: NumberedRow = field(init=False)

    def __iter__(self) -> Iterator[NumberedRow]:
        rows, given = iter(self.rows), self.file.skip_footer
        head = list(islice(rows, HEAD_ROWS))
        if not head:
            ending = " below the skipped rows; lower {option.skip}" if self.file.skip else "; set {option.sheet}"
            raise SourceError(Message("{file} is empty" + ending, file=self.label))
        tail: deque[NumberedRow] = deque()
        for row in chain(head, rows):
            tail.append(row)
            if len(tail) > TAIL_ROWS + (given or 0):
                yield tail.popleft()
        self.footer_rows = footer_length([trimmed(cells) for _, cells in head], dict(tail)) if given is None else given
        if self.footer_rows >= len(tail):
            raise nothing_above(self.label, self.footer_rows, "row")
        kept = list(tail)[: len(tail) - self.footer_rows]
        self.last = kept[-1]
        yield from kept
