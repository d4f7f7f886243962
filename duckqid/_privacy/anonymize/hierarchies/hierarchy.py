"""A generalisation hierarchy: a tree whose leaves are a column's values, stored level by level.

>>> ages = ["31", "38", "45"]
>>> decades = Level.of(["30-39", "30-39", "40-49"], "bands of 10")
>>> hierarchy = Hierarchy.automatic(ages, [decades])
>>> hierarchy.lines()
[('31', '30-39', '*'), ('38', '30-39', '*'), ('45', '40-49', '*')]
>>> decades.losses.tolist()
[0.5, 0.0]
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Self

import numpy as np

from duckqid._base.errors import OptionError
from duckqid._base.messages import Notes
from duckqid._codes.partitions import Floats, Ints
from duckqid._kinds.contents import Contents

#: A value or a label as text; None for NULL.
Text = str | None
#: A value, and then its label at each level.
Line = tuple[str, ...]

STAR = "*"
UNCHANGED, HIDDEN = "unchanged", "hidden as *"
HIDDEN_NAME = "hidden"
#: Each level multiplies the choices to search, so from level 2 on it must cut the labels to at most this share.
_MERGING = 0.85


@dataclass(frozen=True, eq=False)
class Level:
    labels: Sequence[Text]
    #: For each of the column's values, the index of its label.
    label_of: Ints
    #: What the level does to the column, in words that quote no value.
    meaning: str
    #: What the option `levels` calls it. The levels of a user's own hierarchy have only numbers.
    name: str | None = None
    #: Whether it merges too little to be in an automatic hierarchy, and is there because `levels` names it.
    is_extra: bool = False

    @classmethod
    def of(cls, label_by_value: Iterable[Text], meaning: str, name: str | None = None) -> Self:
        codes: dict[Text, int] = {}
        label_of = [codes.setdefault(label, len(codes)) for label in label_by_value]
        return cls(list(codes), np.array(label_of, np.min_scalar_type(len(codes))), meaning, name)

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
    def automatic(
        cls,
        values: Sequence[Text],
        proposed: Iterable[Level],
        contents: Contents | None = None,
        asked_for: Collection[str] = (),
    ) -> Self:
        """The values, the proposed levels that merge enough labels and leave several or are asked for, and `*`."""
        levels, most_labels = [Level.of(values, UNCHANGED, UNCHANGED)], len(values) - 1.0
        for level in proposed:
            if sum(map(bool, level.labels)) > 1 and len(level.labels) <= most_labels:
                levels.append(level)
                most_labels = _MERGING * len(level.labels)
            elif level.name in asked_for:
                levels.append(replace(level, is_extra=True))
        return cls((*levels, Level.of([STAR] * len(values), HIDDEN, HIDDEN_NAME)), contents=contents)

    def numbered_name(self, number: int) -> str:
        name = self.levels[number].name
        return f"{number} ({name})" if name else str(number)

    def labels_at(self, levels: Ints, values: Ints) -> tuple[list[Text], Ints]:
        """The labels of all levels, one after another; and for each of some values, its label at a level of its own."""
        starts = np.cumsum([0, *(len(level.labels) for level in self.levels)], dtype=np.int32)
        codes = np.array(
            [start + level.label_of.astype(np.int32) for start, level in zip(starts, self.levels, strict=False)]
        )
        return [label for level in self.levels for label in level.labels], codes[levels, values]

    def lines(self) -> Sequence[Line]:
        if self.given is not None:
            return self.given
        columns = ([level.labels[code] or "" for code in level.label_of.tolist()] for level in self.levels)
        return list(dict.fromkeys(zip(*columns, strict=True)))
