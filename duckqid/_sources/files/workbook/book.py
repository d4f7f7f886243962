"""Open a workbook of any kind, within the limits, and load its sheets."""

import mmap
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from duckqid._base.errors import SourceError
from duckqid._base.messages import Message, Note
from duckqid._sources.files import size_limits
from duckqid._sources.files.scratch import Scratch, first_bytes
from duckqid._sources.files.workbook import ods, xlsx

_ODS_MANIFEST = "META-INF/manifest.xml"
_BAD_PACKAGE = (zipfile.BadZipFile, zlib.error, EOFError, ParseError, ExpatError)
_DAMAGE = (*_BAD_PACKAGE, CalamineError, LookupError, ValueError, RuntimeError)


@dataclass(frozen=True)
class Sheet:
    cells: CalamineSheet
    label: str
    notes: list[Note]
    #: The numbers of the rows in which merged cells start.
    merged_rows: list[int]
    #: Gives the rows from the cell A1, without their formats.
    stored_rows: Callable[[Scratch], Iterator[Sequence[object]]]


@dataclass(frozen=True)
class Book:
    path: Path
    label: str
    _book: CalamineWorkbook
    _ods: ods.OdsSurvey | None

    @property
    def names(self) -> list[str]:
        return self._book.sheet_names

    def worksheets(self, *, visible_only: bool) -> list[str]:
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        return [sheet.name for sheet in sheets if not visible_only or sheet.visible == SheetVisibleEnum.Visible]

    def load(self, name: str) -> Sheet:
        label = self.label if len(self.names) == 1 else Message("sheet {name!r} of {file}", name=name, file=self.label)
        if self._ods:  # it stores a date as a date, so its formats hide nothing
            cells = self._book.get_sheet_by_name(name)
            notes, merged = xlsx.error_cells_note(label, self._ods.errors[name]), self._ods.merged_rows.get(name, [])
            return Sheet(cells, label, notes, merged, lambda _: xlsx.rows_from_a1(cells))
        if _is_zipped(self.path):
            notes = xlsx.check_sheet(self.path, name, label)
            cells = self._book.get_sheet_by_name(name)
            return Sheet(cells, label, notes, _merged_rows(cells), partial(xlsx.unformatted_rows, self.path, name))
        from duckqid._sources.files.workbook import xls

        cells, stored = self._book.get_sheet_by_name(name), xls.sheet_of(self.path, name, label)
        notes = xlsx.error_cells_note(label, xls.count_errors(stored))
        return Sheet(cells, label, notes, _merged_rows(cells), lambda _: map(stored.row_values, range(stored.nrows)))


@contextmanager
def open_book(path: Path, label: str) -> Iterator[Book]:
    """Damage that shows within the block is reported as such."""
    try:
        survey = _check_package(path, label) if _is_zipped(path) else None
        with path.open("rb") as stream, CalamineWorkbook.from_filelike(stream) as book:
            yield Book(path, label, book, survey)
    except _DAMAGE:
        if not _is_zipped(path) and _is_encrypted(path):
            raise _has_password(label) from None
        raise SourceError(f"{label} is truncated or damaged, or is no workbook; save it again") from None


def _has_password(label: str) -> SourceError:
    return SourceError(f"{label} is protected by a password; save a copy without one")


def _is_encrypted(path: Path) -> bool:
    """Calamine does not say so of a stream. With a password, an .xlsx is wrapped in the container of an .xls."""
    from duckqid._sources.files.workbook import xls

    with path.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as content:
        return content.find("EncryptedPackage".encode("utf-16-le")) >= 0 or xls.is_encrypted(path)


def _is_zipped(path: Path) -> bool:
    return first_bytes(path, 2) == b"PK"


def _check_package(path: Path, label: str) -> ods.OdsSurvey | None:
    with zipfile.ZipFile(path) as package:
        if sum(member.file_size for member in package.infolist()) > size_limits.WORKBOOK_BYTES:
            raise SourceError(
                f"{label} unpacks to more than {size_limits.in_mib(size_limits.WORKBOOK_BYTES)}, which is the limit "
                "for a workbook; save the sheet as CSV"
            )
        if package.testzip():  # also finds a member that is larger than it claims
            raise zipfile.BadZipFile
        members = package.namelist()
        if _ODS_MANIFEST in members and b"encryption-data" in package.read(_ODS_MANIFEST):
            raise _has_password(label)
    if "xl/workbook.bin" in members:
        raise SourceError(f"{label} is a binary workbook (.xlsb), which duckqid does not read; save it as .xlsx or CSV")
    is_xlsx = "xl/workbook.xml" in members
    if not is_xlsx and "content.xml" not in members:
        raise SourceError(f"{label} is a zip archive but no workbook; unpack it, or save it as .xlsx or CSV")
    return None if is_xlsx else ods.survey(path, label)


def _merged_rows(cells: CalamineSheet) -> list[int]:
    return [row for (row, _), _ in cells.merged_cell_ranges or ()]
