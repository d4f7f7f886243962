"""Look inside an .ods file for what would exhaust calamine's memory, and for what it reads as empty."""

import zipfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from duckqid._sources.files import size_limits

_CELLS = ("table:table-cell", "table:covered-table-cell")


@dataclass
class OdsSurvey:
    """Calamine loads all sheets at once, and writes out every row, cell and space that the file says to repeat."""

    label: str
    #: By sheet, how many cells hold an error, and the rows in which merged cells start.
    errors: Counter[str] = field(default_factory=Counter)
    merged_rows: dict[str, list[int]] = field(default_factory=dict)
    _sheet: str = ""
    _row: int = 0
    _row_repeats: int = 0
    _column: int = 0
    _widest: int = 0
    _cells: int = 0
    _cells_of_earlier_sheets: int = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self._cell(attributes)
        elif tag == "table:table-row":
            self._row_repeats = _count(attributes, "table:number-rows-repeated")
            self._row, self._column = self._row + self._row_repeats, 0
        elif tag == "table:table":
            self._sheet = attributes.get("table:name", "")
            self._cells_of_earlier_sheets += self._cells
            self._row = self._widest = self._cells = 0
        elif tag == "text:s":
            self._cells_of_earlier_sheets += _count(attributes, "text:c") - 1
        if self._cells_of_earlier_sheets + self._cells > size_limits.SHEET_CELLS:
            raise size_limits.too_many_cells(self.label)

    def _cell(self, attributes: dict[str, str]) -> None:
        repeats = _count(attributes, "table:number-columns-repeated")
        self._column += repeats
        if any(name.startswith("office:") or name == "table:formula" for name in attributes):
            self._widest = max(self._widest, self._column)
            self._cells = self._row * self._widest
        if attributes.get("calcext:value-type") == "error":
            self.errors[self._sheet] += repeats * self._row_repeats
        if _count(attributes, "table:number-rows-spanned") * _count(attributes, "table:number-columns-spanned") > 1:
            self.merged_rows.setdefault(self._sheet, []).append(self._row - 1)


def survey(path: Path, label: str) -> OdsSurvey:
    found, parser = OdsSurvey(label), expat.ParserCreate()
    parser.StartElementHandler = found.start
    with zipfile.ZipFile(path) as package, package.open("content.xml") as content:
        parser.ParseFile(content)
    return found


def _count(attributes: dict[str, str], name: str) -> int:
    return abs(int(attributes.get(name, 1)))
