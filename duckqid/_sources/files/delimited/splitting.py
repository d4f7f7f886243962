"""Split delimited text into records. This is the reading that counts; DuckDB gets only text that it reads alike.

The `csv` module cannot stand in: it forgives either an unclosed quote or nothing, and its limit on a cell is global.
"""

import io
import re
from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from duckqid._base.errors import SourceError
from duckqid._base.messages import Message, Option
from duckqid._sources.files import size_limits
from duckqid._sources.files.delimited.escapes import Escapes
from duckqid._sources.files.text.layout import trimmed


class CsvRecord(NamedTuple):
    #: Where it starts and where the next one does, in bytes.
    start: int
    end: int
    #: None at all for a comment.
    cells: list[str]
    #: How many quotes its first line has.
    quotes: int

    @property
    def quoted(self) -> bool:
        return self.quotes > 0

    @property
    def trimmed(self) -> list[str]:
        return trimmed(self.cells)

    @property
    def is_row_of_nulls(self) -> bool:
        """Whether its cells are all empty, and only some are in quotes, as in `"",,`.

        Padding has quotes around all cells or none. Only a writer that tells empty text from NULL mixes them.
        """
        return not any(self.cells) and 0 < self.quotes < 2 * len(self.cells)


class _MalformedError(Exception):
    def __init__(self, start: int, fault: str) -> None:
        #: Where the record starts, and what is wrong with it, to follow its line number.
        self.start, self.fault = start, fault


@dataclass(frozen=True)
class Text:
    """A UTF-8 file whose lines are those of the user's file."""

    path: Path
    label: str
    #: Empty if quotes are characters like any other.
    quote: str = '"'
    escape: str | None = None
    comment: str | None = None

    def records(self, start: int, delimiter: str) -> Generator[CsvRecord, None, None]:
        try:
            yield from self._records(start, delimiter)
        except _MalformedError as error:
            raise self.error(error.start, error.fault) from None

    def last_records(self, start: int, delimiter: str) -> list[CsvRecord]:
        """Those from a line that may lie inside a cell. So a malformed line is no error, but a record of one cell."""
        found: list[CsvRecord] = []
        while True:
            try:
                found.extend(self._records(start, delimiter))
                return found
            except _MalformedError as error:
                with self.path.open(encoding="latin-1", newline="") as text:  # one character a byte
                    text.seek(error.start)
                    line = text.readline(size_limits.LINE_BYTES).encode("latin-1")
                start = self.after_lines(error.start, 1)
                found.append(CsvRecord(error.start, start, [line.decode(errors="replace")], quotes=1))

    def after_lines(self, start: int, count: int) -> int:
        with self.path.open(encoding="latin-1", newline="") as text:  # one character a byte
            text.seek(start)
            while count and (line := text.readline(size_limits.LINE_BYTES)):
                start += len(line)
                count -= line.endswith(("\n", "\r"))
        return start

    def line_at(self, offset: int) -> int:
        line, previous = 1, b""
        with self.path.open("rb") as stream:
            while chunk := stream.read(min(2**20, offset - stream.tell())):
                line += chunk.count(b"\n") + chunk.count(b"\r") - (previous + chunk).count(b"\r\n")
                previous = chunk[-1:]
        return line

    def error(self, offset: int, fault: str) -> SourceError:
        template = "line {line:,} of {file} {fault}"
        return SourceError(Message(template, line=self.line_at(offset), file=self.label, fault=fault))

    def _records(self, start: int, delimiter: str) -> Generator[CsvRecord, None, None]:
        quote, comment = self.quote, self.comment
        escapes = Escapes(self.escape, delimiter + quote + (comment or "")[:1]) if self.escape else None
        with self.path.open("rb") as raw:
            raw.seek(start)
            with io.TextIOWrapper(raw, encoding="utf-8", newline="") as text:
                lines = _Lines(partial(text.readline, size_limits.LINE_BYTES + 1), start, escapes)
                while line := lines.begin_record():
                    if comment and line.startswith(comment):
                        yield CsvRecord(lines.start, lines.end, [], quotes=0)
                        continue
                    if escapes:
                        line = escapes.masked(line, lines.next_raw)
                    quotes = line.count(quote) if quote else 0
                    cells = _split(line, delimiter, quote, lines) if quotes else line.rstrip("\r\n").split(delimiter)
                    yield CsvRecord(lines.start, lines.end, escapes.unmasked(cells) if escapes else cells, quotes)


class _Lines:
    """Hands out lines, and keeps the bounds of the record that they belong to."""

    def __init__(self, readline: Callable[[], str], start: int, escapes: Escapes | None) -> None:
        self._readline, self._escapes = readline, escapes
        self.start = self.end = start

    def begin_record(self) -> str:
        self.start = self.end
        return self.next_raw()

    def next(self) -> str:
        return self._escapes.masked(self.next_raw(), self.next_raw) if self._escapes else self.next_raw()

    def next_raw(self) -> str:
        line = self._readline()
        self.end += len(line) if line.isascii() else len(line.encode())
        if self.end - self.start > size_limits.LINE_BYTES:
            raise _MalformedError(
                self.start,
                f"starts a row longer than {size_limits.in_mib(size_limits.LINE_BYTES)}, which is the limit; "
                "look for an unclosed quote, or save the table as Parquet",
            )
        return line

    def bad_quote(self, fault: str) -> _MalformedError:
        template = "{fault}, or set {none} if quotes are plain text, or {option.escape} if a backslash escapes them"
        return _MalformedError(self.start, Message(template, fault=fault, none=Option("quote", "none")))


def _split(line: str, delimiter: str, quote: str, lines: _Lines) -> list[str]:
    """A quote opens a cell only at its start, spaces aside. Anywhere else it is a character like any other."""
    padding = " \t".replace(delimiter, "")
    cells, at = [], 0
    while True:
        stop = _cell_end(line, delimiter, at)
        cell = line[at:stop]
        if cell.lstrip(padding).startswith(quote):
            cell, line, at = _quoted(line, line.index(quote, at) + 1, quote, lines)
            stop = _cell_end(line, delimiter, at)
            if line[at:stop].strip(padding):
                raise lines.bad_quote("has an unclosed quote, or text after a closing one; double a quote in quotes")
        cells.append(cell)
        if not line.startswith(delimiter, stop):
            return cells
        at = stop + 1


def _cell_end(line: str, delimiter: str, at: int) -> int:
    stop = line.find(delimiter, at)
    return stop if stop >= 0 else len(line.rstrip("\r\n"))


def _quoted(line: str, at: int, quote: str, lines: _Lines) -> tuple[str, str, int]:
    """The cell that starts at `at`, the line on which it ends, and the offset after its closing quote."""
    cell = io.StringIO(newline="")
    while line:
        inside = _inside(quote).match(line, at)
        assert inside is not None
        cell.write(inside[0].replace(2 * quote, quote))
        if inside.end() < len(line):
            return cell.getvalue(), line, inside.end() + 1
        line, at = lines.next(), 0
    raise lines.bad_quote("has an unclosed quote; close it, or export the file again if it is truncated")


@cache
def _inside(quote: str) -> re.Pattern[str]:
    mark = re.escape(quote)
    return re.compile(f"(?:[^{mark}]++|{mark}{mark})*+")


def hides_rows(cell: str, delimiter: str, width: int) -> bool:
    r"""Whether a cell has just the line ends and delimiters that two stray quotes would have swallowed.

    >>> hides_rows("x\n2,y\n3,z", ",", 2), hides_rows("1 High St\nLeeds", ",", 2)
    (True, False)
    """
    breaks = cell.count("\n") or cell.count("\r")
    return breaks > 0 and cell.count(delimiter) == breaks * (width - 1)
