"""How each of Postgres's types travels, so that no value is cut and equal values stay equal."""

from dataclasses import dataclass

import pyarrow as pa

from duckqid._sources.databases.foreign.reader import ForeignColumn

_WIDEST_DECIMAL, _QUICK_DECIMAL = 38, 18  # DuckDB keeps up to 18 digits in one machine word
_MICROSECONDS_TO_2000 = 946_684_800_000_000


def _finite_or(infinity: int, finite: str) -> str:
    """DuckDB spells infinity as the largest integer of the type."""
    infinities = f"WHEN {{0}} > 'epoch' THEN {infinity} WHEN {{0}} < 'epoch' THEN {-infinity}"
    return f"CASE WHEN isfinite({{0}}) THEN {finite} {infinities} END"


def _microseconds(send: str) -> str:
    """The stored count itself, since `extract` gives a rounded double before Postgres 14."""
    return _finite_or(2**63 - 1, f"('x' || encode({send}({{0}}), 'hex'))::bit(64)::int8 + {_MICROSECONDS_TO_2000}")


_TEXT = pa.large_string()
_AS_TEXT = ("VARCHAR", _TEXT, "{0}::text")
# For each type that Postgres compares as DuckDB does: DuckDB's name for it, its type in the copy, and what to send.
_PLAIN = {
    "bool": ("BOOLEAN", pa.bool_(), "{0}::bool"),
    "int2": ("SMALLINT", pa.int16(), "{0}::int2"),
    "int4": ("INTEGER", pa.int32(), "{0}::int4"),
    "int8": ("BIGINT", pa.int64(), "{0}::int8"),
    "oid": ("BIGINT", pa.int64(), "{0}::int8"),
    "float4": ("FLOAT", pa.float32(), "{0}::float4"),
    "float8": ("DOUBLE", pa.float64(), "{0}::float8"),
    "bytea": ("BLOB", pa.large_binary(), "{0}::bytea"),
    "uuid": ("UUID", _TEXT, "{0}::text"),
    "time": ("TIME", _TEXT, "{0}::text"),
    "date": ("DATE", pa.date32(), _finite_or(2**31 - 1, "{0} - date 'epoch'")),
    "timestamp": ("TIMESTAMP", pa.timestamp("us"), _microseconds("timestamp_send")),
    "timestamptz": ("TIMESTAMPTZ", pa.timestamp("us", "UTC"), _microseconds("timestamptz_send")),
    "bpchar": _AS_TEXT,  # the cast drops the padding, which Postgres ignores too
    **dict.fromkeys(("text", "varchar", "name", "enum", "_int2", "_int4", "_int8", "_text", "_varchar"), _AS_TEXT),
}
_ONE_SPELLING = 'min({0}::text COLLATE "C") OVER (PARTITION BY {0})'


@dataclass(frozen=True)
class Digits:
    """The most that a NUMERIC column's values have, on each side of the point."""

    whole: int
    fraction: int


def column_of(name: str, type_: str, *, is_collated: bool, is_comparable: bool, digits: Digits | None) -> ForeignColumn:
    """`type_` is a built-in type's name, "enum", or empty. `is_collated` is for a collation that ignores something.

    >>> column_of("price", "numeric", is_collated=False, is_comparable=True, digits=Digits(5, 2)).type
    'DECIMAL(18, 2)'
    """
    if type_ in _PLAIN and not is_collated:
        return ForeignColumn(name, *_PLAIN[type_])
    if digits and (width := digits.whole + digits.fraction) <= _WIDEST_DECIMAL:
        shape = (_QUICK_DECIMAL if width <= _QUICK_DECIMAL else _WIDEST_DECIMAL, digits.fraction)
        return ForeignColumn(name, f"DECIMAL{shape}", pa.decimal128(*shape), "{0}::text")
    if is_comparable:
        return ForeignColumn(name, "VARCHAR", _TEXT, _ONE_SPELLING, respelled=True)
    return ForeignColumn(name, *_AS_TEXT, compared='({0}::text COLLATE "C")')
