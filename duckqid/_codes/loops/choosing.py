"""Give each group, in each column, the value that keeps the published tables closest to the input's."""

import cython

#: An error costs its size, which is what an analyst sees, and this share of its square, which spreads errors thin.
_SQUARE_SHARE = cython.declare(cython.double, 0.25)


@cython.cclass
class Tables:
    """Published rows less input rows: by value in `one_way`, and by two values' buckets in the symmetric `two_way`.

    The values of all columns are numbered in one series, and so are their buckets.
    """

    one_way: cython.double[::1]
    two_way: cython.double[:, ::1]
    bucket_of: cython.int[::1]
    # For each group, its value in each column, and its rows.
    chosen: cython.int[:, ::1]
    rows: cython.double[::1]
    # For each group, a run of entries: a bucket of a column that is published unchanged, and the group's rows in it.
    entry_starts: cython.int[::1]
    entry_buckets: cython.int[::1]
    entry_rows: cython.double[::1]

    def __init__(
        self, errors: tuple[memoryview, ...], groups: tuple[memoryview, ...], entries: tuple[memoryview, ...]
    ) -> None:
        self.one_way, self.two_way, self.bucket_of = errors
        self.chosen, self.rows = groups
        self.entry_starts, self.entry_buckets, self.entry_rows = entries

    def choose_again(self, choices: cython.int[:, ::1], options: cython.int[::1], one_way_weight: cython.double) -> int:
        """A choice is a group, a column, and the start and the end of its options. Returns how many changed."""
        index: cython.Py_ssize_t
        option: cython.int
        changed: cython.Py_ssize_t = 0
        for index in range(len(choices)):
            group: cython.int = choices[index, 0]
            column: cython.int = choices[index, 1]
            before: cython.int = self.chosen[group, column]
            self._add(group, column, before, -1)
            best: cython.int = before
            least: cython.double = self._cost(group, column, before, one_way_weight)
            for option in range(choices[index, 2], choices[index, 3]):
                cost: cython.double = self._cost(group, column, options[option], one_way_weight)
                if cost < least:
                    best, least = options[option], cost
            self._add(group, column, best, 1)
            self.chosen[group, column] = best
            changed += best != before
        return changed

    @cython.cfunc
    def _cost(self, group: cython.int, column: cython.int, value: cython.int, weight: cython.double) -> cython.double:
        """By how much the errors would grow if the group's rows were added under this value."""
        other: cython.int
        bucket: cython.int = self.bucket_of[value]
        cost: cython.double = weight * _growth(self.one_way[value], self.rows[group])
        for other in range(self.chosen.shape[1]):
            if other != column:
                cost += _growth(self.two_way[bucket, self.bucket_of[self.chosen[group, other]]], self.rows[group])
        for other in range(self.entry_starts[group], self.entry_starts[group + 1]):
            cost += _growth(self.two_way[bucket, self.entry_buckets[other]], self.entry_rows[other])
        return cost

    @cython.cfunc
    def _add(self, group: cython.int, column: cython.int, value: cython.int, sign: cython.double) -> cython.void:
        other: cython.int
        bucket: cython.int = self.bucket_of[value]
        rows: cython.double = sign * self.rows[group]
        self.one_way[value] += rows
        for other in range(self.chosen.shape[1]):
            if other != column:
                self.two_way[bucket, self.bucket_of[self.chosen[group, other]]] += rows
                self.two_way[self.bucket_of[self.chosen[group, other]], bucket] += rows
        for other in range(self.entry_starts[group], self.entry_starts[group + 1]):
            self.two_way[bucket, self.entry_buckets[other]] += sign * self.entry_rows[other]


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _growth(error: cython.double, rows: cython.double) -> cython.double:
    after: cython.double = error + rows
    return abs(after) - abs(error) + _SQUARE_SHARE * (after * after - error * error)
