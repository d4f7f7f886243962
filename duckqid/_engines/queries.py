"""The whole-table queries, written once, in DuckDB's dialect; other engines translate them.

`table` is SQL for something with the columns `c0`, `c1`, ..., so no user's name ever enters a query.
"""

from collections.abc import Iterable, Sequence

from duckqid._engines.table import ColumnSet

#: The most columns that GROUPING() can tell apart on every engine.
GROUPING_COLUMNS = 31
#: A fetch of colliding rows brings at most this many groups for a set, and this many rows of a group.
FETCHED_GROUPS, FETCHED_ROWS = 256, 3


def listed(columns: Iterable[int]) -> str:
    return ", ".join(f"c{column}" for column in columns)


def ascending(columns: Iterable[int]) -> str:
    """Terms for ORDER BY. A connection's defaults would decide whatever they left unsaid."""
    return ", ".join(f"c{column} ASC NULLS LAST" for column in columns)


def first_rows(table: str, columns: ColumnSet, size: int) -> str:
    return f"SELECT {listed(columns)} FROM {table} LIMIT {size}"


def rows_of_some_values(table: str, column: int, columns: ColumnSet, one_in: int, seed: int, most: int) -> str:
    """The rows of one in so many of a column's values."""
    chosen = f"abs(hash(c{column}) % {one_in}) = {seed % one_in}"
    return f"SELECT {listed(columns)} FROM {table} WHERE {chosen} LIMIT {most}"


def count(table: str) -> str:
    return f"SELECT count(*) FROM {table}"


def groups(table: str, columns: ColumnSet) -> str:
    return f"SELECT {listed(columns)}, count(*) AS f FROM {table} GROUP BY {listed(columns)}"


def group_sizes(table: str, sets: Sequence[ColumnSet], nulls: str) -> str:
    """Rows of (set number, whether the groups hold a NULL that counts as distinct, size, number of groups)."""
    union = list(dict.fromkeys(column for columns in sets for column in columns))  # Spark's order for GROUPING_ID
    if len(sets) == 1:
        loose = any_null(union) if nulls == "distinct" else "FALSE"
        sized = f"SELECT 0 AS number, {loose} AS loose, count(*) AS f FROM {table} GROUP BY {listed(union)}"
    else:
        size = "count(*)"
        if any(len(columns) == len(union) for columns in sets):  # the others roll up from that set's groups
            table = f"({groups(table, tuple(union))}) AS finest"
            size = "CAST(sum(f) AS BIGINT)"
        ids = [sum(1 << bit for bit, c in enumerate(reversed(union)) if c not in columns) for columns in sets]
        which = f"CASE GROUPING_ID({listed(union)})"
        number = " ".join(f"WHEN {id_} THEN {n}" for n, id_ in enumerate(ids))
        has_null = " ".join(f"WHEN {id_} THEN {any_null(s)}" for id_, s in zip(ids, sets, strict=True))
        loose = f"{which} {has_null} END" if nulls == "distinct" else "FALSE"
        sized = f"""
            SELECT {which} {number} END AS number, {loose} AS loose, {size} AS f FROM {table}
            GROUP BY GROUPING SETS ({", ".join(f"({listed(columns)})" for columns in sets)})"""
    return f"SELECT number, loose, f, count(*) FROM ({sized}) AS sizes GROUP BY number, loose, f"


def colliding_rows(table: str, columns: ColumnSet, compared: ColumnSet, nulls: str) -> str:
    """A few rows from a few of the shared groups. Hashes only choose which, the same way each time."""
    keys, same = _keys_to_join(columns)
    return f"""
        SELECT {listed(compared)} FROM (
            SELECT {listed(compared)},
                row_number() OVER (PARTITION BY {listed(columns)} ORDER BY hash({listed(compared)}) ASC) AS nth
            FROM {table} SEMI JOIN (
                SELECT {keys} FROM {table} {_shared_groups(columns, nulls)}
                ORDER BY hash({", ".join(f"k{c}" for c in columns)}) ASC LIMIT {FETCHED_GROUPS}
            ) AS shared ON {same}
        ) AS numbered WHERE nth <= {FETCHED_ROWS} ORDER BY hash({listed(compared)}) ASC"""


def every_colliding_row(table: str, columns: ColumnSet, compared: ColumnSet, nulls: str) -> str:
    keys, same = _keys_to_join(columns)
    shared = f"SELECT {keys} FROM {table} {_shared_groups(columns, nulls)}"
    return f"SELECT {listed(compared)} FROM {table} SEMI JOIN ({shared}) AS shared ON {same}"


def largest_groups(table: str, columns: ColumnSet, nulls: str, limit: int | None) -> str:
    return f"""
        SELECT {listed(columns)}, count(*) AS f FROM {table} {_shared_groups(columns, nulls)}
        ORDER BY f DESC, {ascending(columns)}
        {"" if limit is None else f"LIMIT {limit}"}"""


def null_counts(table: str, columns: ColumnSet) -> str:
    return f"SELECT {', '.join(f'count(*) - count(c{c})' for c in columns)} FROM {table}"


def any_null(columns: Iterable[int]) -> str:
    return _nested([f"c{column} IS NULL" for column in columns], "OR")


def _keys_to_join(columns: ColumnSet) -> tuple[str, str]:
    """The columns under other names, and the condition that a row has those values."""
    keys = ", ".join(f"c{c} AS k{c}" for c in columns)
    return keys, _nested([f"c{c} IS NOT DISTINCT FROM k{c}" for c in columns], "AND")


def _nested(tests: list[str], operator: str) -> str:
    """Joined two by two, since a chain of a thousand is too deep for a parser."""
    while len(tests) > 1:
        tests = [f"({f' {operator} '.join(tests[start : start + 2])})" for start in range(0, len(tests), 2)]
    return f"({tests[0]})"


def _shared_groups(columns: ColumnSet, nulls: str) -> str:
    where = f"WHERE NOT {any_null(columns)} " if nulls == "distinct" else ""
    return f"{where}GROUP BY {listed(columns)} HAVING count(*) > 1"
