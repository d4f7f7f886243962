"""Code cells of text where they lie, without copying them."""

import cython

_GOLDEN = cython.declare(cython.ulonglong, 0x9E3779B97F4A7C15)  # 2^64 / φ, which spreads words that differ slightly
_WORD = cython.declare(cython.ulonglong, 0xFFFFFFFFFFFFFFFF)  # Python's integers do not wrap round by themselves


def code_cells(
    words: cython.ulonglong[:],
    separators: cython.Py_ssize_t[::1],
    width: cython.Py_ssize_t,
    columns: cython.Py_ssize_t[::1],
    slots: cython.uint[:, ::1],
    counts: cython.uint[::1],
    spans: cython.uint[:, :, ::1],
    codes: cython.uint[:, ::1],
) -> None:
    """Give equal cells of each of `columns` the same code, from 0 on. `slots` and `counts` must be zero.

    `words[offset]` is the eight bytes from that offset on, the first one lowest. Each cell lies between two
    `separators`, and `width` cells make a row. For each column, it fills `codes` by row, `spans` with the start and
    end of each code's first cell, and `counts` with the number of codes. A slot holds 1 + a code, or 0.
    """
    row: cython.Py_ssize_t
    each: cython.Py_ssize_t
    room: cython.ulonglong = slots.shape[1]
    with cython.nogil:
        for row in range(codes.shape[1]):
            for each in range(len(columns)):
                cell: cython.Py_ssize_t = row * width + columns[each]
                start: cython.uint = separators[cell] + 1
                length: cython.uint = separators[cell + 1] - start

                mixed: cython.ulonglong = length
                whole: cython.uint = 0  # bytes in whole words; up to seven follow in the tail
                while whole + 8 <= length:
                    mixed = (mixed ^ mixed >> 32 ^ words[start + whole]) * _GOLDEN & _WORD
                    whole += 8
                in_tail: cython.ulonglong = _WORD >> 8 >> 8 * (7 - (length - whole))
                tail: cython.ulonglong = words[start + whole] & in_tail
                slot: cython.ulonglong = (((mixed ^ mixed >> 32 ^ tail) * _GOLDEN & _WORD) >> 32) * room >> 32

                found: cython.uint = slots[each, slot]
                while found:
                    other: cython.uint = spans[each, found - 1, 0]
                    if spans[each, found - 1, 1] - other == length and words[other + whole] & in_tail == tail:
                        same: cython.uint = 0
                        while same < whole and words[other + same] == words[start + same]:
                            same += 8
                        if same == whole:
                            break
                    slot = slot + 1 if slot + 1 < room else 0
                    found = slots[each, slot]
                if not found:
                    found = counts[each] + 1
                    spans[each, found - 1, 0], spans[each, found - 1, 1] = start, start + length
                    slots[each, slot] = counts[each] = found
                codes[each, row] = found - 1
