"""Find the minimal sample uniques: for each row, the sets of columns that single it out while no subset does.

The rows come as equivalence classes, each with its owner: the one person whose rows it holds, or `CROWD`. A set of
columns singles a class out if all the classes that agree with it on them have one owner.

The search splits the table by one column, each part by an earlier column, and so on. Three things keep that short:

- A part with one owner is not split again, and a column that does not split a part is not tried further there.
- The classes are sorted, so those that agree on all the columns still to come are neighbours. If they have several
  owners, none of them can be singled out any more. They go on as one, and a part with nothing else is dropped.
  The columns that split the least come first, which makes this happen early.
- Sets are visited in the order of binary counting, so each comes after all its subsets. A set is therefore minimal
  unless it contains one that the class already has, and only those with the same last column can be such.

>>> from duckqid._codes.columns import CodedColumn
>>> columns = {0: CodedColumn(np.array([0, 0, 1]), 2), 1: CodedColumn(np.array([0, 1, 1]), 2)}
>>> found = UniqueSearch(Codes(columns, 3), owners=np.arange(3), rows=np.ones(3)).up_to(2, Deadline())
>>> found.by_class.tolist(), found.smallest.tolist()
([[0, 1, 0], [0, 0, 1], [0, 1, 0]], [[1, -1], [1, 0], [0, -1]])
"""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Self

import numpy as np

from duckqid._base import progress
from duckqid._base.deadline import Deadline
from duckqid._codes import loops
from duckqid._codes.codes import Codes
from duckqid._codes.loops.singling_out import UniquesWalk
from duckqid._codes.partitions import Ints

_STORE_BYTES = 2**29  # for the sets found so far; only what is filled takes memory
_COMPILED_STEPS, _PYTHON_STEPS = 2**21, 2**14  # a few hundredths of a second


class TooManySetsError(Exception):
    """The sets that were found no longer fit in memory."""


@dataclass(frozen=True, eq=False)
class Uniques:
    """The minimal sample uniques of up to some size. Columns are known by their order in the codes."""

    #: By class and size, how many there are.
    by_class: Ints
    #: By column and size, how many hold that column, summed over all rows.
    by_column: Ints
    #: For each class the columns of a smallest one, and then -1.
    smallest: Ints
    #: Whether larger ones may exist.
    was_cut: bool

    @classmethod
    def none(cls, classes: int, width: int, most: int) -> Self:
        by_class, by_column = np.zeros((classes, most + 1), np.longlong), np.zeros((width, most + 1), np.longlong)
        return cls(by_class, by_column, np.full((classes, most), -1, np.intc), was_cut=False)


class UniqueSearch:
    def __init__(self, codes: Codes, owners: Ints, rows: Ints) -> None:
        """The table must have two or more people. `rows` is the number in each class."""
        loops.warn_once_if_slow()
        columns = list(codes.columns.values())
        self._column_order = np.argsort([-codes.unseparated_pairs([column]) for column in codes.columns], kind="stable")
        self._span = max(column.cardinality for column in columns)
        self._order = np.lexsort([columns[column].codes for column in self._column_order[::-1]])
        self._codes = np.array([columns[column].codes.take(self._order) for column in self._column_order], np.intc)
        self._runs = np.zeros_like(self._codes)
        starts_run = np.zeros(codes.rows - 1, bool)
        for earlier, runs in zip(self._codes, self._runs[1:], strict=False):
            starts_run |= earlier[1:] != earlier[:-1]
            runs[1:] = starts_run.cumsum()
        self._owners, self._rows = owners.take(self._order).astype(np.intc), rows.take(self._order).astype(np.longlong)

    def up_to(self, most: int, deadline: Deadline) -> Uniques:
        width, classes = self._codes.shape
        found = Uniques.none(classes, width, most)
        walk = UniquesWalk(self._arrays(found, most), most)
        while walk.depth >= 0:
            deadline.check()
            progress.say(f"Looking for sets of up to {most} columns that single a row out")
            walk.advance(_COMPILED_STEPS if loops.are_compiled() else _PYTHON_STEPS)
            if walk.is_full:
                raise TooManySetsError
        as_given = np.empty(classes, np.intp)
        as_given[self._order] = np.arange(classes)
        smallest = np.append(self._column_order, -1).astype(np.intc)[found.smallest[as_given]]
        return Uniques(found.by_class[as_given], found.by_column[self._column_order.argsort()], smallest, walk.was_cut)

    def _arrays(self, found: Uniques, most: int) -> dict[str, tuple[memoryview, ...]]:
        width, classes = self._codes.shape
        words = math.ceil(width / 64)
        room = min(_STORE_BYTES // (8 * words + 4), classes * math.comb(width, min(most - 1, width // 2)) + 2)
        members, ends = np.empty((most + 1, classes), np.intc), np.empty((most, classes // 2 + 1), np.intc)
        members[0] = np.arange(classes)
        slots, seen = np.zeros((2, self._span + 1), np.intc)
        arrays = {
            "table": (self._codes, self._runs, self._owners, self._rows),
            "groups": (members, ends, np.zeros(words, np.ulonglong), slots, seen),
            "stack": tuple(np.zeros((5, most + 1), np.intc)),
            "found": (
                np.zeros((width, classes), np.intc),
                np.empty(room, np.intc),
                np.empty((room, words), np.ulonglong),
            ),
            "answer": (found.by_class, found.by_column, found.smallest),
        }
        return {part: tuple(array.data for array in each) for part, each in arrays.items()}


def uniques_by_level(
    singled_out: Callable[[Sequence[int]], Ints], rows: Ints, width: int, most: int, deadline: Deadline
) -> Uniques:
    """The same by the definition, for a rule of matching that makes no groups. It asks about every set of columns.

    `singled_out` flags the classes that some columns single out. More columns must never single out fewer.
    """
    found = Uniques.none(len(rows), width, most)
    ever = np.packbits(singled_out(range(width)))
    # For the sets of one size that leave some class to be singled out by more columns, the classes that they do.
    level: dict[tuple[int, ...], Ints] = {(): np.zeros_like(ever)} if ever.any() else {}
    for size in range(1, most + 1):
        smaller, level = level, {}
        for columns in _extensions(smaller, width):
            deadline.check()
            progress.say(f"Looking for sets of up to {most} columns that single a row out")
            if len(level) * ever.nbytes > _STORE_BYTES:
                raise TooManySetsError
            now = np.packbits(singled_out(columns))
            before = np.bitwise_or.reduce([smaller[subset] for subset in combinations(columns, size - 1)])
            classes = np.flatnonzero(np.unpackbits(now & ~before))
            found.by_class[classes, size] += 1
            found.by_column[columns, size] += rows[classes].sum()
            found.smallest[classes[found.smallest[classes, 0] < 0], :size] = columns
            if (now != ever).any():
                level[columns] = now
    return replace(found, was_cut=any(_extensions(level, width)))


def _extensions(sets: Collection[tuple[int, ...]], width: int) -> Iterator[tuple[int, ...]]:
    """The sets of one more column, of which every subset of that size is among these."""
    for start in sets:
        for column in range(start[-1] + 1 if start else 0, width):
            if all(subset in sets for subset in combinations((*start, column), len(start))):
                yield (*start, column)
