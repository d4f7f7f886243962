"""Judge a CSV file by its first lines, with the rules that it meets without Spark."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from duckqid._base.errors import SourceError
from duckqid._base.messages import Note
from duckqid._engines.spark.reading.locating import ListedFile, load
from duckqid._sources.files.delimited.delimiters import find_delimiter, head_of
from duckqid._sources.files.delimited.margins import find_margins
from duckqid._sources.files.delimited.reader import SEP_LINE
from duckqid._sources.files.delimited.splitting import Text
from duckqid._sources.files.file import File
from duckqid._sources.files.formats import CSV, format_of
from duckqid._sources.files.scratch import Scratch
from duckqid._sources.files.text.cells import is_blank
from duckqid._sources.files.text.decoding import is_utf8
from duckqid._sources.files.text.footer import footer_length
from duckqid._sources.files.text.layout import HEAD_ROWS, spare_columns, unique_names

_HEAD_LINES = 3 * HEAD_ROWS  # a row may take several lines, and a line may be blank

# The other reader's notes on the header offer options that Spark does not take.
_NOTES = {
    "no-header": "The first row of {file} looks like data, so the columns are named column1, column2 and so on.",
    "header-guessed": (
        "The first row of {file} was taken for the columns' names, which is a guess; if it is a row, add a header."
    ),
    "single-column": "{file} was read as a single column; if it has more, separate them with commas.",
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
    #: The first rows, trimmed.
    rows: list[list[str]]

    def ends_in_footer(self, last_lines: Sequence[str]) -> bool:
        """Whether the last of these lines of a file are no rows, but name its source or the like."""
        rows = (next(csv.reader([line], delimiter=self.delimiter), []) for line in last_lines)
        return footer_length(self.rows, {number: row for number, row in enumerate(rows) if not is_blank(row)}) > 0


def judge_head(spark: Any, file: ListedFile) -> Head:
    start = _first_lines(spark, file)
    if b"\0" in start.partition(b"\n")[0] or not is_utf8(start.strip().partition(b"\n")[0]):
        raise SourceError(f"{file.label} is not UTF-8; convert it to UTF-8")
    if (format_ := format_of(start, ".csv", file.label)) is not CSV:
        raise SourceError(f"{file.label} is a {format_.name} file, though it is not named so; rename it")
    with Scratch() as scratch:
        text = Text(scratch.new(), file.label)
        text.path.write_text(start.decode(errors="replace"), encoding="utf-8", newline="")
        delimiter, notes = find_delimiter(text, 0)
        if not (records := head_of(text, 0, delimiter)):
            raise SourceError(f"{file.label} is empty, or has a stray quote in its first row; export it again")
        margins = find_margins(text, 0, delimiter, File(file.label, skip_footer=0))
    if delimiter != "\t" and delimiter <= " ":
        raise SourceError(f"{file.label} has spaces or control codes between its cells; for Spark, use commas or tabs")
    layout, rows = margins.layout, [record.trimmed for record in records]
    if layout.first or start[: records[0].start].strip() or SEP_LINE.match(start):
        raise SourceError(f"{file.label} has a title above its table, which Spark cannot pass over; remove those lines")
    if margins.notes:
        raise SourceError(f"{file.label} has a line of dashes under its header, or a column of row names; remove that")
    notes = [Note(note.kind, _NOTES.get(note.kind, note.template), **note.facts) for note in notes + layout.notes]
    spare = spare_columns(layout.names, margins.first_rows)
    return Head(delimiter, layout.header, unique_names(layout.names), spare, notes, layout.guessed_names, rows)


def _first_lines(spark: Any, file: ListedFile) -> bytes:
    """Spark fetches them, since it alone may be able to reach the file, or to unpack it."""
    lines = load(spark.read.format("text"), [file]).selectExpr("CAST(value AS BINARY)")
    return b"".join(bytes(line) + b"\n" for (line,) in lines.take(_HEAD_LINES))
