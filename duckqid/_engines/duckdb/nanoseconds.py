"""Python's times end at microseconds. A value that has more digits is handed over as text, so that none is lost."""

from typing import Any

from duckqid._base.session import Session
from duckqid._engines import queries
from duckqid._engines.table import ColumnSet

#: The type families that can have nanoseconds, in themselves or in a member.
TYPES = frozenset({"timestamp_ns", "timestamptz_ns", "time_ns", "list", "array", "struct", "map", "union"})


def whole_groups(session: Session, groups: str, columns: ColumnSet) -> list[tuple[tuple[Any, ...], int]]:
    """The values and the size of each row of `queries.largest_groups`."""
    texts = ", ".join(_text_if_cut(f"c{column}") for column in columns)
    order = f"ORDER BY f DESC, {queries.ascending(columns)}"
    found = []
    for size, *cells in session.rows(f"SELECT f, {queries.listed(columns)}, {texts} FROM ({groups}) {order}"):
        pairs = zip(cells[: len(columns)], cells[len(columns) :], strict=True)
        found.append((tuple(text or value for value, text in pairs), size))
    return found


def _text_if_cut(cell: str) -> str:
    has_nanoseconds = rf"regexp_matches(typeof({cell}), '_NS\b') AND regexp_matches({cell}::VARCHAR, ':\d\d\.\d{{7}}')"
    return f"CASE WHEN {has_nanoseconds} THEN {cell}::VARCHAR END"
