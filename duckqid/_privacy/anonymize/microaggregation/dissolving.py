"""Hand the rows of a huge group to the groups nearest to them.

Under l, local recoding uses up the rare sensitive values early. The rows left over then form one huge group, which
cannot be halved. A group that takes in more rows still meets k and l, so each can join one that is like it.
"""

import numpy as np

from duckqid._codes.numbering import numbered
from duckqid._privacy.anonymize.search.lattice import Lattice
from duckqid._privacy.anonymize.search.limits import Groups, Limits

#: A group is huge if it has more base groups than this many times the mean.
_HUGE = 10


def dissolved(lattice: Lattice, groups: Groups, limits: Limits) -> Groups:
    """The groups as they were if none is huge, or if the others would no longer meet t."""
    assert groups.members is not None
    members_of_group = np.bincount(groups.numbers)
    is_loose = (members_of_group > _HUGE * members_of_group.mean()).take(groups.numbers)
    if not is_loose.any():
        return groups

    numbers, settled, rng = groups.numbers.copy(), np.flatnonzero(~is_loose), np.random.default_rng(0)
    for node in lattice.chain():
        at_node = lattice.groups(node, groups.members)
        alike, count = at_node.numbers, at_node.count
        hosts = settled.take(np.argsort(alike.take(settled), kind="stable"))
        starts = np.searchsorted(alike.take(hosts), np.arange(count + 1))
        joining = np.flatnonzero(is_loose & (np.diff(starts) > 0).take(alike))
        drawn = rng.integers(starts.take(alike.take(joining)), starts.take(alike.take(joining) + 1))
        numbers[joining] = numbers.take(hosts.take(drawn))
        is_loose[joining] = False

    numbers, distinct = numbered(numbers, groups.count)
    joined = Groups(groups.base, numbers, len(distinct), groups.members)
    return joined if joined.within_t(limits, groups.published_rows()).all() else groups
