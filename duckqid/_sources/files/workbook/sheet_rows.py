"""The rows of a sheet as text, with no two stored values spelled alike.

A workbook stores a date as a number and a format, and calamine gives only the date that they make. That rounds to the
millisecond, takes 59 and 60 for one day, and keeps just the time of day of a negative number. So a date's spelling
goes to the first number that has it, and any other stays a number.

>>> [_text(cell) for cell in (12.0, 12.5, True, datetime(2024, 1, 31), "007")]
['12', '12.5', 'true', '2024-01-31', '007']
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import islice

from python_calamine import CalamineSheet

from duckqid._base.messages import Note
from duckqid._sources.files.text.cells import is_blank

_DIGITS = 15  # Excel keeps and compares this many
_DATED = {date, datetime, time, timedelta}
_NUMBERS = (int, float)
_FORMATS = (set(_NUMBERS), {date, datetime, time}, {timedelta})  # each spells a number in its own way

NumberedRow = tuple[int, list[str]]


class SheetRows:
    """The rows that are not blank, each with its number in the sheet, and what was seen of them in passing."""

    def __init__(self, sheet: CalamineSheet, stored: Iterable[Sequence[object]], skip: int) -> None:
        """`stored` has the same rows without their formats. It is read only if the sheet has a date."""
        self._rows = islice(enumerate(sheet.iter_rows() if sheet.height else ()), skip, None)
        self._stored = enumerate(stored)
        self._left_margin = sheet.start[1] if sheet.start else 0
        self._number_of_date: dict[str, float] = {}
        self._types_of_rows: set[tuple[type, ...]] = set()
        self._long_numbers = self._dates_clash = False
        self.count = 0

    def __iter__(self) -> Iterator[NumberedRow]:
        for row_number, row in self._rows:
            cells = list(map(_text, row))
            if is_blank(cells):
                continue
            types = tuple(map(type, row))
            self._types_of_rows.add(types)
            if not _DATED.isdisjoint(types):
                self._keep_dates_apart(cells, row, next(stored for at, stored in self._stored if at == row_number))
            self.count += 1
            self._long_numbers |= any(isinstance(cell, _NUMBERS) and abs(cell) >= 10**_DIGITS for cell in row)
            yield row_number, cells

    def notes(self, label: str) -> list[Note]:
        """Once all rows have been read."""
        notes = []
        if self._long_numbers:
            template = (
                "{file} has numbers of more than 15 digits, which a workbook rounds, so that different ones may "
                "have become equal; store identifiers as text."
            )
            notes.append(Note("long-numbers", template, file=label))
        if self._dates_clash:
            template = (
                "{file} has different numbers that are formatted as the same date or time. They count as different, "
                "and all but the first were read as numbers; change their format if they are no dates."
            )
            notes.append(Note("dates-clash", template, file=label))
        columns = map(set, zip(*self._types_of_rows, strict=True))
        if any(sum(bool(types & each) for each in _FORMATS) > 1 for types in columns):
            template = (
                "{file} has a column with more than one of dates, durations and plain numbers, so one stored number "
                "may count as two; give the column one format."
            )
            notes.append(Note("mixed-formats", template, file=label))
        return notes

    def _keep_dates_apart(self, cells: list[str], row: Sequence[object], stored: Sequence[object]) -> None:
        for column, cell in enumerate(row):
            if type(cell) in _DATED and isinstance(number := stored[self._left_margin + column], _NUMBERS):
                number = float(f"{number:.{_DIGITS}g}")
                if self._number_of_date.setdefault(cells[column], number) != number:
                    cells[column], self._dates_clash = _text(number), True


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if isinstance(cell, bool):
        return str(cell).lower()
    return str(cell.date() if isinstance(cell, datetime) and cell.time() == time() else cell)
