"""Sets of small numbers as the bits of an integer.

>>> bits([0, 3]), members(0b1001)
(9, (0, 3))
"""

from collections.abc import Iterable


def bits(numbers: Iterable[int]) -> int:
    found = 0
    for number in numbers:
        found |= 1 << number
    return found


def members(bitset: int) -> tuple[int, ...]:
    found = []
    while bitset:
        lowest = bitset & -bitset
        found.append(lowest.bit_length() - 1)
        bitset ^= lowest
    return tuple(found)
