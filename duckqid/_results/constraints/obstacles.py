"""Why a table gets no statement, and what the statement that it gets lets through."""

from collections.abc import Iterator

from duckqid._base.text import listed
from duckqid._results.constraints.target import Target
from duckqid._results.result import Names
from duckqid._sources.databases.database import Dialect

_MOST_COLUMNS_IN_POSTGRES = 32
_UNINDEXABLE_IN_DUCKDB = {"list", "array", "struct", "map", "union", "interval", "variant", "geometry"}


def constrained_columns(target: Target) -> Names:
    """The key, and the partitioning columns, which Postgres demands in every constraint."""
    return tuple(dict.fromkeys([*target.key, *filter(None, target.entry.partitioned_by)]))


def reason_to_leave(target: Target, dialect: Dialect) -> str | None:
    """Why a table that has a key needs no statement, or takes none."""
    entry, key, columns = target.entry, target.key, constrained_columns(target)
    if entry.primary_key and not target.holds_nulls(entry.primary_key):  # SQLite allows NULLs in it, and they repeat
        other = f"; {listed(key)} is a key of today's rows" if set(key) != set(entry.primary_key) else ""
        return f"has the primary key {listed(entry.primary_key)} already{other}"
    if obstacle := _obstacle(target, dialect):
        return f"the key is {listed(key)}, but {obstacle}"
    has_nulls = target.holds_nulls(columns)
    enforced = entry.unique_with_nulls if has_nulls and entry.can_equate_nulls else entry.unique
    gains_a_primary_key = entry.takes_primary_key and not has_nulls
    if set(columns) in map(set, enforced) and not gains_a_primary_key:
        return f"{listed(columns)} is kept unique already"
    return None


def _obstacle(target: Target, dialect: Dialect) -> str | None:
    entry = target.entry
    if entry.is_view:
        return "a view or the like takes no constraint"
    if None in entry.partitioned_by:
        return "a table that is partitioned by an expression, or under another collation, takes none"
    if entry.has_foreign_partition:
        return "a table with a foreign partition takes none"
    if dialect == "postgres" and len(constrained_columns(target)) > _MOST_COLUMNS_IN_POSTGRES:
        return f"Postgres allows a key only {_MOST_COLUMNS_IN_POSTGRES} columns"
    unindexable = [column for column in target.key if target.types.get(column) in _UNINDEXABLE_IN_DUCKDB]
    if dialect == "duckdb" and unindexable:  # in a file: a database's own were never searched
        return f"DuckDB allows the type of {listed(unindexable)} in no key"
    return None


def gaps(target: Target, dialect: Dialect) -> Iterator[str]:
    """The duplicates of the key that the database still lets in, once the script has run."""
    entry, key, columns = target.entry, target.key, constrained_columns(target)
    if _obstacle(target, dialect):
        return
    if entry.children:
        yield f"its constraints do not cover the rows of the tables that inherit from it: {listed(entry.children)}"
    if added := columns[len(key) :]:
        yield f"Postgres demands the partitioning in a key, so {listed(key)} can repeat with another {listed(added)}"
    if target.holds_nulls(columns) and not entry.can_equate_nulls:
        yield "before version 15, Postgres lets a key repeat if it holds a NULL"
    collated = [column for column, _ in entry.collations if column in key]
    if dialect == "duckdb" and collated:
        yield f"DuckDB's constraints ignore the collation of {listed(collated)}, and refuse only the same spelling"
