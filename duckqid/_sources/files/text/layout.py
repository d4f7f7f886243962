"""Find where a table starts among the first rows of a file or a sheet, and what its columns are called.

>>> layout_of([["Staff", ""], ["name", "age"], ["Ann", "39"]], "t.csv", header=None, titles=True)
Layout(first=1, header=True, names=['name', 'age'], notes=[], guessed_names=False)
"""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from duckqid._base.messages import Note, Option
from duckqid._sources.files import size_limits
from duckqid._sources.files.text.cells import SPACES, kind
from duckqid._sources.files.text.header import Row, cannot_be_data, judge

HEAD_ROWS = 100


@dataclass(frozen=True)
class Layout:
    #: The number of the table's first row among those given. What comes before are titles.
    first: int
    header: bool
    #: One for each cell of a row; empty where the file gives none.
    names: list[str]
    notes: list[Note]
    #: Whether the names may be the cells of a row of data.
    guessed_names: bool

    @property
    def first_data(self) -> int:
        return self.first + self.header


def trimmed(row: Row) -> list[str]:
    return [cell.strip(SPACES) for cell in row]


def layout_of(rows: Sequence[Row], label: str, *, header: bool | None, titles: bool) -> Layout:
    """`rows` are trimmed, and none is blank. `titles` says whether to look for any."""
    size_limits.check_columns(label, max(map(len, rows)) - 1)  # a trailing separator makes one more
    first = _first_of_table(rows, header) if titles else 0
    top, below = rows[first], rows[first + 1 :]
    notes, guessed = [], False
    if header is None:
        header, sure = judge(top, below)
        guessed = header and not cannot_be_data(top, below)
        facts = {"file": label, "yes": Option("header", True), "no": Option("header", False)}
        if not header:
            template = (
                "The first row of {file} looks like data, so the columns are named column1, column2 and so on; "
                "set {yes} if it holds their names."
            )
            notes.append(Note("no-header", template, **facts))
        elif not sure or 2 * filled(top) < max(map(filled, rows)):
            template = (
                "The first row of {file} was taken for the columns' names, which is a guess; set {yes} or {no} to "
                "be sure, or {option.skip} to start lower."
            )
            notes.append(Note("header-guessed", template, **facts))
            guessed = True
    width = _width(top, below)
    names = [*top, *[""] * width][:width] if header else [""] * width
    return Layout(first, header, names, notes, guessed)


def titles_note(label: str, lines: int, noun: str) -> Note:
    what = f"The first {noun}" if lines == 1 else f"The first {lines:,} {noun}s"
    template = (
        "{what} of {file} looked like a title, and the table was read from below; set {option.skip} to start elsewhere."
    )
    return Note("titles-skipped", template, what=what, file=label)


def _first_of_table(rows: Sequence[Row], header: bool | None) -> int:
    """Rows are passed over only for a header that is plainly one, or if they are plainly comments."""
    width = usual_width(rows)
    full = max(filled(row) for row in rows if len(row) == width)
    first = next((number for number, row in enumerate(rows) if not _may_be_title(row, width, full)), 0)
    if first == 0:
        return 0
    titles = rows[:first]
    verdict = judge(rows[first], rows[first + 1 :])
    lone = all(filled(row) == 1 and kind(row[0]) != "figure" for row in titles)
    # Above doubtful names, a short row of several cells is more likely a header that lacks one.
    convincing = verdict.is_header and (verdict.sure or (lone and full > 2))
    if convincing and header is not False and first + 1 < len(rows):
        return first
    comments = (number for number, row in enumerate(rows) if len(row) == width or not row[0].startswith("#"))
    return next(comments)


def _may_be_title(row: Row, width: int, full: int) -> bool:
    cells = filled(row)
    if row[0].startswith("#") and width > 1 and (" " in row[0] or len(row) != width):
        return True
    if cells >= full:
        return False
    # Such as "Exported by:, Ann" or "Rows, 120".
    detail = cells == 2 and (row[0].endswith(":") or (kind(row[0]) == "word" and kind(row[1]) == "figure"))
    return len(row) < width or 2 * cells <= full or detail


def usual_width(rows: Sequence[Row]) -> int:
    widths = Counter(len(row) for row in reversed(rows) if len(row) > 1)
    return widths.most_common(1)[0][0] if widths else 1


def _width(top: Row, below: Sequence[Row]) -> int:
    """That of the first row, unless a trailing separator ends only that row, or nearly all the others."""
    if not below:
        return len(top)
    usual = Counter(map(len, below)).most_common(1)[0][0]
    longer = [top] if usual < len(top) else [row for row in below if len(row) == usual]
    shared = min(usual, len(top))
    surplus_is_empty = not any(cell for row in longer for cell in row[shared:])
    return usual if surplus_is_empty else len(top)


def filled(row: Row) -> int:
    return len(row) - row.count("")


def spare_columns(names: Sequence[str], head: Sequence[Sequence[str]]) -> list[int]:
    """Without a header only the last ones can be spare, so that the others keep their numbers."""
    empty = [
        column
        for column, name in enumerate(names)
        if not name and not any(row[column] for row in head if column < len(row))
    ]
    if any(names):
        return empty
    last_used = max(set(range(len(names))) - set(empty), default=-1)
    return [column for column in empty if column > last_used]


def unique_names(given: Sequence[str]) -> list[str]:
    """A name that the file has once is never changed.

    >>> unique_names([" id ", "", "ID", "id_2"])
    ['id', 'column2', 'ID_3', 'id_2']
    """
    tidy = [unicodedata.normalize("NFC", name.replace("\0", "").strip(SPACES)) for name in given]
    reserved = {name.casefold() for name in tidy}
    uses: dict[str, int] = {}
    names = []
    for number, own in enumerate(tidy, 1):
        name = stem = own or f"column{number}"
        key = stem.casefold()
        if key in uses or not own:
            while name.casefold() in reserved:
                uses[key] = uses.get(key, 1) + 1
                name = f"{stem}_{uses[key]}"
        uses.setdefault(key, 1)
        reserved.add(name.casefold())
        names.append(name)
    return names
