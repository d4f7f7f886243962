"""Write hierarchies as ARX does, so that they load back as they were and a spreadsheet runs none of their cells."""

import csv
import io
import itertools
import os
import re
from collections.abc import Iterable
from pathlib import Path

from duckqid._base.errors import OutputError
from duckqid._base.output import refuse_url, replacing
from duckqid._engines.duckdb.export import inert
from duckqid._privacy.anonymize.hierarchies.given.reading import DELIMITER
from duckqid._privacy.anonymize.hierarchies.hierarchy import Line

SUFFIX = ".csv"
_UNFIT_FOR_FILE_NAMES = re.compile(r'[\x00-\x1f/\\:*?"<>|%]')
_BYTE_ORDER_MARK = "\ufeff"


def file_name(column: str) -> str:
    """
    >>> file_name("birth year"), file_name("../km/h")
    ('birth year.csv', '..%2Fkm%2Fh.csv')
    """
    return _UNFIT_FOR_FILE_NAMES.sub(lambda match: f"%{ord(match[0]):02X}", column) + SUFFIX


def make_folder(folder: Path) -> None:
    refuse_url(folder)
    try:
        folder.expanduser().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"cannot make the folder {folder}: {error.strerror}") from None


def file_contents(lines: Iterable[Line]) -> bytes:
    buffer = io.StringIO(newline="")
    csv.writer(buffer, delimiter=DELIMITER).writerows(map(inert, line) for line in lines)
    text = buffer.getvalue()
    # A reader drops one mark at the start, which must not be that of the first value.
    return text.encode("utf-8-sig" if text.startswith(_BYTE_ORDER_MARK) else "utf-8")


def save_to_complete(column: str, lines: Iterable[Line], folder: Path) -> Path:
    """Write lines that lack labels under a name that is free, or whose file holds just these, and return it."""
    make_folder(folder)
    contents = file_contents(lines)
    endings = itertools.chain([""], (f" {number}" for number in itertools.count(2)))
    paths = (folder.expanduser() / file_name(f"{column} to complete{ending}") for ending in endings)
    path = next(path for path in paths if not os.path.lexists(path) or _holds(path, contents))
    with replacing(path) as draft:
        draft.write_bytes(contents)
    return path


def _holds(path: Path, contents: bytes) -> bool:
    try:
        return path.is_file() and path.read_bytes() == contents
    except OSError:
        return False
