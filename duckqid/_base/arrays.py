"""Python values as an Arrow array. `pa.array` takes a quarter of a second to import pandas where that is installed.

>>> array_of([7, None], pa.int64()).to_pylist(), array_of(["é", None, ""], pa.large_string()).to_pylist()
([7, None], ['é', None, ''])
"""

from collections.abc import Sequence
from types import NoneType
from typing import Any

import numpy as np
import pyarrow as pa

_FEW_CELLS = 2000  # with more, Arrow's own loop soon repays the import
_PYTHON_TYPES: dict[pa.DataType, set[type]] = {
    pa.int64(): {int},
    pa.float64(): {int, float},
    pa.large_string(): {str},
    pa.large_binary(): {bytes},
}


def array_of(cells: Sequence[Any], type_: pa.DataType) -> pa.Array:
    if len(cells) > _FEW_CELLS or not set(map(type, cells)) - {NoneType} <= _PYTHON_TYPES.get(type_, set()):
        return pa.array(cells, type_)
    return from_buffers(cells, type_)


def from_buffers(cells: Sequence[Any], type_: pa.DataType) -> pa.Array:
    """However many there are. Each is None, or of a Python type that fits `type_`."""
    validity = np.packbits(np.array([cell is not None for cell in cells], bool), bitorder="little")
    data: list[Any]
    if type_ in (pa.int64(), pa.float64()):
        dtype = np.int64 if type_ == pa.int64() else np.float64
        data = [np.array([0 if cell is None else cell for cell in cells], dtype)]
    else:
        encoded = [cell.encode() if isinstance(cell, str) else cell or b"" for cell in cells]
        data = [np.cumsum([0, *map(len, encoded)], dtype=np.int64), b"".join(encoded)]
    return pa.Array.from_buffers(type_, len(cells), [pa.py_buffer(part) for part in (validity, *data)])
