"""Judge a CSV file by its first lines, with the rules that it meets without Spark."""

import re
from dataclasses import dataclass
from typing import Any

from duckqid._base.errors import SourceError
from duckqid._base.messages import Note
from duckqid._engines.spark.reading.listing import ListedFile, load
from duckqid._sources.files.delimited.delimiters import find_delimiter, head_of
from duckqid._sources.files.delimited.records import Text
from duckqid._sources.files.formats import CSV, format_of
from duckqid._sources.files.scratch import Scratch
from duckqid._sources.files.text.layout import HEAD_ROWS, layout_of, trimmed
from duckqid._sources.files.text.table import spare_columns, unique_names

_HEAD_LINES = 3 * HEAD_ROWS  # a row may take several lines, and a line may be blank

# The other reader's notes on the header offer options that Spark does not take.
_NOTES = {
    "no-header": "The first row of {file} looks like data, so the columns are named column1, column2 and so on.",
    "header-guessed": (
        "The first row of {file} was taken for the columns' names, which is a guess; if it is a row, add a header."
    ),
    "delimiter-guessed": "The {either} could separate the cells of {file}; the {one} was taken.",
}


@dataclass(frozen=True)
class Head:
    delimiter: str
    has_header: bool
    #: No two are alike, and none is empty.
    names: list[str]
    #: Columns that have no name and nothing in their first rows. One that stays empty is no column.
    spare: list[int]
    notes: list[Note]
    #: Whether the names may be the cells of a row of data.
    guessed_names: bool


def judge_head(spark: Any, file: ListedFile) -> Head:
    start = _first_lines(spark, file)
    if b"\0" in start.partition(b"\n")[0] or not _is_utf8(start.strip().partition(b"\n")[0]):
        raise SourceError(f"{file.label} is not UTF-8; convert it to UTF-8")
    if (format_ := format_of(start, ".csv", file.label)) is not CSV:
        raise SourceError(f"{file.label} is a {format_.name} file, though it is not named so; rename it")
    with Scratch() as scratch:
        text = Text(scratch.new(), file.label)
        text.path.write_text(start.decode(errors="replace"), encoding="utf-8", newline="")
        delimiter, notes = find_delimiter(text, 0)
        records = head_of(text, 0, delimiter)
    if not records:
        raise SourceError(f"{file.label} is empty, or has a stray quote in its first row; export it again")
    rows = trimmed([record.cells for record in records])
    layout = layout_of(rows, file.label, header=None, titles=True)
    if layout.first or start[: records[0].start].strip() or re.match(rb'"?sep=.\W*\n', start, re.IGNORECASE):
        raise SourceError(f"{file.label} has a title above its table, which Spark cannot pass over; remove those lines")
    notes = [Note(note.kind, _NOTES.get(note.kind, note.template), **note.facts) for note in notes + layout.notes]
    spare = spare_columns(layout.names, rows[layout.first_data :])
    return Head(delimiter, layout.header, unique_names(layout.names), spare, notes, layout.guessed_names)


def _first_lines(spark: Any, file: ListedFile) -> bytes:
    """Spark fetches them, since it alone may be able to reach the file, or to unpack it."""
    lines = load(spark.read.format("text"), [file]).selectExpr("CAST(value AS BINARY)")
    return b"".join(bytes(line) + b"\n" for (line,) in lines.take(_HEAD_LINES))


def _is_utf8(line: bytes) -> bool:
    return line.decode(errors="ignore").encode() == line
