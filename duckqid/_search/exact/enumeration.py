"""List a referee's minimal answers, shortest first, up to a number and a deadline."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from duckqid._base import progress
from duckqid._base.deadline import Deadline, OutOfTimeError, out_of_time_note
from duckqid._base.messages import Note, Notes, Option
from duckqid._codes import loops
from duckqid._engines.table import ColumnSet, Table
from duckqid._results.result import Names
from duckqid._search.exact.bitsets import bits, members
from duckqid._search.exact.minimal_sets import MinimalSets, Sets
from duckqid._search.exact.referee import Referee

_DOUBTFUL_SIZE = 3  # with no answer this short, it pays to ask whether there is any
_STALE_CANDIDATES = 200  # past this many that newer edges refute, starting the size afresh is quicker
_SWEEP_FROM = 10_000  # sets; a listing that has no limit then takes all the longer ones in one walk
_SECONDS_TO_NAME_A_SET = 1e-6  # sorting and naming come after the search, and must fit in its time too


def listed_sets(
    table: Table, referee: Referee, max_size: int | None, max_results: int | None, deadline: Deadline
) -> tuple[tuple[Names, ...], bool, Notes]:
    """The sets, whether that is all of them, and notes."""
    by_size: defaultdict[int, list[Sets]] = defaultdict(list)
    found = 0
    stopped: Notes = ()
    try:
        for batch in minimal(referee, max_size, deadline, may_sweep=max_results is None):
            by_size[batch.shape[1]].append(batch)
            found += len(batch)
            if max_results is not None and found > max_results:
                template = "The search stopped at {limit}. Raise that, set {option.max_size}, or exclude some columns."
                stopped = (Note("too-many-sets", template, limit=Option("max_results", max_results)),)
                break
            if deadline.seconds_left < found * _SECONDS_TO_NAME_A_SET:
                raise OutOfTimeError
    except OutOfTimeError:
        stopped = (out_of_time_note("some sets may be missing"),)
    levels = [_in_table_order(np.concatenate(by_size[size])) for size in sorted(by_size)]
    names = np.array(table.names(range(len(table.columns))), object)
    named = tuple(islice((each for level in levels for each in _named(level, names)), max_results))
    return named, not stopped, stopped + table.notes(_columns_in(levels, len(names)))


def minimal(referee: Referee, max_size: int | None, deadline: Deadline, *, may_sweep: bool = False) -> Iterator[Sets]:
    """Every minimal answer, in batches. Raises OutOfTimeError when the deadline passes.

    Refuting a set gives rise only to longer candidates, so a size is finished once its own have been judged.
    """
    graph, most = referee.graph, min(max_size or len(referee.columns), len(referee.columns))
    found = 0
    for size in range(most + 1):
        if not graph.can_be_hit:
            return
        if (edges := referee.every_edge(deadline)) is not None:
            yield from _without_verdicts(edges, graph.columns, range(size, most + 1), deadline, may_sweep)
            return
        level = _SetsOfOneSize(referee, size, deadline)
        for answers in level:
            found += len(answers)
            progress.say(f"Sets of {size} columns; {found:,} found")
            yield np.array([members(answer) for answer in answers], np.uint16)
        if not level.may_be_larger:
            return
        if size == _DOUBTFUL_SIZE and size < most and not found:
            # There may be no answer at all. One verdict on all the columns shows that, and spares the longer sets.
            referee.confirmed([graph.columns])


class _SetsOfOneSize:
    """The answers of one size, in batches, as the referee confirms them."""

    def __init__(self, referee: Referee, size: int, deadline: Deadline) -> None:
        self._referee, self._size, self._deadline = referee, size, deadline
        self._answers: set[int] = set()
        #: Once iterated: False if there is certainly no longer answer.
        self.may_be_larger = True

    def __iter__(self) -> Iterator[list[int]]:
        graph = self._referee.graph
        while graph.can_be_hit:
            version = graph.version
            stale, patience = 0, _STALE_CANDIDATES + len(self._answers)
            sets = MinimalSets(graph.edges(), graph.columns, range(self._size, self._size + 1), self._deadline)
            candidates = (each for batch in sets for each in map(bits, batch.tolist()) if each not in self._answers)
            while stale <= patience:
                batch = list(islice(candidates, self._referee.batch_size))
                if not batch:
                    self.may_be_larger = sets.may_be_larger or graph.version != version
                    return
                self._deadline.check()
                fresh = [each for each in batch if graph.version == version or graph.is_hit_by(each)]
                stale += len(batch) - len(fresh)
                if fresh and (answers := self._referee.confirmed(fresh)):
                    self._answers.update(answers)
                    yield answers


def _without_verdicts(
    edges: Sequence[int], columns: int, sizes: range, deadline: Deadline, may_sweep: bool
) -> Iterator[Sets]:
    """Once every edge is known, the minimal hitting sets are the answers."""
    found = 0
    while sizes and 0 not in edges:
        now = sizes if may_sweep and found >= _SWEEP_FROM else sizes[:1]
        # A listing that is cut at a number of sets must be cut at the same ones each time, so one core makes it.
        sets = MinimalSets(edges, columns, now, deadline, in_bulk=may_sweep and loops.are_compiled())
        for batch in sets:
            found += len(batch)
            progress.say(f"Listing; {found:,} found")
            yield batch
        sizes = sizes[len(now) :] if sets.may_be_larger else range(0)


def _in_table_order(sets: Sets) -> Sets:
    return sets[np.lexsort(sets.T[::-1])] if sets.size else sets


def _named(sets: Sets, names: np.ndarray) -> Iterator[Names]:
    if not sets.size:  # the one set of no columns
        return iter([()])
    return zip(*(names.take(columns).tolist() for columns in sets.T), strict=True)


def _columns_in(levels: Sequence[Sets], width: int) -> ColumnSet:
    used = np.zeros(width, np.bool_)
    for sets in levels:
        used[sets] = True
    return tuple(used.nonzero()[0].tolist())
