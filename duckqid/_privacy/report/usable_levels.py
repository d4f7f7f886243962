"""The levels that the fix allows: no finer than a researcher needs, and for an age no coarser than ten years.

Fewer levels also make the searches quick. They go by names that the hierarchy has anyway, so the command gets the same.
"""

from duckqid._kinds import names
from duckqid._kinds.codes import CodeTexts
from duckqid._privacy.anonymize.hierarchies.hierarchy import Hierarchy
from duckqid._privacy.anonymize.hierarchies.level_ranges import LevelRange

_UP_TO_TEN_YEARS = {"unchanged", "day", "month", "quarter", "year", "5 years", "decade", "ends", "first digit"}
_UP_TO_TEN_YEARS |= {f"bands of {width}" for width in (1, 2, 5, 10)}
_ROWS_IN_AN_AREA = 200  # on average; in smaller ones, few people share an age and a sex


def usable_levels(fact: str | None, hierarchy: Hierarchy, rows: int) -> LevelRange:
    levels = hierarchy.levels[:-1]
    named = [level.name or "" for level in levels]
    if fact == names.AGE:
        usable = [name for name in named if name in _UP_TO_TEN_YEARS]
        return LevelRange("year" if "year" in usable else None, usable[-1])
    if fact == names.EVENT and "month" in named:
        return LevelRange("month")
    if fact == names.AREA and hierarchy.contents and isinstance(hierarchy.contents.parsed, CodeTexts):
        large = next((level for level in levels if len(level.labels) * _ROWS_IN_AN_AREA <= rows), levels[0])
        return LevelRange(None if large is levels[0] else large.name)
    return LevelRange()
