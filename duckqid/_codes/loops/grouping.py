"""Split the groups of a partition by one key for each row."""

import cython

Key = cython.fused_type(cython.uchar, cython.ushort, cython.uint, cython.ulonglong)

_GOLDEN = cython.declare(cython.ulonglong, 0x9E3779B97F4A7C15)  # 2^64 / φ, which spreads keys that differ only slightly
_WORD = cython.declare(cython.ulonglong, 0xFFFFFFFFFFFFFFFF)  # Python's integers do not wrap round by themselves


def count(keys: Key[::1], counts: cython.uint[:, ::1]) -> None:
    """Add up how often each key occurs. Rows take turns among the 1, 2 or 4 rows of `counts`.

    With a single tally, each addition for a common key would have to wait for the one before.
    """
    row: cython.Py_ssize_t
    last_turn: cython.Py_ssize_t = len(counts) - 1
    with cython.nogil:
        for row in range(len(keys)):
            counts[row & last_turn, keys[row]] += 1


def keep_shared(counts: cython.uint[::1]) -> cython.Py_ssize_t:
    """Move the counts above 1 to the front, and return how many there are."""
    each: cython.Py_ssize_t
    kept: cython.Py_ssize_t = 0
    with cython.nogil:
        for each in range(len(counts)):
            size: cython.uint = counts[each]
            counts[kept] = size
            kept += size > 1
    return kept


def label(
    keys: Key[::1],
    ends: cython.uint[::1],
    hashed: cython.bint,
    slots: cython.uint[::1],
    label_keys: Key[::1],
    labels: cython.uint[::1],
    counts: cython.uint[::1],
) -> cython.uint:
    """Number the new groups from 1, and return how many there are. Fills `labels` by row and `counts` by label.

    `slots` must be zero. Unless `hashed`, it has a slot for every key; otherwise at least two for each row of the
    largest group. Labels only grow, so a slot that holds a label of an earlier group counts as empty.
    """
    row: cython.Py_ssize_t
    group: cython.Py_ssize_t
    start: cython.Py_ssize_t = 0
    newest: cython.uint = 0
    with cython.nogil:
        for group in range(len(ends)):
            earlier: cython.uint = newest
            room: cython.ulonglong = min(4 * (ends[group] - start), len(slots))
            for row in range(start, ends[group]):
                key: Key = keys[row]
                slot: cython.ulonglong = key
                if hashed:
                    slot = _mixed(key) * room >> 32
                    while slots[slot] > earlier and label_keys[slots[slot]] != key:
                        slot = slot + 1 if slot + 1 < room else 0
                found: cython.uint = slots[slot]
                if found <= earlier:
                    newest += 1
                    found = newest
                    slots[slot] = found
                    label_keys[found] = key
                    counts[found] = 0
                counts[found] += 1
                labels[row] = found
            start = ends[group]
    return newest


def gather(
    labels: cython.uint[::1], counts: cython.uint[::1], gathered: cython.uint[::1], ends: cython.uint[::1]
) -> cython.Py_ssize_t:
    """Put the numbers of each label's rows next to each other, and leave out the rows that stand alone.

    Fills `gathered` and each group's end in it, and returns the number of groups. It uses up `counts`.
    """
    row: cython.Py_ssize_t
    each: cython.Py_ssize_t
    groups: cython.Py_ssize_t = 0
    end: cython.uint = 0
    with cython.nogil:
        for each in range(1, len(counts)):  # a count becomes 1 + the group's next free index, or 0 for a lone row
            size: cython.uint = counts[each]
            counts[each] = 0
            if size > 1:
                counts[each] = end + 1
                end += size
                ends[groups] = end
                groups += 1
        for row in range(len(labels)):
            after: cython.uint = counts[labels[row]]
            if after:
                gathered[after - 1] = row
                counts[labels[row]] = after + 1
    return groups


def count_distinct(
    groups: cython.Py_ssize_t[::1], rows: cython.uint[::1], codes: cython.uint[::1], tallies: cython.uint[:, ::1]
) -> None:
    """Count each group's different codes in its first tally. Each group's `rows` come in the order of their `codes`.

    The tallies must be zero. The second holds 1 + the code that the group met last.
    """
    index: cython.Py_ssize_t
    with cython.nogil:
        for index in range(len(rows)):
            group: cython.Py_ssize_t = groups[rows[index]]
            tallies[group, 0] += tallies[group, 1] != codes[index] + 1
            tallies[group, 1] = codes[index] + 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _mixed(key: cython.ulonglong) -> cython.ulonglong:
    """32 bits that depend on all 64."""
    product: cython.ulonglong = key * _GOLDEN & _WORD
    return ((product ^ product >> 32) * _GOLDEN & _WORD) >> 32
