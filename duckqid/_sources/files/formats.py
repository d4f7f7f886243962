"""Tell a file's format from its first bytes and its name, and say which options go with it.

>>> format_by_name("People.CSV.gz").name, format_by_name("people")
('CSV', None)
"""

import re
from dataclasses import dataclass, fields
from pathlib import Path

from duckqid._base.errors import OptionError, SourceError
from duckqid._sources.files.file import File


@dataclass(frozen=True)
class Format:
    name: str
    suffixes: tuple[str, ...]
    options: tuple[str, ...]

    def check_options(self, file: File, label: str) -> None:
        for option in fields(File)[1:]:
            if option.name not in self.options and getattr(file, option.name) != option.default:
                takes = ", ".join(self.options) or "no reading option"
                raise OptionError(f"{option.name} does not apply to {label}: {self.name} takes {takes}")


_CLEANING = ("null_values", "ignore_case")
CSV = Format("CSV", (".csv", ".tsv", ".tab", ".psv"), ("encoding", "delimiter", "header", "skip", *_CLEANING))
JSON = Format("JSON", (".json", ".jsonl", ".ndjson"), ("encoding", *_CLEANING))
WORKBOOK = Format("Excel", (".xlsx", ".xlsm", ".xls"), ("sheet", "header", "skip", *_CLEANING))
PARQUET = Format("Parquet", (".parquet", ".pq"), ())
DATABASE = Format("DuckDB", (".duckdb", ".ddb"), ("sheet",))

_FOREIGN = {
    b"%PDF-": "a PDF document",
    b"SQLite format 3\0": "an SQLite database",
    b"ARROW1\0": "an Arrow file",
    b"\xfd7zXZ\0": "compressed with xz",
    b"BZh91AY": "compressed with bzip2",
    b"<!DOCTYPE ": "a web page",
    b"<!doctype ": "a web page",
    b"<html": "a web page",
    b"<?xml ": "an XML document",
    b"version https://git-lfs": "a Git LFS pointer",
}


def format_by_name(name: str) -> Format | None:
    name = re.sub(r"\.(gz|gzip|zst|zstd)$", "", name.lower())
    return next((each for each in (CSV, JSON, WORKBOOK, PARQUET, DATABASE) if name.endswith(each.suffixes)), None)


def is_parquet(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return _starts_parquet(stream.read(5))


def format_of(start: bytes, name: str, label: str) -> Format:
    """What the bytes say wins over what the name says."""
    if not start:
        raise SourceError(f"{label} is empty; export it again")
    named = format_by_name(name)
    if _starts_parquet(start):
        return PARQUET
    if start[8:12] == b"DUCK" and b"\0" in start[12:20]:
        return DATABASE
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return WORKBOOK
    for magic, what in _FOREIGN.items():
        if start.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(magic):
            raise SourceError(f"{label} is {what}, which duckqid does not read; save the table as CSV or Parquet")
    if named in (PARQUET, DATABASE, WORKBOOK):
        raise SourceError(f"{label} is damaged, or is not the {named.name} file that its name says; save it again")
    # Dropping zeros and byte-order marks lets the same test see through UTF-16.
    text = start.translate(None, b"\0\xef\xbb\xbf\xfe\xff")
    return JSON if re.match(rb'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:', text) else named or CSV


def _starts_parquet(start: bytes) -> bool:
    """A column may be named PAR1, but no name goes on with a control code."""
    return start.startswith(b"PAR1") and not (start[4:5].isalnum() or start[4:5] in b",;|\t\r\n_ ")
