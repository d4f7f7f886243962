"""Walk the search tree of Murakami and Uno's MMCS. `_search/exact/minimal_sets.py` explains it, and drives it."""

import cython

_PAIRS = cython.declare(cython.ulonglong, 0x5555555555555555)
_FOURS = cython.declare(cython.ulonglong, 0x3333333333333333)
_BYTES = cython.declare(cython.ulonglong, 0x0F0F0F0F0F0F0F0F)
_ONES = cython.declare(cython.ulonglong, 0x0101010101010101)
_ONE = cython.declare(cython.ulonglong, 1)
_SHARED_DEPTH = cython.declare(cython.int, 3)  # deep enough for many subtrees, and cheap for every walk to reach


@cython.final
@cython.cclass
class Walk:
    """A depth-first walk that can pause. A set of columns is a row of 64-bit words; `path` has the chosen columns.

    At each depth, `lists` holds edge numbers in runs that `bounds` parts: for each chosen column its critical edges,
    and last the edges that are still missed. `allowed` has the columns that may yet be chosen, and `branches` those
    that remain to be tried. Of the subtrees at `_SHARED_DEPTH`, the walk takes every `shares`-th.
    """

    edges: cython.ulonglong[:, ::1]
    lists: cython.int[:, ::1]
    bounds: cython.int[:, ::1]
    allowed: cython.ulonglong[:, ::1]
    branches: cython.ulonglong[:, ::1]
    path: cython.ushort[::1]
    found: cython.ushort[:, ::1]
    least: cython.int
    most: cython.int
    share: cython.int
    shares: cython.int
    subtrees: cython.longlong
    count: cython.Py_ssize_t
    #: Below 0 once the walk has ended.
    depth = cython.declare(cython.int, visibility="readonly")
    #: Whether it turned back anywhere only because a set would have had more than `most` columns.
    was_cut = cython.declare(cython.bint, visibility="readonly")

    def __init__(self, arrays: tuple[memoryview, ...], least: int, most: int, share: int, shares: int) -> None:
        self.edges, self.lists, self.bounds, self.allowed, self.branches, self.path, self.found = arrays
        self.least, self.most, self.share, self.shares = least, most, share, shares
        self.subtrees = self.count = self.depth = 0
        self.was_cut = False
        self._open(0)

    def advance(self, steps: cython.Py_ssize_t, wanted: cython.Py_ssize_t) -> cython.Py_ssize_t:
        """Go on for so many steps, or until `wanted` sets are found. One step may find a set for every column.

        Returns the number of rows filled in `found`. Each has a set's size, and then its columns.
        """
        with cython.nogil:
            while self.depth >= 0 and steps > 0 and self.count < wanted:
                steps -= 1
                column: cython.int = self._take_lowest(self.depth)
                if column < 0:
                    self.depth -= 1
                    continue
                depth: cython.int = self.depth
                if self._is_mine(depth + 1):
                    self._choose(depth, column)
                    self._open(depth + 1)
                    self.depth += 1
                self.allowed[depth, column >> 6] |= _ONE << (column & 63)  # for the later branches
        filled, self.count = self.count, 0
        return filled

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _is_mine(self, depth: cython.int) -> cython.bint:
        if depth != _SHARED_DEPTH:
            return True
        self.subtrees += 1
        return self.subtrees % self.shares == self.share

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _choose(self, depth: cython.int, column: cython.int) -> cython.void:
        """Fill the next depth's lists. An edge that holds the column is critical for no other, and is not missed."""
        run: cython.int
        index: cython.Py_ssize_t
        end: cython.Py_ssize_t = 0
        word: cython.Py_ssize_t = column >> 6
        shift: cython.int = column & 63
        for run in range(depth + 2):
            source: cython.int = min(run, depth)  # the missed edges make two runs: those that it hits, and the rest
            keep: cython.ulonglong = run == depth
            for index in range(self.bounds[depth, source], self.bounds[depth, source + 1]):
                edge: cython.int = self.lists[depth, index]
                self.lists[depth + 1, end] = edge
                end += (self.edges[edge, word] >> shift & 1) == keep
            self.bounds[depth + 1, run + 1] = end
        for word in range(self.edges.shape[1]):
            self.allowed[depth + 1, word] = self.allowed[depth, word]
        self.path[depth] = column

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _open(self, depth: cython.int) -> cython.void:
        """Report the sets that one more column completes, and settle the columns to branch on."""
        run: cython.int
        word: cython.Py_ssize_t
        for word in range(self.edges.shape[1]):
            allowed: cython.ulonglong = self.allowed[depth, word]
            for run in range(depth):  # a column in all of a chosen column's critical edges would make it redundant
                allowed &= ~self._in_all(depth, run, word, allowed)
            finishers: cython.ulonglong = self._in_all(depth, depth, word, allowed)
            self.allowed[depth, word] = allowed & ~finishers
            self.branches[depth, word] = 0
            if depth + 1 >= self.least and (depth >= _SHARED_DEPTH or self.share == 0):
                self._report(depth, word, finishers)
        if depth + 1 == self.most and self.was_cut:
            return
        edge: cython.int = self._narrowest_missed(depth)
        for word in range(self.edges.shape[1]):
            options: cython.ulonglong = self.edges[edge, word] & self.allowed[depth, word]
            if depth + 1 < self.most:
                self.branches[depth, word] = options
                self.allowed[depth, word] &= ~options
            elif options:
                self.was_cut = True

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _in_all(
        self, depth: cython.int, run: cython.int, word: cython.Py_ssize_t, columns: cython.ulonglong
    ) -> cython.ulonglong:
        """Those of the columns that every edge of the run holds."""
        index: cython.Py_ssize_t
        for index in range(self.bounds[depth, run], self.bounds[depth, run + 1]):
            columns &= self.edges[self.lists[depth, index], word]
            if not columns:
                break
        return columns

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _narrowest_missed(self, depth: cython.int) -> cython.int:
        """The missed edge with the fewest allowed columns."""
        index: cython.Py_ssize_t
        word: cython.Py_ssize_t
        best: cython.int = 0
        fewest: cython.int = 1 << 30
        for index in range(self.bounds[depth, depth], self.bounds[depth, depth + 1]):
            options: cython.int = 0
            for word in range(self.edges.shape[1]):
                options += _bit_count(self.edges[self.lists[depth, index], word] & self.allowed[depth, word])
            if options < fewest:
                best, fewest = self.lists[depth, index], options
                if fewest < 2:
                    break
        return best

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _report(self, depth: cython.int, word: cython.Py_ssize_t, finishers: cython.ulonglong) -> cython.void:
        index: cython.int
        while finishers:
            self.found[self.count, 0] = depth + 1
            for index in range(depth):
                self.found[self.count, index + 1] = self.path[index]
            self.found[self.count, depth + 1] = 64 * word + _lowest(finishers)
            self.count += 1
            finishers &= finishers - 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _take_lowest(self, depth: cython.int) -> cython.int:
        """The next branch, or -1."""
        word: cython.Py_ssize_t
        for word in range(self.edges.shape[1]):
            options: cython.ulonglong = self.branches[depth, word]
            if options:
                self.branches[depth, word] = options & (options - 1)
                return 64 * word + _lowest(options)
        return -1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _lowest(bits: cython.ulonglong) -> cython.int:
    return _bit_count(~bits & (bits - 1))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _bit_count(bits: cython.ulonglong) -> cython.int:
    bits -= bits >> 1 & _PAIRS
    bits = (bits & _FOURS) + (bits >> 2 & _FOURS)
    return (bits + (bits >> 4) & _BYTES) * _ONES >> 56 & 255
