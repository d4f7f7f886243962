"""A data set of Stata, SPSS or SAS, as the text of its stored values.

A column of numbers may also hold missing codes such as `.a` and `.b`, which no one numeric type keeps apart.
"""

import codecs
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from duckqid._base.errors import SourceError
from duckqid._base.messages import Message, Note
from duckqid._base.text import listed
from duckqid._sources.files import size_limits
from duckqid._sources.files.file import File
from duckqid._sources.files.formats import SAS, SAS_TRANSPORT, SPSS, SPSS_PORTABLE, STATA
from duckqid._sources.files.microdata.variables import Variable
from duckqid._sources.files.request import Request
from duckqid._sources.files.scratch import Scratch, first_bytes
from duckqid._sources.files.text.plain_csv import PlainCsv, TextTable
from duckqid._sources.files.text.source import text_source
from duckqid._sources.source import Source

_PARSERS = {STATA: "dta", SAS: "sas7bdat", SAS_TRANSPORT: "xport", SPSS: "sav/zsav", SPSS_PORTABLE: "por"}
_CHUNK_CELLS = 1_000_000  # each is a Python object
_TRANSPORT_RECORD_BYTES = 80


def read(request: Request) -> Source:
    return text_source(request, _read_table)


def _read_table(path: Path, label: str, file: File, scratch: Scratch) -> TextTable:
    start = first_bytes(path, 512)
    parser = next(parser for format_, parser in _PARSERS.items() if format_.signs(start))
    if parser == "xport":
        _check_transport(path, label)
    _, about = _parsed(path, label, parser, file, metadataonly=True)
    names = about.column_names
    if not names or None in names:
        raise _no_variables(label)
    size_limits.check_columns(label, len(names))
    variables = {name: Variable.described(name, about, parser, ignore_case=file.ignore_case) for name in names}
    copy, coded = PlainCsv(scratch.new()), set(about.missing_ranges)
    with copy.appending() as append:
        for chunk, about in _chunks(path, label, parser, file, width=len(names)):
            coded.update(about.missing_user_values)
            append(zip(*(variables[name].cells(chunk[name]) for name in names), strict=True))
    template = (
        "The missing codes of {names} count as values, each apart from the others; "
        "to count some as NULL, give them in {option.null_values}."
    )
    with_codes = listed(name for name in names if name in coded)
    notes = [Note("missing-codes", template, names=with_codes)] if coded else []
    return TextTable(copy, names, notes, declared={name: variable.declared for name, variable in variables.items()})


def _no_variables(label: str) -> SourceError:
    return SourceError(f"{label} has no variables, or its list of them is damaged; save it again with at least one")


def _check_transport(path: Path, label: str) -> None:
    """Such a file does not say how many rows it has, so the parser takes whatever follows the first header for rows."""
    if path.stat().st_size % _TRANSPORT_RECORD_BYTES:
        raise SourceError(f"{label} is truncated; copy it again")
    with path.open("rb") as stream:
        blocks = iter(lambda: stream.read(2**14 * _TRANSPORT_RECORD_BYTES), b"")
        if sum(block.count(b"HEADER RECORD*******MEMB") for block in blocks) > 1:
            raise SourceError(f"{label} holds several data sets; save the one that you need by itself")


def _chunks(path: Path, label: str, parser: str, file: File, width: int) -> Iterator[tuple[Any, Any]]:
    """To reach a chunk, the parser may go over all rows before it. So chunks grow, and time stays in proportion."""
    done = 0
    while True:
        wanted = max(_CHUNK_CELLS // width, done // 4, 1)
        chunk, about = _parsed(path, label, parser, file, row_offset=done, row_limit=wanted)
        yield chunk, about
        found = len(next(iter(chunk.values())))
        if found < wanted:
            return
        done += found


def _parsed(path: Path, label: str, parser: str, file: File, **part: Any) -> tuple[Any, Any]:
    """The values of each column, and pyreadstat's description of them."""
    try:
        import pyreadstat

        # Its public `read_xport` would merge the missing codes .A to .Z.
        from pyreadstat._readstat_parser import parser_entry_point
    except ImportError:
        raise SourceError(
            f"reading {label} needs pyreadstat; install the extra duckqid[microdata]: in a clone, "
            "pip install '.[microdata]'"
        ) from None
    encoding = file.encoding and codecs.lookup(file.encoding).name
    stored = {"user_missing": True, "disable_datetime_conversion": True, "output_format": "dict"}
    try:
        with warnings.catch_warnings(action="ignore"):  # on repeated names, which it numbers
            values, about = parser_entry_point(str(path), parser, encoding=encoding, **stored, **part)
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError, LookupError, MemoryError) as error:
        if isinstance(error, UnicodeError) or re.search("encoding|character set", str(error)):
            template = "the text in {file} is not in the encoding that was expected; set {option.encoding}"
            raise SourceError(Message(template, file=label)) from None
        if part.get("metadataonly") and "Unable to allocate memory" in str(error):  # it asked for a row of no bytes
            raise _no_variables(label) from None
        raise SourceError(f"{label} is truncated or damaged; save it again") from None
    return values, about
