"""CSV files as one frame of text cells: trimmed, with accents composed, and NULL where they are empty."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import Any

from duckqid._base.errors import SourceError
from duckqid._base.messages import Note
from duckqid._base.session import fresh_name
from duckqid._base.text import counted
from duckqid._engines.spark.reading.csv_head import Head, judge_head
from duckqid._engines.spark.reading.csv_survey import FileSurvey, line_end, survey
from duckqid._engines.spark.reading.locating import FILE_COLUMN, ListedFiles, load, with_file
from duckqid._engines.spark.reading.remarks import Remarks, remarked
from duckqid._sources.files.text.cells import SPACES

_MOST_HEADERS = 32  # each takes a job to judge, and a branch of every query
_SWALLOWED = (
    "A quoted cell of {file} runs over lines that look like rows, and they were read as one; "
    "if its quotes are strays, remove them."
)
_OPTIONS = {
    "escape": '"',
    "mode": "FAILFAST",
    "unescapedQuoteHandling": "RAISE_ERROR",
    "columnPruning": False,  # or a row of the wrong length would pass
    "ignoreLeadingWhiteSpace": True,  # or a quote after a space would open no cell
    "ignoreTrailingWhiteSpace": True,
}


def read_csv(spark: Any, listing: ListedFiles) -> Any:
    """Files that begin with the same line are read alike. Their columns are matched with the others' by name."""
    first_head = judge_head(spark, listing.files[0])
    surveys = survey(spark, listing.files, first_head.delimiter)
    by_first_line: dict[bytes, list[FileSurvey]] = defaultdict(list)
    for each in surveys:
        by_first_line[each.first_line].append(each)
    if len(by_first_line) > _MOST_HEADERS:
        raise SourceError(f"the files of {listing.label} have different headers, or none; give them all the same")

    heads: list[Head] = []
    frames, swallowed = [], []
    names: dict[str, str] = {}  # those of the first file, by their folded forms
    for alike in by_first_line.values():
        file = alike[0].file
        head = judge_head(spark, file) if heads else first_head
        if footed := [each.file.label for each in alike if head.ends_in_footer(each.last_lines)]:
            raise SourceError(f"{footed[0]} has lines under its table, which Spark cannot pass over; remove them")
        rows = _rows(spark, alike, head)
        if any(each.multiline for each in alike) and _hides_rows(rows, head):
            if head.delimiter != ",":  # who writes tabs or bars often quotes nothing
                raise SourceError(f"the quotes of {file.label} seem to be strays that would hide rows; remove them")
            swallowed.append(Note("swallowed-rows", _SWALLOWED, file=file.label))
        cells = _cells(rows, head, decomposed=any(each.decomposed for each in alike))
        names = names or {name.casefold(): name for name in cells}
        by_folded = {name.casefold(): cell for name, cell in cells.items()}
        if by_folded.keys() != names.keys() or head.delimiter != first_head.delimiter:
            raise SourceError(f"{file.label} and {surveys[0].file.label} have different headers; give them the same")
        heads.append(head)
        frames.append(rows.select(*(by_folded[folded].alias(name) for folded, name in names.items()), FILE_COLUMN))

    blank_rows = _blank_rows_note(listing, surveys, one_column=len(first_head.names) == 1)
    notes = (*listing.notes, *(note for head in heads for note in head.notes), *blank_rows, *swallowed)
    remarks = Remarks(untyped=True, guessed_names=any(head.guessed_names for head in heads), notes=notes)
    return remarked(listing.stacked(frames, names, clean=partial(_cleaned, decomposed=False)), remarks)


def _rows(spark: Any, alike: Sequence[FileSurvey], head: Head) -> Any:
    """The raw cells, as `c0`, `c1`, ..., of the rows that are not blank."""
    from pyspark.sql import functions

    columns = [f"c{column}" for column in range(len(head.names))]
    reader = spark.read.format("csv").schema(", ".join(f"{column} STRING" for column in columns))
    reader = reader.options(**_OPTIONS, sep=head.delimiter, header=head.has_header)
    # Given a NULL marker that never occurs, Spark still reads nothing as NULL, but keeps the empty text.
    reader = reader.option("nullValue", fresh_name())
    if any(each.multiline for each in alike):
        # Left to find the line end itself, Spark would also rewrite those within cells.
        reader = reader.options(multiLine=True, lineSep=line_end(spark, alike))
    rows = with_file(load(reader, [each.file for each in alike]))
    if len(columns) == 1:  # "" is the way to write NULL in a table of one column
        if wide := [each.file.label for each in alike if each.wide_blank]:
            raise SourceError(f"{wide[0]} has a line of nothing but spaces, which Spark takes for a row; remove it")
        return rows
    is_filled = functions.coalesce(*(_trimmed(rows[column]) for column in columns)).isNotNull()
    different = functions.sort_array(functions.array_distinct(functions.array(*columns)))
    is_row_of_nulls = different == functions.array(functions.lit(None).cast("string"), functions.lit(""))  # "",,
    return rows.where(is_filled | is_row_of_nulls)


def _hides_rows(rows: Any, head: Head) -> bool:
    """Whether a cell has just the line ends and delimiters that two stray quotes would have swallowed."""
    from pyspark.sql import functions

    def hides_rows(cell: Any) -> Any:
        breaks = functions.regexp_count(cell, functions.lit("\r\n?|\n"))
        delimiters = functions.regexp_count(cell, functions.lit(re.escape(head.delimiter)))
        return (breaks > 0) & (delimiters == breaks * (len(head.names) - 1))

    cells = functions.array(*(f"c{column}" for column in range(len(head.names))))
    return not rows.where(functions.exists(cells, hides_rows)).isEmpty()


def _cells(rows: Any, head: Head, *, decomposed: bool) -> dict[str, Any]:
    """From each name to its cell as it is compared, less the spare columns that prove empty throughout."""
    empty = {column for column in head.spare if rows.where(_trimmed(rows[f"c{column}"]).isNotNull()).isEmpty()}
    return {
        name: _cleaned(rows[f"c{column}"], decomposed=decomposed)
        for column, name in enumerate(head.names)
        if column not in empty
    }


def _cleaned(cell: Any, *, decomposed: bool) -> Any:
    from pyspark.sql import functions

    # Spark reads every byte that is not UTF-8 as this one character, which would merge different values.
    text = _trimmed(functions.when(cell.contains("\ufffd"), functions.raise_error("NOT_UTF8")).otherwise(cell))
    if not decomposed:
        return text
    # Spark cannot compose accents. A lambda travels to the executors whole, so they need Python but not duckqid.
    return functions.udf(lambda text: text and unicodedata.normalize("NFC", text), "string", useArrow=False)(text)


def _trimmed(cell: Any) -> Any:
    from pyspark.sql import functions

    return functions.nullif(functions.btrim(cell, functions.lit(SPACES)), functions.lit(""))


def _blank_rows_note(listing: ListedFiles, surveys: Sequence[FileSurvey], *, one_column: bool) -> list[Note]:
    count = sum(each.blank_lines if one_column else each.blank_rows for each in surveys)
    template = "Left out {rows} of {file} in which every cell is empty; to count such rows, write a marker in them."
    return [Note("blank-rows", template, rows=counted(count, "row"), file=listing.label)] if count else []
