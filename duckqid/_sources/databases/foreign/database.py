"""Open a table, a view or a query of SQLite or Postgres as a `Source`."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from duckqid._base.errors import SourceError
from duckqid._base.messages import Message, Notes
from duckqid._base.session import Session
from duckqid._base.text import suggestion
from duckqid._sources.catalog import looks_like_sql
from duckqid._sources.databases.database import Database, Entry
from duckqid._sources.databases.foreign.in_place import InPlace
from duckqid._sources.databases.foreign.local_copy import LocalCopy
from duckqid._sources.databases.foreign.reader import ForeignColumn, ForeignReader
from duckqid._sources.files.scratch import Scratch
from duckqid._sources.source import Source


@dataclass(frozen=True)
class Description:
    columns: Sequence[ForeignColumn]
    notes: Notes = ()
    #: Why each of some columns cannot be used, by index.
    refusals: dict[int, str] = field(default_factory=dict)


class ForeignDatabase(Database, ForeignReader):
    #: The files behind it, which no output may replace.
    paths: tuple[Path, ...] = ()

    def __init__(self, session: Session) -> None:
        """`session` is where DuckDB works on the copies."""
        self._session = session

    @abstractmethod
    def _snapshot(self) -> AbstractContextManager[None]:
        """A transaction that only reads."""

    @abstractmethod
    def _describe(self, relation: str, entry: Entry | None) -> Description:
        """`relation` stands after FROM, and has the alias `t`. A query has no entry."""

    def _relation(self, entry: Entry) -> str:
        return f"{entry.sql} AS t"

    def open(self, entry: Entry) -> AbstractContextManager[Source]:
        label = Message("{name} in {file}", name=entry.name, file=self.label)
        return self._source(label, self._relation(entry), entry)

    def open_text(self, text: str | None) -> AbstractContextManager[Source]:
        """A table or view by its name, one SELECT, or with None the only table."""
        if text is None:
            return self.open(self._only_table())
        if self.find(text) or not looks_like_sql(text):
            return self.open(self.named(text))
        select = text.rstrip("; \t\r\n")
        return self._source("the query", f"(\n{select}\n) AS t", None)

    def _only_table(self) -> Entry:
        if not self.entries:
            raise SourceError(f"{self.label} holds no table; name another database")
        if len(self.entries) > 1:
            template = "{file} holds several tables, so set {option.sheet} to name one{choices}"
            choices = suggestion("", [entry.name for entry in self.entries])
            raise SourceError(Message(template, file=self.label, choices=choices))
        return self.entries[0]

    @contextmanager
    def _source(self, label: str, relation: str, entry: Entry | None) -> Iterator[Source]:
        with Scratch() as scratch, self._session.branch() as session, ExitStack() as snapshot:
            snapshot.enter_context(self._snapshot())
            described = self._describe(relation, entry)
            if not described.columns:
                raise SourceError(f"{label} has no columns")
            cells = ", ".join(f"NULL::{column.type} AS c{index}" for index, column in enumerate(described.columns))
            is_stored = entry is not None and not entry.is_view
            copy = LocalCopy(self, label, relation, described.columns, scratch, snapshot, is_stored)
            yield Source(
                label,
                session,
                f"(SELECT {cells} WHERE error('these rows must be fetched'))",
                names=tuple(column.name for column in described.columns),
                types=tuple(column.family for column in described.columns),
                derived=not is_stored,
                order="fixed" if is_stored else "none",
                paths=self.paths,
                refusals=described.refusals,
                notes=described.notes,
                fetch=copy.of,
                glimpse=copy.glimpse,
                fetch_if_small=copy.if_small if is_stored else None,
                remote=InPlace(self, entry, copy) if entry and is_stored else None,
            )
