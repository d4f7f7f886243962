"""What the command's SOURCE means to Spark: CSV files, Parquet files, or a table.

Spark's own readers guess types, take the columns of one file for those of all, and let a folder's name replace a
column. These modules have it read files as `_sources/files` does, or refuse them.
"""

import os
import re
from typing import Any

from duckqid._base.errors import SourceError
from duckqid._engines.spark.reading.csv_files import read_csv
from duckqid._engines.spark.reading.locating import TEXT_FILE, list_files
from duckqid._engines.spark.reading.parquet_files import read_parquet
from duckqid._sources.files.formats import CSV, PARQUET, format_by_name


def is_table_name(source: str) -> bool:
    """
    >>> [is_table_name(source) for source in ("sales.orders", "delta.`/lake/orders`", "s3a://lake/orders", "a.csv")]
    [True, True, False, False]
    """
    if os.path.exists(os.path.expanduser(source)):
        return False
    return source.endswith("`") or not (TEXT_FILE.search(source) or re.search(r"[/*]|\.parquet$", source))


def read(spark: Any, source: str) -> Any:
    """A DataFrame. What else was learned of its files is in `remarks`."""
    if is_table_name(source):
        return spark.table(source)
    listing = list_files(spark, source)
    unnamed = CSV if TEXT_FILE.search(source) else PARQUET
    formats = {CSV if TEXT_FILE.search(file.uri) else format_by_name(file.uri) or unnamed for file in listing.files}
    if formats == {CSV}:
        return read_csv(spark, listing)
    if formats == {PARQUET}:
        return read_parquet(spark, listing)
    found = " and ".join(sorted(each.name for each in formats))
    raise SourceError(f"{listing.label} holds {found} files; Spark is given either CSV or Parquet, so name only those")
