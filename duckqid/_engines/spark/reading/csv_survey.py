"""One pass over the lines of CSV files, for what Spark's parser must be told and what it would pass over in silence."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from typing import Any
from urllib.parse import unquote

from duckqid._base.errors import SourceError
from duckqid._engines.spark.reading.locating import ListedFile, load, path_of
from duckqid._sources.files.text.cells import SPACES

_CONTROL = r"[\x00-\x08\x0b\x0c\x0e-\x1f]"
_LONE_QUOTE = r'(?<!")(?:"")*+"(?!")'  # one that is not doubled
_LAST_LINES = 20  # of each file reach the driver, to be searched for a footer
_LAST_REPLACED = 0x2FA1D  # NFC replaces no later character


@dataclass(frozen=True)
class FileSurvey:
    """Of one file that is not empty."""

    file: ListedFile
    #: The first that is not blank.
    first_line: bytes
    #: Whether a quoted cell runs over a line end. One task must then read the whole file.
    multiline: bool
    #: Whether some text may change when its accents are composed (NFC).
    decomposed: bool
    #: Lines of nothing but separators.
    blank_rows: int
    #: Lines of nothing, or of nothing but spaces.
    blank_lines: int
    #: Whether such a line has a space beyond ASCII, which makes Spark take it for a row.
    wide_blank: bool
    lines: int
    last_lines: list[str]


def survey(spark: Any, files: Sequence[ListedFile], delimiter: str) -> list[FileSurvey]:
    """One for each file that has a line with something on it."""
    position = "struct(_metadata.file_block_start, monotonically_increasing_id()) AS position"  # within its file
    lines = load(spark.read.format("text"), files).selectExpr("value AS line", "_metadata.file_path", position)
    figures = [figure.alias(name) for name, figure in _figures(delimiter).items()]
    rows = lines.groupBy("file_path").agg(*figures).collect()
    by_path = {path_of(unquote(row.file_path)): row for row in rows if row.first_line is not None}
    return [_checked(file, by_path[path_of(file.uri)], delimiter) for file in files if path_of(file.uri) in by_path]


def _figures(delimiter: str) -> dict[str, Any]:
    """Aggregates over the columns `line` and `position` of one file. A cheap test guards each costly pattern."""
    from pyspark.sql import functions

    separator = re.escape(delimiter)
    padding = "[ ]*+" if delimiter == "\t" else r"[ \t]*+"
    quoted_cell = rf'{padding}"(?:[^"]++|"")*+"{padding}'
    plain_cell = rf'(?!{padding}")[^{separator}]*+'
    cell = f"(?:{quoted_cell}|{plain_cell})"
    whole_row = rf"^{cell}(?:{separator}{cell})*+\z"
    control_at_edge = rf"(?:^|{separator}){padding}{_CONTROL}|{_CONTROL}{padding}(?:\z|{separator})"

    line, position = functions.col("line"), functions.col("position")
    has_quote = line.contains('"')
    is_ascii = functions.octet_length(line) == functions.length(line)
    is_blank = line.rlike(rf"^[{SPACES}]*+\z")
    return {
        "first_line": functions.min_by(line.cast("binary"), functions.when(line.rlike(r"[^ \t]"), position)),
        "multiline": functions.bool_or(has_quote & ~line.rlike(whole_row)),
        "decomposed": functions.bool_or(~is_ascii & line.rlike(_may_be_decomposed())),
        "blank_rows": functions.count_if(line.rlike(rf"^[{SPACES}{separator}]++\z") & line.contains(delimiter)),
        "blank_lines": functions.count_if(is_blank),
        "wide_blank": functions.bool_or(is_blank & ~is_ascii),
        "lines": functions.count("*"),
        "last_lines": functions.reverse(functions.max_by(line, position, _LAST_LINES)),
        "control_at_edge": functions.bool_or(line.rlike(_CONTROL) & line.rlike(control_at_edge)),
        "quotes": functions.sum(functions.length(line) - functions.length(functions.translate(line, '"', ""))),
        "last_quoted": functions.max_by(line, functions.when(has_quote & line.rlike(_LONE_QUOTE), position)),
    }


def _checked(file: ListedFile, figures: Any, delimiter: str) -> FileSurvey:
    if figures.control_at_edge:
        raise SourceError(
            f"a cell of {file.label} begins or ends with a control code, which Spark would drop; save it as Parquet"
        )
    if figures.multiline and (figures.quotes % 2 or _opens_a_cell(figures.last_quoted or "", re.escape(delimiter))):
        raise SourceError(
            f"{file.label} has a stray quote, or one that is never closed and would hide the rows after it; repair it"
        )
    return FileSurvey(
        file,
        bytes(figures.first_line),
        figures.multiline,
        figures.decomposed,
        figures.blank_rows,
        figures.blank_lines,
        figures.wide_blank,
        figures.lines,
        figures.last_lines,
    )


def line_end(spark: Any, surveys: Sequence[FileSurvey]) -> str:
    """Where cells hold line ends, Spark must be told the one that ends a row. LF does for CRLF, whose CR is trimmed."""
    ended_by_lf = load(spark.read.format("text").option("lineSep", "\n"), [each.file for each in surveys]).count()
    if ended_by_lf == sum(each.lines for each in surveys):
        return "\n"
    if ended_by_lf == len(surveys):
        return "\r"
    raise SourceError(
        f"{surveys[0].file.label} has line ends within cells, and both CR and LF as line ends, which Spark cannot "
        "tell apart; convert them all to LF"
    )


def _opens_a_cell(line: str, separator: str) -> bool:
    """Whether the last quote of a line can only be an opening one. Spark takes the rest of the file for that cell.

    >>> _opens_a_cell('1,"Leeds', ","), _opens_a_cell('Leeds",1', ","), _opens_a_cell('",1', ",")
    (True, False, False)
    """
    before, _, after = line.replace('""', "").rpartition('"')
    at_start = re.search(rf"(^|{separator})[ \t]*$", before)
    at_end = re.match(rf"[ \t]*($|{separator})", after)
    return bool(at_start and not at_end)


@cache
def _may_be_decomposed() -> str:
    """A pattern for marks, for the parts of Korean syllables, and for the characters that NFC replaces outright."""
    replaced = [code for code in range(_LAST_REPLACED + 1) if not unicodedata.is_normalized("NFC", chr(code))]
    # Java tries the members of a class one by one, so neighbours are joined into ranges.
    runs = ([code for _, code in run] for _, run in groupby(enumerate(replaced), lambda pair: pair[1] - pair[0]))
    return r"[\p{M}\u1161-\u11c2" + "".join(f"{chr(run[0])}-{chr(run[-1])}" for run in runs) + "]"
