"""One column in memory, with each cell replaced by a small integer."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pyarrow as pa

from duckqid._codes.partitions import Ints

_ROWS_SAMPLED = 2000


@dataclass(frozen=True)
class CodedColumn:
    codes: Ints
    #: Every code is below this.
    cardinality: int
    #: The distinct values, by code, in their comparable form. A saved sketch has none.
    values: pa.Array | None = None

    def take(self, rows: Ints | slice) -> Self:
        return replace(self, codes=self.codes[rows])

    @cached_property
    def null_code(self) -> int | None:
        """The code of NULL, if the column has one. Where NULLs count as distinct, no row has that code."""
        if self.values is None or not self.values.null_count:
            return None
        return int(np.from_dlpack(self.values.is_null().cast(pa.uint8())).argmax())

    @cached_property
    def in_order(self) -> tuple[Ints, Ints]:
        """The row numbers in the order of their codes, and those codes."""
        rows = np.argsort(self.codes, kind="stable")
        return rows.astype(np.uint32), self.codes.take(rows).astype(np.uint32)

    @cached_property
    def agreement(self) -> float:
        """Roughly the chance that two rows agree. It only decides the order of the work."""
        _, counts = np.unique(self.codes[:: len(self.codes) // _ROWS_SAMPLED + 1], return_counts=True)
        return max(float(counts @ (counts - 1)) / (int(counts.sum()) ** 2 or 1), 1 / self.cardinality)
