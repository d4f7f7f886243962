"""Collect a referee's minimal answers, up to a number and a deadline."""

from duckqid._base.deadline import Deadline, OutOfTimeError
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
    stopped_by: Option | None = None
    try:
        for answer in minimal(referee, max_size, deadline):
            if len(found) == max_results:
                stopped_by = Option("max_results", max_results)
                break
            found.append(members(answer))
    except OutOfTimeError:
        stopped_by = Option("timeout")
    found.sort(key=lambda columns: (len(columns), columns))
    notes = table.notes(union_of(found))
    if stopped_by:
        template = "The search was stopped by {limit}. Raise that, set {option.max_size}, or exclude some columns."
        notes = (Note("listing-cut-short", template, limit=stopped_by), *notes)
    return tuple(map(table.names, found)), stopped_by is None, notes
