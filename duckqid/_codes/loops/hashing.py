"""Find the rows whose hash has been seen before."""

import cython


def find_repeats(
    hashes: cython.ulonglong[::1], start: cython.Py_ssize_t, slots: cython.uint[::1], pairs: cython.uint[:, ::1]
) -> cython.Py_ssize_t:
    """Enter the rows from `start` on in a hash table, and return how many `pairs` of equal hashes were found.

    A slot holds 1 + a row, or 0. A hash of 0 stands for a row that is like no other. It stops when `pairs` is full.
    """
    row: cython.Py_ssize_t
    found: cython.Py_ssize_t = 0
    room: cython.ulonglong = len(slots)
    with cython.nogil:
        for row in range(start, len(hashes)):
            value: cython.ulonglong = hashes[row]
            if value == 0:
                continue
            slot: cython.ulonglong = (value >> 32) * room >> 32
            while slots[slot] and hashes[slots[slot] - 1] != value:
                slot = slot + 1 if slot + 1 < room else 0
            if slots[slot]:
                pairs[found, 0] = slots[slot] - 1
                pairs[found, 1] = row
                found += 1
                if found == len(pairs):
                    break
            slots[slot] = row + 1
    return found
