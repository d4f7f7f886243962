"""Microaggregation, after Domingo-Ferrer and Torra: form small groups, and give each one value in each column.

1. No value may be published that few people hold. A column in which too many rows have such values goes up its
   hierarchy first, and its labels are then its values.
2. Local recoding forms the groups. Large ones are halved, or else dissolved.
3. `balancing` chooses each group's values.

Groups that get the same values become one, which keeps k, l and t.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from duckqid._base.deadline import Deadline
from duckqid._codes.numbering import groups_of, one_row_of_each
from duckqid._codes.partitions import Ints
from duckqid._privacy.anonymize.hierarchies.hierarchy import Hierarchy
from duckqid._privacy.anonymize.microaggregation.balancing import Balanced, Unchanged, balanced
from duckqid._privacy.anonymize.microaggregation.dissolving import dissolved
from duckqid._privacy.anonymize.microaggregation.halving import halved
from duckqid._privacy.anonymize.search.base_groups import Flags
from duckqid._privacy.anonymize.search.global_recoding import Outcome, kept_at
from duckqid._privacy.anonymize.search.lattice import Lattice, Recoding
from duckqid._privacy.anonymize.search.limits import Groups, Limits
from duckqid._privacy.anonymize.search.local_recoding import recode_greedily, recode_locally

#: A column is too fine if more of its rows have rare values. They all get other values, whose counts they swell.
_RARE_SHARE = 0.02
#: The first groups keep within this share of t. One that only just met it could not be halved.
_SHARE_OF_T = 0.8
#: The two-way tables count a column of more values at a coarser level, and leave an unchanged one out.
MOST_BUCKETS = 200


def microaggregate(lattice: Lattice, unchanged: Sequence[Unchanged], limits: Limits, deadline: Deadline) -> Outcome:
    """The lattice's levels are those at which a column may be published. `unchanged` goes by base group."""
    lattice = lattice_for_groups(lattice, limits)
    outcome = _first_groups(lattice, limits, deadline)
    if outcome.recoding is None:
        return outcome

    kept = outcome.recoding.kept
    groups = halved(lattice, _groups_of(lattice, outcome.recoding), limits, deadline)
    if limits.concern_sensitive:
        groups = halved(lattice, dissolved(lattice, groups, limits), limits, deadline)
    columns = [_to_balance(lattice, column, kept, limits) for column in lattice.columns]
    of_the_kept = [each.of_members(kept) for each in unchanged]
    chosen = balanced(columns, groups.numbers, lattice.base.rows[kept], of_the_kept, deadline)

    values = [own.copy() for own in lattice.base.values]
    for column, labels in enumerate(chosen):
        level = lattice.hierarchies[column].levels[lattice.bottom[column]]
        values[column][kept] = one_row_of_each(level.label_of, len(level.labels)).take(labels.take(groups.numbers))
    levels = [np.full(len(kept), level, np.min_scalar_type(level)) for level in lattice.bottom]
    return Outcome(Recoding(levels, values, kept), outcome.finished and deadline.seconds_left > 0)


def lattice_for_groups(lattice: Lattice, limits: Limits) -> Lattice:
    """Each column starts at the level at which it is published. A group may mix any values, unless that must be 0."""
    allowed = []
    for column, hierarchy in enumerate(lattice.hierarchies):
        level = _finest_level(lattice, column, limits)
        must_stay_true = lattice.top[column] == 0 or not are_common(lattice, column, level, limits).any()
        allowed.append(range(level, level + 1 if must_stay_true else len(hierarchy.levels)))
    return lattice.with_levels(allowed)


def _first_groups(lattice: Lattice, limits: Limits, deadline: Deadline) -> Outcome:
    """Only those rows are left out that miss the limits even in the largest groups."""
    must_go = lattice.base.rows_outside(kept_at(lattice, lattice.top, limits))
    fewest = replace(limits, max_suppressed=min(limits.max_suppressed, (must_go + 0.5) / lattice.rows))
    with_room = fewest if limits.max_t is None else replace(fewest, max_t=limits.max_t * _SHARE_OF_T)
    outcome = recode_greedily(lattice, with_room, deadline)
    for looser in dict.fromkeys([fewest, limits]):
        if outcome.recoding is None:
            outcome = recode_locally(lattice, looser, deadline)
    return outcome


def are_common(lattice: Lattice, column: int, level: int, limits: Limits) -> Flags:
    """For each label, whether enough people hold it for it to be published."""
    labels, count = lattice.labels(column, level)
    common = Groups(lattice.base, labels.astype(np.intp), count).large_and_diverse(Limits(limits.min_k))
    if (barred := lattice.barred_label(column, level)) is not None:
        common[barred] = False
    return common


def _finest_level(lattice: Lattice, column: int, limits: Limits) -> int:
    """The first at which few rows have rare labels. Failing that, one at which most rows have common ones."""
    rare_shares = {}
    for level in lattice.choices(column):
        labels, _ = lattice.labels(column, level)
        is_rare = ~are_common(lattice, column, level, limits).take(labels)
        if (barred := lattice.barred_label(column, level)) is not None:
            is_rare &= labels != barred  # no level below the top would help those rows
        rare_shares[level] = lattice.base.rows[is_rare].sum() / lattice.rows
    *below, top = rare_shares
    if common_enough := [level for level in below if rare_shares[level] <= _RARE_SHARE]:
        return common_enough[0]
    return min((level for level in below if rare_shares[level] <= 0.5), key=rare_shares.__getitem__, default=top)


def _groups_of(lattice: Lattice, recoding: Recoding) -> Groups:
    """The groups of the rows that are kept. Two rows are in one if they have the same label of the same level."""
    members = np.flatnonzero(recoding.kept)
    columns = []
    for hierarchy, levels, values in zip(lattice.hierarchies, recoding.levels, recoding.values, strict=True):
        labels, codes = hierarchy.labels_at(levels.take(members), values.take(members))
        columns.append((codes, len(labels)))
    return Groups(lattice.base, *groups_of(columns, len(members)), members)


def _to_balance(lattice: Lattice, column: int, kept: Flags, limits: Limits) -> Balanced:
    hierarchy, level = lattice.hierarchies[column], lattice.bottom[column]
    labels, count = lattice.labels(column, level)
    rows = np.bincount(labels, lattice.base.rows, count)
    stand_ins = _stand_ins(hierarchy, level, np.where(are_common(lattice, column, level, limits), rows, 0))
    ancestors = _ancestors(hierarchy, level)
    buckets = next((above for above in ancestors if above.max() < MOST_BUCKETS), np.zeros(count, np.intp))
    return Balanced(labels[kept], stand_ins, buckets)


def _stand_ins(hierarchy: Hierarchy, level: int, common_rows: Ints) -> Ints:
    """For each label, the nearest common one: itself, or else the commonest under its lowest ancestor that has one."""
    by_rows = np.argsort(common_rows, kind="stable")
    stand_ins = np.full(len(common_rows), by_rows[-1])
    for ancestor in reversed(_ancestors(hierarchy, level)):
        commonest = np.zeros(int(ancestor.max()) + 1, np.intp)
        np.maximum.at(commonest, ancestor.take(by_rows), np.arange(len(by_rows)))
        nearest = by_rows.take(commonest).take(ancestor)
        stand_ins = np.where(common_rows.take(nearest) > 0, nearest, stand_ins)
    return stand_ins


def _ancestors(hierarchy: Hierarchy, level: int) -> list[Ints]:
    """For this level and each above it, the code there of each of this level's labels."""
    own = hierarchy.levels[level]
    some_value = one_row_of_each(own.label_of, len(own.labels))
    return [above.label_of.take(some_value).astype(np.intp) for above in hierarchy.levels[level:]]
