"""Sets of small numbers as the bits of an integer.

>>> bits([0, 3]), members(0b1001), members(0b111111110)
(9, (0, 3), (1, 2, 3, 4, 5, 6, 7, 8))
"""

from collections.abc import Iterable, Sequence
from itertools import compress, count

import numpy as np

_FEW_BITS = 6  # up to so many are found more quickly one by one than by reading all the digits


def bits(numbers: Iterable[int]) -> int:
    found = 0
    for number in numbers:
        found |= 1 << number
    return found


def members(bitset: int) -> tuple[int, ...]:
    if bitset.bit_count() > _FEW_BITS:
        lowest_first = reversed(f"{bitset:b}".encode().replace(b"0", b"\0"))
        return tuple(compress(count(), lowest_first))
    found = []
    while bitset:
        lowest = bitset & -bitset
        found.append(lowest.bit_length() - 1)
        bitset ^= lowest
    return tuple(found)


def transposed(bitsets: Sequence[int], width: int) -> list[int]:
    """For each number below `width`, the indexes of the sets that hold it.

    >>> transposed([0b01, 0b11], 2)
    [3, 2]
    """
    size = -(-width // 8)
    packed = np.frombuffer(b"".join(bitset.to_bytes(size, "little") for bitset in bitsets), np.uint8)
    flags = np.unpackbits(packed.reshape(len(bitsets), size), axis=1, count=width, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(flags.T, axis=1, bitorder="little")]
