"""What every kind of database offers: a list of its tables, and a way to open each."""

from abc import ABC, abstractmethod
from collections import Counter
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from duckqid._base.errors import SourceError
from duckqid._base.messages import Notes
from duckqid._base.quoting import identifier
from duckqid._base.text import listed, suggestion
from duckqid._sources.catalog import name_parts
from duckqid._sources.source import Source

Dialect = Literal["duckdb", "postgres", "sqlite"]


class ConnectionLostError(SourceError):
    """No table or column is to blame for this failure."""


@dataclass(frozen=True)
class Entry:
    """A table or a view, as its database describes it."""

    #: What the user calls it: the bare name where that is enough.
    name: str
    #: Its name in SQL: the schema and the table, after the database if that is not the current one.
    parts: tuple[str, ...]
    #: Empty where they are not known without opening it.
    columns: tuple[str, ...] = ()
    #: A view, or anything else that takes no constraint. It is searched only when it is named.
    is_view: bool = False
    primary_key: tuple[str, ...] = ()
    #: The columns of each other constraint or index that keeps rows unique.
    unique: tuple[tuple[str, ...], ...] = ()
    #: The columns of each constraint or index that keeps rows unique even where they hold NULLs.
    unique_with_nulls: tuple[tuple[str, ...], ...] = ()
    #: The columns that Postgres partitions it by, at any depth, which every key must hold. None is an expression.
    partitioned_by: tuple[str | None, ...] = ()
    has_foreign_partition: bool = False
    #: The tables that inherit from it. Their rows are read as its own, but its constraints do not cover them.
    children: tuple[str, ...] = ()
    #: In DuckDB and SQLite, each column that has a collation, with the name of that.
    collations: tuple[tuple[str, str], ...] = ()
    #: The columns that the database allows in no key.
    unindexable: tuple[str, ...] = ()
    #: False where only a unique index or constraint can be added to it.
    takes_primary_key: bool = True
    #: False where no constraint can count two NULLs as equal: in Postgres before version 15.
    can_equate_nulls: bool = True

    @property
    def sql(self) -> str:
        return ".".join(map(identifier, self.parts))


class Database(ABC):
    #: What to call it in a message.
    label: str
    dialect: Dialect
    #: What was noticed while its tables were listed.
    notes: Notes = ()
    #: False where stopping a statement would undo the caller's own work.
    can_be_interrupted = True

    @abstractmethod
    def _list(self) -> list[Entry]:
        """Every table and view."""

    @abstractmethod
    def open(self, entry: Entry) -> AbstractContextManager[Source]:
        """One of the `entries` as a source."""

    def interrupt(self) -> None:  # noqa: B027
        """From another thread, stop any statement that the database is running."""

    def columns_of(self, entry: Entry) -> tuple[str, ...]:
        return entry.columns

    def read_through(self, entry: Entry, column: str | None) -> None:
        """Read every cell of a column and keep none, to see whether that fails. With None, only count the rows."""
        with self.open(entry) as source:
            own_names = [name for name, _ in source.session.describe(f"FROM {source.sql}")]
            in_sql = dict(zip(source.names or own_names, own_names, strict=True))
            figure = "count(*)" if column is None else f"max(hash(t.{identifier(in_sql[column])}))"
            source.session.run(f"SELECT {figure} FROM {source.sql} AS t")

    def taken_names(self) -> set[str]:
        """The names that a new index cannot have, in lower case."""
        return set()

    @cached_property
    def entries(self) -> list[Entry]:
        """In order of name. Where two would share a name, as "a.b" and b in the schema a do, both go by their SQL."""
        found = self._list()
        uses = Counter(entry.name for entry in found)
        named = [entry if uses[entry.name] == 1 else replace(entry, name=entry.sql) for entry in found]
        return sorted(named, key=lambda entry: (entry.name.casefold(), entry.name))

    def find(self, text: str) -> Entry | None:
        """The entry of that name, bare or qualified. Letter case matters only where it tells two apart."""
        for fold in (str, str.casefold):
            wanted = [fold(part) for part in name_parts(text) or [text]]
            found = [entry for entry in self.entries if fold(entry.name) in (fold(text), ".".join(wanted))]
            found = found or [e for e in self.entries if [fold(part) for part in e.parts[-len(wanted) :]] == wanted]
            if len(found) > 1:
                raise SourceError(f"{text!r} could be any of {listed(e.name for e in found)}; spell it exactly")
            if found:
                return found[0]
        return None

    def matching(self, text: str) -> list[Entry]:
        """The entry of that name, or else for `schema.*` that schema's tables, but not its views."""
        schema = name_parts(text[:-2]) or [text[:-2]]
        for fold in (str, str.casefold) if text.endswith(".*") and not self.find(text) else ():
            wanted = list(map(fold, schema))
            within = [entry for entry in self.entries if list(map(fold, entry.parts[-len(wanted) - 1 : -1])) == wanted]
            if tables := [entry for entry in within if not entry.is_view]:
                return tables
        return [self.named(text)]

    def named(self, text: str) -> Entry:
        if entry := self.find(text):
            return entry
        if text.endswith(".*"):
            schemas = (entry.parts[-2] for entry in self.entries if not entry.is_view)
            raise SourceError(f"{self.label} has no table in the schema {text[:-2]!r}{suggestion(text[:-2], schemas)}")
        names = [entry.name for entry in self.entries]
        raise SourceError(f"{self.label} has no table or view named {text!r}{suggestion(text, names)}")
