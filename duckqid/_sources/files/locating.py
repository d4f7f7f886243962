"""From a path, a pattern or a folder to the files that it means."""

import glob
import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from duckqid._base.errors import SourceError
from duckqid._base.messages import FileName, Note
from duckqid._base.quoting import literal
from duckqid._base.session import NO_URLS
from duckqid._base.text import counted
from duckqid._sources.files.formats import format_by_name, is_parquet
from duckqid._sources.files.stacking import Partition, partition_of

STANDARD_INPUT = Path("/dev/stdin")
#: The files of a Delta or Iceberg table may hold deleted rows. These names give such a table away.
DELTA_LOG, ICEBERG_SUFFIX = "_delta_log", ".metadata.json"


@dataclass(frozen=True)
class Part:
    """One file of a source."""

    path: Path
    label: str
    partition: Partition = field(default_factory=dict)

    def sql_for(self, key: str) -> str:
        value = self.partition.get(key)
        return "NULL::VARCHAR" if value is None else literal(value)


def locate(text: str) -> tuple[list[Part], list[Note]]:
    """The files in order of name, and notes on any that were left out."""
    if text == "-":
        return [Part(STANDARD_INPUT, "standard input")], []
    if re.match(r"[a-zA-Z][\w+.-]+://", text):
        raise SourceError(NO_URLS)
    text = FileName(text)
    path = Path(os.path.expanduser(text))  # pathlib raises on an unknown user
    if path.is_dir():
        return _in_folder(path, text)
    if path.exists():
        return [Part(path, text)], []
    if not _is_pattern(text):
        raise SourceError(f"there is no file named {text!r}")
    return _matching(path, text)


def _in_folder(folder: Path, label: str) -> tuple[list[Part], list[Note]]:
    files = _walk(folder)
    tables = [path for path in files if format_by_name(path.name) or is_parquet(path)]
    if not tables:
        raise SourceError(f"the folder {label} holds no CSV, Parquet or other file of a known format; name a file")
    others = len(files) - len(tables)
    template = "Left out {files} of unknown format in {folder}."
    notes = [Note("unknown-files", template, files=counted(others, "file"), folder=label)] if others else []
    return _parts(tables, folder), notes


def _matching(pattern: Path, label: str) -> tuple[list[Part], list[Note]]:
    root = next(folder for folder in pattern.parents if folder.is_dir() or not _is_pattern(str(folder)))
    # Unlike pathlib, glob skips dot files.
    found = glob.glob(str(pattern.relative_to(root)), root_dir=root, recursive=True)
    paths = [root / name for name in found if not _is_bookkeeping(Path(name).name) or pattern.name.startswith("_")]
    files = {file for path in paths for file in (_walk(path) if path.is_dir() else [path])}
    if not files:
        raise SourceError(f"no file matches {label!r}")
    return _parts(list(files), root), []


def _walk(folder: Path) -> list[Path]:
    files = []
    for path in folder.iterdir():
        if path.name == DELTA_LOG or path.name.endswith(ICEBERG_SUFFIX):
            raise SourceError(
                f"{folder} belongs to a Delta or Iceberg table, whose files may hold deleted rows; create a view "
                "over it on your own DuckDB connection and give the view's name"
            )
        if not _is_bookkeeping(path.name):
            files += _walk(path) if path.is_dir() else [path]
    return files


def _parts(files: list[Path], root: Path) -> list[Part]:
    return [Part(path, FileName(path), partition_of(path.parent.relative_to(root).parts)) for path in sorted(files)]


def _is_pattern(text: str) -> bool:
    return glob.escape(text) != text


def _is_bookkeeping(name: str) -> bool:
    """Such as `_SUCCESS`, a checksum, or Excel's lock file."""
    return name.startswith((".", "~$")) or (name.startswith("_") and "=" not in name and not format_by_name(name))
