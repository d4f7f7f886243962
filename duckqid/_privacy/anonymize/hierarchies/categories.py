"""Merge the rare values of a column, more of them at each level: into "other", or with their neighbours in an order.

>>> next(pools(["red", "blue", "teal", "plum"], np.array([0.6, 0.394, 0.003, 0.003]))).labels
['red', 'blue', 'other']
>>> next(runs(["none", "some", "much", "all"], [1, 2, 3, 4], np.array([0.005, 0.49, 0.5, 0.005]))).labels
['up to some', 'much and above']
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal

import numpy as np

from duckqid._base.text import percent
from duckqid._codes.partitions import Floats
from duckqid._privacy.anonymize.hierarchies.hierarchy import Level

#: At each level, a value is rare if it has less than this share of the rows.
_RARE_SHARES = (0.001, 0.01, 0.02, 0.05, 0.1)
#: Neighbours still mean something together when each run holds a third of the rows.
_RARE_RUNS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.33)
_POOL, _POOL_WITH_OTHER = "other", "other or rare"


def pools(values: Sequence[str], shares: Floats) -> Iterator[Level]:
    # A column's own "Other" joins the pool, under a label that cannot be mistaken for it.
    others = {value for value in values if value.strip().casefold() in (_POOL, _POOL_WITH_OTHER)}
    label = _POOL_WITH_OTHER if others else _POOL
    for limit in _RARE_SHARES:
        rare = {value for value, share in zip(values, shares.tolist(), strict=True) if share < limit}
        if rare and len(pool := rare | others) > 1:
            meaning = f'values under {percent(limit)} pooled as "other"'
            yield Level.of((label if value in pool else value for value in values), meaning, f"under {percent(limit)}")


def runs(values: Sequence[str], ranks: Sequence[Decimal | int], shares: Floats) -> Iterator[Level]:
    """A run is some neighbouring values. The runs of a level are made of whole runs of the level below."""
    order = sorted(range(len(values)), key=ranks.__getitem__)
    current = [[index] for index in order]
    for limit in _RARE_RUNS:
        merged = _with_rare_runs_merged(current, shares, limit)
        if 1 < len(merged) < len(current):
            current = merged
            label_of = {index: _label(run, order, values) for run in current for index in run}
            meaning = f"values under {percent(limit)} merged with their neighbours"
            yield Level.of((label_of[index] for index in range(len(values))), meaning, f"under {percent(limit)}")


def _with_rare_runs_merged(current: list[list[int]], shares: Floats, limit: float) -> list[list[int]]:
    """A run that is too small takes in the next one. If the last is too small, it joins the one before."""
    merged: list[list[int]] = []
    share = limit
    for run in current:
        if share >= limit:
            merged.append([])
            share = 0
        merged[-1] += run
        share += float(np.sum(shares[run]))
    if share < limit and len(merged) > 1:
        last = merged.pop()
        merged[-1] += last
    return merged


def _label(run: list[int], order: list[int], values: Sequence[str]) -> str:
    """The ends are open, so that no label names the rarest value of all."""
    first, last = values[run[0]], values[run[-1]]
    if len(run) == 1:
        return first
    if run[0] == order[0]:
        return f"up to {last}"
    return f"{first} and above" if run[-1] == order[-1] else f"{first} to {last}"
