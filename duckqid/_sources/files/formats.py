"""The table of formats: how each is told from its first bytes and its name, which options it takes, and who reads it.

>>> format_by_name("People.CSV.gz").name, format_by_name("people")
('CSV', None)
"""

import re
from dataclasses import dataclass, fields
from pathlib import Path

from duckqid._base.errors import OptionError, SourceError
from duckqid._base.messages import Message, Option, joined
from duckqid._sources.files.file import File


@dataclass(frozen=True)
class Format:
    name: str
    #: The module, below this package, whose `read(request)` returns the `Source`. It is imported only when needed.
    reader: str
    suffixes: tuple[str, ...]
    options: tuple[str, ...] = ()
    #: A pattern for the first bytes of every such file. Formats of text have none.
    signature: bytes | None = None

    def signs(self, start: bytes) -> bool:
        return self.signature is not None and re.match(self.signature, start, re.DOTALL) is not None

    def check_options(self, file: File, label: str) -> None:
        given = [field.name for field in fields(File) if getattr(file, field.name) != field.default]
        if foreign := [name for name in given if name not in ("path", *self.options)]:
            takes = joined(", ", map(Option, self.options)) or "no reading option"
            template = "{name} does not apply to {file}: {format} takes {takes}"
            raise OptionError(Message(template, name=Option(foreign[0]), file=label, format=self.name, takes=takes))


_TEXT_OPTIONS = ("null_values", "ignore_case")
_JSON_OPTIONS = ("encoding", "sheet", "header", *_TEXT_OPTIONS)
_CSV_OPTIONS = ("encoding", "delimiter", "quote", "escape", "comment", "header", "skip", "skip_footer", *_TEXT_OPTIONS)
_SHEET_OPTIONS = ("sheet", "header", "skip", "skip_footer", *_TEXT_OPTIONS)
_MICRODATA = "microdata.reader"
_MICRODATA_OPTIONS = ("encoding", *_TEXT_OPTIONS)

FORMATS = (
    CSV := Format("CSV", "delimited.reader", (".csv", ".tsv", ".tab", ".psv"), _CSV_OPTIONS),
    JSON := Format("JSON", "json.reader", (".json", ".jsonl", ".ndjson"), _JSON_OPTIONS),
    Format(
        "Excel", "workbook.reader", (".xlsx", ".xlsm", ".xls", ".ods"), _SHEET_OPTIONS, rb"PK\x03\x04|\xd0\xcf\x11\xe0"
    ),
    Format("Arrow", "arrow.reader", (".arrow", ".arrows", ".feather", ".ipc"), (), rb"ARROW1\0|FEA1\0|\xff{4}..\0\0"),
    # Before release 13, Stata began with its version, its byte order and a one.
    STATA := Format("Stata", _MICRODATA, (".dta",), _MICRODATA_OPTIONS, rb"<stata_dta>|[h-s][\x01\x02]\x01\0"),
    SPSS := Format("SPSS", _MICRODATA, (".sav", ".zsav"), _MICRODATA_OPTIONS, rb"\$FL[23]@\(#\)"),
    SPSS_PORTABLE := Format("SPSS portable", _MICRODATA, (".por",), _TEXT_OPTIONS, rb".{40}ASCII SPSS PORT FILE"),
    SAS := Format("SAS", _MICRODATA, (".sas7bdat",), _MICRODATA_OPTIONS, rb"\0{12}\xc2\xea\x81\x60"),
    SAS_TRANSPORT := Format("SAS transport", _MICRODATA, (".xpt",), _MICRODATA_OPTIONS, rb"HEADER RECORD\*{7}LIB"),
    # A CSV's first column may be named PAR1, but no name goes on with a control code.
    PARQUET := Format("Parquet", "parquet.reader", (".parquet", ".pq"), (), rb"PAR1[^\w,;|\t\r\n ]"),
    Format("DuckDB", "database.reader", (".duckdb", ".ddb"), ("sheet",), rb".{8}DUCK.{0,7}\x00"),
    Format("SQLite", "database.sqlite", (".sqlite", ".sqlite3", ".db3"), ("sheet",), rb"SQLite format 3\x00"),
)

PACKED = r"\.(gz|gzip|zst|zstd)"

_FOREIGN = {
    b"%PDF-": "a PDF document",
    b"\xfd7zXZ\0": "compressed with xz",
    b"BZh91AY": "compressed with bzip2",
    b"<!DOCTYPE ": "a web page",
    b"<!doctype ": "a web page",
    b"<html": "a web page",
    b"<?xml ": "an XML document",
    b"version https://git-lfs": "a Git LFS pointer",
}


def format_by_name(name: str) -> Format | None:
    name = re.sub(f"({PACKED})$", "", name.lower())
    return next((each for each in FORMATS if name.endswith(each.suffixes)), None)


def is_parquet(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return PARQUET.signs(stream.read(5))


def format_of(start: bytes, name: str, label: str) -> Format:
    """What the bytes say wins over what the name says."""
    if not start:
        raise SourceError(f"{label} is empty; export it again")
    named = format_by_name(name)
    if signed := next((each for each in FORMATS if each.signs(start)), None):
        return signed
    for magic, what in _FOREIGN.items():
        if start.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(magic):
            raise SourceError(f"{label} is {what}, which duckqid does not read; save the table as CSV or Parquet")
    if named and named.signature:
        raise SourceError(f"{label} is damaged, or is not the {named.name} file that its name says; save it again")
    # Dropping zeros and byte-order marks lets the same test see through UTF-16.
    text = start.translate(None, b"\0\xef\xbb\xbf\xfe\xff")
    if re.match(rb'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:', text):
        return JSON
    return named or (JSON if re.match(rb'\s*\[\s*\[\s*[-"\d]', text) else CSV)
