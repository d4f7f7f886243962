"""A file that needs reading options.

>>> read("people.csv", skip=-1)
Traceback (most recent call last):
duckqid._base.errors.OptionError: skip must be a whole number from 0 up, not -1
"""

import os
from collections.abc import Iterable

from duckqid._api.options import bad_option, checked
from duckqid._sources.files.file import File

_TAB_SPELLINGS = ("\\t", "tab")  # a tab is hard to type in a shell


def read(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    skip: int | None = None,
    sheet: str | int | None = None,
    null_values: str | Iterable[str] = (),
    ignore_case: bool = False,
) -> File:
    """Name a file, and say what cannot be told from the file itself. Nothing is read until it is used as a source.

    Args:
        path: A file, a pattern, a folder, or `-` for standard input.
        encoding: The text's encoding, by any name that Python knows.
        delimiter: The one character between cells, or `"tab"`.
        header: Whether the table's first row names the columns.
        skip: How many lines, or rows of a sheet, stand above the table.
        sheet: A workbook's sheet, by name or by number from 1; or the table of a DuckDB file.
        null_values: Cells to read as NULL, besides empty ones.
        ignore_case: Whether to compare cells without regard to letter case.
    """
    if isinstance(delimiter, str) and delimiter.lower() in _TAB_SPELLINGS:
        delimiter = "\t"
    many = isinstance(null_values, Iterable) and not isinstance(null_values, str | bytes)
    markers = tuple(null_values) if many else (null_values,)
    texts = tuple(marker for marker in markers if isinstance(marker, str) and _is_spellable(marker))

    _require(isinstance(path, str | os.PathLike), "path", "text or a path", type(path))
    _require(encoding is None or _is_encoding(encoding), "encoding", "a text encoding such as 'cp1252'", encoding)
    _require(
        delimiter is None or _is_delimiter(delimiter),
        "delimiter",
        "'tab' or one character that is not a letter, a digit, a double quote or a line end",
        delimiter,
    )
    checked(header=header, skip=skip, sheet=sheet, ignore_case=ignore_case)
    _require(len(texts) == len(markers), "null_values", "text or a list of texts", markers if many else null_values)
    _require(many or "," not in str(null_values), "null_values", "a list where it holds a comma", null_values)
    return File(os.fsdecode(path), encoding, delimiter, header, skip, sheet, texts, ignore_case)


def _require(holds: bool, option: str, expected: str, given: object) -> None:
    if not holds:
        raise bad_option(option, expected, given)


def _is_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, TypeError, ValueError):
        return False
    return True


def _is_delimiter(value: object) -> bool:
    one = isinstance(value, str) and len(value) == 1 and _is_spellable(value)
    return one and not (str(value).isalnum() or value in ('"', "\r", "\n"))


def _is_spellable(text: str) -> bool:
    """SQL holds neither NUL nor half of a surrogate pair."""
    return not any(character == "\0" or "\ud800" <= character <= "\udfff" for character in text)
