"""Number the groups that some columns of codes form. As a rule the numbers follow the order of the codes.

>>> towns, sexes = (np.array([7, 5, 7, 7]), 10), (np.array([1, 0, 1, 0]), 2)
>>> groups, count = groups_of([towns, sexes], rows=4)
>>> groups.tolist(), count
([2, 0, 2, 1], 3)
"""

from collections.abc import Iterable

import numpy as np

from duckqid._codes import loops
from duckqid._codes.partitions import Digits, Ints, Partition

#: Up to this many possible keys for each one present, a table of them all is quicker than sorting.
_TABLE_SPAN = 8
#: It is so up to many more, if the table is small enough for the processor's cache.
_CACHED_SPAN, _CACHED_KEYS = 128, 2**22


def groups_of(columns: Iterable[Digits], rows: int) -> Digits:
    """The number of each row's group, and how many groups there are."""
    groups, keys = numbered(*_keys_of(columns, rows))
    return groups, len(keys)


def unordered_groups_of(columns: Iterable[Digits], rows: int) -> Digits:
    """As `groups_of` but quicker, since the numbers are in no order, and some below the count may go unused."""
    keys, span = _keys_of(columns, rows)
    if span <= rows:
        return keys.astype(np.intp), span
    if not loops.are_compiled():
        return groups_of([(keys, span)], rows)
    groups, sizes = Partition.undivided(rows).labels(keys.view(f"u{keys.itemsize}"), span)
    return groups.astype(np.intp), len(sizes)


def one_row_of_each(groups: Ints, count: int) -> Ints:
    rows = np.empty(count, np.intp)
    rows[groups] = np.arange(len(groups))
    return rows


def numbered(keys: Ints, span: int) -> tuple[Ints, Ints]:
    """For keys below `span`: the number of each one's group, and each group's key, in ascending order."""
    if span <= max(_TABLE_SPAN * len(keys), min(_CACHED_SPAN * len(keys), _CACHED_KEYS)):
        return _by_table(keys, span)
    if _leaves_room_for_row_numbers(span, len(keys)):
        return _by_sorting(keys)
    distinct, groups = np.unique(keys, return_inverse=True)
    return groups, distinct


def _by_table(keys: Ints, span: int) -> tuple[Ints, Ints]:
    present = np.zeros(span, np.bool_)
    present[keys] = True
    distinct = np.flatnonzero(present)
    numbers = np.empty(span, np.min_scalar_type(len(distinct)))
    numbers[distinct] = np.arange(len(distinct))
    return numbers.take(keys).astype(np.intp), distinct


def _by_sorting(keys: Ints) -> tuple[Ints, Ints]:
    """Sorting plain integers is several times quicker than argsort, so each key carries its row number."""
    row_bits = len(keys).bit_length()
    tagged = keys.astype(np.int64) << row_bits
    tagged |= np.arange(len(keys))
    tagged.sort()
    ordered = tagged >> row_bits
    tagged &= (1 << row_bits) - 1
    starts_group = np.ones(len(keys), np.bool_)
    np.not_equal(ordered[1:], ordered[:-1], out=starts_group[1:])
    groups = np.empty(len(keys), np.intp)
    groups[tagged] = np.cumsum(starts_group) - 1
    return groups, ordered[starts_group]


def _keys_of(columns: Iterable[Digits], rows: int) -> Digits:
    """One key for each row, with the columns as its digits. Keys that would grow too long are renumbered first."""
    keys: Ints = np.zeros(rows, np.uint8)
    span = 1
    for codes, cardinality in columns:
        if cardinality == 1:
            continue
        if span > 1 and not _leaves_room_for_row_numbers(span * cardinality, rows):
            keys, distinct = numbered(keys, span)
            span = len(distinct)
        span *= cardinality
        wide_enough = np.min_scalar_type(max(span, cardinality)) if span < 2**32 else np.int64
        keys = np.multiply(keys, cardinality, dtype=wide_enough, casting="unsafe")
        np.add(keys, codes, out=keys, casting="unsafe")
    return keys, span


def _leaves_room_for_row_numbers(span: int, rows: int) -> bool:
    return span << rows.bit_length() < 2**63
