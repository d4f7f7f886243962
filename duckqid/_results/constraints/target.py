"""What a script is written from."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from duckqid._results.result import Names
from duckqid._sources.databases.database import Dialect, Entry


@dataclass(frozen=True)
class Target:
    """One table, and the key that was found for it."""

    entry: Entry
    #: Empty if there is no key to write, and then `why_none` says why.
    key: Names = ()
    #: Those that hold a NULL, among the columns of its key, its declared key and its partitioning.
    with_nulls: Names = ()
    why_none: str = "it was not read"
    #: DuckDB's name for the family of each column's type.
    types: Mapping[str, str] = field(default_factory=dict)
    #: What the result says about the table.
    remarks: tuple[str, ...] = ()
    #: Why the key should not be enforced until a person has looked at it.
    doubt: str | None = None

    def holds_nulls(self, columns: Names) -> bool:
        return not set(columns).isdisjoint(self.with_nulls)


@dataclass(frozen=True)
class Script:
    dialect: Dialect
    targets: tuple[Target, ...]
    #: The names that a new index cannot have, in lower case.
    taken_names: frozenset[str]
    #: What the result says about the database as a whole.
    notes: tuple[str, ...] = ()
