"""Look inside an .xlsx file for what would exhaust calamine's memory, and for what it reads as empty or as a date."""

import re
import shutil
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from python_calamine import CalamineSheet, CalamineWorkbook

from duckqid._base.messages import Note
from duckqid._base.text import counted
from duckqid._sources.files import size_limits
from duckqid._sources.files.scratch import Scratch

_CHUNK_BYTES = 2**20
_FILLED_CELL = re.compile(rb""" r=["']([A-Z]+)(\d+)["'][^>/]*>""")
_ERROR_CELL = re.compile(rb""" t=["']e["']""")
_UNCOMPUTED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_EMPTY_TEXT_RESULT = re.compile(rb' t="str"[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)</c>')


def check_sheet(path: Path, sheet: str, label: str) -> list[Note]:
    """Refuse a sheet whose corners are too far apart, and return notes on its cells."""
    rows = columns = errors = uncomputed = 0
    with zipfile.ZipFile(path) as package:
        for xml in _pieces(package, _member(package, sheet)):
            if cells := _FILLED_CELL.findall(xml):
                letters, numbers = map(set, zip(*cells, strict=True))
                columns, rows = max(columns, *map(_column_number, letters)), max(rows, *map(int, numbers))
            errors += len(_ERROR_CELL.findall(xml))
            if b"</f>" in xml:
                uncomputed += len(_UNCOMPUTED.findall(xml)) - len(_EMPTY_TEXT_RESULT.findall(xml))
            if rows * columns > size_limits.SHEET_CELLS:
                raise size_limits.too_many_cells(label)
    notes = error_cells_note(label, errors)
    if uncomputed:
        template = "{file} has {formulas} with no saved result, read as NULL; open the workbook and save it again."
        notes.append(Note("uncomputed-formulas", template, file=label, formulas=counted(uncomputed, "formula")))
    return notes


def error_cells_note(label: str, count: int) -> list[Note]:
    template = "{file} has {cells} with an error such as #N/A, read as NULL."
    return [Note("error-cells", template, file=label, cells=counted(count, "cell"))] if count else []


def unformatted_rows(path: Path, sheet: str, scratch: Scratch) -> Iterator[list[object]]:
    """The rows from the cell A1, as calamine reads them from a copy that has no styles, and so no dates."""
    copy = scratch.new(".xlsx")
    with zipfile.ZipFile(path) as package, zipfile.ZipFile(copy, "w") as unstyled:
        for name in dict.fromkeys(package.namelist()):
            if not name.lower().endswith("styles.xml"):
                with package.open(name) as member, unstyled.open(name, "w", force_zip64=True) as out:
                    shutil.copyfileobj(member, out)
    with CalamineWorkbook.from_path(str(copy)) as book:
        cells = book.get_sheet_by_name(sheet)
    copy.unlink()
    yield from rows_from_a1(cells)


def rows_from_a1(cells: CalamineSheet) -> Iterator[list[object]]:
    margin = [""] * (cells.start[1] if cells.start else 0)
    for row in cells.iter_rows():
        yield [*margin, *row]


def _member(package: zipfile.ZipFile, sheet: str) -> str:
    sheets = ElementTree.fromstring(package.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    [attributes] = (each.attrib for each in sheets if each.get("name") == sheet)
    [link] = (value for name, value in attributes.items() if name.endswith("}id"))
    links = ElementTree.fromstring(package.read("xl/_rels/workbook.xml.rels"))
    [target] = (each.attrib["Target"] for each in links if each.get("Id") == link)
    return "xl/" + target.removeprefix("/").removeprefix("xl/")


def _pieces(package: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """The XML in pieces that end between cells."""
    rest = b""
    with package.open(member) as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            piece, end, after = (rest + chunk).rpartition(b"c>")
            yield piece + end
            rest = after[-_CHUNK_BYTES:]
    yield rest


def _column_number(letters: bytes) -> int:
    """
    >>> _column_number(b"A"), _column_number(b"XFD")
    (1, 16384)
    """
    return sum((letter - ord("@")) * 26**power for power, letter in enumerate(reversed(letters[:8])))
