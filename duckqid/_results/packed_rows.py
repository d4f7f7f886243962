"""The rows of a release in memory, where they outlive the connection that made them."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from duckqid._base.session import BATCH_ROWS
from duckqid._codes.partitions import Ints
from duckqid._codes.pieces import arrow_integers


@dataclass(frozen=True, eq=False)
class PackedRows:
    """Each different row once, and how often it occurs."""

    rows: pa.Table
    repeats: Ints

    def unpacked(self) -> pa.Table:
        row_numbers = np.repeat(np.arange(len(self.repeats)), self.repeats)
        starts = range(0, len(row_numbers), BATCH_ROWS)
        pieces = (arrow_integers(row_numbers[start : start + BATCH_ROWS]) for start in starts)
        return pa.concat_tables(self.rows.take(piece) for piece in pieces)
