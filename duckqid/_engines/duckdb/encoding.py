"""Turn the rows of a query into `Codes`, keeping DuckDB's idea of equality.

Most types have a form that is equal byte for byte exactly when the values are equal, and Arrow numbers those
quickly. For the rest (nested types, intervals, collated text) DuckDB itself ranks the values.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
import pyarrow as pa

from duckqid._base import progress
from duckqid._base.session import Session
from duckqid._codes import threads
from duckqid._codes.codes import Codes
from duckqid._codes.csv_blocks import pieces_of_block
from duckqid._codes.partitions import MOST_ROWS
from duckqid._codes.pieces import Piece, arrow_integers, merged, numpy_integers, piece_of
from duckqid._engines.table import INTEGER_TYPES, Column
from duckqid._sources.source import Block

_AS_IS = INTEGER_TYPES - {"hugeint", "uhugeint", "bignum"} | {
    *("blob", "date", "time", "timestamp", "timestamp_s", "timestamp_ms", "timestamp_ns"),
    "timestamp with time zone",
}
# Each value of these has one spelling, and no two share it.
_AS_TEXT = {"varchar", "enum", "uuid", "decimal", "hugeint", "uhugeint"}

_BLOCKS_PER_THREAD = 8  # between two looks at the budget
_THREADED_CELLS = 200_000  # below this, handing a batch to threads costs more than it saves


class OverBudgetError(Exception):
    """The codes would take more memory than they were allowed."""


@dataclass(frozen=True)
class Encoder:
    session: Session
    columns: Sequence[Column]
    nulls: str
    #: SQL that makes a raw text cell comparable; see `Source.clean`.
    clean: Callable[[str], str] | None = None
    #: Whether a column can declare a collation. Finding out takes a tenth of a second for 1,000 columns.
    may_collate: bool = True

    def encode(self, select: str, columns: Sequence[int], budget: float = math.inf, rows: int | None = None) -> Codes:
        """Encode a query that names its columns `c0`, `c1`, ... as the table does. Rows keep their order.

        `rows` is how many to expect, if that is known.
        """
        if rows and rows * (_working_bytes() + len(columns)) > budget:
            raise OverBudgetError
        with closing(self.session.batches(self._in_forms(select, columns, _comparable))) as batches:
            empty = next(batches)  # it gives the types, in case no other follows
            some = chain([next(batches, empty)], batches)
            return self._codes(map(_pieces_of_batch, some), columns, budget, rows)

    def encode_blocks(self, blocks: Sequence[Block], columns: Sequence[int], budget: float) -> Codes:
        """The same from a file's blocks, a few for each thread at a time."""

        def parsed() -> Iterator[list[Piece]]:
            at_once = _BLOCKS_PER_THREAD * threads.count()
            for start in range(0, len(blocks), at_once):
                progress.advance(start, len(blocks))
                some = blocks[start : start + at_once]
                yield from threads.mapped(lambda block: pieces_of_block(block, columns), some, worthwhile=True)

        return self._codes(parsed(), columns, budget, None)

    def _codes(self, batches: Iterable[list[Piece]], columns: Sequence[int], budget: float, total: int | None) -> Codes:
        """A batch is a run of rows, and comes as one piece for each column."""
        by_column: list[list[Piece]] = [[] for _ in columns]
        rows = used = 0
        for batch in batches:
            for pieces, piece in zip(by_column, batch, strict=True):
                pieces.append(piece)
            rows += len(batch[0][0])
            used += sum(2 * (codes.nbytes + values.nbytes) for codes, values in batch)  # twice, while they are merged
            if used + rows * _working_bytes() > budget or rows > MOST_ROWS:
                raise OverBudgetError
            if total:
                progress.advance(rows, total)
        dictionaries: Sequence[pa.Array | None] = [None] * len(columns)
        if self.clean:
            raw = [pa.concat_arrays([values for _, values in pieces]) for pieces in by_column]
            dictionaries = _cleaned(raw, self.clean, self.session)
        parts, is_large = list(zip(by_column, dictionaries, strict=True)), rows * len(columns) > _THREADED_CELLS
        coded = threads.mapped(lambda part: merged(part[0], self.nulls, part[1]), parts, worthwhile=is_large)
        return Codes(dict(zip(columns, coded, strict=True)), rows)

    def uniform(self, select: str, columns: Sequence[int]) -> str:
        """The same query, with one spelling for all values that count as equal."""
        return self._in_forms(select, columns, _uniform)

    def hash_faithfully(self, select: str, columns: Sequence[int]) -> bool:
        """Whether equal cells are sure to get the same value from DuckDB's `hash`."""
        plain = _AS_IS | _AS_TEXT | {"boolean", "float", "double"}
        return all(self.columns[c].type in plain for c in columns) and not self.collated(select, columns)

    def _in_forms(self, select: str, columns: Sequence[int], form: Callable[[str, str], str]) -> str:
        collated = self.collated(select, columns)
        types = {c: "collated" if c in collated else self.columns[c].type for c in columns}
        forms = ", ".join(f"{form(f't.c{c}', type_)} AS c{c}" for c, type_ in types.items())
        if " OVER " not in forms:
            return f"SELECT {forms} FROM ({select}) AS t"
        numbered = f"SELECT *, row_number() OVER () AS row_no FROM ({select})"  # a window may reorder the rows
        return f"SELECT {forms} FROM ({numbered}) AS t ORDER BY row_no ASC"

    def collated(self, select: str, columns: Sequence[int]) -> set[int]:
        text = [c for c in columns if self.columns[c].type == "varchar"]
        if not text or self.clean:
            return set()
        if self._default_collation:
            return set(text)
        if not self.may_collate:
            return set()

        def plain(some: list[int]) -> bool:
            # A type does not show its collation, but comparing with another collation fails to bind.
            probes = ", ".join(f"c{c} = '' COLLATE nfc, c{c} = '' COLLATE nocase" for c in some)
            return self.session.binds(f"SELECT {probes} FROM ({select})")

        return set() if plain(text) else {c for c in text if not plain([c])}

    @cached_property
    def _default_collation(self) -> bool:
        return bool(self.session.setting("default_collation"))


def _pieces_of_batch(batch: pa.RecordBatch) -> list[Piece]:
    return threads.mapped(piece_of, batch.columns, worthwhile=batch.num_rows * batch.num_columns > _THREADED_CELLS)


def _working_bytes() -> int:
    """For each row: the partitions that `Codes` caches, and one in the making on each thread."""
    return 48 + 40 * threads.count()


def _comparable(name: str, type_: str) -> str:
    if type_ in _AS_TEXT:
        return f"{name}::VARCHAR"
    if type_ == "boolean":
        return f"{name}::TINYINT"
    if type_ in _AS_IS or type_ in ("float", "double"):
        return _uniform(name, type_)
    return f"CASE WHEN {name} IS NOT NULL THEN dense_rank() OVER (ORDER BY {name} ASC NULLS LAST) END"


def _uniform(name: str, type_: str) -> str:
    if type_ in ("float", "double"):  # there are two zeros and many NaNs
        return f"CASE WHEN {name} = 0 THEN 0 WHEN isnan({name}) THEN 'nan'::{type_} ELSE {name} END"
    if type_ in _AS_IS or type_ in _AS_TEXT or type_ == "boolean":
        return name
    return f"first_value({name}) OVER (PARTITION BY {name} ORDER BY row_no ASC)"


def _cleaned(dictionaries: list[pa.Array], clean: Callable[[str], str], session: Session) -> list[pa.Array]:
    """Clean the distinct values of all columns in one query."""
    raw = pa.chunked_array(dictionaries)
    name = session.register(pa.Table.from_arrays([raw, arrow_integers(np.arange(len(raw)))], ["cell", "row_no"]))
    batches = list(session.batches(f"SELECT {clean('cell')}, row_no FROM {name}"))
    cells = pa.chunked_array([batch.column(0).cast(pa.large_string()) for batch in batches])
    order = numpy_integers(pa.concat_arrays([batch.column(1) for batch in batches]))
    if (order[1:] < order[:-1]).any():  # a connection need not keep the order of rows
        cells = cells.take(arrow_integers(order.argsort()))
    ends = np.cumsum([len(values) for values in dictionaries]).tolist()
    return [cells[end - len(values) : end].combine_chunks() for values, end in zip(dictionaries, ends, strict=True)]
