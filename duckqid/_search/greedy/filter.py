"""Algorithm 1: accept a set of columns when it separates every sampled pair.

A key is always accepted. Theorem 1 gives the sample size at which a set below 1 − ε is rejected; see `bounds.Filter`.
"""

from duckqid._engines.table import ColumnSet
from duckqid._results.result import Names
from duckqid._results.sampled import Check
from duckqid._sampling.bounds import Filter
from duckqid._sampling.samples import Sample
from duckqid._search.greedy.backing import Backing


def filtered(sample: Sample, columns: ColumnSet, names: Names, guarantee: Filter, delta: float) -> Check:
    backing = Backing.of(sample, guarantee, delta)
    accepted = sample.unseparated(columns) == 0
    return Check(names, accepted, sample.size, backing.basis, guarantee.epsilon, backing.delta, backing.notes)
