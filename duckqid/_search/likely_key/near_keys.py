"""Say so when a key exists only because a few duplicates spoil a better one."""

from collections.abc import Mapping

from duckqid._base.messages import Call, Note, Notes, Option
from duckqid._base.text import counted, listed
from duckqid._codes.group_sizes import GroupSizes
from duckqid._engines.table import ColumnSet, Table
from duckqid._results.finding import NEAR_KEY
from duckqid._search.figures import Tally
from duckqid._search.likely_key.roles import Role, Sense

_NEAR = 0.9  # the distinction from which the remaining ties look like duplicates
_MOST_RIVALS = 4
_DUPLICATES = "The near-key is {names}, with {rows} that may be duplicates; {call} shows them."


def near_key_notes(tally: Tally, key: ColumnSet, senses: Mapping[int, Sense], *, has_grain: bool) -> Notes:
    """`has_grain` says that a more sensible key is on offer beside this one."""
    table = tally.table
    amounts = tuple(column for column in key if senses[column].role == Role.MEASURE)
    measures = listed(table.names(amounts))
    rivals = _rivals(key, amounts, senses)
    near = [rival for rival, sizes in zip(rivals, tally.of(rivals), strict=True) if _is_near(sizes)]
    if near:
        best = min(near, key=lambda rival: (max(senses[c].role for c in rival), tally[rival].surplus_rows))
        cause = "{measures}: a measurement that only breaks a few ties. " if amounts else ""
        names, rows = listed(table.names(best)), counted(tally[best].surplus_rows, "surplus row")
        call = duplicates_call(table, best)
        return (Note(NEAR_KEY, cause + _DUPLICATES, measures=measures, names=names, rows=rows, call=call),)
    if amounts and not has_grain:
        template = "This key rests on what look like measurements ({measures}), so new rows may well break it."
        return (Note("rests-on-measurements", template, measures=measures),)
    return ()


def duplicates_call(table: Table, columns: ColumnSet) -> Call:
    options = () if table.nulls == "equal" else (Option("nulls", table.nulls),)
    return Call("duplicates", table.names(columns), options)


def _rivals(key: ColumnSet, amounts: ColumnSet, senses: Mapping[int, Sense]) -> list[ColumnSet]:
    """The sets worth counting on all rows. A key of identifiers and steps is beyond doubt, and has none."""
    if all(senses[column].role in (Role.IDENTIFIER, Role.STEP) for column in key):
        return []
    singles = [
        column
        for column, sense in senses.items()
        if (sense.is_own or (amounts and sense.role <= Role.LABEL)) and sense.sizes.groups >= _NEAR * sense.sizes.rows
    ]
    best_liked = sorted(singles, key=lambda column: senses[column].dislike)[:_MOST_RIVALS]
    rest = tuple(column for column in key if column not in amounts)
    return [*([rest] if amounts and rest else []), *((column,) for column in best_liked)]


def _is_near(sizes: GroupSizes) -> bool:
    return sizes.surplus_rows > 0 and sizes.groups >= _NEAR * sizes.rows
