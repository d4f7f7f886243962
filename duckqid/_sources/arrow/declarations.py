"""What an Arrow field declares: the zone of its instants, or its categories and their order."""

from collections.abc import Iterable
from contextlib import suppress

import pyarrow as pa

from duckqid._base.session import Session
from duckqid._sources.arrow.types import Carrier, NoCarrierError
from duckqid._sources.categories import of_unordered
from duckqid._sources.declared import NOTHING_DECLARED, Declared


def of_field(field: pa.Field, pieces: Iterable[pa.Array], session: Session) -> Declared:
    """`pieces` are the column's values. They are read only if it is a dictionary, since each has its own."""
    if not isinstance(field.type, pa.DictionaryType):
        return Declared(time_zone=getattr(field.type, "tz", None))
    # Older releases of Polars mark an Enum only in the metadata.
    is_ordered = field.type.ordered or any(key.startswith(b"_PL_ENUM") for key in field.metadata or ())
    return of_dictionaries((piece.dictionary for piece in pieces), session, is_ordered=is_ordered)


def of_dictionaries(dictionaries: Iterable[pa.Array], session: Session, *, is_ordered: bool) -> Declared:
    """There is one order only if the longest dictionary has the categories of every other, in the same order."""
    distinct: list[pa.Array] = []
    for dictionary in dictionaries:
        if dictionary not in distinct:
            distinct.append(dictionary)
    if not distinct:
        return NOTHING_DECLARED
    if pa.types.is_timestamp(distinct[0].type):
        return Declared(time_zone=distinct[0].type.tz)
    orders = [_as_text(dictionary, session) for dictionary in distinct]
    longest = max(orders, key=len)
    if is_ordered and longest and all(_is_within(order, longest) for order in orders):
        return Declared("ordered", longest)
    return of_unordered({category for order in orders for category in order})


def _is_within(order: tuple[str, ...], longer: tuple[str, ...]) -> bool:
    members = set(order)
    return order == tuple(category for category in longer if category in members)


def _as_text(categories: pa.Array, session: Session) -> tuple[str, ...]:
    """As DuckDB spells them, or none if it cannot hold them."""
    with suppress(NoCarrierError, pa.ArrowException):
        table = session.register(pa.table({"category": Carrier(narrow=True).carry(categories)}))
        texts = session.rows(f"SELECT category::VARCHAR FROM {table} WHERE category IS NOT NULL")
        return tuple(dict.fromkeys(text for (text,) in texts))
    return ()
