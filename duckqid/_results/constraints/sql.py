"""Statements that add each table's key, in its database's own dialect."""

from itertools import count

from duckqid._base.quoting import identifier
from duckqid._base.text import listed, printable
from duckqid._results.constraints.target import Script, Target
from duckqid._sources.databases.database import Dialect, Entry


def statements(script: Script) -> str:
    """A line for each table. One that needs or takes no statement gets a comment, so that the whole script runs."""
    taken = set(script.taken_names)
    lines = []
    for target in script.targets:
        if reason := _reason_to_leave(target):
            lines.append(printable(f"-- {target.entry.name}: {reason}"))
        else:
            lines.append(_statement(target, script.dialect, taken))
    return "".join(f"{line}\n" for line in lines)


def _reason_to_leave(target: Target) -> str | None:
    entry, key = target.entry, target.key
    if entry.primary_key:
        other = f"; {listed(key)} is a key of today's rows" if key and set(key) != set(entry.primary_key) else ""
        return f"has the primary key {listed(entry.primary_key)} already{other}"
    if not key:
        return target.why_none
    if entry.is_view:
        return f"the key is {listed(key)}, but a view takes no constraint"
    if None in entry.partitioned_by:
        return f"the key is {listed(key)}, but a table that is partitioned by an expression takes none"
    return None


def _statement(target: Target, dialect: Dialect, taken: set[str]) -> str:
    entry = target.entry
    key = tuple(dict.fromkeys([*target.key, *filter(None, entry.partitioned_by)]))
    columns = ", ".join(map(identifier, key))
    if entry.takes_primary_key and set(key).isdisjoint(target.with_nulls):
        return f"ALTER TABLE {entry.sql} ADD PRIMARY KEY ({columns});"
    if set(key) in map(set, entry.unique):
        return printable(f"-- {entry.name}: {listed(key)} is kept unique already")
    if dialect == "postgres":
        return f"ALTER TABLE {entry.sql} ADD UNIQUE ({columns});"
    table = identifier(entry.parts[-1]) if dialect == "sqlite" else entry.sql  # SQLite allows no schema here
    return f"CREATE UNIQUE INDEX {identifier(_index_name(entry, taken))} ON {table} ({columns});"


def _index_name(entry: Entry, taken: set[str]) -> str:
    """A free one, which is then taken."""
    names = (f"{entry.parts[-1]}_key{number if number > 1 else ''}" for number in count(1))
    name = next(name for name in names if name.lower() not in taken)
    taken.add(name.lower())
    return name
