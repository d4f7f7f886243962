"""Split delimited text into records. This is the reading that counts; DuckDB gets only text that it reads alike.

The `csv` module cannot stand in: it forgives either an unclosed quote or nothing, and its limit on a cell is global.
"""

import io
import re
from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

from duckqid._base.errors import SourceError
from duckqid._base.messages import Message
from duckqid._sources.files import limits

_INSIDE_QUOTES = re.compile(r'(?:[^"]++|"")*+')


class Record(NamedTuple):
    #: Where it starts and where the next one does, in bytes.
    start: int
    end: int
    cells: list[str]
    quoted: bool


class _MalformedError(Exception):
    """Says what is wrong with a record, to follow its line number."""


@dataclass(frozen=True)
class Text:
    """A UTF-8 file whose lines are those of the user's file."""

    path: Path
    label: str

    def records(self, start: int, delimiter: str) -> Generator[Record, None, None]:
        with self.path.open("rb") as raw:
            raw.seek(start)
            with io.TextIOWrapper(raw, encoding="utf-8", newline="") as text:
                lines = _Lines(partial(text.readline, limits.LINE_BYTES + 1), start)
                try:
                    while line := lines.begin_record():
                        quoted = '"' in line
                        cells = _split(line, delimiter, lines) if quoted else line.rstrip("\r\n").split(delimiter)
                        yield Record(lines.start, lines.end, cells, quoted)
                except _MalformedError as fault:
                    raise self.error(lines.start, str(fault)) from None

    def after_lines(self, start: int, count: int) -> int:
        with self.path.open(encoding="latin-1", newline="") as text:  # one character a byte
            text.seek(start)
            while count and (line := text.readline(limits.LINE_BYTES)):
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


class _Lines:
    """Hands out lines, and keeps the bounds of the record that they belong to."""

    def __init__(self, readline: Callable[[], str], start: int) -> None:
        self._readline = readline
        self.start = self.end = start

    def begin_record(self) -> str:
        self.start = self.end
        return self.next()

    def next(self) -> str:
        line = self._readline()
        self.end += len(line) if line.isascii() else len(line.encode())
        if self.end - self.start > limits.LINE_BYTES:
            raise _MalformedError(
                f"starts a row longer than {limits.size(limits.LINE_BYTES)}, which is the limit; "
                "look for an unclosed quote, or save the table as Parquet"
            )
        return line


def _split(line: str, delimiter: str, lines: _Lines) -> list[str]:
    """A quote opens a cell only at its start, spaces aside. Anywhere else it is a character like any other."""
    padding = " \t".replace(delimiter, "")
    cells, at = [], 0
    while True:
        stop = _cell_end(line, delimiter, at)
        cell = line[at:stop]
        if cell.lstrip(padding).startswith('"'):
            cell, line, at = _quoted(line, line.index('"', at) + 1, lines)
            stop = _cell_end(line, delimiter, at)
            if line[at:stop].strip(padding):
                raise _MalformedError(
                    'has an unclosed quote, or text after a closing one; inside quotes, write " as ""'
                )
        cells.append(cell)
        if not line.startswith(delimiter, stop):
            return cells
        at = stop + 1


def _cell_end(line: str, delimiter: str, at: int) -> int:
    stop = line.find(delimiter, at)
    return stop if stop >= 0 else len(line.rstrip("\r\n"))


def _quoted(line: str, at: int, lines: _Lines) -> tuple[str, str, int]:
    """The cell that starts at `at`, the line on which it ends, and the place after its closing quote."""
    cell = io.StringIO(newline="")
    while line:
        inside = _INSIDE_QUOTES.match(line, at)
        assert inside is not None
        cell.write(inside[0].replace('""', '"'))
        if inside.end() < len(line):
            return cell.getvalue(), line, inside.end() + 1
        line, at = lines.next(), 0
    raise _MalformedError("has an unclosed quote; close it, or export the file again if it is truncated")


def hides_rows(cell: str, delimiter: str, width: int) -> bool:
    r"""Whether a cell has just the line ends and delimiters that two stray quotes would have swallowed.

    >>> hides_rows("x\n2,y\n3,z", ",", 2), hides_rows("1 High St\nLeeds", ",", 2)
    (True, False)
    """
    breaks = cell.count("\n") or cell.count("\r")
    return breaks > 0 and cell.count(delimiter) == breaks * (width - 1)
