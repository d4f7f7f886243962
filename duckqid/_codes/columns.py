"""One column in memory, with each cell replaced by a small integer."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from duckqid._codes.partitions import Ints

_ROWS_SAMPLED = 2000
_SKEWED = 0.6  # the share of rows with the commonest value, from which visiting only the others pays


@dataclass(frozen=True)
class CodedColumn:
    codes: Ints
    #: Every code is below this.
    cardinality: int
    #: The distinct values, by code, in their comparable form. A saved sketch has none.
    values: pa.Array | None = None

    @cached_property
    def agreement(self) -> float:
        """Roughly the chance that two rows agree. It only decides the order of the work."""
        _, counts = self._sampled
        return max(float(counts @ (counts - 1)) / (int(counts.sum()) ** 2 or 1), 1 / self.cardinality)

    @cached_property
    def rare_rows(self) -> Ints | None:
        """The rows that do not have the commonest value, if most rows do."""
        codes, counts = self._sampled
        if not len(counts) or counts.max() < _SKEWED * counts.sum():
            return None
        return np.flatnonzero(self.codes != codes[counts.argmax()]).astype(np.uint32)

    @cached_property
    def _sampled(self) -> tuple[Ints, Ints]:
        """The codes in some evenly spread rows, and how often each occurs there."""
        return np.unique(self.codes[:: len(self.codes) // _ROWS_SAMPLED + 1], return_counts=True)
