"""Files as a database: each file of a folder or a pattern is a table, and so is each sheet of a workbook."""

import os
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import duckdb

from duckqid._base.errors import Error, SourceError
from duckqid._base.messages import FileName, Note
from duckqid._base.session import Session
from duckqid._base.text import listed
from duckqid._sources.databases.database import Database, Entry
from duckqid._sources.files.file import File
from duckqid._sources.files.formats import format_by_name
from duckqid._sources.files.locating import locate
from duckqid._sources.files.opening import open_file
from duckqid._sources.source import Source

_DATABASE_FORMATS = ("DuckDB", "SQLite")
_SUFFIXES = re.compile(r"(?i)(?<=.)\.\w+(\.(gz|gzip|zst|zstd))?$")


class Folder(Database):
    dialect = "duckdb"

    def __init__(self, file: File, con: duckdb.DuckDBPyConnection) -> None:
        """The reading options of `file` go to every table."""
        self.label, self._file, self._con = FileName(file.path), file, con
        self._files: dict[tuple[str, ...], File] = {}

    @contextmanager
    def open(self, entry: Entry) -> Iterator[Source]:
        with Session.beside(self._con) as session, open_file(self._files[entry.parts], session) as source:
            yield source

    def columns_of(self, entry: Entry) -> tuple[str, ...]:
        with suppress(Error), self.open(entry) as source:  # its search will report the error
            return source.names or tuple(name for name, _ in source.session.describe(f"FROM {source.sql}"))
        return ()

    def read_through(self, entry: Entry, column: str | None) -> None:
        path = Path(self._files[entry.parts].path)
        if not (path.is_file() or path.is_dir()):  # opening a pipe again would wait for another writer
            raise SourceError(f"{entry.name} can be read only once")
        super().read_through(entry, column)

    def _list(self) -> list[Entry]:
        paths = self._paths()
        stems = Counter(_SUFFIXES.sub("", name) for name in paths)
        for name, path in paths.items():
            stem = _SUFFIXES.sub("", name)
            own = stem if stems[stem] == 1 and not path.is_dir() else name
            file = replace(self._file, path=self._file.path if self._file.path == "-" else str(path))
            sheets = _sheets(path) if file.sheet is None else []
            if len(sheets) > 1 or (sheets and len(paths) == 1):
                prefix = "" if len(paths) == 1 else f"{own}/"
                self._files |= {("main", prefix + sheet): replace(file, sheet=sheet) for sheet in sheets}
            else:
                self._files["main", own] = file
        entries = [Entry(parts[-1], parts) for parts in self._files]
        return [entry for entry in entries if not self._is_blank_sheet(entry)]

    def _paths(self) -> dict[str, Path]:
        """The file or the folder of each table, by its path from the folder that holds them all."""
        try:
            files, notes = _located(self._file.path)
        except OSError as error:
            raise SourceError(f"cannot read {self.label}: {error.strerror}") from None
        if databases := [path for path in files if len(files) > 1 and _format(path) in _DATABASE_FORMATS]:
            template = "Left out {names}: give a database by itself."
            notes.append(Note("other-databases", template, names=listed(path.name for path in databases)))
        self.notes = tuple(notes)
        given = Path(os.path.expanduser(self._file.path)).absolute()
        root = given if given.is_dir() else Path(os.path.commonpath([path.parent for path in files]))
        tables = _tables_in(root, [path for path in files if path not in databases], is_root=True)
        return {root.name if path == root else path.relative_to(root).as_posix(): path for path in tables}

    def _is_blank_sheet(self, entry: Entry) -> bool:
        if self._files[entry.parts].sheet == self._file.sheet:
            return False
        try:
            with self.open(entry):
                return False
        except Error as error:
            return " is empty" in str(error)


def _located(text: str) -> tuple[list[Path], list[Note]]:
    """The files. A subfolder that cannot be listed, such as a Delta table, stands for its own, and fails by itself."""
    try:
        parts, notes = locate(text)
        return [part.path.absolute() for part in parts], notes
    except (SourceError, OSError):
        folder = Path(os.path.expanduser(text)).absolute()
        children = [path for path in folder.iterdir() if path.name[0] not in "._~"] if folder.is_dir() else []
        is_one_table = any((folder / name).exists() for name in ("_delta_log", "metadata"))
        if is_one_table or not any(child.is_dir() for child in children):
            raise
    files = [child for child in children if child.is_file() and _format(child)]
    for child in filter(Path.is_dir, children):
        try:
            files += [part.path for part in locate(str(child))[0]]
        except (SourceError, OSError):
            files.append(child)
    return files, []


def _tables_in(folder: Path, files: list[Path], *, is_root: bool = False) -> list[Path]:
    """A folder is one table if it holds `key=value` folders or, below the root, files that are only numbered apart."""
    if files == [folder]:
        return files
    below: dict[Path, list[Path]] = {}
    for file in files:
        below.setdefault(folder / file.relative_to(folder).parts[0], []).append(file)
    is_partitioned = all("=" in child.name and child.is_dir() for child in below)
    patterns = {re.sub(r"[\da-f-]*\d[\da-f-]*", "#", child.name) for child in below}
    is_in_parts = len(patterns) == 1 and "#" in min(patterns) and not any(child.is_dir() for child in below)
    if below and (is_partitioned or (is_in_parts and not is_root)):
        return [folder]
    return [table for child, own in below.items() for table in (_tables_in(child, own) if child.is_dir() else own)]


def _format(path: Path) -> str | None:
    found = format_by_name(path.name)
    return found.name if found else None


def _sheets(path: Path) -> list[str]:
    """The visible worksheets. There are none in any other file, nor in a damaged one, on which its reader reports."""
    if _format(path) != "Excel" or not path.is_file():
        return []
    from duckqid._sources.files.workbook.book import open_book

    with suppress(Error, OSError), open_book(path, path.name) as book:
        return book.worksheets(visible_only=True)
    return []
