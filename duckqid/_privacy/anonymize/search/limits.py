"""The limits that a release must meet, and which groups meet them.

k and l are *monotone*: a group that fails them leaves every part of it failing too. The searches prune by that.
t is not, and it is measured against the rows that are published, so leaving one group out can make another fail.
"""

from dataclasses import dataclass

import numpy as np

from duckqid._codes import loops
from duckqid._codes.columns import CodedColumn
from duckqid._codes.loops import grouping
from duckqid._codes.numbering import numbered
from duckqid._codes.partitions import Floats, Ints
from duckqid._privacy.anonymize.search.base_groups import BaseGroups, Flags
from duckqid._privacy.anonymize.search.closeness import distances
from duckqid._search.figures import share_of

#: A distance that is exactly t may come out this much larger in floats.
ROUNDING = 1e-11


@dataclass(frozen=True)
class Limits:
    min_k: int
    min_l: int | None = None
    max_t: float | None = None
    max_suppressed: float = 0.0

    def most_suppressed(self, rows: int) -> int:
        """How many of so many rows may be left out. A release of no rows is none."""
        return min(share_of(rows, self.max_suppressed), rows - 1)

    @property
    def concern_sensitive(self) -> bool:
        return self.min_l is not None or self.max_t is not None


@dataclass(frozen=True, eq=False)
class Groups:
    """Some base groups, gathered into the groups of a release or into candidates for those, which may overlap."""

    base: BaseGroups
    #: The group of each member, below `count`.
    numbers: Ints
    count: int
    #: The base group that each member is. None if the members are all of them, in order.
    members: Ints | None = None
    #: A column in the order of whose codes each group's members come. Its different values are then quick to count.
    sorted_by: CodedColumn | None = None

    def of_members(self, by_base_group: Ints) -> Ints:
        return by_base_group if self.members is None else by_base_group.take(self.members)

    def sizes(self) -> Ints:
        return np.bincount(self.numbers, self.of_members(self.base.rows), self.count)

    def published_rows(self) -> Floats:
        """The rows of each base group, if the members are those that are published."""
        if self.members is None:
            return self.base.rows
        return np.bincount(self.members, self.of_members(self.base.rows), len(self.base)).astype(np.float64)

    def large_and_diverse(self, limits: Limits) -> Flags:
        """For each group, whether it meets k and l."""
        meets: Flags = self.sizes() >= limits.min_k
        if person := self.base.person:
            # Rows of nobody add no person, but a group of only such rows is still someone's.
            meets &= np.maximum(self.distinct(person, count_null=False), 1) >= limits.min_k
        if limits.min_l is not None:
            for column in self.base.sensitive:
                meets &= self.distinct(column, count_null=True) >= limits.min_l
        return meets

    def distinct(self, column: CodedColumn, *, count_null: bool) -> Ints:
        """How many different values each group has."""
        ignored = None if count_null else column.null_code
        if loops.are_compiled() and (self.members is None or column is self.sorted_by):
            members, codes = column.in_order if self.members is None else self._as_they_come(column)
            if ignored is not None:
                members, codes = members[codes != ignored], codes[codes != ignored]
            tallies = np.zeros((self.count, 2), np.uint32)
            grouping.count_distinct(self.numbers.data, members.data, codes.data, tallies.data)
            return tallies[:, 0]
        span = column.cardinality
        _, pairs = numbered(self.numbers * span + self.of_members(column.codes), self.count * span)
        if ignored is not None:
            pairs = pairs[pairs % span != ignored]
        return np.bincount(pairs // span, minlength=self.count)

    def _as_they_come(self, column: CodedColumn) -> tuple[Ints, Ints]:
        return np.arange(len(self.numbers), dtype=np.uint32), self.of_members(column.codes).astype(np.uint32)

    def within_t(self, limits: Limits, published_rows: Floats) -> Flags:
        """For each group, whether it meets t if so many rows of each base group are published."""
        meets = np.ones(self.count, np.bool_)
        if limits.max_t is not None and len(self.numbers):
            rows = self.of_members(self.base.rows)
            for column, are_ranks in zip(self.base.sensitive, self.base.are_ranks, strict=True):
                whole = np.bincount(column.codes, published_rows, column.cardinality).astype(np.float64)
                values = self.of_members(column.codes)
                found = distances(self.numbers, self.count, values, rows, whole, ordered=are_ranks)
                meets &= found <= limits.max_t + ROUNDING
        return meets


def kept_within_t(groups: Groups, kept: Flags, limits: Limits, most_suppressed: int) -> Flags:
    """Of the base groups kept so far, those that remain once every group is within t of all that remain.

    The groups hold all the base groups. It stops early, with the job half done, when too many rows have gone.
    """
    while limits.max_t is not None and groups.base.rows_outside(kept) <= most_suppressed:
        members = np.flatnonzero(kept)
        remaining = Groups(groups.base, groups.numbers.take(members), groups.count, members)
        close = remaining.within_t(limits, groups.base.rows * kept)
        if close.all():
            break
        kept = kept & close.take(groups.numbers)
    return kept
