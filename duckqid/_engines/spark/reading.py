"""What the command's SOURCE means to Spark: CSV files, Parquet files, or a table."""

import re
from pathlib import Path
from typing import Any

from duckqid._base.errors import SourceError
from duckqid._sources.files.text.cells import SPACES

#: Marks, in its metadata, a column of CSV cells: digits in it stand for numbers.
READ_AS_TEXT = "duckqid.read_as_text"

_TEXT_FILE = re.compile(r"\.(csv|tsv)(\.(gz|bz2|zst))?/?$", re.IGNORECASE)
_COMBINING = "[\u0300-\u036f\u1161-\u11c2\u3099\u309a]"  # accents, and parts of Korean and Japanese syllables
_CSV = {
    "header": True,
    "escape": '"',
    "multiLine": True,  # or a quoted line break would make two rows of one
    "mode": "FAILFAST",
    "unescapedQuoteHandling": "RAISE_ERROR",
    "columnPruning": False,  # or a row of the wrong length would pass
}


def is_table_name(source: str) -> bool:
    """
    >>> [is_table_name(source) for source in ("sales.orders", "delta.`/lake/orders`", "s3a://lake/orders", "a.csv")]
    [True, True, False, False]
    """
    if Path(source).expanduser().exists():
        return False
    return source.endswith("`") or not (_TEXT_FILE.search(source) or re.search(r"[/*]|\.parquet$", source))


def read(spark: Any, source: str) -> Any:
    if is_table_name(source):
        return spark.table(source)
    if _TEXT_FILE.search(source):
        return _csv(spark, source)
    return spark.read.parquet(_location(source))


def _location(source: str) -> str:
    """A file on this machine comes first, by its very name. Anything else is a URL or a glob."""
    path = Path(source).expanduser().absolute()
    if path.exists():
        return "file://" + re.sub(r"[][{}*?\\]", r"\\\g<0>", path.as_posix())
    return source if ":/" in source else str(path)


def _csv(spark: Any, source: str) -> Any:
    from pyspark.sql import functions

    def parsed(delimiter: str) -> Any:
        # Unless it is told to check their headers, Spark lines the columns of several files up by place.
        return spark.read.options(**_CSV, sep=delimiter, enforceSchema=Path(source).is_file()).csv(_location(source))

    def cleaned(cell: Any) -> Any:
        # Spark reads every byte that is not UTF-8 as this one character, which would merge different values.
        vetted = functions.when(cell.contains("\ufffd"), functions.raise_error("NOT_UTF8"))
        # And it cannot compose accents, which would leave two spellings of one value apart.
        cell = vetted.when(cell.rlike(_COMBINING), functions.raise_error("NOT_COMPOSED")).otherwise(cell)
        return functions.nullif(functions.btrim(cell, functions.lit(SPACES)), functions.lit(""))

    frame = parsed(",")
    if (delimiter := max(",;\t|", key=",".join(frame.columns).count)) != ",":
        frame = parsed(delimiter)
    if not (names := [name.strip(SPACES) for name in frame.columns]):
        raise SourceError(f"{source} is empty; give a file with a header")
    frame = frame.toDF(*(f"c{place}" for place in range(len(names))))
    if _leaves_a_quote_open(spark.read.text(_location(source)), frame):
        raise SourceError(f"{source} has a quote that is never closed, which would hide the rows after it; repair it")
    marked = {READ_AS_TEXT: True}
    return frame.select(*(cleaned(frame[f"c{place}"]).alias(name, metadata=marked) for place, name in enumerate(names)))


def _leaves_a_quote_open(lines: Any, frame: Any) -> bool:
    """Spark takes the rest of such a file for one cell, and objects only if that is not the last of its row."""
    from pyspark.sql import functions

    quotes = functions.regexp_count("value", functions.lit('"'))
    files = lines.select("_metadata.file_path", quotes.alias("quotes")).groupBy("file_path")
    odd = files.agg(functions.sum("quotes").alias("quotes")).where("quotes % 2 = 1")
    return not odd.isEmpty() and not frame.where(frame[frame.columns[-1]].rlike(r"[\r\n]")).isEmpty()
