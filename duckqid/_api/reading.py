"""A file that needs reading options.

>>> read("people.csv", skip=-1)
Traceback (most recent call last):
duckqid._base.errors.OptionError: skip must be a whole number from 0 up, not -1
"""

import os
from collections.abc import Iterable
from typing import Any

from duckqid._api.options import bad_option, checks_options
from duckqid._sources.files.file import File

_TAB_SPELLINGS = ("\\t", "tab")  # a tab is hard to type in a shell


@checks_options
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
    quote: str | None = None,
    escape: str | None = None,
    comment: str | None = None,
    skip_footer: int | None = None,
) -> File:
    """Name a file, and say what cannot be told from the file itself. Nothing is read until it is used as a source.

    Args:
        path: A file, a pattern, a folder, or `-` for standard input.
        encoding: The text's encoding, by any name that Python knows.
        delimiter: The one character between cells, or `"tab"`.
        header: Whether the table's first row names the columns.
        skip: How many lines, or rows of a sheet, stand above the table.
        sheet: A workbook's sheet, by name or by number from 1; the table of a database file; or the
            path to the rows in a JSON file, such as `"data.items"`.
        null_values: Cells to read as NULL, besides empty ones.
        ignore_case: Whether to compare cells without regard to letter case.
        quote: The one character around a cell that holds a delimiter or a line end, or `"none"`.
        escape: The one character, usually a backslash, that makes the next one plain text.
        comment: What a line that is no row starts with, such as `"#"`.
        skip_footer: How many lines, or rows of a sheet, stand under the table. Blank ones do not count.
    """
    if isinstance(quote, str) and quote.lower() == "none":
        quote = ""
    if isinstance(delimiter, str) and delimiter.lower() in _TAB_SPELLINGS:
        delimiter = "\t"

    _require(isinstance(path, str | os.PathLike), "path", "text or a path", type(path))
    _require(encoding is None or _is_encoding(encoding), "encoding", "a text encoding such as 'cp1252'", encoding)
    _require(
        delimiter is None or (_is_symbol(delimiter) and delimiter != '"'),
        "delimiter",
        "'tab' or one character that is not a letter, a digit, a double quote or a line end",
        delimiter,
    )
    sign = "one character that is not a letter, a digit, a space or the delimiter"
    _require(quote in (None, "") or _is_quote_or_escape(quote, delimiter), "quote", f"'none' or {sign}", quote)
    _require(escape is None or _is_quote_or_escape(escape, delimiter), "escape", sign, escape)
    _require(comment is None or _is_start_of_line(comment), "comment", "the start of a line, such as '#'", comment)
    if escape == ('"' if quote is None else quote):
        escape = None  # a doubled quote is always understood
    markers = _null_markers(null_values)
    return File(
        os.fsdecode(path),
        encoding,
        delimiter,
        header,
        skip,
        sheet,
        markers,
        ignore_case,
        quote,
        escape,
        comment,
        skip_footer,
    )


def _null_markers(given: Any) -> tuple[str, ...]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    markers = tuple(given) if is_list else (given,)
    are_texts = all(isinstance(marker, str) and _is_spellable(marker) for marker in markers)
    _require(are_texts, "null_values", "text or a list of texts", markers if is_list else given)
    _require(is_list or "," not in str(given), "null_values", "a list where it holds a comma", given)
    return markers


def _require(holds: bool, option: str, expected: str, given: object) -> None:
    if not holds:
        raise bad_option(option, expected, given)


def _is_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, TypeError, ValueError):
        return False
    return True


def _is_symbol(value: object) -> bool:
    if not isinstance(value, str) or len(value) != 1:
        return False
    return _is_spellable(value) and not value.isalnum() and value not in "\r\n"


def _is_quote_or_escape(value: object, delimiter: str | None) -> bool:
    return _is_symbol(value) and not str(value).isspace() and value != (delimiter or ",")


def _is_start_of_line(value: object) -> bool:
    return isinstance(value, str) and value.isprintable() and value.strip() != ""


def _is_spellable(text: str) -> bool:
    """SQL holds neither NUL nor half of a surrogate pair."""
    return not any(character == "\0" or "\ud800" <= character <= "\udfff" for character in text)
