"""The queries by which SQLite and Postgres answer for a table themselves. None holds a cell.

`relation` stands after FROM and has the alias `t`. Each of `keys` is SQL for a column as it is compared, and `is_null`
is the database's test for NULL.
"""

from collections.abc import Sequence


def counts(relation: str, cells: Sequence[str]) -> str:
    """One row: for each column, how many of its cells are not NULL."""
    return f"SELECT {', '.join(f'count({cell})' for cell in cells)} FROM {relation}"


def groups(relation: str, keys: Sequence[str], is_null: str) -> str:
    """Rows of (size, a flag for each column that says whether it is NULL, number of groups).

    Most groups of a candidate key are one row without a NULL. Those are left out, which spares SQLite a second sort.
    """
    flags = " || ".join(f"CASE WHEN {key} {is_null} THEN '1' ELSE '0' END" for key in keys)
    any_null = " OR ".join(f"{key} {is_null}" for key in keys)
    return f"""
        SELECT size, flags, count(*) FROM (
            SELECT count(*) AS size, {flags} AS flags FROM {relation}
            GROUP BY {", ".join(keys)} HAVING count(*) > 1 OR {any_null}
        ) AS sized GROUP BY size, flags"""


def colliding_rows(
    relation: str,
    keys: Sequence[str],
    cells: Sequence[str],
    is_null: str,
    nulls: str,
    most: int,
    among_first: int | None,
) -> str:
    """Rows of some shared groups, group by group, with the `cells` named `c0`, `c1`, ...

    Postgres cannot hash a join in which NULLs are equal. So each column is looked up by itself, which lets some other
    rows through, and a window then keeps those that do share a group.
    """
    named = ", ".join(f"{key} AS k{n}" for n, key in enumerate(keys))
    names = ", ".join(f"k{n}" for n in range(len(keys)))
    counted = " AND ".join(f"NOT ({key} {is_null})" for key in keys) if nulls == "distinct" else "1 = 1"
    if among_first is not None:
        counted += f" AND {keys[0]} IN (SELECT {keys[0]} FROM {relation} LIMIT {among_first})"
    looked_up = " AND ".join(
        f"({key} IN (SELECT k{n} FROM duckqid_shared) "
        f"OR {key} {is_null} AND EXISTS (SELECT 1 FROM duckqid_shared WHERE k{n} {is_null}))"
        for n, key in enumerate(keys)
    )
    return f"""
        WITH duckqid_shared AS (
            SELECT {named} FROM {relation} WHERE {counted}
            GROUP BY {", ".join(keys)} HAVING count(*) > 1 LIMIT {most // 2})
        SELECT * FROM (
            SELECT {_renamed(cells)}, {named}, count(*) OVER (PARTITION BY {", ".join(keys)}) AS size
            FROM {relation} WHERE {looked_up}
        ) AS sized WHERE size > 1 ORDER BY {names} LIMIT {most}"""


def at_row_numbers(relation: str, cells: Sequence[str], row_numbers: Sequence[int]) -> str:
    """With the `cells` named `c0`, `c1`, ... The limit ends the scan at the last of the rows."""
    numbered = f"SELECT {_renamed(cells)}, row_number() OVER () - 1 AS row_no FROM {relation}"
    wanted = ", ".join(f"({number})" for number in row_numbers)
    # A bare IN would become a join, which may sort the table.
    is_wanted = f"coalesce(row_no IN (VALUES {wanted}), 1 = 0)"
    return f"SELECT * FROM ({numbered}) AS numbered WHERE {is_wanted} LIMIT {len(row_numbers)}"


def _renamed(cells: Sequence[str]) -> str:
    return ", ".join(f"{cell} AS c{n}" for n, cell in enumerate(cells))
