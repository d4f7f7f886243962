"""What is needed to write keys down, besides their columns."""

from dataclasses import dataclass

from duckqid._results.result import Names
from duckqid._sources.databases.database import Dialect, Entry


@dataclass(frozen=True)
class Target:
    """One table."""

    entry: Entry
    #: Empty if there is no key to write, and then `why_none` says why.
    key: Names = ()
    #: Those that hold a NULL, among the columns of its key, its declared key and its partitioning.
    with_nulls: Names = ()
    why_none: str = "it was not read"


@dataclass(frozen=True)
class Script:
    dialect: Dialect
    targets: tuple[Target, ...]
    #: The names that a new index cannot have, in lower case.
    taken_names: frozenset[str]
