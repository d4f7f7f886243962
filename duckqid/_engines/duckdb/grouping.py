"""Store the groups of some columns in a temporary DuckDB table, whichever engine counted them."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

import pyarrow as pa

from duckqid._base.session import Session
from duckqid._engines.duckdb.encoding import Encoder
from duckqid._engines.queries import listed
from duckqid._engines.table import Column, ColumnSet, Grouped


@contextmanager
def stored(
    session: Session, groups: str, described: Sequence[Column], columns: ColumnSet, *, untyped: bool
) -> Iterator[Grouped]:
    """Keep the rows of `queries.groups`. `described` has all the columns of the source."""
    size = len(described)  # the encoder knows columns by their index, so the size goes by the next one
    encoder = Encoder(session, (*described, Column("f", "bigint")), "equal")
    uniform = encoder.uniform(f"SELECT {listed(columns)}, f AS c{size} FROM ({groups})", (*columns, size))
    select = f"SELECT {listed(columns)}, c{size} AS f FROM ({uniform})"
    with ExitStack() as stack:
        if session.con is None:  # a relation on DuckDB 1.5 cannot be handed the labels later
            rows = pa.Table.from_batches(session.batches(select))
            callers, session = session, stack.enter_context(Session.embedded())
            session.callers_time_zone = callers.time_zone
            select = f"FROM {session.register(rows)}"
        yield Grouped(session, session.copy(select), untyped)
