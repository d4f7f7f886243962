"""The statement that writes some columns of a DuckDB table to a CSV or Parquet file."""

import re
from collections.abc import Mapping
from pathlib import Path

from duckqid._base.quoting import identifier, literal

#: The start of a cell that a spreadsheet would run. One that is already guarded by apostrophes gets another, so
#: that removing one always restores the value.
FORMULA = r"^'*(\s*[=+@＝＋＠－-]|[\t\r])"
#: A plain signed number is no formula.
NUMBER = r"^[-+]\d+([.,]\d+)?([eE][-+]?\d+)?$"


def copy_statement(select: str, names: Mapping[int, str], path: Path) -> str:
    """`select` names its columns `c0`, `c1`, ...; `names` has what to call each in the file."""
    if path.suffix.lower() == ".parquet":
        cells = ", ".join(f"c{column} AS {identifier(name)}" for column, name in names.items())
        return f"COPY (SELECT {cells} FROM ({select})) TO {literal(str(path))} (FORMAT parquet)"
    cells = ", ".join(f"{_inert(f'c{c}::VARCHAR')} AS {identifier(inert(name))}" for c, name in names.items())
    return f"COPY (SELECT {cells} FROM ({select})) TO {literal(str(path))} (FORMAT csv, HEADER)"


def inert(text: str) -> str:
    """
    >>> inert("=1+1"), inert("-5"), inert("a=b")
    ("'=1+1", '-5', 'a=b')
    """
    return "'" + text if re.search(FORMULA, text) and not re.fullmatch(NUMBER, text) else text


def _inert(cell: str) -> str:
    formula = f"regexp_matches({cell}, {literal(FORMULA)}) AND NOT regexp_matches({cell}, {literal(NUMBER)})"
    return f"CASE WHEN {formula} THEN '''' || {cell} ELSE {cell} END"
