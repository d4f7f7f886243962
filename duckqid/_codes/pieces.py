"""Code the values of an Arrow column, one piece at a time, so that only distinct values stay in memory.

>>> pieces = [piece_of(pa.array(["b", "a"])), piece_of(pa.array(["c", "b"]))]
>>> column = merged(pieces)
>>> column.codes.tolist(), column.values.to_pylist()
([0, 1, 2, 0], ['b', 'a', 'c'])
"""

import numpy as np
import pyarrow as pa

from duckqid._codes.columns import CodedColumn
from duckqid._codes.partitions import Ints

#: Some rows of a column, coded by themselves: each row's index in a list of values, and that list.
Piece = tuple[Ints, pa.Array]


def arrow_integers(numbers: Ints) -> pa.Array:
    """As `pa.array`, which takes a quarter of a second to import pandas where that is installed."""
    data = pa.py_buffer(np.ascontiguousarray(numbers))
    return pa.Array.from_buffers(pa.from_numpy_dtype(numbers.dtype), len(numbers), [None, data])


def numpy_integers(numbers: pa.Array) -> Ints:
    """As `to_numpy`, for the same reason. None may be NULL."""
    return np.from_dlpack(numbers) if len(numbers) else np.empty(0, np.int64)


def piece_of(array: pa.Array) -> Piece:
    """One column of a batch, as indexes in a list of its distinct values."""
    if pa.types.is_string_view(array.type) or pa.types.is_binary_view(array.type):
        array = array.cast(pa.large_string() if pa.types.is_string_view(array.type) else pa.large_binary())
    encoded = array.dictionary_encode(null_encoding="encode")
    values = encoded.dictionary
    if pa.types.is_string(values.type) or pa.types.is_binary(values.type):  # their sum may pass 2 GiB
        values = values.cast(pa.large_string() if pa.types.is_string(values.type) else pa.large_binary())
    return numpy_integers(encoded.indices).astype(np.min_scalar_type(len(values))), values


def merged(pieces: list[Piece], nulls: str = "equal", listed_values: pa.Array | None = None) -> CodedColumn:
    """Give one coding to pieces that each have their own. It empties the list, to free their memory as it goes.

    `listed_values` takes the place of the pieces' lists of values, one after another, as when those were cleaned.
    """
    if listed_values is None and len(pieces) == 1:
        codes, values = pieces.pop()
    else:
        codes, values = _recoded(pieces, listed_values)
    column = CodedColumn(codes, max(len(values), 1), values)
    return _with_a_code_for_each_null(column) if nulls == "distinct" and values.null_count else column


def _recoded(pieces: list[Piece], listed_values: pa.Array | None) -> Piece:
    if listed_values is None:
        listed_values = pa.concat_arrays([values for _, values in pieces])
    code_of, values = piece_of(listed_values)
    codes = np.empty(sum(len(indexes) for indexes, _ in pieces), code_of.dtype)
    row = entry = 0
    while pieces:
        indexes, own = pieces.pop(0)
        code_of[entry : entry + len(own)].take(indexes, out=codes[row : row + len(indexes)], mode="clip")
        row, entry = row + len(indexes), entry + len(own)
    return codes, values


def _with_a_code_for_each_null(column: CodedColumn) -> CodedColumn:
    null_rows = np.flatnonzero(column.codes == column.null_code)
    cardinality = column.cardinality + len(null_rows)
    codes = column.codes.astype(np.min_scalar_type(cardinality))
    codes[null_rows] = np.arange(column.cardinality, cardinality)
    return CodedColumn(codes, cardinality, column.values)
