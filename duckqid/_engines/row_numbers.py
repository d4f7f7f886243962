"""A uniform sample without replacement that depends on the seed and the rows' places, and on nothing else.

Give every row a random key, and keep the rows with the smallest keys. Only keys below the largest one kept can
matter, so only those are drawn: about `size` of them each time the number of rows doubles. A table whose length is
known and a stream that passes once therefore give the same sample.

DuckDB's `USING SAMPLE reservoir` cannot stand in: it takes a fixed share of each early chunk, rounded down. So
neighbours are seldom drawn together, and the later rows of a source with small chunks are never drawn at all.

>>> places(1_000_000, 3, seed=0).shape, sorted(places(3, 10, seed=0).tolist())
((3,), [0, 1, 2])
"""

from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from duckqid._codes.partitions import Ints
from duckqid._engines.duckdb.encoding import arrow_integers

_FIRST_BLOCK = 1024


class _Contenders:
    """The places that may end up in the sample, and their keys, in order of place."""

    def __init__(self, size: int, seed: int) -> None:
        self._blocks = _blocks(size, np.random.default_rng(seed))
        self._end, self._places, self._keys = next(self._blocks)

    def before(self, end: int) -> tuple[Ints, NDArray[np.float64]]:
        """Those before `end` that have not been asked for yet."""
        while self._end < end:
            self._end, more_places, more_keys = next(self._blocks)
            self._places, self._keys = np.append(self._places, more_places), np.append(self._keys, more_keys)
        cut = np.searchsorted(self._places, end)
        found = self._places[:cut], self._keys[:cut]
        self._places, self._keys = self._places[cut:], self._keys[cut:]
        return found


def _blocks(size: int, rng: np.random.Generator) -> Iterator[tuple[int, Ints, NDArray[np.float64]]]:
    start, end, kept = 0, _FIRST_BLOCK, np.empty(0)
    while True:
        if len(kept) < size:
            offsets, keys = np.arange(end - start), rng.random(end - start)
        else:
            bar = kept.max()
            offsets = np.sort(rng.choice(end - start, rng.binomial(end - start, bar), replace=False, shuffle=False))
            keys = bar * rng.random(len(offsets))
        yield end, start + offsets, keys
        kept = np.append(kept, keys)
        kept = np.partition(kept, size)[:size] if len(kept) > size else kept
        start, end = end, 2 * end


def places(rows: int, size: int, seed: int) -> Ints:
    """The places of the sampled rows in a table of so many, in random order."""
    contenders, keys = _Contenders(size, seed).before(rows)
    return contenders[_smallest(keys, size)]


def sample(batches: Iterable[pa.RecordBatch], size: int, seed: int) -> tuple[pa.Table, int]:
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
