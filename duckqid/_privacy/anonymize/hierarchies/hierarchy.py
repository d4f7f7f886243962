"""A generalisation hierarchy: a tree whose leaves are a column's values, stored level by level.

>>> ages = ["31", "38", "45"]
>>> decades = Level.of(["30-39", "30-39", "40-49"], "bands of 10")
>>> hierarchy = Hierarchy.automatic(ages, [decades])
>>> hierarchy.lines()
[('31', '30-39', '*'), ('38', '30-39', '*'), ('45', '40-49', '*')]
>>> decades.losses.tolist()
[0.5, 0.0]
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from duckqid._codes.partitions import Ints

Floats = NDArray[np.float64]
#: A value or a label as text; None for NULL.
Text = str | None
#: A value, and then its label at each level.
Line = tuple[str, ...]

STAR = "*"
UNCHANGED, HIDDEN = "unchanged", "hidden as *"
#: Each level multiplies the choices to search, so from level 2 on it must cut the labels to at most this share.
_MERGING = 0.85


@dataclass(frozen=True, eq=False)
class Level:
    labels: Sequence[Text]
    #: For each of the column's values, the place of its label.
    label_of: Ints
    #: What the level does to the column, in words that quote no value.
    meaning: str

    @classmethod
    def of(cls, label_by_value: Iterable[Text], meaning: str) -> Self:
        places: dict[Text, int] = {}
        label_of = [places.setdefault(label, len(places)) for label in label_by_value]
        return cls(list(places), np.array(label_of, np.min_scalar_type(len(places))), meaning)

    @cached_property
    def losses(self) -> Floats:
        """What a cell loses under each label: the share of the column's other values that it might now be."""
        covered = np.bincount(self.label_of, minlength=len(self.labels))
        return (covered - 1) / max(len(self.label_of) - 1, 1)


@dataclass(frozen=True, eq=False)
class Hierarchy:
    #: From the values themselves up.
    levels: tuple[Level, ...]
    #: The user's lines, with those for values that the table lacks. None for an automatic hierarchy.
    given: Sequence[Line] | None = None
    #: The file that they came from.
    path: Path | None = None

    @classmethod
    def automatic(cls, values: Sequence[Text], proposed: Iterable[Level]) -> Self:
        """The values, those of the proposed levels that merge enough labels and leave several, and `*`."""
        levels = [Level.of(values, UNCHANGED)]
        for level in proposed:
            most_labels = len(values) - 1 if len(levels) == 1 else _MERGING * len(levels[-1].labels)
            if sum(map(bool, level.labels)) > 1 and len(level.labels) <= most_labels:
                levels.append(level)
        return cls((*levels, Level.of([STAR] * len(values), HIDDEN)))

    def lines(self) -> Sequence[Line]:
        if self.given is not None:
            return self.given
        columns = ([level.labels[place] or "" for place in level.label_of.tolist()] for level in self.levels)
        return list(dict.fromkeys(zip(*columns, strict=True)))
