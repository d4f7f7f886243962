"""A sheet of an Excel workbook, as the text that its CSV twin would hold.

>>> [_text(cell) for cell in (12.0, 12.5, True, datetime(2024, 1, 31), "007")]
['12', '12.5', 'true', '2024-01-31', '007']
"""

import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time
from itertools import chain, islice
from pathlib import Path
from xml.etree.ElementTree import ParseError

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from duckqid._base.errors import SourceError
from duckqid._base.messages import Message, Note
from duckqid._base.text import listed, suggestion
from duckqid._sources.files.file import File
from duckqid._sources.files.request import Request
from duckqid._sources.files.scratch import Scratch, first_bytes
from duckqid._sources.files.text.cells import is_blank
from duckqid._sources.files.text.layout import HEAD_ROWS, layout_of, titles_note, trimmed
from duckqid._sources.files.text.odd_rows import blank_rows_note, odd_row_notes
from duckqid._sources.files.text.source import text_source
from duckqid._sources.files.text.table import PlainCsv, TextTable, spare_columns
from duckqid._sources.files.workbook import xlsx
from duckqid._sources.source import Source

_EXACT_BELOW = 1e15  # Excel keeps 15 digits
_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, ParseError, EOFError, KeyError, ValueError, RuntimeError)


@dataclass(frozen=True)
class _Sheet:
    cells: CalamineSheet
    label: str
    notes: list[Note]


def read(request: Request) -> Source:
    return text_source(request, _read_table)


def _read_table(path: Path, label: str, file: File, scratch: Scratch) -> TextTable:
    try:
        sheet = _load(path, label, file.sheet)
    except PasswordError:
        raise SourceError(f"{label} is protected by a password; save a copy without one") from None
    except _DAMAGE:
        raise SourceError(f"{label} is truncated or damaged, or is no Excel workbook; save it again") from None
    return _table(sheet, file, scratch)


def _load(path: Path, label: str, wanted: str | int | None) -> _Sheet:
    if zipped := first_bytes(path, 2) == b"PK":
        xlsx.check_package(path, label)
    with path.open("rb") as stream, CalamineWorkbook.from_filelike(stream) as book:

        def load(name: str) -> _Sheet:
            own_label = (
                label if len(book.sheet_names) == 1 else Message("sheet {name!r} of {file}", name=name, file=label)
            )
            notes = xlsx.check_sheet(path, name, own_label) if zipped else []
            return _Sheet(book.get_sheet_by_name(name), own_label, notes)

        if wanted is not None:
            return load(_named(wanted, book.sheet_names, label))
        worksheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in worksheets if sheet.visible == SheetVisibleEnum.Visible]
        chosen = None
        for sheet in map(load, names):  # the first that holds a table, or else the first that holds anything
            if sheet.cells.height > 1 and sheet.cells.width > 1:
                chosen = sheet
                break
            chosen = chosen or (sheet if sheet.cells.height else None)
        if chosen is None:
            template = "{file} is empty: no visible sheet has a cell; set {option.sheet} to read a hidden one"
            raise SourceError(Message(template, file=label))
        if others := [sheet.name for sheet in worksheets if sheet.name != chosen.cells.name]:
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


def _table(sheet: _Sheet, file: File, scratch: Scratch) -> TextTable:
    label, rows = sheet.label, _Rows(sheet.cells, file.skip or 0)
    filled = iter(rows)
    head = list(islice(filled, HEAD_ROWS))
    if not head:
        ending = " below the skipped rows; lower {option.skip}" if file.skip else "; set {option.sheet}"
        raise SourceError(Message("{file} is empty" + ending, file=label))
    top_rows = trimmed([cells for _, cells in head])
    layout = layout_of(top_rows, label, header=file.header, titles=file.skip is None)
    copy = PlainCsv(scratch.new())
    with copy.appending() as append:
        append(cells for _, cells in chain(head[layout.first_data :], filled))

    top, data = head[layout.first][0], top_rows[layout.first_data :]
    notes = [*sheet.notes, *([titles_note(label, top, "row")] if layout.first else []), *layout.notes]
    spanned, filled_rows = rows.last_place - top + 1, rows.count - layout.first
    notes += blank_rows_note(label, spanned - filled_rows)
    notes += odd_row_notes(label, layout.names, data, trimmed([rows.last])[0])
    if rows.long_numbers:
        template = (
            "{file} has numbers of more than 15 digits, which a workbook rounds, so that different ones may "
            "have become equal; store identifiers as text."
        )
        notes.append(Note("long-numbers", template, file=label))
    if any(start[0] >= top + layout.header for start, _ in sheet.cells.merged_cell_ranges or ()):
        template = "{file} has merged cells, of which all but the first are NULL; unmerge and fill them."
        notes.append(Note("merged-cells", template, file=label))
    return TextTable(copy, layout.names, notes, spare_columns(layout.names, data))


class _Rows:
    """The rows that are not blank, each with its place in the sheet, and what was seen of them in passing."""

    def __init__(self, sheet: CalamineSheet, skip: int) -> None:
        self._rows = islice(enumerate(sheet.iter_rows() if sheet.height else ()), skip, None)
        self.count = self.last_place = 0
        self.last: list[str] = []
        self.long_numbers = False

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        for place, row in self._rows:
            cells = list(map(_text, row))
            if not is_blank(cells):
                self.count, self.last_place, self.last = self.count + 1, place, cells
                self.long_numbers |= any(isinstance(cell, float) and abs(cell) >= _EXACT_BELOW for cell in row)
                yield place, cells


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if isinstance(cell, bool):
        return str(cell).lower()
    return str(cell.date() if isinstance(cell, datetime) and cell.time() == time() else cell)
