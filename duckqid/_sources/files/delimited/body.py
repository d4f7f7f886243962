"""The rows of a delimited file. A plain file is read where it lies; any other is copied, and mended on the way."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from duckqid._base.errors import SourceError
from duckqid._base.messages import Message, Note, Option
from duckqid._base.text import counted
from duckqid._sources.files.delimited.margins import is_stray_comment
from duckqid._sources.files.delimited.splitting import CsvRecord, Text, hides_rows
from duckqid._sources.files.delimited.survey import BLOCK_BYTES, BlockSurvey
from duckqid._sources.files.scratch import Scratch
from duckqid._sources.files.text.cells import is_blank
from duckqid._sources.files.text.odd_rows import blank_rows_note
from duckqid._sources.files.text.plain_csv import PlainCsv


@dataclass
class Body:
    """The rows of data, from the byte `start` to the byte `end`."""

    text: Text
    delimiter: str
    names: list[str]
    #: The header or, where there is none, the first row.
    top: CsvRecord
    start: int
    end: int
    blank_rows: int = 0
    comments: int = 0
    #: Where a quoted cell first seemed to have swallowed rows.
    suspect: int | None = None

    def plain_csv(self, scratch: Scratch, *, at_origin: bool) -> PlainCsv:
        """The file itself, or a copy. `at_origin` says whether DuckDB would start to read it at `top`."""
        path, has_header = self.text.path, self.start == self.top.end
        fills_file = at_origin and (has_header or self.start == self.top.start) and self.end == path.stat().st_size
        # DuckDB must pass over the header of a file that it reads where it lies, so that has to be plain too.
        may_stay = fills_file and len(self.top.cells) == len(self.names)
        with path.open("rb") as stream:
            newline = _newline_before(stream, self.top.end)
            survey = BlockSurvey(self.delimiter, newline, len(self.names), self.end, self._unusual_marks())
            plain_end = survey.plain_until(stream, self.top.start if may_stay else self.start)
            if may_stay and plain_end == self.end:
                return PlainCsv(path, self.delimiter, newline, has_header, multiline=survey.multiline)
            # Plain stretches are copied as they are, and what lies between them is mended.
            copy = PlainCsv(scratch.new(), self.delimiter, newline)
            plain_end = max(plain_end, self.start)
            _append(stream, self.start, plain_end, copy.path)
            while plain_end < self.end:
                mended_end = self._mend(plain_end, copy)
                plain_end = survey.plain_until(stream, mended_end)
                _append(stream, mended_end, plain_end, copy.path)
        copy.multiline |= survey.multiline
        return copy

    def notes(self) -> list[Note]:
        label = self.text.label
        notes = blank_rows_note(label, self.blank_rows)
        if self.comments:
            template = (
                "Left out {lines} of {file} for starting with # and having too few or too many cells. "
                "Any other such line counts as a row; set {comment} to leave out them all."
            )
            lines = counted(self.comments, "line")
            notes.append(Note("comments-skipped", template, lines=lines, file=label, comment=Option("comment", "#")))
        if self.suspect is not None:
            template = (
                "A quoted cell on line {line:,} of {file} runs over lines that look like rows, and they were read as "
                "one; if its quotes are strays, remove them or set {none}."
            )
            line = self.text.line_at(self.suspect)
            notes.append(Note("swallowed-rows", template, line=line, file=label, none=Option("quote", "none")))
        return notes

    def fault(self) -> SourceError | None:
        """A long row and a short one can cancel out in the survey's count. DuckDB then stops at the short one."""
        width, first_comment = len(self.names), None
        try:
            for record in self._records(self.start):
                if len(record.cells) == width or is_blank(record.cells):
                    continue
                if is_stray_comment(record.cells, width):
                    first_comment = first_comment or record
                else:
                    self._padded(record)
        except SourceError as error:
            return error
        except (OSError, UnicodeError):
            pass  # the file has changed since it was opened
        return self._ragged(first_comment) if first_comment else None

    def _unusual_marks(self) -> list[bytes]:
        """Those that DuckDB would read otherwise, since it is told of nothing but the double quote."""
        text = self.text
        quotes = [] if text.quote == '"' else [text.quote, '"']
        return [mark.encode() for mark in (text.escape, text.comment, *quotes) if mark]

    def _records(self, start: int) -> Iterator[CsvRecord]:
        with closing(self.text.records(start, self.delimiter)) as records:
            while start < self.end and (record := next(records, None)):
                if record.end > self.end:
                    fault = Message("starts a cell that runs on below the table; set {option.skip_footer}")
                    raise self.text.error(record.start, fault)
                start = record.end
                yield record

    def _mend(self, start: int, copy: PlainCsv) -> int:
        """Rewrite about a block of records, and return where they end."""
        end = start

        def rows() -> Iterator[list[str]]:
            nonlocal end
            for record in self._records(start):
                end = record.end
                if self._is_row(record):
                    yield record.cells if len(record.cells) == len(self.names) else self._padded(record)
                if end - start >= BLOCK_BYTES:
                    return

        with copy.appending() as append:
            append(rows())
        if end == start:
            raise SourceError(f"{self.text.label} changed while it was read; try again")
        return end

    def _is_row(self, record: CsvRecord) -> bool:
        cells, width = record.cells, len(self.names)
        if is_blank(cells):
            if width == len(cells) == 1 and record.quoted:
                return True  # the way to write NULL in a table of one column
            if width == len(cells) and record.is_row_of_nulls:
                return True
            self.blank_rows += len(cells) > 1 or width == len(cells)
            return False
        if len(cells) != width and is_stray_comment(cells, width) and not self._lacks_last_separator(cells):
            self.comments += 1
            return False
        if record.quoted and self.suspect is None and any(hides_rows(cell, self.delimiter, width) for cell in cells):
            self.suspect = record.start
        return True

    def _padded(self, record: CsvRecord) -> list[str]:
        """A row may lack the trailing separator that the others have. Any other difference is an error."""
        if self._lacks_last_separator(record.cells):
            return [*record.cells, ""]
        raise self._ragged(record)

    def _lacks_last_separator(self, cells: list[str]) -> bool:
        found = len(cells)
        return found == len(self.names) - 1 and not self.names[-1] and self.top.cells[found:] in ([], [""])

    def _ragged(self, record: CsvRecord) -> SourceError:
        if record.cells[0].startswith(("#", "//")):
            cure = "{option.comment} if it is a comment"
        elif not self.text.escape and any(cell.endswith("\\") for cell in record.cells):
            cure = "{option.escape} if its backslash escapes what follows"
        elif self.text.quote != "'" and any(cell.startswith("'") for cell in record.cells):
            cure = "{option.quote} if its cells are in single quotes"
        else:
            cure = "{option.delimiter} or {option.skip} or {option.skip_footer} if the table was misjudged"
        template = "has {cells} where line {top:,} has {width:,}; mend that row, or set " + cure
        top, cells = self.text.line_at(self.top.start), counted(len(record.cells), "cell")
        return self.text.error(record.start, Message(template, cells=cells, top=top, width=len(self.top.cells)))


def _newline_before(stream: BinaryIO, end: int) -> str:
    stream.seek(max(0, end - 2))
    last = stream.read(min(2, end))
    return "\r\n" if last == b"\r\n" else "\r" if last.endswith(b"\r") else "\n"


def _append(stream: BinaryIO, start: int, end: int, path: Path) -> None:
    stream.seek(start)
    with path.open("ab") as out:
        while chunk := stream.read(min(BLOCK_BYTES, end - stream.tell())):
            out.write(chunk)
