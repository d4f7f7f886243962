"""Choose one value for each group and column, so that the published tables stay close to the input's.

A group chooses among the values that its own rows hold, and starts with the commonest. Then every choice is made again,
in random order and several times over, to lower the errors of all one-way and two-way tables. That is the idea of
Höhne's SAFE, which protected Germany's census of 2011.

Here two groups each hold both towns. Left to itself, each would take the first.

>>> town = Balanced(codes=np.array([0, 1, 0, 1]), stand_ins=np.arange(2), bucket_of=np.arange(2))
>>> [chosen] = balanced([town], np.array([0, 0, 1, 1]), np.array([3.0, 2.0, 3.0, 2.0]), [], Deadline())
>>> sorted(chosen.tolist())
[0, 1]
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import Self

import numpy as np

from duckqid._base import progress
from duckqid._base.deadline import Deadline
from duckqid._codes import loops
from duckqid._codes.columns import CodedColumn
from duckqid._codes.loops.choosing import Tables
from duckqid._codes.numbering import numbered
from duckqid._codes.partitions import Floats, Ints
from duckqid._privacy.anonymize.search.base_groups import Flags

#: What a one-way error costs in each sweep, beside a two-way error. At first the groups may move freely.
_ONE_WAY_WEIGHTS = (0.125, 0.25, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 6, 6, 6, 6)
_CHOICES_AT_ONCE = 2**14  # between two looks at the clock


@dataclass(frozen=True, eq=False)
class Balanced:
    """A column in which each group gets one value."""

    #: Each member's value.
    codes: Ints
    #: For each value, itself if it may be published, or else the nearest one that may.
    stand_ins: Ints
    #: For each value, the bucket in which the two-way tables count it.
    bucket_of: Ints


@dataclass(frozen=True, eq=False)
class Unchanged:
    """A column that is published as it is. Each entry is a member, a value below `span`, and the rows with both."""

    members: Ints
    codes: Ints
    rows: Floats
    span: int

    @classmethod
    def of(cls, column: CodedColumn, members: Ints, rows: Ints) -> Self:
        return cls(members, column.codes, rows.astype(np.float64), column.cardinality)

    def of_members(self, kept: Flags) -> Self:
        """Only those that are kept, numbered anew."""
        stay = kept.take(self.members)
        return type(self)((np.cumsum(kept) - 1).take(self.members[stay]), self.codes[stay], self.rows[stay], self.span)


def balanced(
    columns: Sequence[Balanced], groups: Ints, rows: Floats, unchanged: Sequence[Unchanged], deadline: Deadline
) -> list[Ints]:
    """For each column, each group's value. `groups` and `rows` are by member, and no group's number goes unused.

    When the time is up, the values are those of the last sweep.
    """
    loops.warn_once_if_slow()
    first_values = _starts([len(column.stand_ins) for column in columns])
    options = [_Options.of(column, groups, rows) for column in columns]
    first_choice = [each.commonest for each in options]
    chosen = (np.column_stack(first_choice) + first_values).astype(np.intc)
    tables = Tables(
        _errors(columns, first_choice, groups, rows, unchanged),
        (chosen.data, np.bincount(groups, rows).data),
        _entries(columns, groups, unchanged),
    )
    choices, values = _choices(options, first_values)
    rng = np.random.default_rng(0)
    for sweep, weight in enumerate(_ONE_WAY_WEIGHTS):
        progress.say("Balancing the tables", sweep, len(_ONE_WAY_WEIGHTS))
        shuffled = choices.take(rng.permutation(len(choices)), axis=0)
        for start in range(0, len(choices), _CHOICES_AT_ONCE):
            if deadline.seconds_left > 0:
                tables.choose_again(shuffled[start : start + _CHOICES_AT_ONCE].data, values.data, weight)
    return list((chosen - first_values).T)


@dataclass(frozen=True, eq=False)
class _Options:
    """The values that each group may take in one column: a run of `values` from its start, the commonest last."""

    starts: Ints
    values: Ints

    @classmethod
    def of(cls, column: Balanced, groups: Ints, rows: Floats) -> Self:
        span, count = len(column.stand_ins), int(groups.max()) + 1
        offered = column.stand_ins.take(column.codes)
        entry_of, keys = numbered(groups * span + offered, count * span)
        group, value = np.divmod(keys, span)
        order = np.lexsort((np.bincount(entry_of, rows), group))
        return cls(np.searchsorted(group, np.arange(count + 1)), value.take(order))

    @property
    def commonest(self) -> Ints:
        return self.values.take(self.starts[1:] - 1)


def _choices(options: Sequence[_Options], first_values: Ints) -> tuple[Ints, Ints]:
    """The groups and columns that have several options, as `Tables.choose_again` takes them, and all the options."""
    choices = []
    for column, (each, first) in enumerate(zip(options, _starts([len(each.values) for each in options]), strict=True)):
        groups = np.flatnonzero(np.diff(each.starts) > 1)
        runs = first + each.starts[groups], first + each.starts[groups + 1]
        choices.append(np.column_stack([groups, np.full_like(groups, column), *runs]))
    values = [each.values + first for each, first in zip(options, first_values, strict=True)]
    return np.concatenate(choices).astype(np.intc), np.concatenate(values).astype(np.intc)


def _errors(
    columns: Sequence[Balanced], chosen: Sequence[Ints], groups: Ints, rows: Floats, unchanged: Sequence[Unchanged]
) -> tuple[memoryview, ...]:
    """Published rows less input rows, by value and by pair of buckets; and each value's bucket."""
    published = [values.take(groups) for values in chosen]
    one_way = [
        np.bincount(now, rows, len(column.stand_ins)) - np.bincount(column.codes, rows, len(column.stand_ins))
        for column, now in zip(columns, published, strict=True)
    ]
    spans = _bucket_spans(columns, unchanged)
    firsts = _starts(spans)
    two_way = np.zeros((sum(spans), sum(spans)))

    def add(one: int, other: int, ones: Ints, others: Ints, weights: Floats) -> None:
        counts = np.bincount(ones.astype(np.intp) * spans[other] + others, weights, spans[one] * spans[other])
        block = two_way[firsts[one] : firsts[one] + spans[one], firsts[other] : firsts[other] + spans[other]]
        block += counts.reshape(block.shape)

    for sign, codes in (1, published), (-1, [column.codes for column in columns]):
        buckets = [column.bucket_of.take(each) for column, each in zip(columns, codes, strict=True)]
        for one, other in combinations(range(len(columns)), 2):
            add(one, other, buckets[one], buckets[other], sign * rows)
        for one, (other, fixed) in product(range(len(columns)), enumerate(unchanged, len(columns))):
            add(one, other, buckets[one].take(fixed.members), fixed.codes, sign * fixed.rows)
    bucket_of = [column.bucket_of + first for column, first in zip(columns, firsts, strict=False)]
    return np.concatenate(one_way).data, (two_way + two_way.T).data, np.concatenate(bucket_of).astype(np.intc).data


def _entries(columns: Sequence[Balanced], groups: Ints, unchanged: Sequence[Unchanged]) -> tuple[memoryview, ...]:
    """Group by group, its rows in each bucket of the unchanged columns: where they start, the buckets, and the rows."""
    spans, count = _bucket_spans(columns, unchanged), int(groups.max()) + 1
    keys, rows = [np.empty(0, np.intp)], [np.empty(0)]
    for column, first in zip(unchanged, _starts(spans)[len(columns) :], strict=True):
        keys.append(groups.take(column.members) * sum(spans) + first + column.codes)
        rows.append(column.rows)
    entry_of, distinct = numbered(np.concatenate(keys), count * sum(spans))
    group, bucket = np.divmod(distinct, sum(spans))
    starts = np.searchsorted(group, np.arange(count + 1))
    totals = np.bincount(entry_of, np.concatenate(rows)).astype(np.float64)
    return starts.astype(np.intc).data, bucket.astype(np.intc).data, totals.data


def _bucket_spans(columns: Sequence[Balanced], unchanged: Sequence[Unchanged]) -> list[int]:
    return [*(int(column.bucket_of.max()) + 1 for column in columns), *(column.span for column in unchanged)]


def _starts(lengths: Sequence[int]) -> Ints:
    return np.cumsum([0, *lengths[:-1]])
