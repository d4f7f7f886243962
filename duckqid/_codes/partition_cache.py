"""The partitions that were used last. A set of columns is counted from the best one by some of its columns.

>>> cache = PartitionCache(rows=5)
>>> cache.add(frozenset({0}), Partition.undivided(2))
>>> cache.best_within({0, 1})[0], cache.best_within({1, 2})[0]
(frozenset({0}), frozenset())
"""

import threading
from collections.abc import Set

from duckqid._codes.partitions import Partition

_MOST_TABLES = 8  # the partitions together hold at most this many times the table's rows,
_ROWS_ALWAYS_ALLOWED = 2**23  # or this many if that is more, in 32 MB,
_MOST_PARTITIONS = 256  # and are few enough to look through


class PartitionCache:
    def __init__(self, rows: int) -> None:
        self._rows = rows
        self._partitions: dict[frozenset[int], Partition] = {}  # the most recently used last
        self._lock = threading.Lock()

    def best_within(self, columns: Set[int]) -> tuple[frozenset[int], Partition]:
        """Some of the columns, perhaps none, and the partition by them: the one that leaves the least to split."""
        with self._lock:
            subsets = [cached for cached in self._partitions if cached <= columns]
            if not subsets:
                return frozenset(), Partition.undivided(self._rows)
            best = min(subsets, key=self._surplus_rows)
            self._partitions[best] = self._partitions.pop(best)
            return best, self._partitions[best]

    def add(self, columns: frozenset[int], partition: Partition) -> None:
        with self._lock:
            self._partitions[columns] = partition
            excess = sum(map(len, self._partitions.values())) - max(_MOST_TABLES * self._rows, _ROWS_ALWAYS_ALLOWED)
            while excess > 0 or len(self._partitions) > _MOST_PARTITIONS:
                oldest = next(iter(self._partitions))
                excess -= len(self._partitions.pop(oldest))

    def _surplus_rows(self, columns: frozenset[int]) -> int:
        partition = self._partitions[columns]
        return len(partition) - len(partition.ends)
