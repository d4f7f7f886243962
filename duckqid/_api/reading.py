"""A file that needs reading options."""

import os
from collections.abc import Iterable

from duckqid._sources.files.file import File


def read(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    skip: int | None = None,
    sheet: str | int | None = None,
    null_values: str | Iterable[str] = (),
    ignore_case: bool = False,
) -> File:
    """Name a file, and say what cannot be told from the file itself. Nothing is read until it is used as a source."""
    markers = (null_values,) if isinstance(null_values, str) else tuple(null_values)
    return File(os.fspath(path), encoding, delimiter, header, skip, sheet, markers, ignore_case)
