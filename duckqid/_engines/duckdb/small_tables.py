"""Code a small table that is already in Arrow, where a query would cost more than the whole search.

The codes and values are those that `Encoder` gets from DuckDB, so `_FORMS` mirrors its `_comparable`.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pyarrow as pa

from duckqid._base.arrays import array_of
from duckqid._codes.codes import Codes
from duckqid._codes.pieces import merged, piece_of
from duckqid._engines.table import Column


def coded(cells: Mapping[int, pa.Array], columns: Sequence[Column], nulls: str) -> Codes | None:
    """None if a type needs DuckDB."""
    if not all(columns[column].type in _FORMS for column in cells):
        return None
    pieces = {column: piece_of(_FORMS[columns[column].type](array)) for column, array in cells.items()}
    rows = len(next(iter(cells.values())))
    return Codes({column: merged([piece], nulls) for column, piece in pieces.items()}, rows)


def _one_zero_and_one_nan(array: pa.Array) -> pa.Array:
    validity, data = array.buffers()
    numbers = np.frombuffer(data or b"", f"float{array.type.bit_width}", array.offset + len(array)).copy()
    numbers[np.isnan(numbers)] = np.nan
    numbers[numbers == 0] = 0
    return pa.Array.from_buffers(array.type, len(array), [validity, pa.py_buffer(numbers)], offset=array.offset)


def _decimals_as_text(array: pa.Array) -> pa.Array:
    """Arrow's own cast would write 0.00000000 as 0E-8."""
    return array_of([None if number is None else f"{number:f}" for number in array.to_pylist()], pa.large_string())


_UNCHANGED = (
    "smallint",
    "integer",
    "bigint",
    "varchar",
    "blob",
    "uuid",
    "date",
    "timestamp",
    "timestamp with time zone",
)
_FORMS: dict[str, Callable[[pa.Array], pa.Array]] = {
    **dict.fromkeys(_UNCHANGED, lambda array: array),
    "boolean": lambda array: array.cast(pa.int8()),
    "float": _one_zero_and_one_nan,
    "double": _one_zero_and_one_nan,
    "decimal": _decimals_as_text,
}
