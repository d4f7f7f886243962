"""What the reader of a format is given."""

from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from duckqid._base.session import Session
from duckqid._sources.files.file import File
from duckqid._sources.files.locating import Part
from duckqid._sources.files.scratch import Scratch


@dataclass(frozen=True)
class Request:
    """One or more files of one format, to be read as one table."""

    #: What to call them all in a message.
    label: str
    parts: list[Part]
    #: For each part, a regular file with its unpacked bytes.
    contents: list[Path]
    #: The user's options. Only those that the format takes are set.
    options: File
    session: Session
    scratch: Scratch
    #: For what must stay open as long as the source does.
    cleanup: ExitStack
