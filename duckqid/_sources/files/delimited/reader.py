"""CSV and its kin."""

import codecs
import re
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from duckqid._base.errors import SourceError
from duckqid._base.messages import Note, Option
from duckqid._sources.files.delimited.body import Body
from duckqid._sources.files.delimited.delimiters import find_delimiter, head_of, single_column_note
from duckqid._sources.files.delimited.margins import find_margins
from duckqid._sources.files.delimited.splitting import Text
from duckqid._sources.files.file import File
from duckqid._sources.files.request import Request
from duckqid._sources.files.scratch import Scratch, first_bytes
from duckqid._sources.files.text.decoding import check_is_text, read_as_utf8
from duckqid._sources.files.text.layout import spare_columns
from duckqid._sources.files.text.odd_rows import odd_row_notes
from duckqid._sources.files.text.plain_csv import TextTable
from duckqid._sources.files.text.source import text_source
from duckqid._sources.source import Source

#: The first line with which Excel declares the delimiter.
SEP_LINE = re.compile(rb'"?sep=([^\w"\r\n\x80-\xff])"?[,;\t ]*(?:\r\n?|\n)', re.IGNORECASE)


def read(request: Request) -> Source:
    return text_source(request, partial(read_as_utf8, _read_table))


def _read_table(path: Path, label: str, file: File, scratch: Scratch) -> TextTable:
    """`path` is taken for UTF-8; UnicodeDecodeError says that it is not."""
    check_is_text(path, label, file.delimiter)
    text = Text(path, label, '"' if file.quote is None else file.quote, file.escape, file.comment)
    try:
        table = _table(text, file, scratch)
    except SourceError:
        if unquoted := _with_quotes_as_text(text, file, scratch):
            return unquoted
        raise
    swallowed = any(note.kind == "swallowed-rows" for note in table.notes)
    return (swallowed and _with_quotes_as_text(text, file, scratch)) or table


def _with_quotes_as_text(text: Text, file: File, scratch: Scratch) -> TextTable | None:
    """A second reading, if it makes a row of every line. Who writes tabs or bars often quotes nothing.

    It is not tried with a delimiter that text is full of, nor where a first row in quotes shows that they count.
    """
    if file.quote is not None or file.escape:
        return None
    unquoted = replace(text, quote="")
    with suppress(SourceError):
        start, delimiter, _ = start_and_delimiter(unquoted, file)
        head = head_of(unquoted, start, delimiter)
        if delimiter in ", " or not head or any(cell.lstrip().startswith('"') for cell in head[0].cells):
            return None
        table = _table(unquoted, file, scratch)
        if len(table.names) > 1 and table.fault() is None:
            template = (
                "The quotes in {file} do not pair up within its rows, and were read as plain text; "
                "set {none} to be sure, or {double} if they enclose cells."
            )
            options = {"none": Option("quote", "none"), "double": Option("quote", '"')}
            return replace(table, notes=[Note("quotes-as-text", template, file=text.label, **options), *table.notes])
    return None


def _table(text: Text, file: File, scratch: Scratch) -> TextTable:
    start, delimiter, notes = start_and_delimiter(text, file)
    margins = find_margins(text, start, delimiter, file)
    layout, top, rows = margins.layout, margins.top, margins.first_rows
    if len(layout.names) == 1 and file.delimiter and re.search("[,;|\t]", layout.names[0]):
        notes.append(single_column_note(text.label))

    body = Body(text, delimiter, layout.names, top, margins.start, margins.end)
    # After a byte-order mark, DuckDB misses a quote that opens the first cell.
    at_origin = top.start == 0 or (top.start == _origin(text) and not top.quoted)
    plain = body.plain_csv(scratch, at_origin=at_origin)
    notes += margins.notes + layout.notes + body.notes()
    notes += odd_row_notes(text.label, layout.names, rows, margins.last_row)
    spare = spare_columns(layout.names, rows)
    return TextTable(plain, layout.names, notes, spare, body.fault, guessed_names=layout.guessed_names)


def _origin(text: Text) -> int:
    return len(codecs.BOM_UTF8) if first_bytes(text.path, 3) == codecs.BOM_UTF8 else 0


def start_and_delimiter(text: Text, file: File) -> tuple[int, str, list[Note]]:
    origin = _origin(text)
    declared = SEP_LINE.match(first_bytes(text.path, 4096), origin)
    start = max(text.after_lines(origin, file.skip or 0), declared.end() if declared else 0)
    if delimiter := file.delimiter or (declared and declared[1].decode()):
        return start, delimiter, []
    return start, *find_delimiter(text, start)
