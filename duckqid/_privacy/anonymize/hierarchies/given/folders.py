"""Find each column's hierarchy in a folder, and say which files are not used."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from duckqid._base.errors import Error, OptionError, SourceError
from duckqid._base.messages import FileName, Note
from duckqid._base.text import listed
from duckqid._privacy.anonymize.hierarchies.given.building import read_tree
from duckqid._privacy.anonymize.hierarchies.given.saving import SUFFIX, file_name
from duckqid._sources.files.formats import PACKED
from duckqid._sources.files.opening import looks_like_file

#: Hidden files, and the locks of an open workbook.
_NOT_THE_USERS = (".", "~$")
_MOST_NAMES = 8  # in one note


def files_in(folder: Path, columns: Sequence[str]) -> tuple[dict[str, Path], list[Note]]:
    """The file of each column that has one. `COLUMN.csv` comes first, then other letter case, then other suffixes."""
    try:
        present = [path for path in sorted(folder.expanduser().iterdir()) if not path.is_dir()]
    except OSError as error:
        raise SourceError(f"cannot read the folder of hierarchies {folder}: {error.strerror}") from None
    named = {column: _named_for(column, present) for column in columns}
    if not any(named.values()):
        raise OptionError(f"{folder} has a hierarchy for none of the columns; name them like {file_name(columns[0])}")

    # Beside CSV files, one of another kind may be anything, such as the table itself.
    has_csv = any(path.suffix.lower() == SUFFIX for paths in named.values() for path in paths)
    chosen, notes = {}, []
    for column, paths in named.items():
        if paths and (paths[0].suffix.lower() == SUFFIX or not has_csv or _is_tree(paths[0], column)):
            chosen[column] = paths[0]
            notes += _unused(paths[1:], folder, f"{paths[0].name} is the hierarchy of {listed([column])}")
        else:
            notes += _unused(paths, folder, "it cannot be read as a hierarchy")
    claimed = {path for paths in named.values() for path in paths}
    others = [path for path in present if path not in claimed and not path.name.startswith(_NOT_THE_USERS)]
    example = file_name(next((column for column in columns if column not in chosen), columns[0]))
    notes += _unused(others, folder, f"only files named for a column to coarsen count, such as {example}")
    return chosen, notes


def _named_for(column: str, present: Iterable[Path]) -> list[Path]:
    wanted = file_name(column)

    def is_named(name: str) -> bool:
        stem = re.sub(f"{PACKED}$", "", name.casefold()).rpartition(".")[0]
        return stem + SUFFIX == wanted.casefold() and looks_like_file(name)

    paths = (path for path in present if is_named(path.name))
    return sorted(paths, key=lambda path: (path.name != wanted, path.suffix.lower() != SUFFIX))


def _is_tree(path: Path, column: str) -> bool:
    try:
        return len(read_tree(path, column, ()).lines[0]) > 1
    except Error:
        return False


def _unused(paths: Sequence[Path], folder: Path, why: str) -> list[Note]:
    if not paths:
        return []
    names = listed(path.name for path in paths[:_MOST_NAMES])
    if len(paths) > _MOST_NAMES:
        names += f" and {len(paths) - _MOST_NAMES:,} more"
    template = "Did not use {names} in {folder}, since {why}."
    return [Note("hierarchy-unused", template, names=names, folder=FileName(folder), why=why)]
