"""The keys of a whole database."""

from collections.abc import Iterable

from duckqid._api.options import bad_option, checks_options
from duckqid._base import progress
from duckqid._base.defaults import TIMEOUT
from duckqid._results.table_keys import TableKeys
from duckqid._search.exclusions import Exclusions
from duckqid._search.table_keys import TableKeySearch
from duckqid._sources.databases.tables import open_tables


@checks_options
def find_table_keys(
    source: object,
    *,
    tables: str | Iterable[str] | None = None,
    exclude: str | Iterable[str] = (),
    not_null: bool = False,
    max_size: int | None = None,
    timeout: float | None = TIMEOUT,
) -> TableKeys:
    """Find the key of every table of a database, a workbook or a folder, each confirmed on all rows.

    Args:
        source: A DuckDB or SQLite file or connection, a Postgres URL, a workbook, a folder or a pattern.
        tables: The tables and views to search, or `schema.*`; by default all tables, and no view.
        exclude: Columns to leave out: `remark` in every table, or `orders.remark` in one.
        not_null: Use only columns without NULLs, as a primary key must.
        max_size: The most columns in a key.
        timeout: Seconds for each table.

    >>> import duckdb
    >>> con = duckdb.connect()
    >>> _ = con.execute("CREATE TABLE sales AS SELECT range // 3 AS basket, range % 3 AS line FROM range(99)")
    >>> print(find_table_keys(con).to_sql(), end="")
    ALTER TABLE "main"."sales" ADD PRIMARY KEY ("basket", "line");
    """
    names = None if tables is None else _names("tables", tables)
    if names == []:
        raise bad_option("tables", "a name or a list of names", tables)
    excluded = _names("exclude", exclude)
    with progress.shown(), open_tables(source) as database:
        return TableKeySearch(database, Exclusions(excluded, database), not_null, max_size, timeout).of(names)


def _names(option: str, given: str | Iterable[str]) -> list[str]:
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(name, str) for name in names):
        raise bad_option(option, "a name or a list of names", given)
    return names
