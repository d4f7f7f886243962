"""Compare every pair of rows, and keep the minimal difference sets."""

import cython


def add_difference_sets(
    planes: cython.ulonglong[:, :, ::1],
    start: cython.Py_ssize_t,
    stop: cython.Py_ssize_t,
    kept: cython.ulonglong[:, ::1],
    size: cython.Py_ssize_t,
) -> cython.Py_ssize_t:
    """Compare the rows from `start` to `stop` with all before them, and return the new `size` of `kept`.

    `planes[row, word, bit]` has that bit of the codes of 64 columns. No set in `kept` contains another, and it needs
    room for one more set than there are pairs to compare.
    """
    row: cython.Py_ssize_t
    other: cython.Py_ssize_t
    word: cython.Py_ssize_t
    bit: cython.Py_ssize_t
    each: cython.Py_ssize_t
    with cython.nogil:
        for row in range(start, stop):
            for other in range(row):
                for word in range(planes.shape[1]):
                    differs: cython.ulonglong = 0
                    for bit in range(planes.shape[2]):
                        differs |= planes[row, word, bit] ^ planes[other, word, bit]
                    kept[size, word] = differs
                each = 0
                while each < size and not _is_within(kept, each, size):
                    each += 1
                if each < size:
                    _swap(kept, each, each // 2)  # the sets that often make others redundant drift to the front
                    continue
                for each in range(size - 1, -1, -1):
                    if _is_within(kept, size, each):
                        _swap(kept, each, size - 1)
                        _swap(kept, size - 1, size)
                        size -= 1
                size += 1
    return size


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _is_within(sets: cython.ulonglong[:, ::1], inner: cython.Py_ssize_t, outer: cython.Py_ssize_t) -> cython.bint:
    word: cython.Py_ssize_t
    outside: cython.ulonglong = 0
    for word in range(sets.shape[1]):
        outside |= sets[inner, word] & ~sets[outer, word]
    return outside == 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _swap(sets: cython.ulonglong[:, ::1], one: cython.Py_ssize_t, other: cython.Py_ssize_t) -> cython.void:
    word: cython.Py_ssize_t
    for word in range(sets.shape[1]):
        sets[one, word], sets[other, word] = sets[other, word], sets[one, word]
