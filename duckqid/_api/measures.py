"""Exact figures for columns that the caller names."""

from duckqid._api.columns import Columns
from duckqid._api.opening import Connection, opened
from duckqid._api.options import checks_options
from duckqid._base.defaults import MAX_GROUPS, Nulls
from duckqid._base.messages import Note, Notes
from duckqid._base.text import listed
from duckqid._results.duplicates import HOLDS_NULLS, Duplicates, Group
from duckqid._results.measure import Measure
from duckqid._results.result import Names
from duckqid._search.figures import measure_of


@checks_options
def measure(source: object, columns: Columns, *, con: Connection = None, nulls: Nulls = "equal") -> Measure:
    """Count the groups, unseparated pairs and unique rows of some columns, on all rows.

    >>> measure("SELECT range % 3 AS a FROM range(7)", ["a"]).unseparated_pairs
    5
    """
    with opened(source, con, nulls) as (table, names):
        chosen = names.indexes(columns)
        [sizes] = table.group_sizes([chosen])
        return measure_of(table.names(chosen), sizes, table.notes(chosen))


@checks_options
def duplicates(
    source: object,
    columns: Columns | None = None,
    *,
    max_results: int | None = MAX_GROUPS,
    con: Connection = None,
    nulls: Nulls = "equal",
) -> Duplicates:
    """List the groups of rows that agree on the columns (by default, on all), largest first.

    Unlike most results, this one holds cell values.

    >>> duplicates("SELECT range // 2 AS a FROM range(3)", ["a"]).groups
    (Group(values={'a': 0}, rows=2),)
    """
    with opened(source, con, nulls) as (table, names):
        chosen = names.candidates(None, ()) if columns is None else names.some(columns)
        shown = table.names(chosen)
        one_more = None if max_results is None else max_results + 1  # to see whether the list is complete
        found = table.largest_groups(chosen, one_more)
        groups = tuple(Group(dict(zip(shown, values, strict=True)), rows) for values, rows in found[:max_results])
        notes = _on_nulls(table.names(table.with_nulls(chosen))) + table.notes(chosen)
        return Duplicates(shown, groups, len(groups) == len(found), notes)


def _on_nulls(names: Names) -> Notes:
    template = "There are NULLs in {names}, so these columns cannot be a primary key."
    return (Note(HOLDS_NULLS, template, names=listed(names)),) if names else ()
