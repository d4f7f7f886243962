"""A zip archive that holds one table."""

import lzma
import re
import shutil
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from duckqid._base.errors import SourceError
from duckqid._base.messages import Note
from duckqid._base.text import listed
from duckqid._sources.files import size_limits
from duckqid._sources.files.formats import format_by_name
from duckqid._sources.files.scratch import Scratch

_DOCUMENT_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}  # a workbook is a zip archive too
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, ValueError)
_PROSE = re.compile(r"read.?me|licen[cs]e|codebook|citation", re.IGNORECASE)
_MOST_NAMES = 8


def unzipped(path: Path, label: str, scratch: Scratch) -> tuple[Path, str | None, list[Note]]:
    """A copy of the table, its name in the archive, and a note on any other files. A workbook stays as it is."""
    try:
        with zipfile.ZipFile(path) as archive:
            if _DOCUMENT_PARTS.intersection(archive.namelist()):
                return path, None, []
            member, notes = _the_table(archive, label)
            if member.file_size > size_limits.most_unpacked(path.stat().st_size):  # no more than it claims is ever read
                raise size_limits.packed_too_tightly(label)
            with archive.open(member) as packed, (copy := scratch.new()).open("wb") as out:
                shutil.copyfileobj(packed, out)
    except _DAMAGE:
        raise SourceError(f"{label} is truncated or damaged; copy it again") from None
    except RuntimeError:
        raise SourceError(f"{label} has a password, or is packed in a rare way; unpack it yourself first") from None
    return scratch.contents(copy, label), member.filename, notes


def _the_table(archive: zipfile.ZipFile, label: str) -> tuple[zipfile.ZipInfo, list[Note]]:
    files = [member for member in archive.infolist() if not (member.is_dir() or _is_hidden(member.filename))]
    tables = [member for member in files if _may_be_table(member.filename)] or files
    if not tables:
        raise SourceError(f"{label} is a zip archive with no file in it; export it again")
    if len(tables) > 1:
        raise SourceError(f"{label} is a zip archive of several files ({_names(tables)}); unpack it, and name one")
    [table] = tables
    others = [member for member in files if member is not table]
    template = "Only {table} in {file} was read, and not {others}."
    note = Note("other-members", template, table=_names(tables), file=label, others=_names(others))
    return table, [note] if others else []


def _may_be_table(name: str) -> bool:
    """Data often comes as plain text beside a codebook in a known format, which must not be read in its place."""
    is_plain_text = name.lower().endswith((".txt", ".dat", ".data"))
    return format_by_name(name) is not None or (is_plain_text and not _PROSE.search(name))


def _is_hidden(name: str) -> bool:
    return name.startswith("__MACOSX/") or PurePosixPath(name).name.startswith(".")


def _names(members: list[zipfile.ZipInfo]) -> str:
    """Without their folders, whose names may be cell values."""
    names = [PurePosixPath(member.filename).name for member in members[:_MOST_NAMES]]
    return listed(names) + (" and more" if len(members) > _MOST_NAMES else "")
