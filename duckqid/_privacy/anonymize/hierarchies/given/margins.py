"""Tell a hierarchy's lines from what stands around them: titles, a header, comments and a footer.

A row that begins with one of the column's values is always a line, however much it looks like something else.

>>> rows = Rows("sex.csv", [(1, ("sex", "level 1", "")), (2, ("F", "*", "")), (3, ("M", "*", ""))], has_margins=True)
>>> without_margins(rows, "sex", ["F", "M"])
([(2, ('F', '*')), (3, ('M', '*'))], ['Line 1 of sex.csv was taken for a header, and left out.'])
"""

from collections import Counter
from collections.abc import Sequence
from itertools import takewhile

from duckqid._base.messages import FileName, Note
from duckqid._privacy.anonymize.hierarchies.given.matching import is_among
from duckqid._privacy.anonymize.hierarchies.given.reading import Row, Rows
from duckqid._privacy.anonymize.hierarchies.hierarchy import Line, Text
from duckqid._sources.files.text.cells import SPACES

_COMMENT_MARKS = ("#", "//")
_MOST_NUMBERS = 5  # of lines in one note


def without_margins(found: Rows, column: str, values: Sequence[Text]) -> tuple[list[Row], list[Note]]:
    rows = [(number, _without_empty_end(cells)) for number, cells in found.rows]
    empty_rows = [number for number, cells in rows if not cells]
    rows = [(number, cells) for number, cells in rows if cells]
    if not rows:
        return [], []
    widths = Counter(len(cells) for _, cells in rows if not cells[0].startswith(_COMMENT_MARKS) or len(cells) > 1)
    width = max(widths, key=lambda each: (widths[each], each), default=1)

    notes = []
    if found.has_margins:
        if remarks := _remarks(rows, width, values):
            rows = [row for row in rows if row[0] not in remarks]
            notes.append(_left_out(sorted(remarks), found.origin, "a title, a comment or a footer"))
        if len(rows) > 1 and _is_header(rows[0][1], [cells for _, cells in rows[1:]], column, values):
            notes.append(_left_out([rows.pop(0)[0]], found.origin, "a header"))
    # A row of nothing but separators says that NULL stays NULL, unless another line speaks of it.
    if empty_rows and all(cells[0] for _, cells in rows):
        rows.append((empty_rows[0], ("",) * width))
    return rows, notes


def _without_empty_end(cells: Line) -> Line:
    while cells and not cells[-1].strip(SPACES):
        cells = cells[:-1]
    return cells


def _remarks(rows: Sequence[Row], width: int, values: Sequence[Text]) -> set[int]:
    """The numbers of the rows that could be no line, and that stand above or below all lines or are marked."""

    def is_remark(row: Row) -> bool:
        _, cells = row
        return len(cells) != width and not is_among(cells[0], values)

    comments = (row for row in rows if row[1][0].lstrip().startswith(_COMMENT_MARKS) and is_remark(row))
    return {number for number, _ in (*takewhile(is_remark, rows), *comments, *takewhile(is_remark, reversed(rows)))}


def _is_header(first: Line, below: Sequence[Line], column: str, values: Sequence[Text]) -> bool:
    """It begins with the column's name, or it alone does not end in the common top."""
    tops = {cells[-1].strip(SPACES) for cells in below}
    stands_apart = len(first) > 1 and len(below) > 1 and len(tops) == 1 and first[-1].strip(SPACES) not in tops
    is_named = first[0].strip(SPACES).casefold() == column.casefold()
    return (is_named or stands_apart) and bool(first[0]) and not is_among(first[0], values)


def _left_out(numbers: Sequence[int], origin: str, what: str) -> Note:
    shown = ", ".join(map(str, numbers[:_MOST_NUMBERS]))
    if len(numbers) > _MOST_NUMBERS:
        shown += f" and {len(numbers) - _MOST_NUMBERS:,} more"
    template = "Line {numbers} of {file} was" if len(numbers) == 1 else "Lines {numbers} of {file} were each"
    template += " taken for {what}, and left out."
    return Note("hierarchy-margins", template, numbers=shown, file=FileName(origin), what=what)
