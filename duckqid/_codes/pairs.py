"""Pairs of rows, kept as one bit for each pair and column: do the two rows agree there?"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from duckqid._codes.partitions import Ints

Bits = NDArray[np.uint64]

_PAIRS_AT_ONCE = 1024  # whole bytes of them, and few enough for their rows to stay in the processor's cache


@dataclass(frozen=True)
class Pairs:
    columns: tuple[int, ...]
    #: A row of bits for each column. The bits past `size` are zero.
    bits: Bits
    size: int

    @classmethod
    def from_flags(cls, columns: tuple[int, ...], flags: Iterable[NDArray[np.bool_]], size: int) -> Self:
        packed = np.zeros((len(columns), -(-size // 64) * 8), np.uint8)
        for row, agrees in zip(packed, flags, strict=True):
            row[: -(-size // 8)] = np.packbits(agrees, bitorder="little")
        return cls(columns, packed.view(np.uint64), size)

    @classmethod
    def of_rows(cls, columns: tuple[int, ...], codes: Ints, left: Ints, right: Ints) -> Self:
        """Pairs of the rows of a matrix of codes. Comparing whole rows is far quicker than a column at a time."""
        packed = np.zeros((len(columns), -(-len(left) // 64) * 8), np.uint8)
        for start in range(0, len(left), _PAIRS_AT_ONCE):
            some = slice(start, start + _PAIRS_AT_ONCE)
            agrees = (codes.take(left[some], axis=0) == codes.take(right[some], axis=0)).view(np.uint8)
            block = agrees[::8].copy()
            for bit in range(1, 8):  # np.packbits is slow along this axis
                block[: len(agrees[bit::8])] |= agrees[bit::8] * np.uint8(1 << bit)
            packed[:, start // 8 :][:, : len(block)] = block.T
        return cls(columns, packed.view(np.uint64), len(left))

    def flags(self) -> NDArray[np.bool_]:
        """The bits unpacked: columns × pairs."""
        return np.unpackbits(self.bits.view(np.uint8), axis=1, count=self.size, bitorder="little").view(np.bool_)

    def head(self, size: int) -> Self:
        return self.from_flags(self.columns, self.flags()[:, :size], min(size, self.size))

    def unseparated(self, columns: Iterable[int]) -> int:
        rows = [self._row[column] for column in columns]
        return int(np.bitwise_count(np.bitwise_and.reduce(self.bits[rows])).sum()) if rows else self.size

    def gains(self, chosen: Sequence[int]) -> dict[int, int]:
        """For each column, how many pairs it separates of those that the chosen ones do not."""
        left = np.bitwise_and.reduce(self.bits[[self._row[column] for column in chosen]])
        words = np.flatnonzero(left)
        agreeing = self.bits.take(words, axis=1)
        agreeing &= left[words]
        gains = self.unseparated(chosen) - np.bitwise_count(agreeing).sum(axis=1, dtype=np.int64)
        return dict(zip(self.columns, gains.tolist(), strict=True))

    def unseparated_by(self, columns: Iterable[int]) -> Self:
        flags = self.flags()
        flags = flags[:, flags[[self._row[column] for column in columns]].all(axis=0)]
        return self.from_flags(self.columns, flags, flags.shape[1])

    def least_separating(self, chosen: Sequence[int], share: float) -> list[int]:
        """Columns that can join the chosen ones and leave at least this share of their pairs unseparated."""
        floor = max(share * self.unseparated(chosen), 1)
        left = np.bitwise_and.reduce(self.bits[[self._row[column] for column in chosen]])
        others = np.array([row for column, row in self._row.items() if column not in chosen], np.intp)
        bits, left = self._only(left)
        joined = []
        while len(others):
            counts = np.bitwise_count(bits[others] & left).sum(axis=1)
            best = counts.argmax()
            if counts[best] < floor:
                break
            joined.append(self.columns[others[best]])
            left &= bits[others[best]]
            counts[best] = 0
            others = others[counts >= floor]
        return joined

    def agree_sets(self, limit: int) -> list[int]:
        """For the `limit` most similar pairs, the columns on which each agrees, as the bits of an integer."""
        flags = self.flags()
        closest = np.argsort(-flags.sum(axis=0, dtype=np.int32), kind="stable")[:limit]
        by_column = np.zeros((len(closest), max(self.columns, default=0) + 1), np.bool_)
        by_column[:, list(self.columns)] = flags.T[closest]
        packed = np.packbits(by_column, axis=1, bitorder="little")
        return list(dict.fromkeys(int.from_bytes(row.tobytes(), "little") for row in packed))

    def _only(self, wanted: Bits) -> tuple[Bits, Bits]:
        """Fewer words that hold all the wanted pairs, and which of their bits those are."""
        if np.bitwise_count(wanted).sum() > 2 * len(wanted):
            return self.bits, wanted
        indexes = np.flatnonzero(np.unpackbits(wanted.view(np.uint8), bitorder="little").view(np.bool_))
        flags = self.bits.view(np.uint8).take(indexes >> 3, axis=1) & (1 << (indexes & 7)).astype(np.uint8)
        return _packed(flags), _packed(np.ones((1, len(indexes)), np.uint8))[0]

    @cached_property
    def _row(self) -> dict[int, int]:
        return {column: row for row, column in enumerate(self.columns)}


def _packed(flags: NDArray[np.uint8]) -> Bits:
    """Each row of flags as whole words."""
    packed = np.zeros((len(flags), -(-flags.shape[1] // 64) * 8), np.uint8)
    packed[:, : -(-flags.shape[1] // 8)] = np.packbits(flags, axis=1, bitorder="little")
    return packed.view(np.uint64)
