"""What a type of categories declares: a pandas Categorical, a Polars Enum, an Arrow dictionary or a DuckDB ENUM.

>>> of_unordered(["nurse", "clerk"]).kind, of_unordered(["34", "51", "n/a"]).kind
('category', None)
"""

from collections.abc import Iterable

from duckqid._base.session import Session
from duckqid._sources.declared import NOTHING_DECLARED, Declared
from duckqid._sources.derived.plan import plan_of
from duckqid._sources.files.text.cells import kind


def of_unordered(categories: Iterable[str]) -> Declared:
    """Numbers, dates and postcodes are often stored as categories only to save memory, so it takes words."""
    kinds = [each for each in map(kind, categories) if each != "missing"]
    return Declared("category") if kinds.count("word") > len(kinds) / 2 else NOTHING_DECLARED


def of_enum(sql: str, session: Session, column: int) -> Declared:
    """An ENUM is ordered, unless DuckDB may have made it from a pandas Categorical that has no order.

    Once such a frame is copied into a table, the only sign is a type with no name and in alphabetical order.
    """
    types = [type_ for _, type_ in session.describe(f"FROM {sql}")]
    if types[column] != "enum":
        return NOTHING_DECLARED
    no_rows = f"SELECT #{column + 1} AS cell FROM {sql} LIMIT 0"
    [(categories,)] = session.rows(f"SELECT system.main.enum_range(system.main.any_value(cell)) FROM ({no_rows})")
    is_named = (categories,) in session.rows("SELECT labels FROM system.main.duckdb_types()")
    scans_pandas = any(operator.name == "PANDAS_SCAN" for operator in plan_of(f"FROM {sql}", session).walk())
    if not is_named and (scans_pandas or categories == sorted(categories)):
        return of_unordered(categories)
    return Declared("ordered", tuple(categories))
