"""Turn the rows of a query into `Codes`, keeping DuckDB's idea of equality.

Most types have a form that is equal byte for byte exactly when the values are equal, and Arrow numbers those
quickly. For the rest (nested types, intervals, collated text) DuckDB itself ranks the values.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from duckqid._base import progress
from duckqid._base.session import Session
from duckqid._codes import threads
from duckqid._codes.codes import CodedColumn, Codes
from duckqid._codes.partitions import MOST_ROWS, Ints, key_counts
from duckqid._engines.table import INTEGER_TYPES, Column

_AS_IS = INTEGER_TYPES - {"hugeint", "uhugeint", "bignum"} | {
    *("blob", "date", "time", "timestamp", "timestamp_s", "timestamp_ms", "timestamp_ns"),
    "timestamp with time zone",
}
# Each value of these has one spelling, and no two share it.
_AS_TEXT = {"varchar", "enum", "uuid", "decimal", "hugeint", "uhugeint"}

_NARROW_RANGE = 2**13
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

    def encode(self, select: str, columns: Sequence[int], budget: float = math.inf, rows: int | None = None) -> Codes:
        """Encode a query that names its columns `c0`, `c1`, ... as the table does. Rows keep their order.

        `rows` is how many to expect, if that is known.
        """
        if rows and rows * (_working_bytes() + len(columns)) > budget:
            raise OverBudgetError
        with closing(self.session.batches(self._in_forms(select, columns, _comparable))) as batches:
            pieces, rows = _encode_batches(batches, budget, rows)
        dictionaries = [pa.concat_arrays([values for _, values in column]) for column in pieces]
        if self.clean:
            dictionaries = _cleaned(dictionaries, self.clean, self.session)
        parts = list(zip(pieces, dictionaries, strict=True))
        coded = threads.mapped(
            lambda part: self._merged(*part, rows), parts, worthwhile=rows * len(parts) > _THREADED_CELLS
        )
        return Codes(dict(zip(columns, coded, strict=True)), rows)

    def uniform(self, select: str, columns: Sequence[int]) -> str:
        """The same query, with one spelling for all values that count as equal."""
        return self._in_forms(select, columns, _uniform)

    def hash_faithfully(self, select: str, columns: Sequence[int]) -> bool:
        """Whether equal cells are sure to get the same value from DuckDB's `hash`."""
        plain = _AS_IS | _AS_TEXT | {"boolean", "float", "double"}
        return all(self.columns[c].type in plain for c in columns) and not self._collated(select, columns)

    def _in_forms(self, select: str, columns: Sequence[int], form: Callable[[str, str], str]) -> str:
        collated = self._collated(select, columns)
        types = {c: "collated" if c in collated else self.columns[c].type for c in columns}
        forms = ", ".join(f"{form(f't.c{c}', type_)} AS c{c}" for c, type_ in types.items())
        if " OVER " not in forms:
            return f"SELECT {forms} FROM ({select}) AS t"
        return f"SELECT {forms} FROM (SELECT *, row_number() OVER () AS place FROM ({select})) AS t ORDER BY place ASC"

    def _collated(self, select: str, columns: Sequence[int]) -> set[int]:
        text = [c for c in columns if self.columns[c].type == "varchar"]
        if not text or self.clean:
            return set()
        if self._default_collation:
            return set(text)

        def plain(some: list[int]) -> bool:
            # A type does not show its collation, but comparing with another collation fails to bind.
            probes = ", ".join(f"c{c} = '' COLLATE nfc, c{c} = '' COLLATE nocase" for c in some)
            return self.session.binds(f"SELECT {probes} FROM ({select})")

        return set() if plain(text) else {c for c in text if not plain([c])}

    @cached_property
    def _default_collation(self) -> bool:
        return bool(self.session.setting("default_collation"))

    def _merged(self, pieces: list[tuple[Ints, pa.Array]], dictionary: pa.Array, rows: int) -> CodedColumn:
        """Give one numbering to pieces that each have their own."""
        renumbered, values = _numbered(dictionary)
        codes = np.empty(rows, renumbered.dtype)
        row = entry = 0
        while pieces:
            indices, own = pieces.pop(0)
            renumbered[entry : entry + len(own)].take(indices, out=codes[row : row + len(indices)], mode="clip")
            row, entry = row + len(indices), entry + len(own)
        cardinality = max(len(values), 1)
        if self.nulls == "distinct" and values.null_count:
            null_code = np.from_dlpack(values.is_null().cast(pa.uint8())).argmax()
            nulls = np.flatnonzero(codes == null_code)
            codes = codes.astype(np.min_scalar_type(cardinality + len(nulls)))
            codes[nulls] = np.arange(cardinality, cardinality + len(nulls))
            cardinality += len(nulls)
        return CodedColumn(codes, cardinality, values)


def arrow_integers(numbers: Ints) -> pa.Array:
    """As `pa.array`, which takes a quarter of a second to import pandas where that is installed."""
    data = pa.py_buffer(np.ascontiguousarray(numbers))
    return pa.Array.from_buffers(pa.from_numpy_dtype(numbers.dtype), len(numbers), [None, data])


def numpy_integers(numbers: pa.Array) -> Ints:
    """As `to_numpy`, for the same reason. None may be NULL."""
    return np.from_dlpack(numbers) if len(numbers) else np.empty(0, np.int64)


def _working_bytes() -> int:
    """For each row: the partitions that `Codes` keeps, and one in the making on each thread."""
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
    return f"first_value({name}) OVER (PARTITION BY {name} ORDER BY place ASC)"


def _piece(array: pa.Array) -> tuple[Ints, pa.Array]:
    """One column of a batch, as places in a list of values. The list may hold a value twice."""
    return _by_offset(array) or _numbered(array)


def _by_offset(array: pa.Array) -> tuple[Ints, pa.Array] | None:
    """Integers within a narrow range need no hashing: a value's place is its distance from the least."""
    if not pa.types.is_signed_integer(array.type) or array.offset or len(array) < _NARROW_RANGE:
        return None
    validity, data = array.buffers()
    numbers = np.frombuffer(data, f"i{array.type.byte_width}", len(array))
    least, span = int(numbers.min()), int(numbers.max()) - int(numbers.min()) + 1  # what lies under a NULL counts too
    if span >= _NARROW_RANGE:
        return None
    places = np.subtract(numbers, least, dtype=np.int64).astype(np.min_scalar_type(span))
    if array.null_count:
        is_null = np.unpackbits(~np.frombuffer(validity, np.uint8), count=len(array), bitorder="little")
        np.maximum(places, is_null * places.dtype.type(span), out=places)
    occurs = key_counts(places, span + 1) > 0
    entries = np.where(occurs, np.arange(span + 1), occurs.argmax())  # a value that does not occur must not be listed
    values = (np.minimum(entries, span - 1) + least).astype(numbers.dtype)
    is_valid = np.packbits(entries < span, bitorder="little")
    return places, pa.Array.from_buffers(array.type, span + 1, [pa.py_buffer(is_valid), pa.py_buffer(values)])


def _numbered(array: pa.Array) -> tuple[Ints, pa.Array]:
    if pa.types.is_string_view(array.type) or pa.types.is_binary_view(array.type):
        array = array.cast(pa.large_string() if pa.types.is_string_view(array.type) else pa.large_binary())
    encoded = array.dictionary_encode(null_encoding="encode")
    values = encoded.dictionary
    if pa.types.is_string(values.type) or pa.types.is_binary(values.type):  # their sum may pass 2 GiB
        values = values.cast(pa.large_string() if pa.types.is_string(values.type) else pa.large_binary())
    return numpy_integers(encoded.indices).astype(np.min_scalar_type(len(values))), values


def _encode_batches(batches: Iterable[pa.RecordBatch], budget: float, total: int | None) -> tuple[list[list[Any]], int]:
    """Number each column of each batch on its own, so that only distinct values stay in memory."""
    pieces, rows, used = [], 0, 0
    for batch in batches:
        cells = batch.num_rows * batch.num_columns
        pieces.append(threads.mapped(_piece, batch.columns, worthwhile=cells > _THREADED_CELLS))
        rows += batch.num_rows
        progress.advance(rows, total)
        used += _working_bytes() * batch.num_rows + sum(2 * (i.nbytes + v.nbytes) for i, v in pieces[-1])
        if used > budget or rows > MOST_ROWS:
            raise OverBudgetError
    return [list(column) for column in zip(*pieces, strict=True)], rows


def _cleaned(dictionaries: list[pa.Array], clean: Callable[[str], str], session: Session) -> list[pa.Array]:
    """Clean the distinct values of all columns in one query."""
    raw = pa.chunked_array(dictionaries)
    name = session.register(pa.Table.from_arrays([raw, arrow_integers(np.arange(len(raw)))], ["cell", "place"]))
    batches = list(session.batches(f"SELECT {clean('cell')}, place FROM {name}"))
    cells = pa.chunked_array([batch.column(0).cast(pa.large_string()) for batch in batches])
    places = numpy_integers(pa.concat_arrays([batch.column(1) for batch in batches]))
    if (places[1:] < places[:-1]).any():  # a connection need not keep the order of rows
        cells = cells.take(arrow_integers(places.argsort()))
    ends = np.cumsum([len(values) for values in dictionaries]).tolist()
    return [cells[end - len(values) : end].combine_chunks() for values, end in zip(dictionaries, ends, strict=True)]
