"""t-closeness: how far the sensitive values of each group are from those of a whole table, by earth mover's distance.

These are the distances that `risk` counts in SQL, here for many groups at once in memory.

>>> groups, values, rows = np.array([0, 0, 1]), np.array([0, 1, 2]), np.array([1.0, 1.0, 2.0])
>>> whole = np.array([1.0, 1.0, 2.0])
>>> distances(groups, 2, values, rows, whole, ordered=False).tolist()
[0.5, 0.5]
>>> distances(groups, 2, values, rows, whole, ordered=True).tolist()
[0.375, 0.375]
"""

import numpy as np

from duckqid._codes.numbering import numbered
from duckqid._codes.partitions import Floats, Ints


def distances(groups: Ints, count: int, values: Ints, rows: Floats, whole: Floats, *, ordered: bool) -> Floats:
    """The distance of each of `count` groups, given each member's group, value and rows.

    `whole` has the table's rows for each value. It has some for every value that the groups hold.
    """
    span = len(whole)
    entry, keys = numbered(groups * span + values, count * span)  # an entry is one value within one group
    group, value = np.divmod(keys, span)
    entry_rows = np.bincount(entry, rows)
    size = np.bincount(group, entry_rows).take(group)
    if ordered:
        parts = _ordered_parts(group, value, entry_rows, size, whole)
    else:
        parts = np.maximum(entry_rows / size - whole.take(value) / whole.sum(), 0)
    return np.bincount(group, parts, count).astype(np.float64)


def _ordered_parts(group: Ints, value: Ints, rows: Ints, size: Ints, whole: Floats) -> Floats:
    """Each entry's part in the mean of |P − Q| over the ranks, for cumulative shares P of its group and Q of the table.

    P is constant from an entry's rank up to the next entry's. Q only rises, so it crosses P at most once in that run,
    and running sums of Q give the area on each side of the crossing.
    """
    rank = (np.cumsum(whole > 0) - 1).take(value)
    q = np.cumsum(whole[whole > 0]) / whole.sum()
    q_before = np.concatenate([[0], np.cumsum(q)])
    is_first = np.diff(group, prepend=-1) != 0
    running = np.cumsum(rows)
    p = (running - np.maximum.accumulate(np.where(is_first, running - rows, 0))) / size
    end = np.where(np.roll(is_first, -1), len(q), np.roll(rank, -1))
    crossing = np.clip(np.searchsorted(q, p), rank, end)
    above = p * (crossing - rank) - (q_before[crossing] - q_before[rank])
    below = (q_before[end] - q_before[crossing]) - p * (end - crossing)
    before_first = np.where(is_first, q_before[rank], 0)
    parts: Floats = (above + below + before_first) / max(len(q) - 1, 1)
    return parts
