"""Collect a referee's minimal answers, up to a number and a deadline."""

from duckqid._base.deadline import Deadline, OutOfTimeError, out_of_time_note
from duckqid._base.messages import Note, Notes, Option
from duckqid._engines.table import ColumnSet, Table, union_of
from duckqid._results.result import Names
from duckqid._search.exact.bitsets import members
from duckqid._search.exact.referee import Referee, minimal


def listed_sets(
    table: Table, referee: Referee, max_size: int | None, max_results: int | None, deadline: Deadline
) -> tuple[tuple[Names, ...], bool, Notes]:
    """The sets, whether that is all of them, and notes."""
    found: list[ColumnSet] = []
    stopped: Notes = ()
    try:
        for answer in minimal(referee, max_size, deadline):
            if len(found) == max_results:
                template = "The search stopped at {limit}. Raise that, set {option.max_size}, or exclude some columns."
                stopped = (Note("too-many-sets", template, limit=Option("max_results", max_results)),)
                break
            found.append(members(answer))
    except OutOfTimeError:
        stopped = (out_of_time_note("some sets may be missing"),)
    found.sort(key=lambda columns: (len(columns), columns))
    return tuple(map(table.names, found)), not stopped, stopped + table.notes(union_of(found))
