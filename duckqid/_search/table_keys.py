"""Find the key of each table of a database. One that cannot be read, or not in time, does not stop the rest."""

import math
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace

from duckqid._base import progress
from duckqid._base.alarm import Alarm
from duckqid._base.deadline import Deadline, out_of_time_note
from duckqid._base.errors import ColumnError, Error, SourceError, message_of
from duckqid._base.messages import Message, Note, Notes
from duckqid._base.text import counted, first_few, listed
from duckqid._engines.opening import open_table
from duckqid._engines.table import Table, union_of
from duckqid._results.constraints.target import Script, Target
from duckqid._results.finding import NEAR_KEY, Finding
from duckqid._results.table_keys import TableKeys
from duckqid._search.exclusions import Exclusions
from duckqid._search.key_search import KeySearch
from duckqid._search.likely_key.roles import Setting
from duckqid._search.likely_key.table_names import Schema
from duckqid._sources.databases.database import ConnectionLostError, Database, Entry
from duckqid._sources.source import Source

# A search that is out of time still has to count its answer, and is stopped only if that takes longer than this.
_OVERTIME_SHARE, _LEAST_OVERTIME = 0.25, 2.0


@dataclass(frozen=True)
class TableKeySearch:
    database: Database
    exclusions: Exclusions
    not_null: bool
    max_size: int | None
    #: Seconds for each table.
    timeout: float | None
    #: The names of each table's columns, as far as they are known yet.
    _columns: dict[str, Sequence[str]] = field(default_factory=dict)
    _alarm: Alarm = field(default_factory=Alarm)

    def of(self, names: Sequence[str] | None) -> TableKeys:
        """With None, every table but no view."""
        database = self.database
        if names is None:
            entries = [entry for entry in database.entries if not entry.is_view]
        else:
            entries = list(dict.fromkeys(entry for name in names for entry in database.matching(name)))
        self._learn_columns(entries)
        stored = (entry for entry in database.entries if not entry.is_view)
        schema = Schema({_short_name(entry): self._columns[entry.name] for entry in (*stored, *entries)})
        findings, errors, targets = {}, {}, {entry.name: Target(entry) for entry in entries}
        with self._alarm:
            for done, entry in enumerate(entries):
                progress.say("Finding each table's key", done, len(entries))
                try:
                    with progress.muted():
                        findings[entry.name], targets[entry.name] = self._in_time(entry, schema)
                except Error as error:
                    errors[entry.name] = message_of(error)
        if not errors:  # a lone file's columns are known only now
            self.exclusions.check(self._columns)
        declared = {entry.name: entry.primary_key for entry in entries if entry.primary_key}
        notes = database.notes + (self._on_views() if names is None else ())
        script = Script(database.dialect, tuple(targets.values()), frozenset(database.taken_names()))
        return TableKeys(findings, errors, declared, notes, script)

    def _learn_columns(self, searched: Sequence[Entry]) -> None:
        """A file must be opened for this, so only those that are searched are. A lone one waits: it may be a pipe."""
        self._columns.update({entry.name: entry.columns for entry in self.database.entries})
        if len(searched) > 1:
            self._columns.update({entry.name: self.database.columns_of(entry) for entry in searched})
        if len(searched) > 1 or all(entry.columns for entry in searched):
            self.exclusions.check(self._columns)

    def _in_time(self, entry: Entry, schema: Schema) -> tuple[Finding, Target]:
        """If a column turns out to be unreadable, the search starts again without it, on a new snapshot."""
        deadline, cutoff = Deadline(self.timeout), time.monotonic() + self._patience()

        def search(unreadable: Collection[str]) -> tuple[Finding, Target]:
            with ExitStack() as opened, self._stopped_at(cutoff) as alarm:  # it is off before the source tidies up
                source = opened.enter_context(self.database.open(entry))
                if source.session.con is not None:
                    alarm.interrupts.append(source.session.con.interrupt)
                table = opened.enter_context(open_table(source, None, "equal"))
                return self._search(table, source, entry, schema, deadline, unreadable)

        try:
            return search(())
        except ConnectionLostError:
            raise
        except Error:
            if not (unreadable := self._unreadable(entry, cutoff)):
                raise
        return search(unreadable)

    def _unreadable(self, entry: Entry, cutoff: float) -> list[str]:
        """The columns that are to blame for a failure. There are none if the table fails whatever is read of it."""
        columns, unreadable = self._columns[entry.name], []
        if not columns or time.monotonic() >= cutoff:
            return []
        with suppress(Error), self._stopped_at(cutoff) as alarm:
            self.database.read_through(entry, None)
            for column in columns:
                try:
                    self.database.read_through(entry, column)
                except ConnectionLostError:
                    raise
                except Error:
                    unreadable.append(column)
                if alarm.has_rung:
                    return []
            return unreadable if len(unreadable) < len(columns) else []
        return []

    @contextmanager
    def _stopped_at(self, cutoff: float) -> Iterator[Alarm]:
        alarm = self._alarm
        try:
            with alarm.at(cutoff, self.database.interrupt):
                yield alarm
        except (Error, KeyboardInterrupt):  # to a database, the alarm is the same as Ctrl-C
            if not alarm.has_rung:
                raise
            raise SourceError(out_of_time_note("the table was not read to its end")) from None

    def _patience(self) -> float:
        if self.timeout is None or not self.database.can_be_interrupted:
            return math.inf
        return self.timeout + max(_OVERTIME_SHARE * self.timeout, _LEAST_OVERTIME)

    def _search(
        self,
        table: Table,
        source: Source,
        entry: Entry,
        schema: Schema,
        deadline: Deadline,
        unreadable: Collection[str],
    ) -> tuple[Finding, Target]:
        by_name = {column.name: index for index, column in enumerate(table.columns)}
        self._columns[entry.name] = list(by_name)
        excluded = {by_name[name] for name in self.exclusions.among(entry.name, list(by_name))}
        unread = {*source.refusals, *(by_name[name] for name in unreadable if name in by_name)} - excluded
        unindexable = {by_name[name] for name in entry.unindexable if name in by_name} - excluded - unread
        barred = excluded | unread | unindexable
        columns = tuple(column for column in by_name.values() if column not in barred)
        if not columns and excluded:
            raise ColumnError(Message("{option.exclude} leaves no column that can be part of a key; exclude fewer"))
        if not columns:
            raise ColumnError(f"no column of {table.label} can be read and be part of a key")
        declared = tuple(by_name[name] for name in entry.primary_key if name in by_name)
        setting = Setting(_short_name(entry), schema, declared if barred.isdisjoint(declared) else ())
        search = KeySearch(table, columns, self.not_null, self.max_size, None, 0, deadline, setting)
        finding = search.smallest(dict.fromkeys(columns, 1))

        key = tuple(by_name[name] for name in finding.likely or ())
        partitioning = tuple(by_name[name] for name in entry.partitioned_by if name in by_name)
        with_nulls = table.with_nulls(union_of([key, partitioning, setting.primary_key]))
        doubt = search.doubt_on(key, setting, is_kept_unique=set(table.names(key)) in map(set, entry.unique))
        notes = (
            *_with_doubt(finding.notes, doubt),
            *_on_barred(table, unread, "be read"),
            *_on_barred(table, unindexable, "be part of a key"),
        )
        types = {column.name: column.type for column in table.columns}
        return replace(finding, notes=notes), Target(
            entry, table.names(key), table.names(with_nulls), _why_none(finding), types
        )

    def _on_views(self) -> Notes:
        views = [entry.name for entry in self.database.entries if entry.is_view]
        template = "Left out {views} or the like: {names}. Name one in {option.tables} to have it searched."
        note = Note("views-left-out", template, views=counted(len(views), "view"), names=first_few(views, 4))
        return (note,) if views else ()


def _short_name(entry: Entry) -> str:
    """Without its schema, folder or workbook."""
    return entry.parts[-1].rpartition("/")[2]


def _with_doubt(notes: tuple[str, ...], doubt: Note | None) -> tuple[str, ...]:
    """One near-key is named. The search's own note on it says more, unless it counted NULLs as duplicates."""
    near = next((note for note in notes if isinstance(note, Note) and note.kind == NEAR_KEY), None)
    if doubt is None or (near and (doubt.kind != NEAR_KEY or doubt.facts.items() <= near.facts.items())):
        return notes
    return (doubt, *(note for note in notes if note is not near))


def _why_none(finding: Finding) -> str:
    if finding:
        return "too few rows to tell"
    return "no key was found" if finding.complete else "the time ran out before a key was found"


def _on_barred(table: Table, columns: Collection[int], cannot: str) -> Notes:
    template, names = "Left out {names}, which cannot {cannot}.", listed(table.names(sorted(columns)))
    return (Note("unusable-columns", template, names=names, cannot=cannot),) if columns else ()
