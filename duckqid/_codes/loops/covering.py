"""Count the pairs of rows that a column would leave unseparated."""

import cython

Code = cython.fused_type(cython.uchar, cython.ushort, cython.uint, cython.ulonglong)


def agreeing_pairs(
    codes: Code[::1], rows: cython.uint[::1], ends: cython.uint[::1], counts: cython.uint[::1]
) -> cython.ulonglong:
    """How many pairs of rows share both a code and a group of the partition that has these `rows` and `ends`.

    `counts` has a zero for every code, and is left that way.
    """
    index: cython.Py_ssize_t
    group: cython.Py_ssize_t
    start: cython.Py_ssize_t = 0
    pairs: cython.ulonglong = 0
    with cython.nogil:
        for group in range(len(ends)):
            end: cython.Py_ssize_t = ends[group]
            for index in range(start, end):
                code: Code = codes[rows[index]]
                pairs += counts[code]
                counts[code] += 1
            for index in range(start, end):
                counts[codes[rows[index]]] = 0
            start = end
    return pairs
