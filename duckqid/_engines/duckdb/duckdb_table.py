"""A table in DuckDB.

It answers in SQL until `Keeping` says that keeping columns will repay it. From then on it answers from `Codes` in
memory. Where those do not fit the connection's `memory_limit`, it stays with SQL, which can spill.
"""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from duckqid._base import progress
from duckqid._base.errors import SourceError
from duckqid._base.messages import Note, Notes
from duckqid._base.output import replacing
from duckqid._codes import loops, repeats, threads
from duckqid._codes.codes import Codes
from duckqid._codes.group_sizes import GroupSizes
from duckqid._codes.pairs import Pairs
from duckqid._codes.partitions import MOST_ROWS, Ints
from duckqid._codes.rollups import Rollups
from duckqid._engines import queries
from duckqid._engines.drawing import row_numbers
from duckqid._engines.duckdb import export, nanoseconds, statistics
from duckqid._engines.duckdb.budget import budget_of
from duckqid._engines.duckdb.encoding import Encoder, OverBudgetError
from duckqid._engines.duckdb.grouping import stored
from duckqid._engines.duckdb.keeping import Keeping
from duckqid._engines.duckdb.probing import probe
from duckqid._engines.duckdb.scans import Scans
from duckqid._engines.duckdb.shadowing import ShadowGuard
from duckqid._engines.sql_table import SqlTable, group_sizes_from
from duckqid._engines.table import INTEGER_TYPES, Approval, Column, ColumnSet, Grouped, Refutation, union_of
from duckqid._sources.files.text.spellings import spelling_notes
from duckqid._sources.source import Source

_SMALL_CELLS = 10_000_000  # a table this small is encoded in the time of a few queries
_BYTES_PER_CELL = 4  # in a text file, roughly
_PROBE_CELLS = 3_000_000  # starting a probe, and fetching its rows, takes as long as reading so many cells
_BATCH_IN_MEMORY = 32  # enough for siblings to share work; a constant, so that answers do not depend on their number
_GUIDING_PAIRS = 1024  # pairs to bring for a set that is in memory
_REFUTING_PAIRS = 256
_VALUES_FOR_NOTES = 100_000


class DuckDBTable(SqlTable):
    def __init__(self, source: Source, nulls: str) -> None:
        super().__init__()
        if source.session.sees_macros:
            source.session.vet = ShadowGuard(source.session, source.sql).vet
        described = source.session.describe(f"FROM {source.sql}")
        names = source.names or [name for name, _ in described]
        self.columns = tuple(Column(name, type_) for name, (_, type_) in zip(names, described, strict=True))
        self.label, self.paths, self.nulls = source.label, source.paths, nulls
        self.guessed_names = source.guessed_names
        self.has_order = source.order != "none"
        self.untyped = source.clean is not None
        self.rereadable = not source.once
        self._source, self._session, self._refusals = source, source.session, source.refusals
        self._encoder = Encoder(self._session, self.columns, nulls)
        self._raw_encoder = Encoder(self._session, self.columns, nulls, source.clean)
        self._scans = Scans(source, len(self.columns))
        self._keeping = Keeping(must_parse=self.untyped)
        self._held: Codes | None = None
        self._rollups: Rollups | None = None
        self._over_budget = False
        self._drawn: Codes | None = None
        self._spellings: dict[Column, list[Note]] = {}  # a ranking asks about the same columns set after set

    @property
    def batch_size(self) -> int:
        return _BATCH_IN_MEMORY if self._held else self._sets_in_a_pass

    def pin(self, columns: ColumnSet) -> None:
        self._vet(columns)
        self._keeping.announce(columns)
        if self._source.fetch:  # in one trip to the other database, and not in one for each question
            self._source.fetch(self._keeping.announced)
        if self._may_change:
            self._copy(self._keeping.announced)
        if self.rough_count() * len(columns) <= _SMALL_CELLS:
            self._keep(self._keeping.announced)

    def load(self, columns: ColumnSet) -> None:
        self._vet(columns)
        self._keeping.announce(columns)
        self._keep(self._keeping.announced)

    def narrow_to(self, columns: ColumnSet) -> None:
        if self._rollups and self.in_memory(columns):
            self._rollups.narrow_to(columns)

    def in_memory(self, columns: ColumnSet) -> Codes | None:
        return self._held if self._held and all(column in self._held.columns for column in columns) else None

    def rough_count(self) -> int:
        if self._count is None and self.untyped:
            file_bytes = sum(path.stat().st_size for path in self.paths if path.is_file())
            return file_bytes // (_BYTES_PER_CELL * len(self.columns))
        return self.count()

    def draw(self, columns: ColumnSet, size: int, seed: int) -> Codes:
        self._vet(columns)
        progress.say(f"Sampling {self.label}")
        if self.untyped and self._keeping.announced:  # drawing parses the whole file anyway
            self._keep(self._keeping.announced)
        if held := self.in_memory(columns):
            return held.take(row_numbers.sampled(held.rows, size, seed), columns)
        if self._source.order != "fixed":
            self._copy(columns)
        if self._scans.is_copied(columns) or (self.rereadable and not self.untyped):
            self._drawn = self._fetch(columns, row_numbers.sampled(self.count(), size, seed))
        else:
            batches = self._session.batches(self._scans.in_order(self._scans.raw, columns))
            rows, total = row_numbers.sample_stream(batches, size, seed)
            self._counted(total)
            self._drawn = self._raw_encoder.encode(f"FROM {self._session.register(rows)}", columns)
        return self._drawn

    def first_rows(self, columns: ColumnSet, size: int) -> Codes:
        if held := self.in_memory(columns):
            return held.take(slice(size), columns)
        encoder, table = self._cheapest_to_encode(columns)
        self._drawn = encoder.encode(queries.first_rows(table, columns, size), columns)
        return self._drawn

    def most_values(self, columns: ColumnSet) -> dict[int, int]:
        integers = tuple(column for column in columns if self.columns[column].type in INTEGER_TYPES)
        return statistics.most_integers(self._session, self._from(integers), integers, self.nulls)

    def stops_early(self, columns: ColumnSet) -> bool:
        return self.untyped or self._can_probe(columns)

    def refute(self, sets: Sequence[ColumnSet], compared: ColumnSet) -> list[Refutation | None]:
        columns = union_of(sets)
        cost = sum(map(len, sets)) / 2 + _PROBE_CELLS / max(self.rough_count(), 1)  # a probe stops halfway, roughly
        if held := self._kept_for(columns, cost):
            found = threads.mapped(held.first_collisions, sets, worthwhile=held.is_tall)
            known = [column for column in compared if column in held.columns]
            return [partial(held.pairs_within, each, _REFUTING_PAIRS, known) if len(each) else None for each in found]
        if not all(sets) or not self._can_probe(columns):
            return super().refute(sets, compared)
        return self._probed(sets, compared)

    def group_sizes(self, sets: Sequence[ColumnSet]) -> list[GroupSizes]:
        unknown = self._not_yet_counted(sets)
        if self.untyped and unknown and not self.in_memory(union_of(unknown)):
            self._keep(union_of([self._keeping.announced, *unknown]))
        self._kept_for(union_of(unknown), cost=sum(map(len, unknown)))
        if self._rollups and self.in_memory(union_of(sets)):
            return self._rollups.each_group_sizes(sets)
        return super().group_sizes(sets)

    def collisions(self, columns: ColumnSet, compared: ColumnSet) -> Pairs:
        if held := self._kept_for(compared, cost=len(compared)):
            return held.collisions(columns, _GUIDING_PAIRS, compared)
        return super().collisions(columns, compared)

    def largest_groups(self, columns: ColumnSet, limit: int | None) -> list[tuple[tuple[Any, ...], int]]:
        if self.untyped:  # or the notes on spelling would parse the file once for each column
            self.load(columns)
        if any(self.columns[column].type in nanoseconds.TYPES for column in columns):
            groups = queries.largest_groups(self._from(columns), columns, self.nulls, limit)
            return nanoseconds.whole_groups(self._session, groups, columns)
        return super().largest_groups(columns, limit)

    def with_nulls(self, columns: ColumnSet) -> ColumnSet:
        if held := self.in_memory(columns):
            return tuple(c for c in columns if (values := held.columns[c].values) is not None and values.null_count)
        return super().with_nulls(columns)

    def grouped(self, columns: ColumnSet) -> AbstractContextManager[Grouped]:
        groups = queries.groups(self._from(columns), columns)
        return stored(self._session, groups, self.columns, columns, untyped=self.untyped)

    def numbered(self, columns: ColumnSet) -> AbstractContextManager[Grouped]:
        self._vet(columns)
        if self._may_change or self.untyped:  # or the notes on spelling would parse the file once for each column
            self._copy(columns)
        position = len(self.columns)
        rows = f"SELECT *, row_number() OVER () AS c{position}, 1 AS f FROM ({self._scans.to_publish(columns)})"
        described = (*self.columns, Column("position", "bigint"))
        return stored(self._session, rows, described, (*columns, position), untyped=self.untyped)

    def write(self, columns: ColumnSet, path: Path, approve: Approval) -> None:
        progress.say(f"Writing {path}")
        if self._may_change:
            self._copy(columns)
        select = self._encoder.uniform(self._scans.to_publish(columns), columns)
        names = dict(zip(columns, self.names(columns), strict=True))
        with replacing(path, self.paths) as draft:
            export.write_draft(self._session, select, names, draft)
            with export.reading_back(self._session, draft, names) as (reader, written):
                [sizes] = group_sizes_from(reader.rows(queries.group_sizes(written, [columns], self.nulls)), sets=1)
            approve(sizes)

    def notes(self, columns: ColumnSet) -> Notes:
        spelled = {place: self.columns[place] for place in columns} if self.untyped else {}
        for place, column in spelled.items():
            if column not in self._spellings:
                self._spellings[column] = spelling_notes(column.name, self._distinct_values(place))
        return (*self._source.notes, *(note for column in spelled.values() for note in self._spellings[column]))

    def _from(self, columns: ColumnSet) -> str:
        self._vet(columns)
        if not self.rereadable:
            self._copy(columns)
        return self._scans.table(columns)

    def _rows(self, sql: str) -> list[tuple[Any, ...]]:
        return self._session.rows(sql)

    def _codes(self, sql: str, columns: ColumnSet) -> Codes:
        return self._encoder.encode(sql, columns)

    def _counted(self, rows: int) -> None:
        if rows == 0 and not self.rereadable:  # a spent stream would pass for a table of which anything is a key
            raise SourceError("the stream gave no rows; a stream can be read only once, so open it again")
        super()._counted(rows)

    def _fetch(self, columns: ColumnSet, places: Ints) -> Codes:
        """The rows at these places, in that order."""
        codes = self._codes(self._scans.at_row_numbers(columns, places, self.count()), columns)
        if codes.rows != len(places):
            raise SourceError(f"{self.label} changed while it was read; copy it into a table first")
        return codes.take(places.argsort().argsort())

    def _distinct_values(self, column: int) -> Any:
        """Those seen so far. A call that only samples does not read the table again for the sake of a note."""
        codes = self.in_memory((column,))
        if codes is None and self._drawn and column in self._drawn.columns and not self._scans.is_copied((column,)):
            codes = self._drawn
        if codes is None:
            distinct = f"SELECT DISTINCT c{column} FROM {self._from((column,))}"
            codes = self._codes(
                f"{distinct} ORDER BY {queries.ascending([column])} LIMIT {_VALUES_FOR_NOTES}", (column,)
            )
        return codes.columns[column].values

    def _can_probe(self, columns: ColumnSet) -> bool:
        select = f"SELECT {queries.listed(columns)} FROM {self._from(columns)}"
        return loops.are_compiled() and self._budget > 0 and self._encoder.hash_faithfully(select, columns)

    def _probed(self, sets: Sequence[ColumnSet], compared: ColumnSet) -> list[Refutation | None]:
        """What a probe leaves undecided, for want of memory or since equal hashes misled it, goes to GROUP BY."""
        rows = self.count()
        affordable = int(min(rows, MOST_ROWS, self._budget / repeats.BYTES_PER_ROW / len(sets)))
        found = probe(self._session, self._from(union_of(sets)), sets, self.nulls, affordable)
        outcomes = [(each.row_numbers, each.seen) for each in found]
        del found  # its hash tables are large
        suspects = np.unique([place for places, _ in outcomes for place in places])
        fetched = self._fetch(compared, suspects) if len(suspects) else None
        verdicts: list[Refutation | None] = []
        for columns, (places, seen) in zip(sets, outcomes, strict=True):
            if fetched and fetched.unseparated_pairs(columns):
                verdicts.append(partial(fetched.collisions, columns, _REFUTING_PAIRS))
            elif not places and affordable == rows:
                self._counted(seen)
                self._counts[frozenset(columns)] = GroupSizes({1: rows} if rows else {})
                verdicts.append(None)
            else:
                verdicts += super().refute([columns], compared)
        return verdicts

    def _kept_for(self, columns: ColumnSet, cost: float) -> Codes | None:
        """The codes of these columns, encoded now if the time has come. `cost` is that of answering in SQL."""
        if columns and not self.in_memory(columns) and (wanted := self._keeping.columns_to_keep(columns, cost)):
            self._keep(wanted)
        return self.in_memory(columns)

    def _keep(self, columns: ColumnSet) -> None:
        if self.in_memory(columns):
            return
        self._vet(columns)
        if self._may_change:  # later SQL must see the very rows that are kept
            self._copy(columns)
        if not self._over_budget:
            progress.say(f"Reading {self.label}")
            try:
                self._held = self._encoded(columns)
                self._rollups = Rollups(self._held)
                self._counted(self._held.rows)
            except OverBudgetError:
                self._over_budget = True
        if self._over_budget and self.untyped:  # parse it once, and not for every question
            self._copy(union_of([self._keeping.announced, columns]))

    def _encoded(self, columns: ColumnSet) -> Codes:
        encoder, table = self._cheapest_to_encode(columns)
        if self._source.blocks and encoder is self._raw_encoder:
            return encoder.encode_blocks(self._source.blocks(columns), columns, self._budget)
        rows = None if self.untyped else self.count()
        return encoder.encode(self._scans.in_order(table, columns), columns, self._budget, rows)

    def _copy(self, columns: ColumnSet) -> None:
        if not self._scans.is_copied(columns):
            self._counted(self._scans.copy(columns))

    def _cheapest_to_encode(self, columns: ColumnSet) -> tuple[Encoder, str]:
        """A text file's cells are best cleaned after encoding, when only the distinct ones are left."""
        if self.untyped and not self._scans.is_copied(columns):
            self._vet(columns)
            return self._raw_encoder, self._scans.raw
        return self._encoder, self._from(columns)

    @property
    def _may_change(self) -> bool:
        """Whether a second reading may give other rows, none, or the same in another order."""
        return self._source.derived or self._source.order != "fixed" or not self.rereadable

    @cached_property
    def _budget(self) -> float:
        return budget_of(self._session)
