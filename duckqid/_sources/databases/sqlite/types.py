"""Choose a type for each column of SQLite, where any cell may hold anything whatever its column declares."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import pyarrow as pa

from duckqid._base.arrays import array_of
from duckqid._base.errors import SourceError
from duckqid._base.messages import Note
from duckqid._base.quoting import identifier
from duckqid._sources.databases.foreign.database import Description
from duckqid._sources.databases.foreign.reader import ForeignColumn

Rows = Callable[[str], list[tuple[Any, ...]]]

_FIRST_ROWS = 100
_EXACT_AS_DOUBLE = 2**53
_BY_STORAGE_CLASS = {
    "integer": ("BIGINT", pa.int64()),
    "real": ("DOUBLE", pa.float64()),
    "text": ("VARCHAR", pa.large_string()),
    "blob": ("BLOB", pa.large_binary()),
}
_LOOKS_LIKE_A_LITERAL = re.compile(r"X?'.*|-?(inf|\d[\d.]*(e[-+]\d+)?)", re.DOTALL)
_MIXED = (
    "Column {name!r} holds values of several types. They compare as in SQLite, and are shown and written as text: "
    "1 for the number, '1' for the text."
)


class MixedColumn(ForeignColumn):
    """Its cells are `spelled` as text."""


def describe(rows: Rows, relation: str, names: Sequence[str]) -> Description:
    cells = [f"t.{identifier(name)}" for name in names]
    columns: list[ForeignColumn] = []
    notes = []
    for name, cell, classes in zip(names, cells, _storage_classes(rows, relation, cells), strict=True):
        if classes == {"integer", "real"} and _integers_fit_a_double(rows, relation, cell):
            classes = {"real"}
        # The unary plus hides the declared type, by which a caller's connection may convert values.
        respelled = "text" in classes and _is_collated(rows, relation, cell)
        sent = "min({0} COLLATE BINARY) OVER (PARTITION BY {0})" if respelled else "+{0}"
        compared = "{0}" if respelled else "{0} COLLATE BINARY"
        if len(classes) > 1:
            columns.append(MixedColumn(name, *_BY_STORAGE_CLASS["text"], sent, respelled, compared))
            notes.append(Note("mixed-types", _MIXED, name=name))
        else:
            columns.append(
                ForeignColumn(name, *_BY_STORAGE_CLASS[min(classes, default="text")], sent, respelled, compared)
            )
    return Description(columns, tuple(notes))


def as_arrow(cells: Sequence[Any], column: ForeignColumn) -> pa.Array:
    return array_of(list(map(spelled, cells)) if isinstance(column, MixedColumn) else cells, column.stored_as)


def unpacked(integers: str) -> pa.Array:
    """
    >>> unpacked("7,N,-2").to_pylist()
    [7, None, -2]
    """
    import pyarrow.csv  # here, since it would slow the start of every other call

    return pyarrow.csv.read_csv(
        pa.BufferReader(integers.replace(",", "\n").encode() + b"\n"),
        pyarrow.csv.ReadOptions(column_names=["cell"]),
        convert_options=pyarrow.csv.ConvertOptions(column_types={"cell": pa.int64()}, null_values=["N"]),
    )["cell"].combine_chunks()


def spelled(value: int | float | str | bytes | None) -> str | None:
    """Text that is the same for two values exactly when SQLite calls them equal.

    >>> [spelled(value) for value in (1, 1.0, 1.5, "1", b"1", "one")]
    ['1', '1', '1.5', "'1'", "X'31'", 'one']
    """
    if isinstance(value, str):
        return f"'{value}'" if _LOOKS_LIKE_A_LITERAL.fullmatch(value) else value
    if isinstance(value, bytes):
        return f"X'{value.hex()}'"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return None if value is None else repr(value)


def _storage_classes(rows: Rows, relation: str, cells: Sequence[str]) -> list[set[str]]:
    """Those of the first rows, and of any row that differs. `typeof` reads a row's header, and not its values."""

    def found_in(some_rows: str) -> list[set[str]]:
        [found] = rows(
            f"SELECT {', '.join(f'group_concat(DISTINCT c{n})' for n in range(len(cells)))} FROM ({some_rows})"
        )
        return [set((classes or "null").split(",")) for classes in found]

    select = f"SELECT {', '.join(f'typeof({cell}) AS c{n}' for n, cell in enumerate(cells))} FROM {relation}"
    first = [classes | {"null"} for classes in found_in(f"{select} LIMIT {_FIRST_ROWS}")]
    surprises = " ".join(f"WHEN {_is_none_of(cell, seen)} THEN 1" for cell, seen in zip(cells, first, strict=True))
    later = found_in(f"{select} WHERE CASE {surprises} END")
    return [(some | more) - {"null"} for some, more in zip(first, later, strict=True)]


def _is_none_of(cell: str, classes: set[str]) -> str:
    return " AND ".join(f"typeof({cell}) <> '{each}'" for each in sorted(classes, key=lambda each: each == "null"))


def _integers_fit_a_double(rows: Rows, relation: str, cell: str) -> bool:
    too_large = f"typeof({cell}) = 'integer' AND {cell} NOT BETWEEN -{_EXACT_AS_DOUBLE} AND {_EXACT_AS_DOUBLE}"
    return not rows(f"SELECT 1 FROM {relation} WHERE {too_large} LIMIT 1")


def _is_collated(rows: Rows, relation: str, cell: str) -> bool:
    """Whether it ignores case, outer spaces or accents. A UNION compares under the collation of its first part."""
    samples = ("a", "A", "a ", "á")
    union = " UNION ".join([f"SELECT {cell} FROM {relation} WHERE 0", *(f"SELECT '{text}'" for text in samples)])
    with suppress(SourceError):  # the collation is an application's own, and a note says so
        return rows(f"SELECT count(*) FROM ({union})") != [(len(samples),)]
    return False
