"""Arrow columns as something that SQL can read: each as it is, in a type that carries it, or refused by name."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from duckqid._base.errors import SourceError
from duckqid._base.messages import Note
from duckqid._base.session import Session
from duckqid._sources.arrow.declarations import of_field
from duckqid._sources.arrow.types import Carrier, NoCarrierError, arrives_whole
from duckqid._sources.source import Source

_NANOSECONDS_A_DAY = 86_400 * 10**9


@dataclass(frozen=True)
class ArrowData:
    schema: pa.Schema
    batches: Callable[[], Iterable[pa.RecordBatch]]
    #: The pieces of the named column. None for a stream, whose values cannot be looked at beforehand.
    pieces: Callable[[str], Iterable[pa.Array]] | None = None
    #: A table or a dataset with the same rows, of which DuckDB can read only the columns that it needs.
    whole: Any = None

    @classmethod
    def of_table(cls, table: pa.Table) -> "ArrowData":
        return cls(table.schema, table.to_batches, lambda name: table[name].chunks, table)


@dataclass(frozen=True)
class _Route:
    """How one column reaches DuckDB."""

    field: pa.Field
    #: None if the column goes as it is.
    convert: Callable[[pa.Array], pa.Array] | None = None
    changes: Iterable[str] = ()
    refused: bool = False


def arrow_source(label: str, data: ArrowData, session: Session, refusals: Mapping[int, str] | None = None) -> Source:
    """`refusals` are those that were made on the way to Arrow."""
    names = data.schema.names
    if not names:
        raise SourceError(f"{label} has no columns")
    if repeated := [name for name, uses in Counter(names).items() if uses > 1]:
        raise SourceError(f"{label} has more than one column named {repeated[0]!r}; rename them")
    routes = [_route(field, data) for field in data.schema]
    schema = pa.schema([route.field for route in routes])

    def batches() -> Iterator[pa.RecordBatch]:
        for batch in data.batches():
            pairs = zip(routes, batch.columns, strict=True)
            yield pa.record_batch([route.convert(each) if route.convert else each for route, each in pairs], schema)

    if isinstance(data.whole, pa.Table) and any(route.convert for route in routes):
        readable = pa.Table.from_batches(batches(), schema)
    elif data.whole is None or any(route.convert for route in routes):
        readable = _Stream(schema, batches)
    else:
        readable = data.whole
    refused = {column: cannot_compare(names[column]) for column, route in enumerate(routes) if route.refused}
    return Source(
        label,
        session,
        session.register(readable),
        names=tuple(names),  # DuckDB renames those that differ only in case
        once=data.pieces is None,
        refusals={**refused, **(refusals or {})},
        declared=lambda column: of_field(data.schema[column], _pieces(data, names[column]), session),
        notes=tuple(change_note(route.field.name, change) for route in routes for change in sorted(route.changes)),
    )


def _pieces(data: ArrowData, name: str) -> Iterator[pa.Array]:
    """Nothing is read until one is asked for. A stream has none to show."""
    if data.pieces:
        yield from data.pieces(name)


def cannot_compare(name: str) -> str:
    return (
        f"{name!r} holds values of mixed or unknown types, which cannot be compared; "
        "convert it to text, or leave it out"
    )


def change_note(name: str, change: str) -> Note:
    template = "Column {name!r} holds {change}. They are shown and written that way too."
    return Note("read-as-another-type", template, name=name, change=change)


def _route(field: pa.Field, data: ArrowData) -> _Route:
    if arrives_whole(field.type):
        return _Route(field)
    if data.pieces and field.type == pa.month_day_nano_interval() and _intervals_stay_apart(data.pieces(field.name)):
        return _Route(field)
    for narrow in (True, False) if data.pieces else (False,):
        carrier = Carrier(narrow)
        with suppress(NoCarrierError, pa.ArrowException):
            type_ = carrier.carry(pa.nulls(0, field.type)).type
            # Only a trial tells whether narrow types fit, and it is needed only where they differ from the wide ones.
            if narrow and data.pieces and type_ != Carrier(narrow=False).carry(pa.nulls(0, field.type)).type:
                for piece in data.pieces(field.name):
                    carrier.carry(piece)
            return _Route(pa.field(field.name, type_), carrier.carry, carrier.changes)
    return _Route(pa.field(field.name, pa.null()), lambda array: pa.nulls(len(array)), refused=True)


def _intervals_stay_apart(pieces: Iterable[pa.Array]) -> bool:
    """DuckDB cuts an interval to microseconds, and takes a month for 30 days and a day for 24 hours."""
    distinct = {value for piece in pieces for value in piece.to_pylist() if value is not None}
    lengths = {(30 * months + days) * _NANOSECONDS_A_DAY + nanoseconds for months, days, nanoseconds in distinct}
    return len(lengths) == len(distinct) and all(length % 1000 == 0 for length in lengths)


class _Stream:
    """Arrow batches that DuckDB may bind many times before it reads them."""

    def __init__(self, schema: pa.Schema, batches: Callable[[], Iterable[pa.RecordBatch]]) -> None:
        self._schema, self._batches = schema, batches

    def __arrow_c_schema__(self) -> Any:
        return self._schema.__arrow_c_schema__()

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any:
        # A reader of its own each time, so that binding a query does not close the user's.
        return pa.RecordBatchReader.from_batches(self._schema, iter(self._batches())).__arrow_c_stream__()
