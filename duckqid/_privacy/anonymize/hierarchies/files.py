"""Hierarchies in ARX's format: a file for each column, and in it a line for each value, as `value;level 1;...;top`.

An error names the file and the line, and never a cell, since a hierarchy lists the column's values.

>>> hierarchy = given_hierarchy("age", ["38", None], ["31;30-39;*", "38;30-39;*", ";;*"])
>>> [level.labels for level in hierarchy.levels]
[['38', None], ['30-39', None], ['*']]
"""

import csv
import io
import os
import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from decimal import Decimal, InvalidOperation
from pathlib import Path

from duckqid._base.errors import OptionError, SourceError
from duckqid._base.text import counted, listed
from duckqid._engines.duckdb.export import inert
from duckqid._kinds.dates import as_instant
from duckqid._privacy.anonymize.hierarchies.hierarchy import HIDDEN, STAR, UNCHANGED, Hierarchy, Level, Line, Text
from duckqid._sources.files.text.cells import SPACES

#: A file, or its lines. A line is text with semicolons, or a list of cells.
Given = str | os.PathLike[str] | Iterable[str | Sequence[object]]

_UNFIT_FOR_FILE_NAMES = re.compile(r'[\x00-\x1f/\\:*?"<>|%]')


def file_name(column: str) -> str:
    """
    >>> file_name("birth year"), file_name("../km/h")
    ('birth year.csv', '..%2Fkm%2Fh.csv')
    """
    return _UNFIT_FOR_FILE_NAMES.sub(lambda match: f"%{ord(match[0]):02X}", column) + ".csv"


def files_in(folder: Path, columns: Sequence[str]) -> dict[str, Path]:
    """The file of each column that has one. Its name may differ in letter case."""
    try:
        present = {path.name: path for path in sorted(folder.expanduser().iterdir())}
    except OSError as error:
        raise SourceError(f"cannot read the folder of hierarchies {folder}: {error.strerror}") from None
    folded = {name.casefold(): path for name, path in present.items()}
    found = {column: present.get(file_name(column)) or folded.get(file_name(column).casefold()) for column in columns}
    if not any(found.values()):
        raise OptionError(f"{folder} has a hierarchy for none of the columns; name them like {file_name(columns[0])}")
    return {column: path for column, path in found.items() if path}


def write(hierarchy: Hierarchy, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        lines = ([inert(cell) for cell in line] for line in hierarchy.lines())
        csv.writer(file, delimiter=";").writerows(lines)


def given_hierarchy(column: str, values: Sequence[Text], given: Given) -> Hierarchy:
    if isinstance(given, str | os.PathLike):
        path, origin = Path(given).expanduser(), os.fspath(given)
        lines = _as_tree(_parsed(_text_of(path), origin), origin)
    else:
        path, origin = None, f"the hierarchy of {listed([column])}"
        lines = _as_tree(_listed_lines(given, origin), origin)
    matched = _matched(values, lines)
    own = [line for line in matched if line]
    if missing := len(matched) - len(own):
        cure = "put ; between the cells of a line" if len(lines[0]) == 1 else "add a line for each"
        if any(not value and not line for value, line in zip(values, matched, strict=True)):
            cure += "; the line for NULL begins with an empty cell"
        raise OptionError(f"{origin} has no line for {counted(missing, 'value')} of {listed([column])}; {cure}")
    levels = [Level.of(values, UNCHANGED)]
    for number in range(1, len(lines[0])):
        labels = [line[number] or None for line in own]
        levels.append(Level.of(labels, HIDDEN if set(labels) == {STAR} else f"level {number} of its hierarchy"))
    return Hierarchy(tuple(levels), lines, path)


def _text_of(path: Path) -> str:
    try:
        data = path.read_bytes()
        return data.decode("utf-8").removeprefix("\ufeff")
    except OSError as error:
        raise SourceError(f"cannot read the hierarchy {path}: {error.strerror}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise OptionError(f"{path}, line {line}: the text is not UTF-8; save the file as UTF-8") from None


def _parsed(text: str, origin: str, first_line: int = 1) -> Iterator[tuple[int, Line]]:
    """Each line that is not blank, with its number."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=";", strict=True)
    number = first_line
    try:
        for cells in reader:
            if len(cells) > 1 or "".join(cells).strip():
                yield number, tuple(map(_unguarded, cells))
            number = first_line + reader.line_num
    except csv.Error:
        raise OptionError(f"{origin}, line {number}: a quote is not closed, or is out of place") from None


def _unguarded(cell: str) -> str:
    """Without the apostrophe that `write` puts before what a spreadsheet would run."""
    return cell[1:] if cell.startswith("'") and inert(cell[1:]) == cell else cell


def _listed_lines(lines: object, origin: str) -> Iterator[tuple[int, Line]]:
    if not isinstance(lines, Iterable):
        raise OptionError(f"{origin} must be the name of a file or a list of lines, not a {type(lines).__name__}")
    for number, line in enumerate(lines, 1):
        if isinstance(line, str):
            yield from _parsed(line, origin, number)
        elif isinstance(line, Iterable) and (cells := tuple("" if cell is None else str(cell) for cell in line)):
            yield number, cells
        else:
            raise OptionError(f"{origin}, line {number}: a line is text with semicolons, or a list of cells")


def _as_tree(numbered: Iterable[tuple[int, Line]], origin: str) -> list[Line]:
    """The lines, if they are equally long and every value and label has one label above it."""
    lines: list[Line] = []
    parents: dict[tuple[int, str], tuple[str, int]] = {}  # (level, label) -> (its parent, the line that said so)
    for number, (value, *labels) in numbered:
        line, where = (value, *(label.strip(SPACES) or label for label in labels)), f"{origin}, line {number}"
        if lines and len(line) != len(lines[0]):
            raise OptionError(f"{where}: {counted(len(line), 'cell')}, where the first line has {len(lines[0])}")
        for level in range(1, len(line)):
            if line[level - 1] and not line[level]:
                raise OptionError(f"{where}: the label at level {level} is empty")
            parent, first = parents.setdefault((level - 1, line[level - 1]), (line[level], number))
            if parent != line[level]:
                child = "value" if level == 1 else f"label at level {level - 1}"
                raise OptionError(f"{where}: its {child} has another label above it on line {first}, so it is no tree")
        lines.append(line)
    if not lines:
        raise OptionError(f"{origin} has no lines")
    return lines


def _matched(values: Sequence[Text], lines: Sequence[Line]) -> list[Line | None]:
    """Each value's line: one spelled the same, or else one that differs only in spaces, case, or as 7 and 7.0 do."""
    matched: list[Line | None] = [None] * len(values)
    keys: list[Callable[[str], Hashable]] = [str, _tidied, lambda text: _tidied(text).casefold(), _as_number]
    for key in (*keys, as_instant):
        by_key: dict[Hashable, Line | None] = {}
        for line in lines:
            rival = by_key.setdefault(key(line[0]), line)
            if rival and rival[1:] != line[1:]:
                by_key[key(line[0])] = None  # it could be either
        matched = [line or by_key.get(key(value or "")) for value, line in zip(values, matched, strict=True)]
        if all(matched):
            break
    return matched


def _tidied(text: str) -> str:
    return unicodedata.normalize("NFC", text.strip(SPACES))


def _as_number(text: str) -> Hashable:
    try:
        return number if (number := Decimal(text)).is_finite() else text
    except InvalidOperation:
        return text
