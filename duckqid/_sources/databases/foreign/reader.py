"""What the copy of a table, and the questions put to it in place, ask of its database."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from duckqid._sources.databases.database import Entry
from duckqid._sources.remote import Enforced


@dataclass(frozen=True)
class ForeignColumn:
    name: str
    #: Its type in DuckDB, and in the copy.
    type: str
    stored_as: pa.DataType
    #: The database's SQL for a cell as it is sent, with `{0}` for the column.
    cell: str = "{0}"
    #: Whether `cell` is a window that picks one spelling, and so reorders the rows.
    respelled: bool = False
    #: The database's SQL for a cell as it is compared. Grouping by it gives the groups that the copy has.
    compared: str = "{0}"

    @property
    def family(self) -> str:
        """Of its type, as `Session.describe` would give it."""
        return "timestamp with time zone" if self.type == "TIMESTAMPTZ" else self.type.partition("(")[0].lower()


class ForeignReader(ABC):
    #: Its SQL, after a cell, for whether that is NULL.
    is_null = "IS NULL"
    is_over_network = False

    @abstractmethod
    def rows(self, sql: str) -> list[tuple[Any, ...]]:
        """Run a query with a small result."""

    @abstractmethod
    def batches(self, sql: str, columns: Sequence[ForeignColumn]) -> Generator[list[pa.Array], None, None]:
        """The result of a query in pieces, each column in the type that it is stored as."""

    @abstractmethod
    def enforced(self, entry: Entry, columns: Sequence[ForeignColumn]) -> Enforced:
        """Asked within the snapshot, since a constraint may be newer than the rows that it shows."""

    def is_quick_to_copy(self, column: ForeignColumn) -> bool:
        return not column.respelled

    def stored_batches(self, sql: str, columns: Sequence[ForeignColumn]) -> Generator[list[pa.Array], None, None]:
        """As `batches`, for a plain scan of a stored table, which may be run more than once."""
        return self.batches(sql, columns)

    def in_any_order(self) -> AbstractContextManager[None]:
        """The queries in this block may read rows in whichever order is quickest."""
        return nullcontext()

    def surviving_errors(self) -> AbstractContextManager[None]:
        """A query that fails in this block does not end the transaction."""
        return nullcontext()
