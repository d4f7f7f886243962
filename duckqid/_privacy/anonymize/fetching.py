"""Bring the engine's groups into memory, with every value as text.

Grouping is one pass over the source, and all that `anonymize` ever sees of it. So the rows that are written are the
rows that were judged, even if the source changes meanwhile.
"""

from contextlib import closing
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from duckqid._codes.columns import CodedColumn
from duckqid._codes.partitions import Ints
from duckqid._codes.pieces import Piece, merged, numpy_integers, piece_of
from duckqid._engines.table import ColumnSet, Grouped


@dataclass(frozen=True, eq=False)
class Fetched:
    #: For each group, its `rowid` and its number of rows.
    ids: Ints
    rows: Ints
    #: The values are text, in no set order.
    columns: dict[int, CodedColumn]


def fetch(grouped: Grouped, columns: ColumnSet) -> Fetched:
    texts = ", ".join(f"c{column}::VARCHAR" for column in columns)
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
