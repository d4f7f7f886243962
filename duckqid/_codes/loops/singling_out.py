"""Walk the groups of every set of columns, for minimal sample uniques. `_codes/uniques.py` explains and drives it."""

import cython

#: The owner of a class whose rows belong to two or more people, and of one whose rows belong to nobody known.
CROWD, NOBODY = -1, -2

_CROWD = cython.declare(cython.int, CROWD)
_NOBODY = cython.declare(cython.int, NOBODY)
_ONE = cython.declare(cython.ulonglong, 1)


@cython.final
@cython.cclass
class UniquesWalk:
    """A depth-first walk that can pause. A set of columns is a row of 64-bit words.

    The group at a depth is `members[depth]`, from `starts[depth]` to `stops[depth]`, and `path[depth]` is the column
    that it was last split by. The parts that need more columns wait in `members[depth + 1]`, parted by `ends[depth]`.
    A member is the number of a class, or its complement (~) once it stands for a crowd.
    """

    # The table: by column and class, the code and the number of the run that agrees on all earlier columns.
    codes: cython.int[:, ::1]
    runs: cython.int[:, ::1]
    owners: cython.int[::1]
    rows: cython.longlong[::1]
    # The stack.
    members: cython.int[:, ::1]
    ends: cython.int[:, ::1]
    starts: cython.int[::1]
    stops: cython.int[::1]
    parts: cython.int[::1]
    parts_done: cython.int[::1]
    path: cython.int[::1]
    chosen: cython.ulonglong[::1]
    # For sorting a group by a column's codes.
    slots: cython.int[::1]
    seen: cython.int[::1]
    # The sets found so far, in a linked list for each class and last column. Index 0 ends a list.
    newest: cython.int[:, ::1]
    older: cython.int[::1]
    sets: cython.ulonglong[:, ::1]
    stored: cython.int
    # The answer; see `Uniques`.
    by_class: cython.longlong[:, ::1]
    by_column: cython.longlong[:, ::1]
    smallest: cython.int[:, ::1]
    most: cython.int
    #: Below 0 once the walk has ended.
    depth = cython.declare(cython.int, visibility="readonly")
    #: Whether it turned back anywhere only because a set would have had more than `most` columns.
    was_cut = cython.declare(cython.bint, visibility="readonly")
    #: Whether it gave up, because `sets` had no room for another.
    is_full = cython.declare(cython.bint, visibility="readonly")

    def __init__(self, arrays: dict[str, tuple[memoryview, ...]], most: int) -> None:
        self.codes, self.runs, self.owners, self.rows = arrays["table"]
        self.members, self.ends, self.chosen, self.slots, self.seen = arrays["groups"]
        self.starts, self.stops, self.parts, self.parts_done, self.path = arrays["stack"]
        self.newest, self.older, self.sets = arrays["found"]
        self.by_class, self.by_column, self.smallest = arrays["answer"]
        self.most, self.stored, self.depth = most, 0, 0
        self.was_cut = self.is_full = False
        self.stops[0], self.path[0] = len(self.owners), -1

    def advance(self, steps: cython.Py_ssize_t) -> None:
        """Go on until about so many members have been sorted."""
        with cython.nogil:
            while self.depth >= 0 and steps > 0 and not self.is_full:
                depth: cython.int = self.depth
                column: cython.int = self.path[depth]
                if self.parts_done[depth] < self.parts[depth]:
                    self._enter_next_part(depth)
                    continue
                if column >= 0:
                    self.chosen[column >> 6] ^= _ONE << (column & 63)
                column += 1
                if column == (self.path[depth - 1] if depth else self.codes.shape[0]):
                    self.depth -= 1
                    continue
                self.path[depth] = column
                self.chosen[column >> 6] ^= _ONE << (column & 63)
                steps -= self.stops[depth] - self.starts[depth] + self._split(depth, column)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _enter_next_part(self, depth: cython.int) -> cython.void:
        part: cython.int = self.parts_done[depth]
        self.parts_done[depth] += 1
        self.starts[depth + 1] = self.ends[depth, part - 1] if part else 0
        self.stops[depth + 1] = self.ends[depth, part]
        self.parts[depth + 1] = self.parts_done[depth + 1] = 0
        self.path[depth + 1] = -1
        self.depth += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _split(self, depth: cython.int, column: cython.int) -> cython.Py_ssize_t:
        """Record the parts that are one person's, and line up the others. Returns the steps that recording took."""
        part: cython.int
        index: cython.int
        start: cython.int = 0
        kept: cython.int = 0
        steps: cython.Py_ssize_t = 0
        values: cython.int = self._sort(depth, column)
        self.parts[depth] = self.parts_done[depth] = 0
        for part in range(values):
            stop: cython.int = self.slots[self.seen[part]]
            self.slots[self.seen[part]] = 0
            if values == 1:  # the column adds nothing here, so no minimal set has it
                break
            if not self._is_crowd(depth + 1, start, stop):
                for index in range(start, stop):
                    steps += self._record(self.members[depth + 1, index], depth + 1, column)
            elif column > 0 and not (depth + 1 == self.most and self.was_cut):
                end: cython.int = self._merge(depth + 1, start, stop, column, kept)
                if end > kept and depth + 1 == self.most:
                    self.was_cut = True
                elif end > kept:
                    self.ends[depth, self.parts[depth]] = kept = end
                    self.parts[depth] += 1
            start = stop
        return steps

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _sort(self, depth: cython.int, column: cython.int) -> cython.int:
        """A stable counting sort into the next depth. Lists the codes in `seen`, and each one's end in `slots`."""
        index: cython.int
        code: cython.int
        values: cython.int = 0
        end: cython.int = 0
        for index in range(self.starts[depth], self.stops[depth]):
            code = self.codes[column, _class_of(self.members[depth, index])]
            self.seen[values] = code
            values += self.slots[code] == 0
            self.slots[code] += 1
        for index in range(values):
            size: cython.int = self.slots[self.seen[index]]
            self.slots[self.seen[index]] = end
            end += size
        for index in range(self.starts[depth], self.stops[depth]):
            member: cython.int = self.members[depth, index]
            code = self.codes[column, _class_of(member)]
            self.members[depth + 1, self.slots[code]] = member
            self.slots[code] += 1
        return values

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _is_crowd(self, depth: cython.int, start: cython.int, stop: cython.int) -> cython.bint:
        index: cython.int
        only: cython.int = _NOBODY
        for index in range(start, stop):
            member: cython.int = self.members[depth, index]
            owner: cython.int = _CROWD if member < 0 else self.owners[member]
            if owner == _CROWD or (owner != only and owner != _NOBODY and only != _NOBODY):
                return True
            only = max(only, owner)
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _merge(
        self, depth: cython.int, start: cython.int, stop: cython.int, column: cython.int, to: cython.int
    ) -> cython.int:
        """Move a part down to `to`, with one member for each crowd that the columns before `column` cannot split.

        Returns its new end, which is `to` if it has only such crowds.
        """
        index: cython.int
        end: cython.int = to
        is_open: cython.bint = False
        while start < stop:
            first: cython.int = _class_of(self.members[depth, start])
            run: cython.int = self.runs[column, first]
            after: cython.int = start + 1
            while after < stop and self.runs[column, _class_of(self.members[depth, after])] == run:
                after += 1
            if self._is_crowd(depth, start, after):
                self.members[depth, end] = ~first
                end += 1
            else:
                is_open = True
                for index in range(start, after):
                    self.members[depth, end] = self.members[depth, index]
                    end += 1
            start = after
        return end if is_open else to

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _record(self, unique: cython.int, size: cython.int, column: cython.int) -> cython.Py_ssize_t:
        """Count the chosen set for a class, unless a subset was counted. Returns how many sets it looked at."""
        word: cython.Py_ssize_t
        index: cython.int
        steps: cython.Py_ssize_t = 0
        earlier: cython.int = self.newest[column, unique]
        while earlier:
            outside: cython.ulonglong = 0
            for word in range(len(self.chosen)):
                outside |= self.sets[earlier, word] & ~self.chosen[word]
            if not outside:
                return steps
            earlier = self.older[earlier]
            steps += 1
        self.by_class[unique, size] += 1
        for index in range(size):
            self.by_column[self.path[index], size] += self.rows[unique]
        if self.smallest[unique, 0] < 0 or (size < self.most and self.smallest[unique, size] >= 0):
            for index in range(self.most):
                self.smallest[unique, index] = self.path[index] if index < size else -1
        if size < self.most:  # one of the largest size is a subset of no other
            self._store(unique, column)
        return steps

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _store(self, unique: cython.int, column: cython.int) -> cython.void:
        word: cython.Py_ssize_t
        if self.stored + 1 == len(self.older):
            self.is_full = True
        else:
            self.stored += 1
            for word in range(len(self.chosen)):
                self.sets[self.stored, word] = self.chosen[word]
            self.older[self.stored] = self.newest[column, unique]
            self.newest[column, unique] = self.stored


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _class_of(member: cython.int) -> cython.int:
    return ~member if member < 0 else member
