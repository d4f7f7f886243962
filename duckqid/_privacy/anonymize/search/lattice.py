"""The generalisation lattice: every way to choose one level for each column, and what each choice loses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from duckqid._codes.numbering import groups_of, unordered_groups_of
from duckqid._codes.partitions import Digits, Floats, Ints
from duckqid._privacy.anonymize.hierarchies.hierarchy import Hierarchy
from duckqid._privacy.anonymize.search.base_groups import BaseGroups, Flags
from duckqid._privacy.anonymize.search.limits import Groups, Limits

#: A level for each column.
Node = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Recoding:
    #: For each column, the level of each base group.
    levels: Sequence[Ints]
    #: For each column, the value whose label each base group gets: its own, but for microaggregation.
    values: Sequence[Ints]
    #: For each base group, whether it is published.
    kept: Flags


class Lattice:
    """It does not depend on the limits, so one lattice serves any number of searches."""

    def __init__(
        self,
        base: BaseGroups,
        hierarchies: Sequence[Hierarchy],
        importance: Sequence[float],
        allowed: Sequence[range],
        nulls: str,
    ) -> None:
        """`allowed` has the levels that each column may have. Columns are known by their index among these."""
        self.base, self.hierarchies = base, hierarchies
        self.weights = np.array(importance) / sum(importance)
        self.rows = int(base.rows.sum())
        self.columns = range(len(hierarchies))
        self.bottom: Node = tuple(levels[0] for levels in allowed)
        self.top: Node = tuple(levels[-1] for levels in allowed)
        self._nulls = nulls
        self._labels: dict[tuple[int, int], Ints] = {}

    def with_levels(self, allowed: Sequence[range]) -> "Lattice":
        return Lattice(self.base, self.hierarchies, self.weights.tolist(), allowed, self._nulls)

    @property
    def widest_first(self) -> list[int]:
        """The columns, from the most labels at their lowest level to the fewest."""
        return sorted(self.columns, key=lambda c: -len(self.hierarchies[c].levels[self.bottom[c]].labels))

    def choices(self, column: int) -> range:
        return range(self.bottom[column], self.top[column] + 1)

    def labels(self, column: int, level: int) -> Digits:
        """The number of each base group's label, and how many labels there are."""
        chosen = self.hierarchies[column].levels[level]
        if (column, level) not in self._labels:
            self._labels[column, level] = chosen.label_of.take(self.base.values[column])
        return self._labels[column, level], len(chosen.labels)

    def labels_at(self, node: Node) -> list[Digits]:
        return [self.labels(column, level) for column, level in enumerate(node)]

    def label_losses(self, column: int, level: int) -> Floats:
        """What a row loses by each label, as a share of all that it can lose."""
        losses: Floats = self.weights[column] * self.hierarchies[column].levels[level].losses
        return losses

    def barred_label(self, column: int, level: int) -> int | None:
        """The label that may not be published: NULL, if it counts as distinct and so leaves its row alone."""
        labels = self.hierarchies[column].levels[level].labels
        if self._nulls == "distinct" and None in labels:
            return labels.index(None)
        return None

    def groups(self, node: Node, members: Ints | None = None) -> Groups:
        """The groups of all the base groups under a node's labels, or those of some, in the order of their labels."""
        if members is None:
            return Groups(self.base, *unordered_groups_of(self.labels_at(node), len(self.base)))
        columns = [(labels.take(members), span) for labels, span in self.labels_at(node)]
        return Groups(self.base, *groups_of(columns, len(members)), members)

    def large_and_diverse(self, node: Node, groups: Groups, limits: Limits) -> Flags:
        """For each member of a node's groups, whether its group meets k and l."""
        meets: Flags = groups.large_and_diverse(limits).take(groups.numbers)
        for column, level in enumerate(node):
            if (barred := self.barred_label(column, level)) is not None:
                meets &= groups.of_members(self.labels(column, level)[0]) != barred
        return meets

    @cached_property
    def mean_losses(self) -> list[list[float]]:
        """For each column and level, what the table loses by it if no row is left out."""
        return [
            [float(shares @ self.label_losses(column, level)) for level, shares in enumerate(by_level)]
            for column, by_level in enumerate(self._shares)
        ]

    def label_loss(self, node: Node) -> float:
        return sum(self.mean_losses[column][level] for column, level in enumerate(node))

    def suppression_loss(self, node: Node, kept: Flags) -> float:
        """What the table loses on top of `label_loss` by leaving base groups out."""
        left_out = np.flatnonzero(~kept)
        still_to_lose = np.ones(len(left_out))
        for column, level in enumerate(node):
            if self.mean_losses[column][level]:
                still_to_lose -= self.label_losses(column, level).take(self.labels(column, level)[0].take(left_out))
        return float(np.sum(self.base.rows.take(left_out) * still_to_lose)) / self.rows

    def losses_at(self, column: int, levels: Ints) -> Floats:
        """What each base group loses in a column, from 0 to 1, at a level of its own."""
        by_level = np.array([level.losses.take(level.label_of) for level in self.hierarchies[column].levels])
        losses: Floats = by_level[levels, self.base.values[column]]
        return losses

    def loss_by_column(self, recoding: Recoding) -> Floats:
        """A cell that is left out, or gets a label that is not its own, loses all."""
        losses = []
        for column, levels in enumerate(recoding.levels):
            is_true = recoding.kept & ~self.are_changed(column, recoding)
            losses.append(np.sum(self.base.rows * np.where(is_true, self.losses_at(column, levels), 1)))
        return np.array(losses) / self.rows

    def are_changed(self, column: int, recoding: Recoding) -> Flags:
        """For each base group, whether it is published under a label that is not true of it."""
        own, given = self.base.values[column], recoding.values[column]
        if given is own:
            return np.zeros(len(own), np.bool_)
        label_of = self.hierarchies[column].levels[recoding.levels[column][0]].label_of
        return np.asarray(recoding.kept & (label_of.take(own) != label_of.take(given)))

    def loss(self, recoding: Recoding) -> float:
        return min(float(self.weights @ self.loss_by_column(recoding)), 1.0)

    def chain(self, bias: Sequence[float] | None = None) -> Iterator[Node]:
        """A path from the bottom to the top. Each step coarsens the column that sheds the most entropy for its loss.

        `bias` multiplies each column's loss, to give another path.
        """

        def price(column: int) -> float:
            losses, entropies, level = self.mean_losses[column], self._entropies[column], node[column]
            shed = max(entropies[level] - entropies[level + 1], 1e-12)
            return (losses[level + 1] - losses[level]) / shed * (bias[column] if bias else 1)

        node = list(self.bottom)
        yield self.bottom
        while unfinished := [column for column in self.columns if node[column] < self.top[column]]:
            node[min(unfinished, key=price)] += 1
            yield tuple(node)

    @cached_property
    def _shares(self) -> list[list[Ints]]:
        """For each column and level, the share of the rows under each label."""
        shares = []
        for values, hierarchy in zip(self.base.values, self.hierarchies, strict=True):
            by_value = np.bincount(values, self.base.rows, len(hierarchy.levels[0].labels)) / self.rows
            shares.append([np.bincount(level.label_of, by_value) for level in hierarchy.levels])
        return shares

    @cached_property
    def _entropies(self) -> list[list[float]]:
        return [[float(-p[p > 0] @ np.log(p[p > 0])) for p in by_level] for by_level in self._shares]
