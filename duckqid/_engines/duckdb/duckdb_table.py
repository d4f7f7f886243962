"""A table in DuckDB.

It answers in SQL, as a `ScannedTable`, until the `LoadingRule` says that loading columns will pay. From then on it
answers from `Codes` in memory. Where those do not fit the connection's `memory_limit`, it stays with SQL, which can
spill.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

from duckqid._base import progress
from duckqid._codes import threads
from duckqid._codes.codes import Codes
from duckqid._codes.group_sizes import GroupSizes
from duckqid._codes.pairs import Pairs
from duckqid._codes.rollups import Rollups
from duckqid._engines.drawing import row_numbers
from duckqid._engines.duckdb import small_tables
from duckqid._engines.duckdb.encoding import OverBudgetError
from duckqid._engines.duckdb.loading import LoadingRule
from duckqid._engines.duckdb.scanned_table import REFUTING_PAIRS, ScannedTable
from duckqid._engines.sql_table import GUIDING_PAIRS
from duckqid._engines.table import ColumnSet, Refutation, union_of
from duckqid._sources.source import Source

_SMALL_CELLS = 10_000_000  # a table this small is loaded in the time of a few queries
_PROBE_CELLS = 3_000_000  # starting a probe, and fetching its rows, takes as long as reading so many cells
_BATCH_IN_MEMORY = 32  # enough for the sets to share work; a constant, so that answers do not depend on the threads


class DuckDBTable(ScannedTable):
    def __init__(self, source: Source, nulls: str) -> None:
        super().__init__(source, nulls)
        self._rule = LoadingRule(must_parse=self.untyped)
        #: The columns that a search has said it may ask about.
        self._pinned: ColumnSet = ()
        self._loaded: Codes | None = None
        self._rollups: Rollups | None = None
        self._over_budget = False
        self._may_be_small = True

    @property
    def batch_size(self) -> int:
        return _BATCH_IN_MEMORY if self._loaded else super().batch_size

    def pin(self, columns: ColumnSet) -> None:
        self._vet(columns)
        self._pinned = union_of([self._pinned, columns])
        if self.in_memory(self._pinned) or self._load_if_small(self._pinned):
            return
        if self._source.fetch:  # in one trip to the other database, and not in one for each question
            self._source.fetch(self._pinned)
        if self._may_change:
            self._copy(self._pinned)
        if self.rough_count() * len(columns) <= _SMALL_CELLS:
            self._try_to_load(self._pinned)

    def load(self, columns: ColumnSet) -> None:
        self._vet(columns)
        self._pinned = union_of([self._pinned, columns])
        self._try_to_load(self._pinned)

    def narrow_to(self, columns: ColumnSet) -> None:
        if self._rollups and self.in_memory(columns):
            self._rollups.narrow_to(columns)

    def in_memory(self, columns: ColumnSet) -> Codes | None:
        return self._loaded if self._loaded and all(column in self._loaded.columns for column in columns) else None

    def draw(self, columns: ColumnSet, size: int, seed: int) -> Codes:
        self._vet(columns)
        if self.untyped and self._pinned:  # drawing parses the whole file anyway
            self._try_to_load(self._pinned)
        if loaded := self.in_memory(columns):
            return loaded.take(row_numbers.sampled(loaded.rows, size, seed), columns)
        return super().draw(columns, size, seed)

    def first_rows(self, columns: ColumnSet, size: int) -> Codes:
        if loaded := self.in_memory(columns):
            return loaded.take(slice(size), columns)
        return super().first_rows(columns, size)

    def refute(self, sets: Sequence[ColumnSet], compared: ColumnSet) -> list[Refutation | None]:
        columns = union_of(sets)
        cost = sum(map(len, sets)) / 2 + _PROBE_CELLS / max(self.rough_count(), 1)  # a probe stops halfway, roughly
        self._load_if_it_pays(columns, cost)
        if not (loaded := self.in_memory(columns)):
            return super().refute(sets, compared)
        found = threads.mapped(loaded.first_collisions, sets, worthwhile=loaded.is_tall)
        known = [column for column in compared if column in loaded.columns]
        return [partial(loaded.pairs_within, groups, REFUTING_PAIRS, known) if groups else None for groups in found]

    def group_sizes(self, sets: Sequence[ColumnSet]) -> list[GroupSizes]:
        unknown = self._not_yet_counted(sets)
        if self.untyped and unknown and not self.in_memory(union_of(unknown)):
            self._try_to_load(union_of([self._pinned, *unknown]))
        self._load_if_it_pays(union_of(unknown), cost=sum(map(len, unknown)))
        if self._rollups and self.in_memory(union_of(sets)):
            return self._rollups.each_group_sizes(sets)
        return super().group_sizes(sets)

    def collisions(self, columns: ColumnSet, compared: ColumnSet) -> Pairs:
        self._load_if_it_pays(compared, cost=len(compared))
        if loaded := self.in_memory(compared):
            return loaded.collisions(columns, GUIDING_PAIRS, compared)
        return super().collisions(columns, compared)

    def largest_groups(self, columns: ColumnSet, limit: int | None) -> list[tuple[tuple[Any, ...], int]]:
        if self.untyped:  # or the notes on spelling would parse the file once for each column
            self.load(columns)
        return super().largest_groups(columns, limit)

    def with_nulls(self, columns: ColumnSet) -> ColumnSet:
        if loaded := self.in_memory(columns):
            return tuple(column for column in columns if loaded.columns[column].null_code is not None)
        return super().with_nulls(columns)

    def _load_if_small(self, columns: ColumnSet) -> bool:
        """A small table of another database goes to codes at once, and not through DuckDB."""
        if not (columns and self._source.fetch_if_small and self._may_be_small and self._count is None):
            return False
        self._may_be_small = False  # it is asked only once
        cells = self._source.fetch_if_small(columns)
        codes = small_tables.coded(cells, self.columns, self.nulls) if cells else None
        if codes is not None:
            self._loaded, self._rollups = codes, Rollups(codes)
            self._counted(codes.rows)
        return codes is not None

    def _load_if_it_pays(self, columns: ColumnSet, cost: float) -> None:
        """`cost` is that of answering the present question in SQL, in scans of one column."""
        if not columns or self.in_memory(columns):
            return
        if wanted := self._rule.columns_to_load(columns, cost, self._pinned):
            self._try_to_load(wanted)

    def _try_to_load(self, columns: ColumnSet) -> None:
        if self.in_memory(columns):
            return
        self._vet(columns)
        if self._may_change:  # later SQL must see the very rows that are loaded
            self._copy(columns)
        if not self._over_budget:
            progress.say(f"Reading {self.label}")
            try:
                self._loaded = self._encoded(columns)
                self._rollups = Rollups(self._loaded)
                self._counted(self._loaded.rows)
            except OverBudgetError:
                self._over_budget = True
        if self._over_budget and self.untyped:  # parse it once, and not for every question
            self._copy(union_of([self._pinned, columns]))

    def _encoded(self, columns: ColumnSet) -> Codes:
        encoder, table = self._cheapest_to_encode(columns)
        if self._source.blocks and encoder is self._raw_encoder:
            return encoder.encode_blocks(self._source.blocks(), columns, self._budget)
        rows = None if self.untyped else self.count()
        return encoder.encode(self._scans.in_order(table, columns), columns, self._budget, rows)
