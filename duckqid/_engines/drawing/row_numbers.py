"""A uniform sample without replacement that depends on the seed and the row numbers, and on nothing else.

Give every row a random key, and keep the rows with the smallest keys. Only a key below the largest one kept so far
can matter, and each later row has such a key by itself, with one known probability. So the rows that contend are a
Bernoulli sample, which `USING SAMPLE` draws, and only they are given keys. The table is taken in ever longer blocks,
so a table whose length is known and a stream that passes once give the same sample.

>>> sampled(1_000_000, 3, seed=0).shape, sorted(sampled(3, 10, seed=0).tolist())
((3,), [0, 1, 2])
"""

from __future__ import annotations  # or naming np.random would import it

from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from duckqid._codes.partitions import Ints
from duckqid._codes.pieces import arrow_integers
from duckqid._engines.drawing.bernoulli import bernoulli_sample

_SALT = 0xD0C41D  # or a table that NumPy generated from the same seed would have its rows' keys for values
_SHORTEST_BLOCK = 8192  # shorter blocks take more queries, and longer ones draw more rows in vain


class _Contenders:
    """The row numbers that may end up in the sample, in ascending order, and their random keys."""

    def __init__(self, size: int, seed: int) -> None:
        self._blocks = _blocks(size, np.random.default_rng([seed, _SALT]))
        self._end, self._row_numbers, self._keys = next(self._blocks)

    def before(self, end: int) -> tuple[Ints, NDArray[np.float64]]:
        """Those before `end` that have not been asked for yet."""
        while self._end < end:
            self._end, more_rows, more_keys = next(self._blocks)
            self._row_numbers, self._keys = np.append(self._row_numbers, more_rows), np.append(self._keys, more_keys)
        cut = np.searchsorted(self._row_numbers, end)
        found = self._row_numbers[:cut], self._keys[:cut]
        self._row_numbers, self._keys = self._row_numbers[cut:], self._keys[cut:]
        return found


def _blocks(size: int, rng: np.random.Generator) -> Iterator[tuple[int, Ints, NDArray[np.float64]]]:
    """Where each block ends, and the row numbers and keys of its contenders."""
    end, first_keys = 0, []
    while end < max(size, 1):  # the first `size` rows all contend; they come in parts, as the table may have far fewer
        start, end = end, min(2 * end + _SHORTEST_BLOCK, max(size, 1))
        first_keys.append(rng.random(end - start))
        yield end, np.arange(start, end), first_keys[-1]
    kept = np.concatenate(first_keys)
    while True:
        start, end = end, 2 * end + _SHORTEST_BLOCK
        largest_kept = float(kept.max())
        offsets = bernoulli_sample(end - start, largest_kept, rng)
        keys = largest_kept * rng.random(len(offsets))
        yield end, start + offsets, keys
        kept = np.partition(np.append(kept, keys), len(kept) - 1)[: len(kept)]


def sampled(rows: int, size: int, seed: int) -> Ints:
    """The numbers of `size` rows of a table that has `rows`, in random order."""
    contenders, keys = _Contenders(size, seed).before(rows)
    return contenders[_smallest(keys, size)]


def sample_stream(batches: Iterable[pa.RecordBatch], size: int, seed: int) -> tuple[pa.Table, int]:
    """The same sample from one pass over one or more batches, and the number of rows that passed."""
    contenders = _Contenders(size, seed)
    kept: list[pa.Table] = []
    keys, rows = np.empty(0), 0
    for batch in batches:
        found, their_keys = contenders.before(rows + batch.num_rows)
        if len(found) or not kept:
            kept.append(pa.Table.from_batches([batch.take(arrow_integers(found - rows))]))
            keys = np.append(keys, their_keys)
        rows += batch.num_rows
        if len(keys) > 2 * size:
            best = _smallest(keys, size)
            kept, keys = [pa.concat_tables(kept).take(arrow_integers(best))], keys[best]
    return pa.concat_tables(kept).take(arrow_integers(_smallest(keys, size))), rows


def _smallest(keys: NDArray[np.float64], size: int) -> Ints:
    among = np.argpartition(keys, size)[:size] if len(keys) > size else np.arange(len(keys))
    return among[np.argsort(keys[among])]
