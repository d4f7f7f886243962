"""Open a file by its format.

>>> [looks_like_file(text) for text in ("people.CSV.gz", "exports/2024", "-", "sales.orders")]
[True, True, True, False]
"""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from importlib import import_module

from duckqid._base.errors import SourceError
from duckqid._base.messages import FileName
from duckqid._base.output import ANY_FILE
from duckqid._base.session import Session
from duckqid._sources.files.file import File
from duckqid._sources.files.formats import format_by_name, format_of
from duckqid._sources.files.locating import locate
from duckqid._sources.files.request import Request
from duckqid._sources.files.scratch import Scratch, first_bytes
from duckqid._sources.source import Source

OTHER_SUFFIXES = (".txt", ".dat", ".data", ".db", ".gz", ".zst", ".zip")  # of files, though of no one format
_ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")  # the second is that of an empty one


def looks_like_file(text: str) -> bool:
    marked = text == "-" or any(mark in text for mark in ("/", os.sep, "*"))
    return marked or format_by_name(text) is not None or text.lower().endswith(OTHER_SUFFIXES)


@contextmanager
def open_file(file: File, session: Session) -> Iterator[Source]:
    """Private copies last as long as the block."""
    with ExitStack() as stack:
        try:
            source = _source(file, session, stack)
        except OSError as error:
            raise SourceError(f"cannot read {file.path}: {_reason(error)}") from None
        yield source


def _source(file: File, session: Session, stack: ExitStack) -> Source:
    if not file.path or "\0" in file.path:
        raise SourceError(f"there is no file named {file.path!r}")
    scratch = stack.enter_context(Scratch())
    parts, notes = locate(file.path)
    label = parts[0].label if file.path == "-" else FileName(file.path)
    contents, formats = [], set()
    for part in parts:
        path, name = scratch.contents(part.path, part.label), None
        if first_bytes(path, 4) in _ZIP_STARTS:
            from duckqid._sources.files.archives import unzipped

            path, name, on_others = unzipped(path, part.label, scratch)
            notes += on_others
        contents.append(path)
        formats.add(format_of(first_bytes(path, 512), name or part.path.name, part.label))
    if len(formats) > 1:
        found = " and ".join(sorted(each.name for each in formats))
        raise SourceError(f"{label} holds {found} files that are not one table; name a file, or give a pattern")
    [format_] = formats
    format_.check_options(file, label)

    reader = import_module(f"{__package__}.{format_.reader}")
    source: Source = reader.read(Request(label, parts, contents, file, session, scratch, stack))
    # What comes through a pipe may come from any file.
    paths = dict.fromkeys([*(part.path if part.path.is_file() else ANY_FILE for part in parts), *source.paths])
    return replace(source, paths=tuple(paths), notes=(*notes, *source.notes))


def _reason(error: OSError) -> str:
    reason = (error.strerror or type(error).__name__).lower()
    return f"{reason}; a private copy is needed, so point TMPDIR to a larger disk" if "space" in reason else reason
