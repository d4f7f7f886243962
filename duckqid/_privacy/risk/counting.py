"""How the size of a group is counted: in rows or in people, with or without weights, and what a NULL matches."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from duckqid._base import progress
from duckqid._base.errors import OptionError
from duckqid._base.messages import Message, Note, Notes
from duckqid._base.text import counted, listed
from duckqid._codes.wildcards import matches
from duckqid._engines.table import ColumnSet, Table, union_of
from duckqid._privacy.risk.frequencies import Frequencies
from duckqid._privacy.risk.records import LoadedGroups, Records
from duckqid._results.risk import WEIGHTED

#: What matching with wildcards takes for each group, roughly.
WILDCARD_BYTES = 300


@dataclass(frozen=True)
class Counting:
    person: int | None = None
    weights: int | None = None
    #: Whether a NULL matches any value. The table itself then calls NULLs equal.
    wildcard: bool = False

    @property
    def columns(self) -> ColumnSet:
        return tuple(column for column in (self.person, self.weights) if column is not None)


BY_ROWS = Counting()


@contextmanager
def records_of(table: Table, columns: ColumnSet, counting: Counting) -> Iterator[Records]:
    progress.say(f"Grouping {table.label}")
    with table.grouped(union_of([columns, counting.columns])) as grouped:
        records = Records.of(table, grouped, counting.person, counting.weights)
        require_usable_weights(records)
        yield records


def require_usable_weights(records: Records) -> None:
    if records.weights is None:
        return
    faults = "missing", "not a number below 10^15", "negative or below 1"
    counts = zip(faults, records.faulty_weights(), strict=True)
    if found := [f"{fault} in {counted(rows, 'row')}" for fault, rows in counts if rows]:
        template = (
            "{option.weights} must say how many people each row stands for, which is 1 or more, but {name} is {found}; "
            "leave those rows out, or scale the weights so that they add up to the population"
        )
        name = listed(records.table.names([records.weights]))
        raise OptionError(Message(template, name=name, found=", and ".join(found)))


def with_wildcards(groups: LoadedGroups, columns: Sequence[int]) -> Frequencies:
    """For each group, the size and weight of all the rows that match it on these columns."""
    own = groups.frequencies
    coded = [groups.codes.columns[column] for column in columns]
    sizes, weights = matches(coded, np.column_stack([own.sizes, own.weights])).T
    return Frequencies(own.groups, own.rows, sizes.astype(np.int64), weights)


def on_nobody(records: Records) -> Notes:
    if records.person is None or not (rows := records.rows_of_nobody()):
        return ()
    template = "{name} is NULL in {rows}. Such a row adds no person to its group, and a group has at least one."
    name = listed(records.table.names([records.person]))
    return (Note("rows-of-nobody", template, name=name, rows=counted(rows, "row")),)


def notes_on(records: Records, counting: Counting) -> Notes:
    notes = [*on_nobody(records)]
    if counting.weights is not None:
        template = (
            "The risks are estimates for the population, from the weights in {name}, by Benedetti and Franconi's "
            "negative binomial model. They assume that the outsider does not know who is in the table."
        )
        notes.append(Note(WEIGHTED, template, name=listed(records.table.names([counting.weights]))))
    if counting.wildcard:
        template = (
            "A NULL was taken to match any value. That overstates a row's cover if an outsider can tell or guess what "
            "was blanked; under GROUP BY, groups may be much smaller."
        )
        notes.append(Note("wildcard", template))
    return tuple(notes)
