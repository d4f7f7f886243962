"""CSV and its kin. A plain file is read where it lies; any other is copied, and mended only where it must be."""

import codecs
import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import BinaryIO

from duckqid._base.errors import SourceError
from duckqid._base.messages import Message, Note
from duckqid._base.text import counted
from duckqid._sources.files.delimited.delimiters import find_delimiter, head_of
from duckqid._sources.files.delimited.records import Record, Text, hides_rows
from duckqid._sources.files.delimited.survey import BLOCK_BYTES, Survey
from duckqid._sources.files.file import File
from duckqid._sources.files.request import Request
from duckqid._sources.files.scratch import Scratch, first_bytes, last_bytes
from duckqid._sources.files.text.cells import is_blank
from duckqid._sources.files.text.decoding import check_is_text, read_as_utf8
from duckqid._sources.files.text.layout import layout_of, titles_note, trimmed
from duckqid._sources.files.text.odd_rows import blank_rows_note, odd_row_notes
from duckqid._sources.files.text.source import text_source
from duckqid._sources.files.text.table import PlainCsv, TextTable, spare_columns
from duckqid._sources.source import Source

_SEP_LINE = re.compile(rb'"?sep=([^\w"\r\n\x80-\xff])"?[,;\t ]*(?:\r\n?|\n)', re.IGNORECASE)


def read(request: Request) -> Source:
    return text_source(request, partial(read_as_utf8, _read_table))


def _read_table(path: Path, label: str, file: File, scratch: Scratch) -> TextTable:
    """`path` is taken for UTF-8; UnicodeDecodeError says that it is not."""
    check_is_text(path, label, file.delimiter)
    text = Text(path, label)
    origin = len(codecs.BOM_UTF8) if first_bytes(path, 3) == codecs.BOM_UTF8 else 0
    start, delimiter, notes = _start_and_delimiter(text, origin, file)
    head = head_of(text, start, delimiter) or _refuse_headless(text, start, delimiter, file)
    rows = trimmed([record.cells for record in head])
    layout = layout_of(rows, label, header=file.header, titles=file.skip is None)
    top, data = head[layout.first], rows[layout.first_data :]
    if layout.first:
        notes.append(titles_note(label, text.line_at(top.start) - 1, "line"))

    if len(layout.names) == 1 and file.delimiter and re.search("[,;|\t]", layout.names[0]):
        template = (
            "{file} was read as a single column; if it has more, set {option.delimiter} to another, or leave it out."
        )
        notes.append(Note("single-column", template, file=label))

    body = _Body(text, delimiter, layout.names, top, top.end if layout.header else top.start)
    # After a byte-order mark, DuckDB misses a quote that opens the first cell.
    quote_after_mark = origin > 0 and top.quoted
    plain = body.plain_csv(scratch, at_origin=top.start == origin and not quote_after_mark)
    notes += layout.notes + body.notes() + odd_row_notes(label, layout.names, data, _last_row(plain))
    spare = spare_columns(layout.names, data)
    return TextTable(plain, layout.names, notes, spare, body.fault, guessed_names=layout.guessed_names)


def _start_and_delimiter(text: Text, origin: int, file: File) -> tuple[int, str, list[Note]]:
    declared = _SEP_LINE.match(first_bytes(text.path, 4096), origin)
    start = max(text.after_lines(origin, file.skip or 0), declared.end() if declared else 0)
    if delimiter := file.delimiter or (declared and declared[1].decode()):
        return start, delimiter, []
    return start, *find_delimiter(text, start)


def _refuse_headless(text: Text, start: int, delimiter: str, file: File) -> list[Record]:
    for _ in text.records(start, delimiter):  # raises if it was a fault that left the head empty
        pass
    if file.skip:
        template = "{file} has nothing below its first {lines}; lower {option.skip}"
        raise SourceError(Message(template, file=text.label, lines=counted(file.skip, "line")))
    raise SourceError(f"{text.label} is empty but for blank lines; export it again")


def _last_row(file: PlainCsv) -> list[str]:
    """Roughly, which is enough to recognise totals."""
    line = re.split(b"[\r\n]", last_bytes(file.path, 4096).rstrip(b"\r\n"))[-1].decode(errors="ignore")
    return [cell.strip(' "') for cell in line.split(file.delimiter)]


@dataclass
class _Body:
    """The rows of data, from the byte `start` to the end of the file."""

    text: Text
    delimiter: str
    names: list[str]
    #: The header or, where there is none, the first row.
    top: Record
    start: int
    blank_rows: int = 0
    #: Where a quoted cell first seemed to have swallowed rows.
    suspect: int | None = None

    def plain_csv(self, scratch: Scratch, *, at_origin: bool) -> PlainCsv:
        size = self.text.path.stat().st_size
        with self.text.path.open("rb") as stream:
            survey = Survey(self.delimiter, _newline_before(stream, self.top.end), len(self.names))
            # DuckDB must pass over the header of a file that it reads in place, so that has to be plain too.
            start = self.top.start if at_origin else self.start
            end = survey.plain_until(stream, start)
            if at_origin and end == size:
                header = self.start > self.top.start
                return PlainCsv(self.text.path, self.delimiter, survey.newline, header, multiline=survey.multiline)
            copy = PlainCsv(scratch.new(), self.delimiter, survey.newline)
            start, end = self.start, max(end, self.start)
            while True:
                _append(stream, start, end, copy.path)
                if end >= size:
                    break
                start = self._mend(end, copy)
                end = survey.plain_until(stream, start)
        copy.multiline |= survey.multiline
        return copy

    def notes(self) -> list[Note]:
        notes = blank_rows_note(self.text.label, self.blank_rows)
        if self.suspect is not None:
            template = (
                "A quoted cell on line {line:,} of {file} runs over lines that look like rows, and they were read as "
                "one; if its quotes are strays, remove them."
            )
            notes.append(Note("swallowed-rows", template, line=self.text.line_at(self.suspect), file=self.text.label))
        return notes

    def fault(self) -> SourceError | None:
        """A long row and a short one can cancel out in the survey's count. DuckDB then stops at the short one."""
        try:
            for record in self.text.records(self.start, self.delimiter):
                if len(record.cells) != len(self.names) and not is_blank(record.cells):
                    self._padded(record)
        except SourceError as error:
            return error
        except (OSError, UnicodeError):
            pass  # the file has changed since it was opened
        return None

    def _mend(self, start: int, copy: PlainCsv) -> int:
        """Rewrite about a block of records, and return where they end."""
        end = start

        def rows() -> Iterator[list[str]]:
            nonlocal end
            for record in records:
                end = record.end
                if self._is_row(record):
                    yield record.cells if len(record.cells) == len(self.names) else self._padded(record)
                if end - start >= BLOCK_BYTES:
                    return

        with closing(self.text.records(start, self.delimiter)) as records, copy.appending() as append:
            append(rows())
        if end == start:
            raise SourceError(f"{self.text.label} changed while it was read; try again")
        return end

    def _is_row(self, record: Record) -> bool:
        cells, width = record.cells, len(self.names)
        if is_blank(cells):
            if width == len(cells) == 1 and record.quoted:
                return True  # the way to write NULL in a table of one column
            self.blank_rows += len(cells) > 1 or width == 1
            return False
        if record.quoted and self.suspect is None and any(hides_rows(cell, self.delimiter, width) for cell in cells):
            self.suspect = record.start
        return True

    def _padded(self, record: Record) -> list[str]:
        """A row may lack the trailing separator that the others have. Any other difference is an error."""
        found, width = len(record.cells), len(self.names)
        if found == width - 1 and not self.names[-1] and self.top.cells[found:] in ([], [""]):
            return [*record.cells, ""]
        template = (
            "has {cells} where line {top:,} has {width:,}; mend that row, or set {option.delimiter} or {option.skip} "
            "if the table was misjudged"
        )
        top = self.text.line_at(self.top.start)
        fault = Message(template, cells=counted(found, "cell"), top=top, width=len(self.top.cells))
        raise self.text.error(record.start, fault)


def _newline_before(stream: BinaryIO, end: int) -> str:
    stream.seek(max(0, end - 2))
    last = stream.read(min(2, end))
    return "\r\n" if last == b"\r\n" else "\r" if last.endswith(b"\r") else "\n"


def _append(stream: BinaryIO, start: int, end: int, path: Path) -> None:
    stream.seek(start)
    with path.open("ab") as out:
        while chunk := stream.read(min(BLOCK_BYTES, end - stream.tell())):
            out.write(chunk)
