"""What the option `levels` allows for a column: a level by its number or its name, or a range with either end open.

>>> LevelRange.parsed("year.."), LevelRange.parsed("1..3"), LevelRange.parsed(2)
(LevelRange(lowest='year', highest=None), LevelRange(lowest=1, highest=3), LevelRange(lowest=2, highest=2))
"""

import re
from dataclasses import dataclass
from numbers import Integral
from typing import Self

from duckqid._base.errors import OptionError
from duckqid._base.messages import Message
from duckqid._base.text import listed
from duckqid._privacy.anonymize.hierarchies.hierarchy import Hierarchy

#: A level's number or name. None is an open end.
End = int | str | None
#: A number with a sign or a fraction, which is no level's number and no level's name.
_NOT_A_LEVEL = re.compile(r"[-+.]\d+|\d*[.,]\d*")


@dataclass(frozen=True)
class LevelRange:
    lowest: End = None
    highest: End = None

    @classmethod
    def parsed(cls, given: object) -> Self:
        if isinstance(given, Integral) and not isinstance(given, bool) and int(given) >= 0:
            return cls(int(given), int(given))
        if isinstance(given, str) and given.strip(". ") and given.count("..") <= 1:
            lowest, is_range, highest = given.partition("..")
            found = cls(_end(lowest), _end(highest if is_range else lowest))
            if not found._is_backwards and not any(map(_NOT_A_LEVEL.fullmatch, found.names)):
                return found
        template = (
            "{option.levels} must be a whole number from 0 up, a level's name such as 'year', or a range from finer "
            "to coarser such as 'year..' or '1..3', not {given}"
        )
        raise OptionError(Message(template, given=repr(given)))

    @property
    def _is_backwards(self) -> bool:
        return isinstance(self.lowest, int) and isinstance(self.highest, int) and self.lowest > self.highest

    @property
    def names(self) -> set[str]:
        return {end for end in (self.lowest, self.highest) if isinstance(end, str)}

    @property
    def has_a_number_above_0(self) -> bool:
        return any(isinstance(end, int) and end for end in (self.lowest, self.highest))

    def within(self, hierarchy: Hierarchy, column: str) -> range:
        lowest = 0 if self.lowest is None else _number(self.lowest, hierarchy, column)
        highest = len(hierarchy.levels) - 1 if self.highest is None else _number(self.highest, hierarchy, column)
        if lowest > highest:
            template = "{option.levels} has a range for {name} that runs from coarser to finer; it has {levels}"
            raise OptionError(Message(template, name=listed([column]), levels=_listed_levels(hierarchy)))
        return range(lowest, highest + 1)


def _end(text: str) -> End:
    words = " ".join(text.casefold().split())
    return int(words) if words.isascii() and words.isdecimal() else words or None


def _number(end: int | str, hierarchy: Hierarchy, column: str) -> int:
    names = [level.name for level in hierarchy.levels]
    if isinstance(end, str) and end in names:
        return names.index(end)
    if isinstance(end, int) and end < len(names):
        return end
    template = (
        "{option.levels} asks for level {level!r} of {name}, whose hierarchy ends at level {top}; it has {levels}"
    )
    facts = {"level": end, "name": listed([column]), "top": len(names) - 1, "levels": _listed_levels(hierarchy)}
    raise OptionError(Message(template, **facts))


def _listed_levels(hierarchy: Hierarchy) -> str:
    return ", ".join(map(hierarchy.numbered_name, range(len(hierarchy.levels))))
