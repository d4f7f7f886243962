"""Count each row's matches when a NULL matches any value, without comparing every pair of rows.

Matching is not transitive, so there are no groups to count. Instead, rows that *seek* matches and rows that *offer*
themselves meet in buckets, which are split one column at a time. A seeker with a value meets the offers with that
value and those with NULL; a seeker with NULL meets all offers. So a row goes on into at most two buckets for each
column, and a bucket that lacks either side is dropped. For given columns, the time is linear in the rows.

>>> import pyarrow as pa
>>> town = CodedColumn(np.array([0, 1, 2, 0]), 3, pa.array(["Leeds", "York", None]))
>>> matches([town], amounts=np.ones((4, 1))).ravel().tolist()
[3.0, 2.0, 4.0, 3.0]
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from duckqid._base.deadline import Deadline
from duckqid._codes.columns import CodedColumn
from duckqid._codes.numbering import groups_of
from duckqid._codes.partitions import Ints

_MEMBERS_AT_ONCE = 2**19  # more are halved, so that memory stays in proportion to the rows


@dataclass(frozen=True, eq=False)
class _Side:
    """The seekers or the offers: rows, and the bucket of each. A row may stand in several buckets."""

    rows: Ints
    buckets: Ints

    def where(self, wanted: Ints) -> Self:
        return type(self)(self.rows[wanted], self.buckets[wanted])

    def occupies(self, buckets: int) -> Ints:
        return np.bincount(self.buckets, minlength=buckets) > 0


def matches(columns: Sequence[CodedColumn], amounts: Ints, deadline: Deadline | None = None) -> Ints:
    """For each row, the sum of `amounts` over all rows that match it, itself included. `amounts` is a matrix."""
    # Columns without NULL copy no row, and many values make small buckets.
    ordered = sorted(columns, key=lambda column: (column.null_code is not None, -column.cardinality))
    everyone = _Side(np.arange(len(amounts)), np.zeros(len(amounts), np.intp))
    totals = np.zeros(amounts.shape)
    pending = [(0, everyone, everyone)] if len(amounts) else []
    while pending:
        if deadline:
            deadline.check()
        done, seekers, offers = pending.pop()
        if done < len(ordered):
            pending += [(done + 1, *batch) for batch in _in_batches(*_split(seekers, offers, ordered[done]))]
            continue
        for total, amount in zip(totals.T, amounts.T, strict=True):
            np.add.at(total, seekers.rows, np.bincount(offers.buckets, amount[offers.rows])[seekers.buckets])
    return totals


def _split(seekers: _Side, offers: _Side, column: CodedColumn) -> tuple[_Side, _Side]:
    """Each bucket becomes one for each code, and one more in which the seekers with NULL meet all offers."""
    null = -1 if column.null_code is None else column.null_code
    anything, buckets = column.cardinality, int(offers.buckets.max()) + 1
    sought, offered = column.codes[seekers.rows].astype(np.intp), column.codes[offers.rows].astype(np.intp)
    seeks_anything = sought == null
    to_nulls = seekers.where(~seeks_anything & offers.where(offered == null).occupies(buckets)[seekers.buckets])
    to_anything = offers.where(seekers.where(seeks_anything).occupies(buckets)[offers.buckets])
    moves = [
        (seekers, np.where(seeks_anything, anything, sought)),
        (to_nulls, np.full(len(to_nulls.rows), null)),
        (offers, offered),
        (to_anything, np.full(len(to_anything.rows), anything)),
    ]
    rows, old = np.concatenate([side.rows for side, _ in moves]), np.concatenate([side.buckets for side, _ in moves])
    codes = np.concatenate([codes for _, codes in moves])
    new, buckets = groups_of([(old, buckets), (codes, anything + 1)], len(rows))

    cut = len(seekers.rows) + len(to_nulls.rows)
    seekers, offers = _Side(rows[:cut], new[:cut]), _Side(rows[cut:], new[cut:])
    has_both = seekers.occupies(buckets) & offers.occupies(buckets)
    return seekers.where(has_both[seekers.buckets]), offers.where(has_both[offers.buckets])


def _in_batches(seekers: _Side, offers: _Side) -> Iterator[tuple[_Side, _Side]]:
    if not len(seekers.rows):
        return
    first, last = int(offers.buckets.min()), int(offers.buckets.max())
    if first == last or len(seekers.rows) + len(offers.rows) <= _MEMBERS_AT_ONCE:
        yield _Side(seekers.rows, seekers.buckets - first), _Side(offers.rows, offers.buckets - first)
        return
    for half in (np.less_equal, np.greater):
        middle = (first + last) // 2
        yield from _in_batches(seekers.where(half(seekers.buckets, middle)), offers.where(half(offers.buckets, middle)))
