"""The plain value that is published for a label, as text that casts to the column's own type.

A band or a period gives a fixed point, and a prefix gives its characters. A label that is a word can be published only
in a column of words. Elsewhere the commonest value under it stands for it, if it says that its values are alike.
"other" and `*` say nothing, and so are NULL.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, compress

import numpy as np

from duckqid._base.quoting import literal
from duckqid._base.session import Session
from duckqid._codes.partitions import Ints
from duckqid._kinds.contents import Categories, Contents, is_missing
from duckqid._kinds.dates import Dates
from duckqid._kinds.numbers import UNIT, WITH_POINT, Numbers
from duckqid._privacy.anonymize.hierarchies.hierarchy import STAR, Hierarchy, Level, Text
from duckqid._privacy.anonymize.microaggregation.fixed_points import fixed_points
from duckqid._sources.declared import Declared

_UNITS_AROUND = re.compile(rf"[-+−]?({UNIT}\s?)?.*?(\s?{UNIT})?", re.DOTALL)


@dataclass(frozen=True)
class PublishedColumn:
    session: Session
    #: In SQL.
    type: str
    declared: Declared

    def usable(self, points: Iterable[str]) -> set[str]:
        """Those that the type can hold, and that are no code for a missing answer, as 99 may be."""
        texts = f"unnest([{', '.join(map(literal, points))}]::VARCHAR[]) AS points(text)"
        cells = self.session.rows(f"SELECT text, try_cast(text AS {self.type})::VARCHAR FROM {texts}")
        return {text for text, cell in cells if not is_missing(cell, self.declared)}


def plain_values(
    hierarchy: Hierarchy, number: int, contents: Contents, common_rows: Ints, column: PublishedColumn
) -> list[Text]:
    """For each label of a level. `common_rows` has each value's rows, or 0 if too few people hold it."""
    values, level, parsed = hierarchy.levels[0].labels, hierarchy.levels[number], contents.parsed
    commonest = np.empty(len(level.labels), np.intp)
    by_rows = np.argsort(common_rows, kind="stable")
    commonest[level.label_of.take(by_rows)] = by_rows  # the last assignment to each label stays
    is_pooled = isinstance(parsed, Categories) and not parsed.are_ordered and hierarchy.given is None
    holds_words = column.type == "VARCHAR" and not isinstance(parsed, Numbers | Dates)
    holds_words = holds_words and not all(WITH_POINT.fullmatch(value) for value in values if value)
    keeps_labels = holds_words and (is_pooled or hierarchy.given is not None)

    def plain(label: Text, point: Text, value: int) -> Text:
        if label is None or set(label) == {STAR}:
            return None
        if point:
            return point
        if label == values[value] or keeps_labels:
            return label
        return values[value] if common_rows[value] and not is_pooled else None

    return list(map(plain, level.labels, _points(level, values, contents, column), commonest.tolist()))


def _points(level: Level, values: Sequence[Text], contents: Contents, column: PublishedColumn) -> list[Text]:
    """For each label, the best of its fixed points that the column can take."""
    points: list[list[str]] = [[] for _ in level.labels]
    for value, code in enumerate(level.label_of.tolist()):
        if not points[code] and (label := level.labels[code]):
            points[code] = fixed_points(label, contents, value)
    if isinstance(contents.parsed, Numbers):
        before, after = _commonest_units(compress(values, contents.fits))
        points = [[before + point + after for point in each] for each in points]
    usable = column.usable(chain.from_iterable(points))
    return [next((point for point in each if point in usable), None) for each in points]


def _commonest_units(numbers: Iterable[Text]) -> tuple[str, ...]:
    """What most of them have before their digits, and after.

    >>> _commonest_units(["12,5 €", "7 €", "0"]), _commonest_units(["-$1,200"])
    (('', ' €'), ('$', ''))
    """
    matches = (_UNITS_AROUND.fullmatch(number.strip()) for number in numbers if number)
    units = Counter(match.groups("") for match in matches if match)
    return max(units, key=units.__getitem__, default=("", ""))
