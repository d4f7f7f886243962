"""What the reader of a format is given."""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from duckqid._base.session import Session
from duckqid._sources.files.file import File
from duckqid._sources.files.locating import Part
from duckqid._sources.files.scratch import Scratch
from duckqid._sources.files.stacking import folder_keys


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

    def folder_keys(self, own_names: Iterable[str]) -> list[str]:
        """The columns that `key=value` folders add to those of the files."""
        return folder_keys((part.partition for part in self.parts), own_names)
