"""The groups of some columns, with their real values and their sizes, in a temporary DuckDB table.

It is one pass over the source, and all that `anonymize` ever sees of it. So the rows that are written are the rows that
were judged, even if the source changes meanwhile.
"""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from duckqid._base.session import Session
from duckqid._codes.partitions import Ints
from duckqid._codes.pieces import numpy_integers
from duckqid._engines.duckdb.encoding import Encoder
from duckqid._engines.queries import listed
from duckqid._engines.table import Column, ColumnSet


@dataclass(frozen=True, eq=False)
class Spelled:
    """A column as text: its different values, in no set order, and for each group the place of its value."""

    values: pa.Array
    places: Ints


@dataclass(frozen=True, eq=False)
class Fetched:
    #: For each group, its `rowid` and its number of rows.
    ids: Ints
    rows: Ints
    columns: dict[int, Spelled]


@dataclass(frozen=True)
class Grouped:
    session: Session
    #: The table. It has `c0`, `c1`, ... by their place in the source, and `f`. Equal values are spelled alike.
    name: str
    #: Whether every cell was read as text.
    untyped: bool

    def fetch(self, columns: ColumnSet) -> Fetched:
        texts = ", ".join(f"c{column}::VARCHAR" for column in columns)
        pieces: list[list[pa.Array]] = []
        with closing(self.session.batches(f"SELECT rowid, f, {texts} FROM {self.name}")) as batches:
            for ids, rows, *cells in (batch.columns for batch in batches):
                pieces.append(
                    [ids, rows, *(each.cast(pa.large_string()).dictionary_encode("encode") for each in cells)]
                )
        ids, rows, *cells = zip(*pieces, strict=True)
        return Fetched(_integers(ids), _integers(rows), dict(zip(columns, map(_spelled, cells), strict=True)))


def groups_query(table: str, columns: ColumnSet) -> str:
    return f"SELECT {listed(columns)}, count(*) AS f FROM {table} GROUP BY {listed(columns)}"


@contextmanager
def stored(
    session: Session, groups: str, described: Sequence[Column], columns: ColumnSet, *, untyped: bool
) -> Iterator[Grouped]:
    """Keep the rows of a `groups_query`. `described` has all the columns of the source."""
    size = len(described)  # the encoder knows columns by place, so the size goes by the next one
    encoder = Encoder(session, (*described, Column("f", "bigint")), "equal")
    uniform = encoder.uniform(f"SELECT {listed(columns)}, f AS c{size} FROM ({groups})", (*columns, size))
    select = f"SELECT {listed(columns)}, c{size} AS f FROM ({uniform})"
    with ExitStack() as stack:
        if session.con is None:  # a relation on DuckDB 1.5 cannot be handed the labels later
            rows = pa.Table.from_batches(session.batches(select))
            session = stack.enter_context(Session.embedded())
            select = f"FROM {session.register(rows)}"
        yield Grouped(session, session.copy(select), untyped)


def _spelled(pieces: Sequence[pa.Array]) -> Spelled:
    """Give one numbering to pieces that each have their own."""
    merged = pa.concat_arrays([piece.dictionary for piece in pieces]).dictionary_encode("encode")
    renumbered = _integers([merged.indices]).astype(np.min_scalar_type(len(merged.dictionary)))
    starts = np.cumsum([0, *(len(piece.dictionary) for piece in pieces[:-1])])
    places = [renumbered[start:].take(_integers([piece.indices])) for piece, start in zip(pieces, starts, strict=True)]
    return Spelled(merged.dictionary, np.concatenate(places))


def _integers(pieces: Sequence[pa.Array]) -> Ints:
    return np.concatenate(list(map(numpy_integers, pieces)))
