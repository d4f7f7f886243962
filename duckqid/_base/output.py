"""Write a file whole or not at all, and never over the input."""

import filecmp
import os
import re
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from duckqid._base.errors import OutputError

#: Among the inputs, it says that they are not all known.
ANY_FILE = Path("\0")


@contextmanager
def replacing(path: str | os.PathLike[str], inputs: Collection[Path] = ()) -> Iterator[Path]:
    """Yield a private draft path; it takes the place of `path` once the block ends without an error.

    Where the inputs are not all known, any existing file may be one. It is then left as it is: without complaint if
    it holds the very bytes of the draft, as after the same call before, and otherwise with an error.
    """
    name = os.fspath(path)
    refuse_url(name)
    target = Path(os.path.realpath(os.path.expanduser(name)))
    try:
        if target.exists():
            if any(os.path.exists(source) and target.samefile(source) for source in inputs):
                raise OutputError(f"{name} is the input itself; choose another name for the output")
            if not target.is_file():
                raise OutputError(f"{name} is not a regular file; name a file for the output")
        with tempfile.TemporaryDirectory(prefix=".duckqid-", dir=target.parent) as folder:
            draft = Path(folder, "draft" + Path(path).suffix)
            yield draft
            if target.exists() and ANY_FILE in inputs:
                if filecmp.cmp(draft, target, shallow=False):
                    return
                raise OutputError(
                    f"{name} exists, and may be the input, since the files behind this source cannot be known; "
                    "remove it, or choose another name"
                )
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise OutputError(f"cannot write {name}: {error.strerror or error}") from None


def refuse_url(path: str | os.PathLike[str]) -> None:
    if re.match(r"[a-zA-Z][\w+.-]+:/", os.fspath(path)):  # pathlib leaves one of a URL's two slashes
        raise OutputError("duckqid does not write to URLs; name a local file for the output, and upload that")
