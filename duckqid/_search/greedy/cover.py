"""The paper's greedy set cover (Appendix B): take the column that separates most of the pairs still unseparated."""

import math
from collections.abc import Generator, Mapping
from typing import Protocol

import numpy as np

from duckqid._codes import loops
from duckqid._codes.codes import Codes
from duckqid._codes.group_sizes import GroupSizes
from duckqid._codes.loops import covering
from duckqid._codes.pairs import Pairs
from duckqid._codes.partitions import Digits, Partition, packed
from duckqid._sampling.samples import PairSample, Sample

Costs = Mapping[int, float]


def greedy(sample: Sample, costs: Costs) -> Generator[tuple[int, int], None, None]:
    """Each chosen column and the sampled pairs then left, until no column separates another pair."""
    cover: _Cover = _PairCover(sample.pairs) if isinstance(sample, PairSample) else _RowCover(sample.codes)
    left = sample.pair_count
    while left:
        after = {column: pairs for column, pairs in cover.left_with_each().items() if pairs < left}
        if not after:
            return
        best = min(after, key=lambda c: (-(left - after[c]) / costs[c] if costs[c] else -math.inf, after[c], c))
        left = after[best]
        yield best, left
        cover.take(best)


class _Cover(Protocol):
    def left_with_each(self) -> dict[int, int]:
        """For each column, the pairs that would stay unseparated if it were taken next."""

    def take(self, column: int) -> None: ...


class _RowCover:
    """All pairs of the sampled rows, held as the paper's cliques: the groups of rows that are not yet told apart."""

    def __init__(self, codes: Codes) -> None:
        self._digits = {column: packed([(coded.codes, coded.cardinality)]) for column, coded in codes.columns.items()}
        self._cliques = Partition(np.arange(codes.rows, dtype=np.uint32), np.array([codes.rows], np.uint32))
        self._counts = np.zeros(max((span for _, span in self._digits.values()), default=0), np.uint32)

    def left_with_each(self) -> dict[int, int]:
        return {column: self._left_with(digits) for column, digits in self._digits.items()}

    def take(self, column: int) -> None:
        self._cliques = self._cliques.split([self._digits[column]])

    def _left_with(self, digits: Digits) -> int:
        cliques, (codes, _) = self._cliques, digits
        if not loops.are_compiled():
            return GroupSizes.of_shared(cliques.shared_sizes([digits]), len(cliques)).unseparated_pairs
        assert cliques.rows is not None
        return int(covering.agreeing_pairs(codes.data, cliques.rows.data, cliques.ends.data, self._counts.data))


class _PairCover:
    """Pairs one by one: Motwani and Xu's ground set."""

    def __init__(self, pairs: Pairs) -> None:
        self._pairs = pairs
        self._chosen: list[int] = []

    def left_with_each(self) -> dict[int, int]:
        return self._pairs.left_with_each(self._chosen)

    def take(self, column: int) -> None:
        self._chosen.append(column)
