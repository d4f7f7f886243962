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
from itertools import pairwise
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from duckqid._base.errors import OptionError
from duckqid._base.messages import Notes
from duckqid._codes.partitions import Ints
from duckqid._kinds.contents import Contents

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
    #: For each of the column's values, the index of its label.
    label_of: Ints
    #: What the level does to the column, in words that quote no value.
    meaning: str

    @classmethod
    def of(cls, label_by_value: Iterable[Text], meaning: str) -> Self:
        codes: dict[Text, int] = {}
        label_of = [codes.setdefault(label, len(codes)) for label in label_by_value]
        return cls(list(codes), np.array(label_of, np.min_scalar_type(len(codes))), meaning)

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
    #: The files that they came from, and what was noticed in reading them.
    paths: tuple[Path, ...] = ()
    notes: Notes = ()
    #: What an automatic hierarchy took its column to hold.
    contents: Contents | None = None

    def __post_init__(self) -> None:
        """The searches prune, and count the rows to leave out, on the promise that a coarser level only merges."""
        for number, (level, above) in enumerate(pairwise(self.levels)):
            parent_of = np.empty(len(level.labels), above.label_of.dtype)
            parent_of[level.label_of] = above.label_of
            if not np.array_equal(parent_of[level.label_of], above.label_of):
                raise OptionError(f"a label at level {number} of a hierarchy has two above it, so that is no tree")

    @classmethod
    def automatic(cls, values: Sequence[Text], proposed: Iterable[Level], contents: Contents | None = None) -> Self:
        """The values, those of the proposed levels that merge enough labels and leave several, and `*`."""
        levels = [Level.of(values, UNCHANGED)]
        for level in proposed:
            most_labels = len(values) - 1 if len(levels) == 1 else _MERGING * len(levels[-1].labels)
            if sum(map(bool, level.labels)) > 1 and len(level.labels) <= most_labels:
                levels.append(level)
        return cls((*levels, Level.of([STAR] * len(values), HIDDEN)), contents=contents)

    def lines(self) -> Sequence[Line]:
        if self.given is not None:
            return self.given
        columns = ([level.labels[code] or "" for code in level.label_of.tolist()] for level in self.levels)
        return list(dict.fromkeys(zip(*columns, strict=True)))
