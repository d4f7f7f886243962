"""The minimal difference sets of a small table, from comparing every pair of its rows.

A pair's *difference set* is the columns in which its two rows differ. A key is a set of columns that hits them all.

>>> from duckqid._codes.columns import CodedColumn
>>> columns = {0: CodedColumn(np.array([0, 0, 1], np.uint8), 2), 1: CodedColumn(np.array([0, 1, 2], np.uint8), 3)}
>>> minimal_difference_sets(Codes(columns, 3), (0, 1), Deadline())
[2]
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from duckqid._base import progress
from duckqid._base.deadline import Deadline
from duckqid._codes.codes import Codes
from duckqid._codes.group_sizes import pairs_among
from duckqid._codes.loops import comparing

_PAIRS_AT_ONCE = 2**15  # between two looks at the clock


def minimal_difference_sets(codes: Codes, columns: Sequence[int], deadline: Deadline) -> list[int]:
    """Each is an integer, whose bit number c stands for column c."""
    planes = _bit_planes(codes, columns)
    kept, size = np.empty((0, planes.shape[1]), np.uint64), 0
    rows_at_once = max(_PAIRS_AT_ONCE // max(codes.rows, 1), 1)
    for start in range(0, codes.rows, rows_at_once):
        deadline.check()
        progress.say("Comparing rows", pairs_among(start), pairs_among(codes.rows))
        stop = min(start + rows_at_once, codes.rows)
        room = np.empty((pairs_among(stop) - pairs_among(start) + 1, planes.shape[1]), np.uint64)
        kept = np.concatenate([kept[:size], room])
        size = comparing.add_difference_sets(planes.data, start, stop, kept.data, size)
    return [int.from_bytes(words.astype("<u8").tobytes(), "little") for words in kept[:size]]


def _bit_planes(codes: Codes, columns: Sequence[int]) -> NDArray[np.uint64]:
    """Rows × words of 64 columns × bits of a code, so that one XOR compares a bit of 64 cells."""
    cells = np.zeros((codes.rows, 64 * (max(columns) // 64 + 1)), np.uint32)
    for column in columns:
        cells[:, column] = codes.columns[column].codes
    bits = range(max(int(cells.max(initial=0)).bit_length(), 1))
    planes = [np.packbits(cells >> bit & 1, axis=1, bitorder="little").view("<u8") for bit in bits]
    return np.stack(planes, axis=2).astype(np.uint64)
