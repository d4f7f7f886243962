"""Statements that add each table's key, in its database's own dialect.

The search counts two NULLs as equal, and a plain unique constraint does not: it would let a second `(1, NULL)` in.
So a key with NULLs gets `NULLS NOT DISTINCT` in Postgres, and elsewhere an index on terms that are never NULL.
"""

from duckqid._base.quoting import identifier
from duckqid._results.constraints.lines import commented, comments_on, take_name
from duckqid._results.constraints.obstacles import constrained_columns, gaps, reason_to_leave
from duckqid._results.constraints.target import Script, Target
from duckqid._sources.databases.database import Dialect

# DuckDB wants a stand-in for NULL that is of the column's type. Most columns are cast to text for that. These are not:
# the text of 0.0 differs from that of -0.0, and the text of a moment depends on the session's time zone.
_STAND_INS = {"float": "0", "double": "0", "timestamp with time zone": "to_timestamp(0)"}


def statements(script: Script) -> str:
    """A table that needs or takes no statement gets only comments, so that the whole script runs."""
    taken = set(script.taken_names)
    lines = commented("--", script.notes)
    for target in script.targets:
        lines += _table(target, script.dialect, taken)
    return "".join(f"{line}\n" for line in lines)


def _table(target: Target, dialect: Dialect, taken: set[str]) -> list[str]:
    if not target.key:
        return comments_on(target, "--")
    caveats = list(gaps(target, dialect))
    if reason := reason_to_leave(target, dialect):
        return comments_on(target, "--", [reason, *caveats])
    statement = _statement(target, dialect, taken)
    if target.doubt:
        return comments_on(target, "--", [*caveats, target.doubt]) + commented("--", [statement])
    return [*comments_on(target, "--", caveats), statement]


def _statement(target: Target, dialect: Dialect, taken: set[str]) -> str:
    entry, columns = target.entry, constrained_columns(target)
    has_nulls = target.holds_nulls(columns)
    terms = ", ".join(map(identifier, columns))
    if entry.takes_primary_key and not has_nulls:
        return f"ALTER TABLE {entry.sql} ADD PRIMARY KEY ({terms});"
    if dialect == "postgres":
        unique = "UNIQUE NULLS NOT DISTINCT" if has_nulls and entry.can_equate_nulls else "UNIQUE"
        return f"ALTER TABLE {entry.sql} ADD {unique} ({terms});"
    if has_nulls:
        terms = ", ".join(f"({identifier(name)} IS NULL), {_never_null(name, target, dialect)}" for name in columns)
    index = take_name(f"{entry.parts[-1]}_key", taken)
    table = identifier(entry.parts[-1]) if dialect == "sqlite" else entry.sql  # SQLite allows no schema here
    return f"CREATE UNIQUE INDEX {identifier(index)} ON {table} ({terms});"


def _never_null(name: str, target: Target, dialect: Dialect) -> str:
    """The column with a stand-in for NULL. The `IS NULL` before it in the index tells that from a real value."""
    column = identifier(name)
    if dialect == "sqlite":
        collation = dict(target.entry.collations).get(name)  # the result of a function has none of its own
        return f"coalesce({column}, 0)" + (f" COLLATE {collation}" if collation else "")
    if stand_in := _STAND_INS.get(target.types[name]):
        return f"coalesce({column}, {stand_in})"
    return f"coalesce(CAST({column} AS VARCHAR), '')"
