"""Python's tables of suffixes and delimiters, as patterns for the SQL."""

import re
from collections.abc import Iterable

from duckqid._sources.files.delimited.delimiters import RARE, USUAL
from duckqid._sources.files.formats import CSV, FORMATS, JSON, PACKED, PARQUET
from duckqid._sources.files.opening import OTHER_SUFFIXES


def _any_of(texts: Iterable[str]) -> str:
    return "|".join(re.escape(text) if text.isprintable() else text for text in texts)


USUAL_DELIMITER = _any_of(USUAL)
RARE_DELIMITER = _any_of(RARE)

PARQUET_SUFFIX = _any_of(PARQUET.suffixes)
JSON_SUFFIX = _any_of(JSON.suffixes)
TEXT_SUFFIX = _any_of(CSV.suffixes + OTHER_SUFFIXES)
UNPACKED_BY_DUCKDB = _any_of((".gz", ".zst"))
#: Each is also a likely name for a table.
ALSO_A_TABLE = _any_of((".tab", ".dat", ".data", ".db", ".zip"))

_BINARY = _any_of(suffix for each in FORMATS if each.signature for suffix in each.suffixes)
_TEXT = _any_of(CSV.suffixes + JSON.suffixes)
ONLY_FOR_PYTHON = rf"({_BINARY})({PACKED})?|({_TEXT})\.(gzip|zstd)|\.db|\.zip"
