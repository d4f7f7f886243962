"""A table in DuckDB.

It answers in SQL until reading the columns once more would cost more than keeping them. From then on it answers
from `Codes` in memory or, where those do not fit the connection's `memory_limit`, from a copy that can spill.
"""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from duckqid._base import progress
from duckqid._base.errors import SourceError
from duckqid._base.messages import Note, Notes
from duckqid._base.output import replacing
from duckqid._codes.codes import Codes
from duckqid._codes.groups import GroupSizes
from duckqid._codes.pairs import Pairs
from duckqid._codes.partitions import Ints
from duckqid._engines import queries, row_numbers
from duckqid._engines.duckdb.encoding import Encoder, OverBudgetError
from duckqid._engines.duckdb.export import copy_statement
from duckqid._engines.sql_table import SqlTable
from duckqid._engines.table import Approval, Column, ColumnSet, union_of
from duckqid._sources.files.text.spellings import spelling_notes
from duckqid._sources.source import Source

_MEMORY_SHARE = 0.25  # of memory_limit, for codes; DuckDB does not count them
_RESCANS = 2  # encoding a column costs about as much as grouping by it this many times
_SMALL_CELLS = 8_000_000  # a table this small is encoded in the time of a few queries
_COLLISIONS = 1024  # pairs to bring for a set that is in memory


class DuckDBTable(SqlTable):
    batch_size = 8  # enough for the threads; a constant, so that answers do not depend on their number

    def __init__(self, source: Source, nulls: str) -> None:
        described = source.session.describe(f"FROM {source.sql}")
        names = source.names or [name for name, _ in described]
        self.columns = tuple(Column(name, type_) for name, (_, type_) in zip(names, described, strict=True))
        self.label, self.paths, self.nulls = source.label, source.paths, nulls
        self.untyped = source.clean is not None
        self.rereadable = not source.once
        self._source, self._session, self._refusals = source, source.session, source.refusals
        self._encoder = Encoder(self._session, self.columns, nulls)
        self._raw_encoder = Encoder(self._session, self.columns, nulls, source.clean)
        self._all = tuple(range(len(self.columns)))
        self._raw = f"{source.sql} AS t({queries.listed(self._all)})"
        self._expected: ColumnSet = ()  # the columns to keep, once that pays
        self._columns_grouped = 0
        self._too_large = False
        self._held: Codes | None = None
        self._copy: tuple[ColumnSet, str] | None = None
        self._drawn: Codes | None = None
        self._spellings: dict[int, list[Note]] = {}  # a ranking asks about the same columns set after set

    def hold(self, columns: ColumnSet) -> None:
        self._vet(columns)
        self._expected = union_of([self._expected, columns])
        if self._in_memory(columns):
            return
        if self._costly or self.count() * len(columns) <= _SMALL_CELLS:
            self._keep(self._expected)

    def draw(self, columns: ColumnSet, size: int, seed: int) -> Codes:
        self._vet(columns)
        progress.say(f"Sampling {self.label}")
        if held := self._in_memory(columns):
            return held.take(row_numbers.places(held.rows, size, seed), columns)
        if self._source.order != "fixed":
            self._store(columns)
        if self._copied(columns) or (self.rereadable and not self.untyped):
            self._drawn = self._fetch(columns, row_numbers.places(self.count(), size, seed))
        else:
            batches = self._session.batches(self._in_order(self._raw, columns))
            rows, total = row_numbers.sample(batches, size, seed)
            self._counted(total)
            self._drawn = self._raw_encoder.encode(f"FROM {self._session.register(rows)}", columns)
        return self._drawn

    def group_sizes(self, sets: Sequence[ColumnSet]) -> list[GroupSizes]:
        if held := self._worth_keeping(sets):
            return held.each_group_sizes(sets)
        if len(union_of(sets)) in map(len, sets):  # the rest roll up from one
            return super().group_sizes(sets)
        return [SqlTable.group_sizes(self, [columns])[0] for columns in sets]  # one hash table at a time

    def collisions(self, columns: ColumnSet, compared: ColumnSet) -> Pairs:
        if held := self._worth_keeping([compared]):
            return held.collisions(columns, _COLLISIONS, compared)
        return super().collisions(columns, compared)

    def largest_groups(self, columns: ColumnSet, limit: int | None) -> list[tuple[tuple[Any, ...], int]]:
        if self.untyped:  # or the notes on spelling would parse the file once for each column
            self.hold(columns)
        return super().largest_groups(columns, limit)

    def with_nulls(self, columns: ColumnSet) -> ColumnSet:
        if held := self._in_memory(columns):
            return tuple(c for c in columns if (values := held.columns[c].values) is not None and values.null_count)
        return super().with_nulls(columns)

    def write(self, columns: ColumnSet, path: Path, approve: Approval) -> None:
        progress.say(f"Writing {path}")
        select = self._encoder.uniform(f"SELECT {queries.listed(columns)} FROM {self._from(columns)}", columns)
        with replacing(path, self.paths) as draft:
            names = dict(zip(columns, self.names(columns), strict=True))
            self._session.run(copy_statement(select, names, draft))

    def notes(self, columns: ColumnSet) -> Notes:
        spelled = columns if self.untyped else ()
        for column in set(spelled) - self._spellings.keys():
            self._spellings[column] = spelling_notes(self.columns[column].name, self._distinct_values(column))
        return (*self._source.notes, *(note for column in spelled for note in self._spellings[column]))

    def _distinct_values(self, column: int) -> Any:
        """Those seen so far. A call that only samples does not read the table again for the sake of a note."""
        codes = self._in_memory((column,))
        if codes is None and self._drawn and column in self._drawn.columns and not self._copied((column,)):
            codes = self._drawn
        if codes is None:
            query = f"SELECT DISTINCT c{column} FROM {self._from((column,))} ORDER BY 1 LIMIT 100000"
            codes = self._codes(query, (column,))
        return codes.columns[column].values

    def _from(self, columns: ColumnSet) -> str:
        self._vet(columns)
        if not self.rereadable:
            self._store(columns)
        if self._copy and self._copied(columns):
            return self._copy[1]
        if columns and (clean := self._source.clean):
            cells = ", ".join(f"{clean(f'c{c}')} AS c{c}" for c in dict.fromkeys(columns))
            return f"(SELECT {cells} FROM {self._raw}) AS t"
        return self._raw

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
        table, names = self._from(columns), queries.listed(columns)
        row_id = "rowid" if self._copied(columns) else self._source.row_id
        if row_id == "rowid" and self._rows(f"SELECT max(rowid) + 1 FROM {table}") != [(self.count(),)]:
            row_id = None  # deleted and uncommitted rows leave gaps
        numbered = f"SELECT {names}, {row_id or 'row_number() OVER () - 1'} AS place FROM {table}"
        wanted = f"SELECT unnest(string_split('{' '.join(map(str, places.tolist())) or -1}', ' '))::BIGINT"
        codes = self._codes(f"SELECT {names} FROM ({numbered}) WHERE place IN ({wanted}) ORDER BY place", columns)
        if codes.rows != len(places):
            raise SourceError(f"{self.label} changed while it was read; copy it into a table first")
        return codes.take(places.argsort().argsort())

    def _worth_keeping(self, sets: Sequence[ColumnSet]) -> Codes | None:
        """The codes for these sets, encoded now if the time has come."""
        columns = union_of(sets)
        if not columns or self._in_memory(columns):
            return self._held
        self._columns_grouped += sum(map(len, sets))
        wanted = union_of([self._expected, columns])
        if self.untyped or (self._expected and self._columns_grouped > _RESCANS * len(wanted)):
            self._keep(wanted)
        return self._in_memory(columns)

    def _keep(self, columns: ColumnSet) -> None:
        if not self._too_large:
            progress.say(f"Reading {self.label}")
            if (
                self._source.derived or self._source.order != "fixed" or not self.rereadable
            ):  # later SQL must see these rows
                self._store(columns)
            encoder, table = (
                (self._encoder, self._from(columns)) if self._copied(columns) else (self._raw_encoder, self._raw)
            )
            try:
                self._held = encoder.encode(self._in_order(table, columns), columns, self._budget)
                self._counted(self._held.rows)
            except OverBudgetError:
                self._too_large = True
        if self._too_large and self._costly:
            self._store(columns)

    def _store(self, columns: ColumnSet) -> None:
        """Copy the columns into a temporary table, in an order that does not depend on the threads."""
        if self._copied(columns):
            return
        if not self.rereadable:
            columns = self._all
        select = self._in_order(self._from(columns) if self.rereadable else self._raw, columns)
        name = self._session.copy(select + (" ORDER BY ALL ASC NULLS LAST" if self._source.order != "fixed" else ""))
        self._copy = columns, name
        self._counted(self._rows(queries.count(name))[0][0])

    def _in_order(self, table: str, columns: ColumnSet) -> str:
        # Numbering the rows makes DuckDB keep their order where the user has told it that it need not.
        order = "" if self._setting("preserve_insertion_order") else " QUALIFY row_number() OVER () > 0"
        return f"SELECT {queries.listed(columns)} FROM {table}{order}"

    def _in_memory(self, columns: ColumnSet) -> Codes | None:
        return self._held if self._held and all(c in self._held.columns for c in columns) else None

    def _copied(self, columns: ColumnSet) -> bool:
        return self._copy is not None and set(columns) <= set(self._copy[0])

    @property
    def _costly(self) -> bool:
        return self.untyped or self._source.derived or not self.rereadable

    @property
    def _budget(self) -> float:
        amount = re.fullmatch(r"([\d.]+) ?([KMGTP]?)\w*", self._setting("memory_limit"))
        return _MEMORY_SHARE * float(amount[1]) * 1024 ** " KMGTP".index(amount[2] or " ") if amount else math.inf

    def _setting(self, name: str) -> Any:
        return self._rows(f"SELECT current_setting('{name}')")[0][0]
