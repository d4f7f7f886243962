"""Number the values of an Arrow column, one piece at a time, so that only distinct values stay in memory."""

import numpy as np
import pyarrow as pa

from duckqid._codes.columns import CodedColumn
from duckqid._codes.partitions import Ints, key_counts

#: Some rows of a column: each row's place in a list of values, and that list.
Piece = tuple[Ints, pa.Array]

_NARROW_RANGE = 2**13


def arrow_integers(numbers: Ints) -> pa.Array:
    """As `pa.array`, which takes a quarter of a second to import pandas where that is installed."""
    data = pa.py_buffer(np.ascontiguousarray(numbers))
    return pa.Array.from_buffers(pa.from_numpy_dtype(numbers.dtype), len(numbers), [None, data])


def numpy_integers(numbers: pa.Array) -> Ints:
    """As `to_numpy`, for the same reason. None may be NULL."""
    return np.from_dlpack(numbers) if len(numbers) else np.empty(0, np.int64)


def piece_of(array: pa.Array) -> Piece:
    """One column of a batch, as places in a list of values. The list may hold a value twice."""
    return _by_offset(array) or numbered(array)


def _by_offset(array: pa.Array) -> Piece | None:
    """Integers within a narrow range need no hashing: a value's place is its distance from the least."""
    if not pa.types.is_signed_integer(array.type) or array.offset or len(array) < _NARROW_RANGE:
        return None
    validity, data = array.buffers()
    numbers = np.frombuffer(data, f"i{array.type.byte_width}", len(array))
    least, span = int(numbers.min()), int(numbers.max()) - int(numbers.min()) + 1  # what lies under a NULL counts too
    if span >= _NARROW_RANGE:
        return None
    places = np.subtract(numbers, least, dtype=np.int64).astype(np.min_scalar_type(span))
    if array.null_count:
        is_null = np.unpackbits(~np.frombuffer(validity, np.uint8), count=len(array), bitorder="little")
        np.maximum(places, is_null * places.dtype.type(span), out=places)
    occurs = key_counts(places, span + 1) > 0
    entries = np.where(occurs, np.arange(span + 1), occurs.argmax())  # a value that does not occur must not be listed
    values = (np.minimum(entries, span - 1) + least).astype(numbers.dtype)
    is_valid = np.packbits(entries < span, bitorder="little")
    return places, pa.Array.from_buffers(array.type, span + 1, [pa.py_buffer(is_valid), pa.py_buffer(values)])


def numbered(array: pa.Array) -> Piece:
    if pa.types.is_string_view(array.type) or pa.types.is_binary_view(array.type):
        array = array.cast(pa.large_string() if pa.types.is_string_view(array.type) else pa.large_binary())
    encoded = array.dictionary_encode(null_encoding="encode")
    values = encoded.dictionary
    if pa.types.is_string(values.type) or pa.types.is_binary(values.type):  # their sum may pass 2 GiB
        values = values.cast(pa.large_string() if pa.types.is_string(values.type) else pa.large_binary())
    return numpy_integers(encoded.indices).astype(np.min_scalar_type(len(values))), values


def merged(pieces: list[Piece], dictionary: pa.Array, rows: int, nulls: str) -> CodedColumn:
    """Give one numbering to pieces that each have their own. `dictionary` has their lists, one after another."""
    renumbered, values = numbered(dictionary)
    codes = np.empty(rows, renumbered.dtype)
    row = entry = 0
    while pieces:
        indices, own = pieces.pop(0)
        renumbered[entry : entry + len(own)].take(indices, out=codes[row : row + len(indices)], mode="clip")
        row, entry = row + len(indices), entry + len(own)
    cardinality = max(len(values), 1)
    if nulls == "distinct" and values.null_count:
        null_code = np.from_dlpack(values.is_null().cast(pa.uint8())).argmax()
        null_rows = np.flatnonzero(codes == null_code)
        codes = codes.astype(np.min_scalar_type(cardinality + len(null_rows)))
        codes[null_rows] = np.arange(cardinality, cardinality + len(null_rows))
        cardinality += len(null_rows)
    return CodedColumn(codes, cardinality, values)
