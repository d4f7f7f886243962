"""SUDA scores, after Elliot, Manning and Ford: the fewer columns it takes to single a row out, the higher it scores.

Each minimal sample unique of s columns out of m adds (m − s)! to its row's score. The search goes through ever larger
sizes, so that when the time runs out, the scores are those of some `max_size`, and alike for all rows.

>>> list(_sizes_to_try(width=15, most=15)), list(_sizes_to_try(width=200, most=3))
([1, 2, 3, 15], [1, 2, 3])
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import accumulate

import numpy as np

from duckqid._base.deadline import Deadline, OutOfTimeError, out_of_time_note
from duckqid._base.messages import Note, Notes, Option
from duckqid._base.text import counted
from duckqid._codes.loops.singling_out import CROWD, NOBODY
from duckqid._codes.partitions import Ints
from duckqid._codes.uniques import TooManySetsError, Uniques, UniqueSearch, uniques_by_level
from duckqid._codes.wildcards import matches
from duckqid._privacy.risk.records import LoadedGroups

#: No score is above m!. Up to so many columns that fits in 64 bits,
NARROW = 20
#: and up to so many, Python will still print it.
MOST_COLUMNS = 1500

_GROWTH = 4  # each search has at least this many times the sets of the one before, so the repeats cost little
_LAST_LEAP = 64  # the whole search comes next once it has no more than this many times the sets


@dataclass(frozen=True, eq=False)
class Scores:
    uniques: Uniques
    #: Says which sets were not counted, if any.
    notes: Notes

    def of(self, groups: Ints) -> Ints:
        """Exact: Python's own integers, where 64 bits may not do."""
        return np.asarray(self.uniques.by_class[groups].astype(self._worth.dtype) @ self._worth)

    def smallest_set(self, index: int) -> list[int] | None:
        if not self.uniques.by_class[index].any():
            return None
        return sorted(column for column in self.uniques.smallest[index].tolist() if column >= 0)

    def contributions(self, rows: Ints) -> list[float]:
        """For each column, the share of all rows' scores that comes from sets holding it."""
        worth = self._worth.astype(object)
        total = (rows @ self.uniques.by_class).astype(object) @ worth
        return [part / total if total else 0.0 for part in self.uniques.by_column.astype(object) @ worth]

    @cached_property
    def _worth(self) -> Ints:
        width, sizes = self.uniques.by_column.shape
        return np.array([math.factorial(width - size) for size in range(sizes)], object if width > NARROW else np.int64)


def bytes_per_group(width: int, max_size: int | None) -> int:
    """The memory that the search takes at most, besides the sets that it finds."""
    return 12 * width + 30 * min(max_size or width, width, NARROW)


def scores(groups: LoadedGroups, max_size: int | None, deadline: Deadline, *, wildcard: bool) -> Scores:
    width, owners = len(groups.codes.columns), groups.owners
    if CROWD not in owners and len(np.unique(owners[owners != NOBODY])) < 2:
        alone = Uniques.none(len(owners), width, most=0)
        alone.by_class[:] = 1  # it takes no column at all to single out a table's only person
        return Scores(alone, ())

    search = _with_wildcards(groups) if wildcard else UniqueSearch(groups.codes, owners, groups.frequencies.rows).up_to
    deadline = deadline.with_grace()
    sizes = _sizes_to_try(width, min(max_size or width, width))
    found = search(reached := next(sizes), Deadline())
    try:
        for size in sizes:
            if found.was_cut:
                found, reached = search(size, deadline), size
    except OutOfTimeError:
        return Scores(found, (out_of_time_note(_only_up_to(reached)),))
    except TooManySetsError:
        template = "The sets that single rows out are too many to hold, so {consequence}; name fewer columns."
        return Scores(found, (Note("too-many-sets", template, consequence=_only_up_to(reached)),))
    if found.was_cut:
        template = "With {limit}, {consequence}. A row that takes more to single out has no score."
        limit = Option("max_size", max_size)
        return Scores(found, (Note("sets-limited", template, limit=limit, consequence=_only_up_to(reached)),))
    return Scores(found, ())


def _with_wildcards(groups: LoadedGroups) -> Callable[[int, Deadline], Uniques]:
    columns, rows = list(groups.codes.columns.values()), groups.frequencies.rows

    def singled_out(some: Sequence[int], deadline: Deadline) -> Ints:
        return np.asarray(matches([columns[index] for index in some], rows[:, None], deadline).ravel() == 1)

    def search(most: int, deadline: Deadline) -> Uniques:
        return uniques_by_level(partial(singled_out, deadline=deadline), rows, len(columns), most, deadline)

    return search


def _sizes_to_try(width: int, most: int) -> Iterator[int]:
    sets = list(accumulate(math.comb(width, size) for size in range(most + 1)))
    size = 1
    while size < most:
        yield size
        if sets[most] <= _LAST_LEAP * sets[size]:
            break
        size = bisect_left(sets, _GROWTH * sets[size])
    yield most


def _only_up_to(size: int) -> str:
    return f"scores, smallest sets and contributions count only sets of up to {counted(size, 'column')}"
