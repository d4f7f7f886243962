"""Number the groups that some integer keys form.

>>> groups, keys = numbered(np.array([70, 5, 70]), span=100)
>>> groups.tolist(), keys.tolist()
([1, 0, 1], [5, 70])
"""

from collections.abc import Iterable

import numpy as np

from duckqid._codes.partitions import Ints

#: Up to this many possible keys for each one present, a table of them all is quicker than sorting.
_TABLE_SPAN = 8
#: It is so up to many more, if the table is small enough for the processor's cache.
_CACHED_SPAN, _CACHED_KEYS = 128, 2**22


def numbered(keys: Ints, span: int) -> tuple[Ints, Ints]:
    """For keys below `span`: the number of each one's group, and each group's key, in ascending order."""
    if span <= max(_TABLE_SPAN * len(keys), min(_CACHED_SPAN * len(keys), _CACHED_KEYS)):
        present = np.zeros(span, np.bool_)
        present[keys] = True
        distinct = np.flatnonzero(present)
        numbers = np.empty(span, np.min_scalar_type(len(distinct)))
        numbers[distinct] = np.arange(len(distinct))
        return numbers.take(keys).astype(np.intp), distinct
    place_bits = len(keys).bit_length()
    if span << place_bits >= 2**63:
        distinct, groups = np.unique(keys, return_inverse=True)
        return groups, distinct
    # Sorting plain integers is several times quicker than argsort, so each key carries its place.
    packed = keys.astype(np.int64) << place_bits
    packed |= np.arange(len(keys))
    packed.sort()
    ordered = packed >> place_bits
    packed &= (1 << place_bits) - 1
    starts = np.ones(len(keys), np.bool_)
    np.not_equal(ordered[1:], ordered[:-1], out=starts[1:])
    groups = np.empty(len(keys), np.intp)
    groups[packed] = np.cumsum(starts) - 1
    return groups, ordered[starts]


def grouped_by(columns: Iterable[tuple[Ints, int]], length: int) -> tuple[Ints, int]:
    """Group by some columns, each given as its codes and their span: a number for each row, and a bound on those.

    The numbers follow the order of the codes. Some below the bound may go unused.
    """
    keys: Ints = np.zeros(length, np.uint8)
    span = 1
    for codes, cardinality in columns:
        if cardinality == 1:
            continue
        if span * cardinality << length.bit_length() >= 2**63:
            keys, distinct = numbered(keys, span)
            span = len(distinct)
        span *= cardinality
        keys = np.multiply(
            keys, cardinality, dtype=np.min_scalar_type(span) if span < 2**32 else np.int64, casting="unsafe"
        )
        np.add(keys, codes, out=keys, casting="unsafe")
    if span <= _TABLE_SPAN * length:
        return keys.astype(np.intp), span
    keys, distinct = numbered(keys, span)
    return keys, len(distinct)
