"""A table in DuckDB that answers every question by scanning it in SQL. `DuckDBTable` adds columns in memory."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from duckqid._base import progress
from duckqid._base.errors import SourceError
from duckqid._base.messages import Note, Notes
from duckqid._base.output import replacing
from duckqid._codes import loops, repeats
from duckqid._codes.codes import Codes
from duckqid._codes.group_sizes import GroupSizes
from duckqid._codes.partitions import MOST_ROWS, Ints
from duckqid._engines import queries
from duckqid._engines.drawing import row_numbers
from duckqid._engines.duckdb import export, nanoseconds
from duckqid._engines.duckdb.budget import budget_of
from duckqid._engines.duckdb.encoding import Encoder
from duckqid._engines.duckdb.grouping import stored
from duckqid._engines.duckdb.probing import probe, repeated_hashes, rows_with_hashes
from duckqid._engines.duckdb.scans import Scans
from duckqid._engines.duckdb.shadowing import ShadowGuard
from duckqid._engines.sql_table import SqlTable
from duckqid._engines.table import Approval, Column, ColumnSet, Grouped, Refutation, union_of
from duckqid._sources.declared import Declared
from duckqid._sources.files.text.spellings import spelling_notes
from duckqid._sources.source import Source, glimpse_query

_BYTES_PER_CELL = 4  # in a text file, roughly
_VALUES_FOR_NOTES = 100_000
_PROBED_SHARE = 1 / 16  # of the rows, where a probe cannot hold all and so can only refute

#: How many pairs of rows to bring as the evidence against a key.
REFUTING_PAIRS = 256


class ScannedTable(SqlTable):
    def __init__(self, source: Source, nulls: str) -> None:
        super().__init__()
        if source.session.sees_macros:
            source.session.vet = ShadowGuard(source.session, source.sql).vet
        self.columns = _columns_of(source)
        self.label, self.paths, self.nulls = source.label, source.paths, nulls
        self.guessed_names = source.guessed_names
        self.has_order = source.order != "none"
        self.untyped = source.clean is not None
        self.rereadable = not source.once
        self._source, self._session, self._refusals = source, source.session, source.refusals
        is_parquet = source.row_id == "file_row_number"
        self._encoder = Encoder(self._session, self.columns, nulls, may_collate=not is_parquet)
        self._raw_encoder = Encoder(self._session, self.columns, nulls, source.clean)
        self._scans = Scans(source, len(self.columns))
        self._declared = cache(source.declared)
        self._drawn: Codes | None = None
        self._spellings: dict[Column, list[Note]] = {}  # a ranking asks about the same columns set after set

    def rough_count(self) -> int:
        if self._count is None and self.untyped:
            file_bytes = sum(path.stat().st_size for path in self.paths if path.is_file())
            return file_bytes // (_BYTES_PER_CELL * len(self.columns))
        return self.count()

    def draw(self, columns: ColumnSet, size: int, seed: int) -> Codes:
        self._vet(columns)
        progress.say(f"Sampling {self.label}")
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
        encoder, table = self._cheapest_to_encode(columns)
        self._drawn = encoder.encode(queries.first_rows(table, columns, size), columns)
        return self._drawn

    def glimpse(self, columns: ColumnSet, size: int, sharing: int | None = None) -> Codes:
        if self._source.derived and not self._source.fetch and self._is_in_transaction():
            return Codes({}, 0)  # a column that fails would abort the caller's transaction
        if self._source.once or self._source.may_be_stream:  # the glimpse must not use it up
            self._copy(tuple(column for column in range(len(self.columns)) if column not in self._refusals))
        return super().glimpse(columns, size, sharing)

    def stops_early(self, columns: ColumnSet) -> bool:
        return self.untyped or self._can_probe(columns)

    def refute(self, sets: Sequence[ColumnSet], compared: ColumnSet) -> list[Refutation | None]:
        if all(sets) and self._can_probe(union_of(sets)):
            return self._probed(sets, compared)
        return super().refute(sets, compared)

    def largest_groups(self, columns: ColumnSet, limit: int | None) -> list[tuple[tuple[Any, ...], int]]:
        if any(self.columns[column].type in nanoseconds.TYPES for column in columns):
            groups = queries.largest_groups(self._from(columns), columns, self.nulls, limit)
            return nanoseconds.whole_groups(self._session, groups, columns)
        return super().largest_groups(columns, limit)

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
            with export.reading_back(self._session, draft, names) as written:
                [sizes] = ScannedTable(written, self.nulls).group_sizes([tuple(range(len(columns)))])
            approve(sizes)

    def declared(self, column: int) -> Declared:
        return self._declared(column)

    def notes(self, columns: ColumnSet) -> Notes:
        spelled = {index: self.columns[index] for index in columns} if self.untyped else {}
        for index, column in spelled.items():
            if column not in self._spellings:
                self._spellings[column] = spelling_notes(column.name, self._distinct_values(index))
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

    def _glimpse(self, columns: ColumnSet, size: int, sharing: int | None) -> Codes:
        if fetch_some := self._source.glimpse:
            return self._codes(f"FROM {fetch_some(columns, size, sharing)}", columns)
        encoder, table = self._cheapest_to_encode(columns)
        shared = None if sharing is None else f"c{sharing}"
        return encoder.encode(glimpse_query(table, queries.listed(columns), size, shared), columns)

    def _is_in_transaction(self) -> bool:
        first, second = (self._session.rows("SELECT system.main.txid_current()") for _ in range(2))
        return first == second

    def _counted(self, rows: int) -> None:
        if rows == 0 and not self.rereadable:  # a spent stream would pass for a table of which anything is a key
            raise SourceError("the stream gave no rows; a stream can be read only once, so open it again")
        super()._counted(rows)

    def _fetch(self, columns: ColumnSet, rows: Ints) -> Codes:
        """The rows with these numbers, in that order."""
        codes = self._codes(self._scans.at_row_numbers(columns, rows, self.count()), columns)
        if codes.rows != len(rows):
            raise SourceError(f"{self.label} changed while it was read; copy it into a table first")
        return codes.take(rows.argsort().argsort())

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
        rows = self.count()
        affordable = int(min(rows, MOST_ROWS, self._budget / repeats.BYTES_PER_ROW / len(sets)))
        if affordable < rows:
            affordable = min(affordable, int(_PROBED_SHARE * rows))
        found = probe(self._session, self._from(union_of(sets)), sets, self.nulls, affordable)
        outcomes = [(each.row_numbers, each.seen) for each in found]
        del found  # its hash tables are large
        suspects = np.unique([row for repeated, _ in outcomes for row in repeated])
        fetched = self._fetch(compared, suspects) if len(suspects) else None
        verdicts: list[Refutation | None] = []
        for columns, (repeated, seen) in zip(sets, outcomes, strict=True):
            if fetched and fetched.unseparated_pairs(columns):
                verdicts.append(partial(fetched.collisions, columns, REFUTING_PAIRS))
            elif not repeated and affordable == rows:
                self._counted(seen)
                self._note_key(columns)
                verdicts.append(None)
            elif self._rows_that_may_collide(columns) is None:
                verdicts.append(self._by_sorted_hashes(columns, compared))
            else:  # a near-key's rows are at hand, and answer without a pass
                verdicts += super().refute([columns], compared)
        return verdicts

    def _by_sorted_hashes(self, columns: ColumnSet, compared: ColumnSet) -> Refutation | None:
        """What stays undecided, for want of memory or since equal hashes misled us, goes to GROUP BY."""
        hashes = repeated_hashes(self._session, self._from(columns), columns, self.nulls, self.count(), self._budget)
        if hashes == []:
            self._note_key(columns)
            return None
        if hashes:
            query = rows_with_hashes(self._from(compared), columns, self.nulls, hashes, compared)
            if (fetched := self._codes(query, compared)).unseparated_pairs(columns):
                return partial(fetched.collisions, columns, REFUTING_PAIRS)
        return super().refute([columns], compared)[0]

    def _note_key(self, columns: ColumnSet) -> None:
        self._counts[frozenset(columns)] = GroupSizes({1: self.count()} if self.count() else {})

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


def _columns_of(source: Source) -> tuple[Column, ...]:
    if source.names and source.types:
        return tuple(map(Column, source.names, source.types))
    described = source.session.describe(f"FROM {source.sql}")
    names = source.names or [name for name, _ in described]
    return tuple(Column(name, type_) for name, (_, type_) in zip(names, described, strict=True))
