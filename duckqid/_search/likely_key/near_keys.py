"""Say so when a key exists only because a few duplicates spoil a better one."""

from collections.abc import Mapping

from duckqid._base.messages import Call, Note, Notes, Option
from duckqid._base.text import counted, listed
from duckqid._codes.group_sizes import GroupSizes
from duckqid._engines.table import ColumnSet, Table
from duckqid._results.finding import NEAR_KEY
from duckqid._search.figures import Tally
from duckqid._search.likely_key.roles import Profile, Role

_NEAR = 0.9  # the distinction from which the remaining ties look like duplicates
_MOST_RIVALS = 4
_DUPLICATES = "The near-key is {names}, with {rows} that may be duplicates; {call} shows them."


def near_key_notes(tally: Tally, key: ColumnSet, profiles: Mapping[int, Profile], *, has_grain: bool) -> Notes:
    """`has_grain` says that a likelier key is on offer beside this one."""
    table = tally.table
    amounts = tuple(column for column in key if profiles[column].role == Role.MEASURE)
    measures = listed(table.names(amounts))
    rivals = _rivals(key, amounts, profiles)
    near = [rival for rival, sizes in zip(rivals, tally.of(rivals), strict=True) if is_near(sizes)]
    if near:
        best = min(near, key=lambda rival: (max(profiles[c].role for c in rival), tally[rival].surplus_rows))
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


def _rivals(key: ColumnSet, amounts: ColumnSet, profiles: Mapping[int, Profile]) -> list[ColumnSet]:
    """The sets worth counting on all rows. A key of identifiers and steps is beyond doubt, and has none."""
    if all(profiles[column].role in (Role.IDENTIFIER, Role.STEP) for column in key):
        return []
    singles = [
        column
        for column, profile in profiles.items()
        if (profile.is_own or (amounts and profile.role <= Role.LABEL))
        and profile.sizes.groups >= _NEAR * profile.sizes.rows
    ]
    least_penalised = sorted(singles, key=lambda column: profiles[column].penalty)[:_MOST_RIVALS]
    rest = tuple(column for column in key if column not in amounts)
    return [*([rest] if amounts and rest else []), *((column,) for column in least_penalised)]


def is_near(sizes: GroupSizes) -> bool:
    return sizes.surplus_rows > 0 and sizes.groups >= _NEAR * sizes.rows
