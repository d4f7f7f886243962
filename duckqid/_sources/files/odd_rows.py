"""Notice rows that are no records: units, totals, a header that comes again. They are reported, never dropped."""

import re
from collections.abc import Sequence

from duckqid._sources.files.cells import kind
from duckqid._sources.files.header import Row, column, usual_kind
from duckqid._text import counted

_TOTAL = re.compile(
    r"(grand |sub-?)?(totals?|totale|totaal|sum|summe|summa|suma|gesamt|average|итого|всего|合計|合计|总计|합계)\b",
    re.IGNORECASE,
)


def odd_row_notes(label: str, names: Row, head: Sequence[Row], last: Row) -> list[str]:
    """`head` has the first rows of data, and `last` the last one; all are trimmed."""
    if len(head) < 2:
        return [] if head else [f"{label} has a header and no rows; set header=False (--no-header) if that is a row."]
    found = {
        f"The first row under the header of {label} looks like units": any(names) and _is_units(head[0], head[1:]),
        f"The header of {label} comes again among its rows": any(names) and names in head,
        f"The last row of {label} looks like totals": _is_totals(last, head[:-1]),
    }
    return [f"{what}. It counts as a row; delete it if it is none." for what, seen in found.items() if seen]


def blank_rows_note(label: str, count: int) -> list[str]:
    """A blank row may be a record of NULLs, and two of those would break every key."""
    what = f"Left out {counted(count, 'row')} of {label} in which every cell is empty"
    return [f"{what}; to count such rows, write a marker in them and set null_values."] if count else []


def _is_units(row: Row, below: Sequence[Row]) -> bool:
    """It has words, or nothing but dashes, where all the other rows have figures."""
    if any(kind(cell) == "figure" for cell in row):
        return False
    columns = ((cell, set(map(kind, column(below, place)))) for place, cell in enumerate(row) if cell)
    over_figures = [cell for cell, kinds in columns if kinds - {"missing"} == {"figure"}]
    only_dashes = len(row) > 1 and set(row) <= {"", "-"}
    return any(only_dashes or kind(cell) != "missing" for cell in over_figures)


def _is_totals(row: Row, above: Sequence[Row]) -> bool:
    """It has figures, and either says that they are totals or lacks all the words that every other row has."""
    words = [cell for cell in row if kind(cell) in ("word", "code")]
    if not any(kind(cell) == "figure" for cell in row):
        return False
    if words:
        return bool(_TOTAL.match(words[0])) and not any(words[0] in other for other in above)
    always_filled = [p for p, cell in enumerate(row) if not cell and all(any(other[p : p + 1]) for other in above)]
    return len(above) > 2 and 0 in always_filled and any(usual_kind(column(above, p)) == "word" for p in always_filled)
