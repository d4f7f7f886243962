"""What calamine does not tell of an .xls file: the numbers behind its dates, its cells with errors, its password."""

import io
from pathlib import Path
from typing import Any

import xlrd  # type: ignore[import-untyped]

from duckqid._base.errors import SourceError


def sheet_of(path: Path, sheet: str, label: str) -> Any:
    try:
        with xlrd.open_workbook(str(path), logfile=io.StringIO(), on_demand=True) as book:
            return book.sheet_by_name(sheet)
    except Exception:  # on a damaged file, xlrd raises nearly every kind
        raise SourceError(f"{label} is truncated or damaged; save it again, or as .xlsx") from None


def is_encrypted(path: Path) -> bool:
    try:
        with xlrd.open_workbook(str(path), logfile=io.StringIO(), on_demand=True):
            return False
    except Exception as error:  # as above
        return "encrypted" in str(error)


def count_errors(sheet: Any) -> int:
    return sum(sheet.row_types(number).count(xlrd.XL_CELL_ERROR) for number in range(sheet.nrows))
