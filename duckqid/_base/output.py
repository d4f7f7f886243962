"""Write a file whole or not at all, and never over the input."""

import os
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from glob import glob
from pathlib import Path

from duckqid._base.errors import OutputError

#: Among the inputs, it says that they are not all known.
ANY_FILE = Path("\0")


@contextmanager
def replacing(path: str | os.PathLike[str], inputs: Collection[Path] = ()) -> Iterator[Path]:
    """Yield a private draft path; it takes the place of `path` once the block ends without an error."""
    target = Path(os.path.realpath(Path(path).expanduser()))
    try:
        if target.exists():
            if ANY_FILE in inputs:
                raise OutputError(f"{os.fspath(path)} exists and may be the input; remove it, or choose another name")
            if any(_is_among(target, os.path.expanduser(source)) for source in inputs):
                raise OutputError(f"{os.fspath(path)} is the input itself; choose another name for the output")
            if not target.is_file():
                raise OutputError(f"{os.fspath(path)} is not a regular file; name a file for the output")
        with tempfile.TemporaryDirectory(prefix=".duckqid-", dir=target.parent) as folder:
            draft = Path(folder, "draft" + Path(path).suffix)
            yield draft
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise OutputError(f"cannot write {os.fspath(path)}: {error.strerror or error}") from None


def _is_among(target: Path, pattern: str) -> bool:
    return any(os.path.exists(path) and target.samefile(path) for path in (pattern, *glob(pattern, recursive=True)))
