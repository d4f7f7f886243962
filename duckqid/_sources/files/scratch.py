"""Private copies of what cannot be read where it lies: pipes, compressed files, repaired text."""

import glob
import itertools
import re
import shutil
import sys
import tempfile
from pathlib import Path
from typing import BinaryIO, Self

import pyarrow as pa

from duckqid._base.errors import SourceError
from duckqid._base.quoting import literal
from duckqid._sources.files import size_limits
from duckqid._sources.files.locating import STANDARD_INPUT

_CODECS = {b"\x1f\x8b": "gzip", b"\x28\xb5\x2f\xfd": "zstd", b"\x50\x2a\x4d\x18": "zstd"}
_CHUNK_BYTES = 2**20


class Scratch:
    """A folder that only this user can enter. It is made when first needed, and removed on leaving."""

    def __init__(self) -> None:
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._numbers = itertools.count()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._folder:
            self._folder.cleanup()

    def new(self, suffix: str = "") -> Path:
        self._folder = self._folder or tempfile.TemporaryDirectory(prefix="duckqid-")
        return Path(self._folder.name, f"{next(self._numbers)}{suffix}")

    def contents(self, path: Path, label: str) -> Path:
        """A regular file with the unpacked bytes of `path`, which may be that file itself."""
        if path is STANDARD_INPUT:
            if sys.stdin is None or sys.stdin.isatty():
                raise SourceError("nothing is piped to standard input; pipe a table in, or name a file")
            path = self._spooled(sys.stdin.buffer)
        elif not path.is_file():
            with path.open("rb") as pipe:
                path = self._spooled(pipe)
        start = first_bytes(path, 4)
        codec = next((codec for magic, codec in _CODECS.items() if start.startswith(magic)), None)
        return self._unpacked(path, codec, label) if codec else path

    def literal(self, path: Path) -> str:
        """SQL for this one file. DuckDB takes some names for patterns, and cannot spell others."""
        name = str(path.absolute())
        if re.search("[*?[\ud800-\udfff]", name) or "\\" in path.as_posix():
            try:
                (link := self.new()).symlink_to(name)
                name = str(link)
            except OSError:  # Windows reserves links for administrators
                name = glob.escape(name)
        return literal(name)

    def _spooled(self, stream: BinaryIO) -> Path:
        with (path := self.new()).open("wb") as copy:
            shutil.copyfileobj(stream, copy, _CHUNK_BYTES)
        return path

    def _unpacked(self, packed: Path, codec: str, label: str) -> Path:
        """DuckDB could unpack it, but on one thread, at every pass, and without noticing where it is cut short."""
        most = size_limits.most_unpacked(packed.stat().st_size)
        path = self.new()
        with packed.open("rb") as raw, pa.CompressedInputStream(raw, codec) as stream, path.open("wb") as copy:
            while copy.tell() <= most:
                try:
                    chunk = stream.read(_CHUNK_BYTES)
                except (OSError, pa.ArrowException):
                    raise SourceError(f"{label} is a truncated or damaged {codec} file; copy it again") from None
                if not chunk:
                    return path
                copy.write(chunk)
        raise size_limits.packed_too_tightly(label)


def first_bytes(path: Path, count: int) -> bytes:
    with path.open("rb") as stream:
        return stream.read(count)


def last_bytes(path: Path, count: int) -> bytes:
    with path.open("rb") as stream:
        stream.seek(max(0, path.stat().st_size - count))
        return stream.read()
