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
        indexes = np.repeat(np.arange(len(self.repeats)), self.repeats)
        pieces = (arrow_integers(indexes[start : start + BATCH_ROWS]) for start in range(0, len(indexes), BATCH_ROWS))
        return pa.concat_tables(self.rows.take(piece) for piece in pieces)
