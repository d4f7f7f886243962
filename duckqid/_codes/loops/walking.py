"""Walk down a lattice from its coarsest node, past all that earlier verdicts rule out."""

import cython

ENDED, FOUND, PAUSED = 0, 1, 2
_WORK_AT_ONCE = cython.declare(cython.Py_ssize_t, 2**24 if cython.compiled else 2**16)  # between two looks at the clock


@cython.cclass
class Descent:
    """It fixes one column after another, and carries along the verdicts that still cover the node.

    Losses are counted from the lattice's bottom. `_privacy/anonymize/search/verdicts.py` says what a verdict is.
    """

    # For each column, the level at which the walk stands, the least and the greatest, and what each level loses.
    node: cython.int[::1]
    lowest: cython.int[::1]
    highest: cython.int[::1]
    losses: cython.double[:, ::1]
    # For each column and verdict, its level, and what a node that it covers that far loses on top of those columns.
    levels: cython.int[:, ::1]
    penalties: cython.double[:, ::1]
    # For each number of fixed columns: what they lose, the verdicts that cover them, and how many those are.
    spent: cython.double[::1]
    covering: cython.int[:, ::1]
    counts: cython.int[::1]

    def __init__(
        self, lattice: tuple[memoryview, ...], verdicts: tuple[memoryview, ...], scratch: tuple[memoryview, ...]
    ) -> None:
        self.node, self.lowest, self.highest, self.losses = lattice
        self.levels, self.penalties = verdicts
        self.spent, self.covering, self.counts = scratch

    def go_on(self, to_beat: cython.double) -> int:
        """Move `node` to the first one, itself included, that could lose less."""
        later: cython.Py_ssize_t
        column: cython.Py_ssize_t = 0
        work: cython.Py_ssize_t = 0
        while column < len(self.node):
            if self.node[column] >= self.lowest[column] and self._could_win(column, to_beat):
                column += 1
                continue
            if self.node[column] <= self.lowest[column]:
                column = self._last_above_its_lowest(column)
                if column < 0:
                    return ENDED
            self.node[column] -= 1
            for later in range(column + 1, len(self.node)):
                self.node[later] = self.highest[later]
            work += self.counts[column] + 1
            if work > _WORK_AT_ONCE:
                return PAUSED
        return FOUND

    @cython.cfunc
    def _last_above_its_lowest(self, column: cython.Py_ssize_t) -> cython.Py_ssize_t:
        while column >= 0 and self.node[column] <= self.lowest[column]:
            column -= 1
        return column

    @cython.cfunc
    def _could_win(self, column: cython.Py_ssize_t, to_beat: cython.double) -> cython.bint:
        """Whether some node could that has the present levels up to this column."""
        index: cython.Py_ssize_t
        level: cython.int = self.node[column]
        spent: cython.double = self.spent[column] + self.losses[column, level]
        if spent >= to_beat:
            return False
        count: cython.int = 0
        for index in range(self.counts[column]):
            verdict: cython.int = self.covering[column, index]
            covers: cython.bint = self.levels[column, verdict] >= level
            if covers & (spent + self.penalties[column, verdict] >= to_beat):
                return False
            self.covering[column + 1, count] = verdict
            count += covers
        self.spent[column + 1], self.counts[column + 1] = spent, count
        return True
