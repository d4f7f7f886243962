"""The most values that a column can have, from the statistics that DuckDB keeps. It takes no pass over the table."""

import re

from duckqid._base.session import Session
from duckqid._engines.table import ColumnSet

# DuckDB 2.0 gives a struct and 1.5 a sentence. These read the text of either.
_LEAST, _GREATEST = (re.compile(rf"\b{end}'?: (-?\d+)\b", re.IGNORECASE) for end in ("min", "max"))
_NO_NULL = re.compile(r"has.null'?: false", re.IGNORECASE)


def most_integers(session: Session, table: str, columns: ColumnSet, nulls: str) -> dict[int, int]:
    """For those of some integer columns that have statistics."""
    cells = ", ".join(f"stats(c{column})::VARCHAR" for column in columns)
    found = session.rows(f"SELECT {cells} FROM {table} LIMIT 1") if columns else []
    bounds = {column: _most_values(text, nulls) for row in found for column, text in zip(columns, row, strict=True)}
    return {column: most for column, most in bounds.items() if most is not None}


def _most_values(statistics: str | None, nulls: str) -> int | None:
    """
    >>> _most_values("[Min: 1, Max: 7][Has Null: false, Has No Null: true]", "distinct")
    7
    >>> _most_values("{'has_null': true, 'max': 7, 'min': 1}", "equal")
    8
    """
    least, greatest = _LEAST.search(statistics or ""), _GREATEST.search(statistics or "")
    if not (statistics and least and greatest) or int(least[1]) > int(greatest[1]):
        return None
    span = int(greatest[1]) - int(least[1]) + 1
    if _NO_NULL.search(statistics):
        return span
    return span + 1 if nulls == "equal" else None
