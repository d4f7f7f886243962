"""Files that a reader may get wrong, each with the right answer, and with the refusal of each face that gives none."""

import datetime
import gzip
import io
from dataclasses import dataclass
from decimal import Decimal

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

LONG = 10**20
NANOSECONDS = pa.array([1, 2], pa.timestamp("ns"))


def parquet(*, int96=False, **columns):
    stream = io.BytesIO()
    pq.write_table(pa.table(columns), stream, use_deprecated_int96_timestamps=int96, store_schema=False)
    return stream.getvalue()


@dataclass(frozen=True)
class Case:
    #: The content of each file. The source is the pattern that matches them all.
    files: dict
    #: The size of each group of `column`, or None if the files are no table.
    groups: list | None
    column: str = "zip"
    #: The t-closeness of the column `pay`, if it is to be asked for.
    t: float | None = None
    #: A pattern for the message with which a face refuses the files. A face that has none must answer.
    python: str | None = None  # the command and the registered macros read files as Python does
    stock: str | None = None
    spark: str | None = None

    @property
    def sensitive(self):
        return "pay" if self.t else None


def csv(text, groups, **more):
    return Case({"t.csv": text}, groups, **more)


def two_files(first, second, groups, **more):
    """Two Parquet files, given their values of `zip`."""
    return Case({"a.parquet": parquet(zip=first), "b.parquet": parquet(zip=second)}, groups, **more)


def pay(cells, t):
    """The cells fall into two groups by turns."""
    rows = "".join(f"{n % 2},{cell}\n" for n, cell in enumerate(cells))
    return csv("zip,pay\n" + rows, [len(cells) // 2] * 2, t=t)


def no_column(name):
    """DuckDB's own words, where it makes out another header than Python does."""
    return f'Referenced column "{name}" not found'


NO_DIALECT = "not possible to automatically detect the CSV parsing dialect"
BLANK_LINE = "one column and a blank line"
TITLE = "a title above its table"
RAGGED = "more or fewer cells than the header"
OPEN_QUOTE = {"python": "line 3 of .* has an unclosed quote", "stock": no_column("zip"), "spark": "never closed"}
SAME_KEY = "two folders named key=value have the same key"
HIDDEN_COLUMN = "a folder named key=value would replace a column"
FEW_IN_COMMON = "too few columns in common"
MIXED_TYPES = dict.fromkeys(["python", "stock", "spark"], "zip. (is .+ and .+|has different types) in different files")
INT96 = {"stock": '"zip" is INT96', "spark": "'zip' holds INT96"}
NO_SPARK_TYPE = "Spark has no type for column 'zip'"
CUT_NANOSECONDS = '"zip" has nanoseconds, which this DuckDB cuts' if duckdb.__version__.startswith("1.") else None

CASES = {
    # Text
    "leading zeros": csv("zip,n\n007,1\n7,2\n7.0,3\n7,4\n", [1, 1, 2]),
    "long identifiers": csv(f"zip,n\n{LONG},1\n{LONG + 1},2\n", [1, 1]),
    "padding and empty cells": csv('zip,n\na,1\n a\xa0,2\n"a ",3\n,4\n"",5\n', [2, 3]),
    "a space before a quote": csv('n,zip\n1, "a,b"\n2,"a,b"\n', [2]),
    "accents": csv("zip,n\n\xe9,1\ne\u0301,2\n\xc5,3\n\u212b,4\n", [2, 2]),
    "a mark, semicolons and CRLF": csv("\ufeffzip;n\r\n1,5;1\r\n1,5;2\r\n1;3\r\n", [1, 2]),
    "mixed line ends": csv("n,zip\n1,a\r\n2,a\r3,a\n", [3], stock=NO_DIALECT),
    "line ends in cells": csv('n,zip\r\n1,"a\nb"\r\n2,"a\r\nb"\r\n3,"a\nb"\r\n', [1, 2]),
    "CR, also in cells": csv('zip\ra\r"a\rb"\ra\r', [1, 2]),
    "mixed line ends, also in cells": csv(
        'zip\na\ra\n"a\nb"\n', [1, 2], stock=NO_DIALECT, spark="both CR and LF as line ends"
    ),
    "a line of one wide space": csv("zip\n1\n\xa0\n1\n", [2], stock=BLANK_LINE, spark="a line of nothing but spaces"),
    "a quote for inches": csv('zip,n\n5" disk,1\n"5"" disk",2\n5 disk,3\n', [1, 2]),
    "a control code": csv("zip,n\na,1\na\x01,2\n", [1, 1], spark="begins or ends with a control code"),
    "a code page": csv(b"zip,n\ncaf\xe9,1\ncaf\xe8,2\n", [1, 1], stock="not utf-8 encoded", spark="is not UTF-8"),
    "compressed": Case({"t.csv.gz": gzip.compress(b"zip,n\n007,1\n7,2\n")}, [1, 1]),
    "no header": csv("10,Leeds\n10,York\n11,York\n", [1, 2], column="column1", stock=no_column("column1")),
    "no header, a word first": csv("Ann,10\nBob,10\nEve,11\n", [1, 2], column="column2", stock=no_column("column2")),
    "a title": csv("Staff list\n\nzip,n\n1,1\n1,2\n2,3\n", [1, 2], stock=no_column("zip"), spark=TITLE),
    "a padded title": csv("Staff,,\nzip,n,m\n1,1,1\n1,2,2\n2,3,3\n", [1, 2], stock=no_column("zip"), spark=TITLE),
    "a source line": csv(
        "zip,n\n1,1\n1,2\nSource: payroll,\n", [2], stock="notes under its table", spark="lines under its table"
    ),
    "a rule under the header": csv(
        "zip,n\n---,---\n1,1\n1,2\n", [2], stock="a line of dashes", spark="a line of dashes"
    ),
    "stray quotes among tabs": csv(
        'zip\tn\n1\t"a\n1\tb\n2\tc"\n',
        [1, 2],
        stock="seems to have swallowed rows",
        spark="strays that would hide rows",
    ),
    "carets": csv("zip^n\n1^1\n1^2\n", [2], stock=no_column("zip")),
    "a sep line": csv("sep=;\nzip;n\n1;1\n1;2\n", [2], stock=no_column("zip"), spark=TITLE),
    "blank lines": csv("\nzip,n\n1,1\n\n1,2\n\n", [2], stock="begins with a blank line"),
    "rows of bare separators": csv("zip,n\n1,1\n,\n1,2\n , \n,3\n", [1, 2]),
    "rows of NULLs": csv('zip,n\n1,1\n"",\n"",""\n,""\n,\n"",\n', [1, 3]),
    "NULLs in one column": csv('zip\n1\n""\n""\n', [1, 2]),
    "one column": csv('zip\n1\n\n1\n""\n', [1, 2], stock=BLANK_LINE),
    "a trailing separator": csv("zip,n,\n1,1,\n1,2,\n", [2]),
    "repeated names": csv("zip,zip,n\n1,1,1\n1,2,2\n", [1, 1], column="zip_2", stock=no_column("zip_2")),
    "a short row": csv(
        "zip,n\n1,1\n2\n3,3\n",
        None,
        python="line 3 of .* has 1 cell where line 1 has 2",
        stock=no_column("zip"),
        spark=RAGGED,
    ),
    "a long row": csv(
        "zip,n\n1,1\n2,2,2\n3,3\n",
        None,
        python="line 3 of .* has 3 cells where line 1 has 2",
        stock=no_column("zip"),
        spark=RAGGED,
    ),
    "an open quote": csv('n,zip\n1,a\n2,"b\n3,a\n', None, **OPEN_QUOTE),
    "an open quote after inches": csv('n,zip\n1,5"\n2,"b\n3,a\n', None, **OPEN_QUOTE),
    # Numbers in text. Five values of the ten in a group give t = 0.5 if they are words.
    "numbers": pay([8, 9, 10, 11], t=1 / 6),
    "wards like 1D": pay([f"{n}D" for n in range(10)], t=0.5),
    "underscores": pay([f"{n}_0" for n in range(10)], t=0.5),
    "long numbers": pay([LONG, LONG + 1] * 2, t=0.5),
    # Several files of text
    "columns in another order": Case({"a.csv": "zip,n\n1,2\n", "b.csv": "n,ZIP\n2,1\n3,2\n"}, [1, 2]),
    "other headers": Case(
        {"a.csv": "zip,n\n1,2\n", "b.csv": "zip,m\n1,2\n"},
        [2],
        python="b.csv has other columns than",
        stock=FEW_IN_COMMON,
        spark="different headers",
    ),
    "CSV in folders": Case({"zip=007/a.csv": "n,m\n1,1\n", "zip=7/a.csv": "n,m\n1,1\n2,2\n"}, [1, 2], stock=SAME_KEY),
    "CSV in a folder named for a column": Case({"zip=all/a.csv": "zip,n\n1,1\n2,2\n"}, [1, 1], stock=HIDDEN_COLUMN),
    # Several Parquet files
    "folders 007 and 7": Case(
        {"zip=007/a.parquet": parquet(n=[1]), "zip=7/a.parquet": parquet(n=[1, 2])}, [1, 2], stock=SAME_KEY
    ),
    "folders of another key": Case(
        {"town=007/a.parquet": parquet(n=[1]), "town=7/a.parquet": parquet(n=[1, 2])}, [1, 2], column="town"
    ),
    "escaped folders": Case(
        {f"zip={value}/a.parquet": parquet(n=[1]) for value in ("a%20b", "a b", "a+b", "__HIVE_DEFAULT_PARTITION__")},
        [1, 1, 2],
        stock=SAME_KEY,
    ),
    "a folder named for a column": Case({"zip=all/a.parquet": parquet(zip=[1, 2])}, [1, 1], stock=HIDDEN_COLUMN),
    "a column in a later file": Case(
        {"a.parquet": parquet(n=[1, 1], m=[1, 1]), "b.parquet": parquet(n=[1, 1], m=[1, 1], zip=["x", "y"])}, [1, 1, 2]
    ),
    "hardly a column in common": Case(
        {"a.parquet": parquet(zip=[1], a=[1], b=[1], c=[1]), "b.parquet": parquet(zip=[1], x=[1], y=[1], z=[1])},
        None,
        python=FEW_IN_COMMON,
        stock=FEW_IN_COMMON,
        spark=FEW_IN_COMMON,
    ),
    "wider integers later": two_files(pa.array([1], pa.int8()), [1, 257, 2**40], [1, 1, 2]),
    "fractions later": two_files(pa.array([1], pa.int32()), [1.0, 1.2, 1.4], [1, 1, 2]),
    "text later": two_files([7], ["7", "007"], [1, 2]),
    "only NULLs first": two_files(pa.nulls(2), ["a", "b"], [1, 1, 2]),
    "long integers and doubles": two_files([0.5], [2**53, 2**53 + 1], [1, 1, 1], **MIXED_TYPES),
    "finer decimals later": two_files([Decimal("1.1")], [Decimal("1.11"), Decimal("1.12")], [1] * 3, **MIXED_TYPES),
    "dates and times": two_files(
        [datetime.date(2024, 1, 1)], [datetime.datetime(2024, 1, 1, h) for h in (1, 2)], [1] * 3, **MIXED_TYPES
    ),
    "signed and unsigned": two_files([-1], pa.array([2**64 - 1, 2**64 - 2], pa.uint64()), [1] * 3),
    # Types of Parquet that a reader may round
    "nanoseconds": Case({"t.parquet": parquet(zip=NANOSECONDS)}, [1, 1], spark=NO_SPARK_TYPE),
    "INT96": Case({"t.parquet": parquet(zip=NANOSECONDS, int96=True)}, [1, 1], **INT96),
    "INT96 in a list": Case(
        {"t.parquet": parquet(zip=pa.ListArray.from_arrays([0, 1, 2], NANOSECONDS), int96=True)}, [1, 1], **INT96
    ),
    "nanoseconds with a zone": Case(
        {"t.parquet": parquet(zip=NANOSECONDS.cast(pa.timestamp("ns", "UTC")))},
        [1, 1],
        stock=CUT_NANOSECONDS,
        spark=NO_SPARK_TYPE,
    ),
    "fifty digits": Case(
        {"t.parquet": parquet(zip=[Decimal(10**49), Decimal(10**49 + 1)])},
        [1, 1],
        stock="decimals of over 38 digits",
        spark=NO_SPARK_TYPE,
    ),
    "names that differ in case": Case(
        {"t.parquet": parquet(zip=[1, 1], ZIP=[1, 2])}, [2], spark="`zip` already exists"
    ),
    "a cut-off file": Case(
        {"a.parquet": parquet(zip=[1]), "b.parquet": parquet(zip=[1])[:-20]},
        None,
        python="b.parquet is a truncated Parquet file",
        stock="No magic bytes found at end of file .*b.parquet",
        spark="b.parquet .* no whole Parquet file",
    ),
}
