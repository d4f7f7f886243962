"""Collect a referee's minimal answers, up to a number and a deadline."""

from duckqid._engines.table import ColumnSet, Table, union_of
from duckqid._results.types import Names
from duckqid._search.bitsets import members
from duckqid._search.deadline import Deadline, OutOfTimeError
from duckqid._search.referee import Referee, minimal


def listed_sets(
    table: Table, referee: Referee, max_size: int | None, max_results: int | None, deadline: Deadline
) -> tuple[tuple[Names, ...], bool, Names]:
    """The sets, whether that is all of them, and notes."""
    found: list[ColumnSet] = []
    stopped_by = None
    try:
        for answer in minimal(referee, max_size, deadline):
            if len(found) == max_results:
                stopped_by = f"max_results={max_results}"
                break
            found.append(members(answer))
    except OutOfTimeError:
        stopped_by = "its timeout"
    found.sort(key=lambda columns: (len(columns), columns))
    notes = table.notes(union_of(found))
    if stopped_by:
        notes = (
            f"The search stopped at {stopped_by}. Raise that, set max_size, or exclude some columns.",
            *notes,
        )
    return tuple(map(table.names, found)), stopped_by is None, notes
