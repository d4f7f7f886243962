"""Bring the engine's groups into memory, with every value as text.

Grouping is one pass over the source, and all that `anonymize` ever sees of it. So the rows that are written are the
rows that were judged, even if the source changes meanwhile.
"""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from duckqid._base.errors import SourceError
from duckqid._base.quoting import literal
from duckqid._base.text import listed
from duckqid._codes.columns import CodedColumn
from duckqid._codes.partitions import Ints
from duckqid._codes.pieces import Piece, arrow_integers, merged, numpy_integers, piece_of
from duckqid._engines.table import ColumnSet, Grouped, Table

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?", re.ASCII)
_INSTANT_TYPES = ("timestamp with time zone", "timestamptz_ns")
#: A zone that is only an offset, as Arrow, pandas and Spark write it. DuckDB refuses it, or misreads it.
_FIXED_OFFSET = re.compile(r"(?:UTC?|GMT)?(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?(?::00)?")


@dataclass(frozen=True, eq=False)
class Fetched:
    #: For each group, its `rowid` and its number of rows.
    ids: Ints
    rows: Ints
    #: The values are text, in no set order.
    columns: dict[int, CodedColumn]


def fetch(table: Table, grouped: Grouped, columns: ColumnSet) -> Fetched:
    return fetch_as(grouped, {column: _as_text(table, grouped, column) for column in columns})


def fetch_as(grouped: Grouped, columns: Mapping[int, str]) -> Fetched:
    """`columns` has SQL for each one's text."""
    texts = ", ".join(columns.values())
    ids, rows = [], []
    pieces: dict[int, list[Piece]] = {column: [] for column in columns}
    with closing(grouped.session.batches(f"SELECT rowid, f, {texts} FROM {grouped.name}")) as batches:
        for batch in batches:
            ids.append(numpy_integers(batch.column(0)))
            rows.append(numpy_integers(batch.column(1)))
            for column, cells in zip(columns, batch.columns[2:], strict=True):
                pieces[column].append(piece_of(cells))
    return Fetched(np.concatenate(ids), np.concatenate(rows), {column: merged(pieces[column]) for column in columns})


def texts_of(column: CodedColumn) -> pa.Array:
    assert column.values is not None
    return column.values


def with_few_values(grouped: Grouped, columns: ColumnSet, most: int) -> ColumnSet:
    counts = ", ".join(f"count(DISTINCT c{column})" for column in columns)
    [found] = grouped.session.rows(f"SELECT {counts} FROM {grouped.name}") if columns else [()]
    return tuple(column for column, values in zip(columns, found, strict=True) if values <= most)


def in_natural_order(column: CodedColumn) -> CodedColumn:
    """The same column with codes that do not depend on the engine: numbers by size, then other text, then NULL."""
    keys = [
        (text is None, float(text) if text and _PLAIN_NUMBER.fullmatch(text) else math.inf, text or "")
        for text in texts_of(column).to_pylist()
    ]
    return recoded_in(sorted(range(len(keys)), key=keys.__getitem__), column)


def recoded_in(order: Sequence[int], column: CodedColumn) -> CodedColumn:
    """The same column, with its values numbered in this order of their present codes."""
    codes = np.argsort(order).astype(column.codes.dtype).take(column.codes)
    return CodedColumn(codes, column.cardinality, texts_of(column).take(arrow_integers(np.array(order))))


def _as_text(table: Table, grouped: Grouped, column: int) -> str:
    """An instant is written in its own zone, since its day is read from the text."""
    if table.columns[column].type not in _INSTANT_TYPES:
        return f"c{column}::VARCHAR"
    zone = table.declared(column).time_zone or grouped.session.time_zone()
    text = _in_zone(f"c{column}", zone)
    try:
        grouped.session.run(f"SELECT {text} FROM (SELECT now() AS c{column})")
    except SourceError:
        name = listed([table.columns[column].name])
        raise SourceError(f"DuckDB does not know the time zone {zone!r} of {name}; convert it to another") from None
    return text


def _in_zone(instant: str, zone: str) -> str:
    """As a cast would write it if that were the connection's zone. The offset tells the two 01:30s of autumn apart."""
    utc = f"timezone('UTC', {instant})"
    if fixed := _FIXED_OFFSET.fullmatch(zone):
        ahead = 60 * int(fixed["hours"]) + int(fixed["minutes"] or 0)
        local = f"timezone('UTC', {instant}) {fixed['sign']} to_minutes({ahead})"
    else:
        local = f"timezone({literal(zone)}, {instant})"
    seconds = f"date_diff('second', {utc}, {local})"
    offset = f"regexp_replace((TIME '00:00' + to_seconds(abs({seconds})))::VARCHAR, '(:00)+$', '')"
    text = f"({local})::VARCHAR || CASE WHEN {seconds} < 0 THEN '-' ELSE '+' END || {offset}"
    return f"CASE WHEN isfinite({instant}) THEN {text} ELSE {instant}::VARCHAR END"
