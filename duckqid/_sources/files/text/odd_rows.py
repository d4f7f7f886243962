"""Notice rows that are no records: units, totals, a header that comes again. They are reported, never dropped."""

import re
from collections.abc import Sequence

from duckqid._base.messages import Note, Option
from duckqid._base.text import counted
from duckqid._sources.files.text.cells import kind
from duckqid._sources.files.text.footer import is_labelled
from duckqid._sources.files.text.header import Row, usual_kind, values_in
from duckqid._sources.files.text.layout import filled

_TOTAL = re.compile(
    r"(grand |sub-?)?(totals?|totale|totaal|sum|summe|summa|suma|gesamt|average|итого|всего|合計|合计|总计|합계)\b",
    re.IGNORECASE,
)


def odd_row_notes(label: str, names: Row, head: Sequence[Row], last: Row) -> list[Note]:
    """`head` has the first rows of data, and `last` the last one; all are trimmed."""
    if not head:
        template = "{file} has a header and no rows; set {no} if that is a row."
        return [Note("no-rows", template, file=label, no=Option("header", False))]
    if len(head) == 1:
        return []
    notes = []

    def note(what: str, cure: str = "delete it") -> None:
        notes.append(Note("odd-row", f"{what}. It counts as a row; {cure} if it is none.", file=label))

    if any(names) and _is_units(head[0], head[1:]):
        note("The first row under the header of {file} looks like units")
    if any(names) and names in head:
        note("The header of {file} comes again among its rows")
    if 0 < sum(row[0].startswith("# ") for row in head) <= len(head) / 2:
        note("A row of {file} looks like a comment")
    if _is_totals(last, head[:-1]):
        note("The last row of {file} looks like totals", "set {option.skip_footer}")
    if _is_remark(last, head[:-1]):
        note("The last row of {file} looks like a note under the table", "set {option.skip_footer}")
    return notes


def blank_rows_note(label: str, count: int) -> list[Note]:
    """A blank row may be a record of NULLs, and two of those would break every key."""
    template = (
        "Left out {rows} of {file} in which every cell is empty; "
        "to count such rows, write a marker in them and set {option.null_values}."
    )
    return [Note("blank-rows", template, rows=counted(count, "row"), file=label)] if count else []


def _is_units(row: Row, below: Sequence[Row]) -> bool:
    """It has words, or nothing but dashes, where all the other rows have figures."""
    if any(kind(cell) == "figure" for cell in row):
        return False
    columns = ((cell, set(map(kind, values_in(below, column)))) for column, cell in enumerate(row) if cell)
    over_figures = [cell for cell, kinds in columns if kinds - {"missing"} == {"figure"}]
    only_dashes = len(row) > 1 and set(row) <= {"", "-"}
    return any(only_dashes or kind(cell) != "missing" for cell in over_figures)


def _is_remark(row: Row, above: Sequence[Row]) -> bool:
    """It starts like one, or is one lone cell of words under rows that are fuller."""
    if is_labelled(row):
        return not any(map(is_labelled, above))
    return filled(row) == 1 and " " in row[0] and min(map(filled, above)) > 2


def _is_totals(row: Row, above: Sequence[Row]) -> bool:
    """It has figures, and either says that they are totals or lacks all the words that every other row has."""
    words = [cell for cell in row if kind(cell) in ("word", "code")]
    if not any(kind(cell) == "figure" for cell in row):
        return False
    if words:
        return bool(_TOTAL.match(words[0])) and not any(words[0] in other for other in above)
    gaps = [  # where it is empty, and no row above is
        column
        for column, cell in enumerate(row)
        if not cell and all(column < len(other) and other[column] for other in above)
    ]
    return len(above) > 2 and 0 in gaps and any(usual_kind(values_in(above, column)) == "word" for column in gaps)
