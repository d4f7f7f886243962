"""Read the rows of a hierarchy from a file, a frame, a dict or a list. `tree.py` judges which of them are lines.

Text goes through the CSV reader's own steps for encodings, delimiters and quotes, but not through the rest of it. That
would trim cells, pass over what looks like a title or a footer, and start a database for a file of five lines.

>>> read_rows({"F": "any", None: ["any"]}, "the hierarchy of sex", ["F"]).rows
[(1, ('F', 'any')), (2, ('', 'any'))]
"""

import csv
import io
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeGuard

from duckqid._base.errors import OptionError, SourceError, message_of
from duckqid._base.messages import Note
from duckqid._engines.duckdb.export import inert
from duckqid._privacy.anonymize.hierarchies.given.matching import matched
from duckqid._privacy.anonymize.hierarchies.hierarchy import Line, Text
from duckqid._sources.files.delimited import splitting
from duckqid._sources.files.delimited.reader import start_and_delimiter
from duckqid._sources.files.file import File
from duckqid._sources.files.formats import CSV, format_of
from duckqid._sources.files.scratch import Scratch, first_bytes
from duckqid._sources.files.text.cells import SPACES
from duckqid._sources.files.text.decoding import check_is_text, read_as_utf8
from duckqid._sources.opening import open_source

#: A file, a frame, a dict from each value to its label or labels, or lines: each text with semicolons, or its cells.
Given = str | os.PathLike[str] | File | Mapping[Any, object] | Iterable[str | Sequence[object]]
#: The number of a line, and its cells.
Row = tuple[int, Line]

DELIMITER = ";"


@dataclass(frozen=True)
class Rows:
    #: What to call the hierarchy in a message.
    origin: str
    rows: list[Row]
    notes: list[Note] = field(default_factory=list)
    #: The files behind it, which no output may replace.
    paths: tuple[Path, ...] = ()
    #: Whether a header or a title may stand above its lines, or a footer below.
    has_margins: bool = False


def read_rows(given: Given, name: str, values: Sequence[Text]) -> Rows:
    """`name` is what to call it unless it is a file. The column's `values` help to tell the delimiter."""
    if isinstance(given, str | os.PathLike):
        given = File(os.fspath(given))
    if isinstance(given, File):
        return _of_file(given, values)
    if isinstance(given, Mapping):
        lines = ([value, *labels] if _is_list(labels) else [value, labels] for value, labels in given.items())
        return Rows(name, list(enumerate(map(_as_texts, lines), 1)))
    if hasattr(type(given), "columns") or hasattr(type(given), "schema"):
        return _of_table(given, name)
    if not isinstance(given, Iterable):
        raise OptionError(
            f"{name} must be the name of a file or a list of lines, a dict or a frame, not a {type(given).__name__}"
        )
    return Rows(name, list(_of_lines(given, name)), has_margins=True)


def _of_file(file: File, values: Sequence[Text]) -> Rows:
    path = Path(file.path).expanduser()
    with Scratch() as scratch:
        try:
            contents = scratch.contents(path, file.path)
            found = _as_arx_writes(contents, file, values) or _in_any_format(contents, file, values, scratch)
        except OSError as error:
            raise SourceError(f"cannot read the hierarchy {path}: {error.strerror}") from None
    return replace(found, rows=_after_options(found.rows, file), paths=(path,))


def _as_arx_writes(path: Path, file: File, values: Sequence[Text]) -> Rows | None:
    """UTF-8 with semicolons comes before any guess, so that no value makes a saved file look like another format."""
    if file == File(file.path):
        with suppress(UnicodeError):
            return _with_semicolons(path, file, values)
    return None


def _in_any_format(path: Path, file: File, values: Sequence[Text], scratch: Scratch) -> Rows:
    if not (start := first_bytes(path, 512)):
        return Rows(file.path, [])
    format_ = format_of(start, file.path, file.path)
    format_.check_options(file, file.path)
    if format_ is CSV:
        try:
            return read_as_utf8(partial(_of_text, values), path, file.path, file, scratch)
        except SourceError as error:
            raise OptionError(message_of(error)) from None
    if "skip" not in format_.options:
        return _of_table(file, file.path)
    every_row = replace(file, header=bool(file.header), skip=file.skip or 0, skip_footer=file.skip_footer or 0)
    sheet = _of_table(every_row, file.path)
    # What the reader would call an odd row is judged with the margins, which have a note of their own.
    return replace(sheet, notes=[note for note in sheet.notes if note.kind != "odd-row"], has_margins=True)


def _of_text(values: Sequence[Text], path: Path, label: str, file: File, _: Scratch) -> Rows:
    check_is_text(path, label, file.delimiter)
    return (None if file.delimiter else _with_semicolons(path, file, values)) or _split(path, file)


def _with_semicolons(path: Path, file: File, values: Sequence[Text]) -> Rows | None:
    """The rows, if that delimiter leaves some value of the column in the first cell of one."""
    with suppress(SourceError):
        found = _split(path, replace(file, delimiter=DELIMITER))
        if any(matched(values, [cells[:1] for _, cells in found.rows])):
            return found
    return None


def _split(path: Path, file: File) -> Rows:
    text = splitting.Text(path, file.path, '"' if file.quote is None else file.quote, file.escape, file.comment)
    start, delimiter, notes = start_and_delimiter(text, file)
    rows = list(_records(text, start, delimiter, text.line_at(start)))
    rows = rows[bool(file.header) : max(0, len(rows) - (file.skip_footer or 0))]
    return Rows(file.path, rows, notes, has_margins=True)


def _records(text: splitting.Text, start: int, delimiter: str, number: int) -> Iterator[Row]:
    """Those that are not blank. `number` is that of the first line."""
    for record in text.records(start, delimiter):
        joined = "".join(record.cells)
        if len(record.cells) > 1 or joined.strip():
            yield number, tuple(map(_unguarded, record.cells))
        number += 1 + joined.count("\n") + joined.count("\r") - joined.count("\r\n")


def _unguarded(cell: str) -> str:
    """Without the apostrophe that a saved file has before what a spreadsheet would run."""
    return cell[1:] if cell.startswith("'") and inert(cell[1:]) == cell else cell


def _after_options(rows: list[Row], file: File) -> list[Row]:
    """As `null_values` and `ignore_case` have the cells."""
    if not file.null_values and not file.ignore_case:
        return rows
    fold = str.lower if file.ignore_case else str
    nulls = {fold(marker.strip(SPACES)) for marker in file.null_values}
    return [
        (number, tuple("" if fold(cell.strip(SPACES)) in nulls else fold(cell) for cell in cells))
        for number, cells in rows
    ]


def _of_table(table: object, origin: str) -> Rows:
    """A frame, or a file that is not delimited text. Its columns are the levels, in their order."""
    with open_source(table, None) as source:
        if source.refusals:
            raise OptionError(f"{origin} has a column that cannot be read; give its values and labels as text")
        cells = source.session.rows(f"SELECT COLUMNS(*)::VARCHAR FROM {source.sql} AS hierarchy")
        return Rows(origin, list(enumerate(map(_as_texts, cells), 1)), list(source.notes), source.paths)


def _of_lines(lines: Iterable[object], origin: str) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        if isinstance(line, str):
            yield from _of_typed_line(line, origin, number)
        elif isinstance(line, Iterable) and (cells := _as_texts(line)):
            yield number, cells
        else:
            raise OptionError(f"{origin}, line {number}: a line is text with semicolons, or a list of cells")


def _of_typed_line(line: str, origin: str, number: int) -> Iterator[Row]:
    try:
        records = list(csv.reader(io.StringIO(line, newline=""), delimiter=DELIMITER, strict=True))
    except csv.Error:
        raise OptionError(f"{origin}, line {number}: a quote is not closed, or is out of place") from None
    for offset, cells in enumerate(records):
        if len(cells) > 1 or "".join(cells).strip():
            yield number + offset, tuple(map(_unguarded, cells))


def _is_list(labels: object) -> TypeGuard[Iterable[object]]:
    return isinstance(labels, Iterable) and not isinstance(labels, str)


def _as_texts(cells: Iterable[object]) -> Line:
    return tuple("" if cell is None else str(cell) for cell in cells)
