"""Every group that some base groups could form, at any levels, without losing more than a given amount a row.

This is an iceberg cube, built bottom-up as in Beyer and Ramakrishnan's BUC: they are split by one column after
another, at each of its levels. A part that fails k or l, or already loses too much, is not split further. So the work
follows the groups that exist, and not the size of the lattice.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from duckqid._base.deadline import Deadline
from duckqid._codes.numbering import numbered
from duckqid._codes.partitions import Floats, Ints
from duckqid._privacy.anonymize.search.base_groups import Flags
from duckqid._privacy.anonymize.search.lattice import Lattice
from duckqid._privacy.anonymize.search.limits import Groups, Limits

#: Parts are split together up to this many members, to spare calls, and apart beyond it, to spare memory.
_BATCH_MEMBERS = 50_000


class TooManyCandidatesError(Exception):
    """Listing them would take more work than was allowed."""


@dataclass(frozen=True, eq=False)
class Candidates:
    """Groups that may overlap."""

    #: For each member, its base group and its group.
    members: Ints
    numbers: Ints
    #: For each group, what each of its rows loses, and its level in each column.
    losses: Floats
    levels: Ints

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        if len(parts) == 1:
            return parts[0]
        starts = np.cumsum([0, *(len(part.losses) for part in parts[:-1])])
        return cls(
            np.concatenate([part.members for part in parts]),
            np.concatenate([part.numbers + start for part, start in zip(parts, starts, strict=True)]),
            np.concatenate([part.losses for part in parts]),
            np.concatenate([part.levels for part in parts]),
        )

    def groups(self, lattice: Lattice) -> Groups:
        return Groups(lattice.base, self.numbers, len(self.losses), self.members)

    def only(self, wanted: Flags) -> Self:
        """Some of the groups."""
        staying, chosen = np.flatnonzero(wanted.take(self.numbers)), np.flatnonzero(wanted)
        numbers = (np.cumsum(wanted) - 1).take(self.numbers.take(staying))
        return type(self)(self.members.take(staying), numbers, self.losses.take(chosen), self.levels.take(chosen, 0))


class Cube:
    def __init__(self, lattice: Lattice, limits: Limits, deadline: Deadline, allowed_work: int) -> None:
        """`allowed_work` is the most members that all its listings together may split."""
        self._lattice, self._limits, self._deadline, self._work_left = lattice, limits, deadline, allowed_work
        # The columns with the most labels come first, since they leave the most parts too small.
        self._order = lattice.widest_first
        # Splitting keeps the members in order, so they are sorted once by a column whose values each split counts.
        counted = (lattice.base.person, *(lattice.base.sensitive if limits.min_l else ()))
        self._sorted_by = next(filter(None, counted), None)
        self._prices = {
            (column, level): self._label_prices(column, level)
            for column in lattice.columns
            for level in lattice.choices(column)
        }

    def least_step(self) -> float:
        """The least that any label loses, of those that lose anything."""
        return min(float(prices[prices > 0].min(initial=1)) for prices in self._prices.values())

    def candidates(self, members: Ints, most_loss: float) -> Candidates | None:
        levels = np.zeros((1, len(self._order)), np.min_scalar_type(max(self._lattice.top)))
        if self._sorted_by:
            members = members.take(self._sorted_by.codes.take(members).argsort())
        whole = Candidates(members, np.zeros(len(members), np.intp), np.zeros(1), levels)
        found = list(self._completed(whole, self._order, most_loss))
        return Candidates.joined(found) if found else None

    def _completed(self, parts: Candidates, columns: Sequence[int], most_loss: float) -> Iterator[Candidates]:
        if not columns:
            if self._limits.max_t is not None:
                parts = parts.only(parts.groups(self._lattice).within_t(self._limits, self._lattice.base.rows))
            yield parts
            return
        batch: list[Candidates] = []
        room = (most_loss - parts.losses).take(parts.numbers)
        for level in self._lattice.choices(columns[0]):
            if (split := self._split(parts, room, columns[0], level)) is not None:
                batch.append(split)
            if sum(len(each.members) for each in batch) > _BATCH_MEMBERS:
                yield from self._completed(Candidates.joined(batch), columns[1:], most_loss)
                batch = []
        if batch:
            yield from self._completed(Candidates.joined(batch), columns[1:], most_loss)

    def _split(self, parts: Candidates, room: Floats, column: int, level: int) -> Candidates | None:
        """Split by one column's labels. `room` has what each member may still lose."""
        prices = self._prices[column, level]
        if prices.min() > room.max():
            return None
        self._deadline.check()
        self._work_left -= len(room)
        if self._work_left < 0:
            raise TooManyCandidatesError
        labels, span = self._lattice.labels(column, level)
        members, numbers, labels = parts.members, parts.numbers, labels.take(parts.members)
        if prices.max() > room.min():
            affordable = np.flatnonzero(prices.take(labels) <= room)
            members, numbers, labels = members.take(affordable), numbers.take(affordable), labels.take(affordable)
        numbers, keys = numbered(numbers * span + labels, len(parts.losses) * span)
        groups = Groups(self._lattice.base, numbers, len(keys), members, self._sorted_by)
        meets = groups.large_and_diverse(self._limits)
        if not meets.any():
            return None
        parent, label = np.divmod(keys, span)
        levels = parts.levels.take(parent, 0)
        levels[:, column] = level
        return Candidates(members, numbers, parts.losses.take(parent) + prices.take(label), levels).only(meets)

    def _label_prices(self, column: int, level: int) -> Floats:
        """Each label's loss; infinite if it is barred, or covers no more than a label of the level below."""
        lattice = self._lattice
        prices = lattice.label_losses(column, level).copy()
        if level > lattice.bottom[column]:
            finer, this = lattice.hierarchies[column].levels[level - 1 : level + 1]
            adds_nothing = finer.losses.take(finer.label_of) == this.losses.take(this.label_of)
            adds_nothing &= finer.label_of != lattice.barred_label(column, level - 1)
            prices[this.label_of[adds_nothing]] = np.inf
        if (barred := lattice.barred_label(column, level)) is not None:
            prices[barred] = np.inf
        return prices
