"""Cut large groups in two, for as long as both halves meet the limits.

A label can stand for a hundred different rows, but one plain value cannot: they would all be counted under it. Limits
on l and t make such groups. So each is sorted by one column after another, and cut in the middle. Each half gets half
the rows of every sensitive value, which keeps it as diverse as the whole.
"""

from itertools import cycle

import numpy as np

from duckqid._base.deadline import Deadline
from duckqid._codes.numbering import groups_of, numbered
from duckqid._codes.partitions import Digits, Floats, Ints
from duckqid._privacy.anonymize.search.lattice import Lattice
from duckqid._privacy.anonymize.search.limits import Groups, Limits


def halved(lattice: Lattice, groups: Groups, limits: Limits, deadline: Deadline) -> Groups:
    """The members of `groups` are the base groups that are published."""
    published_rows = groups.published_rows()
    columns, in_vain = cycle(lattice.widest_first), 0
    while in_vain < len(lattice.columns) and deadline.seconds_left > 0:
        column = next(columns)
        smaller = _halved_by(lattice.labels(column, lattice.bottom[column]), groups, limits, published_rows)
        groups, in_vain = smaller, 0 if smaller.count > groups.count else in_vain + 1
    return groups


def _halved_by(column: Digits, groups: Groups, limits: Limits, published_rows: Floats) -> Groups:
    assert groups.members is not None
    base, codes = groups.base, groups.of_members(column[0])
    some_code = np.empty(groups.count, codes.dtype)
    some_code[groups.numbers] = codes
    is_mixed = np.bincount(groups.numbers, codes != some_code.take(groups.numbers), groups.count) > 0
    tried = np.flatnonzero((is_mixed & (groups.sizes() >= 2 * limits.min_k)).take(groups.numbers))
    if not len(tried):
        return groups

    members, numbers, codes = groups.members.take(tried), groups.numbers.take(tried), codes.take(tried)
    rows = base.rows.take(members)
    sensitive = [(each.codes.take(members), each.cardinality) for each in base.sensitive]
    strata, _ = groups_of([(numbers, groups.count), *sensitive], len(tried))
    within_stratum = _quantiles(strata, rows, np.lexsort((codes, strata)))
    is_upper = _quantiles(numbers, rows, np.lexsort((codes, within_stratum, numbers))) > 0.5

    halves = Groups(base, 2 * numbers + is_upper, 2 * groups.count, members)
    meet = halves.large_and_diverse(limits) & halves.within_t(limits, published_rows)
    keys = 2 * groups.numbers
    keys[tried] += is_upper & (meet[::2] & meet[1::2]).take(numbers)
    new_numbers, distinct = numbered(keys, 2 * groups.count)
    return Groups(base, new_numbers, len(distinct), groups.members)


def _quantiles(groups: Ints, rows: Floats, order: Ints) -> Floats:
    """For each member, the share of its group's rows that come before its middle. `order` sorts by group first."""
    sizes = np.bincount(groups, rows)
    before = np.empty(len(rows))
    before[order] = np.cumsum(rows.take(order))
    before -= (np.cumsum(sizes) - sizes).take(groups) + rows / 2
    return np.asarray(before / sizes.take(groups))
