"""Confirm or refute: the loop behind every exact search.

A search proposes sets that hit every known edge. A referee confirms each, or refutes it and adds the edges that
say why. Only true edges are ever added, so whatever is minimal or cheapest among the hitting sets, and confirmed,
is so among all answers. `cheapest` and `enumeration.minimal` are the two searches.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from duckqid._base.deadline import Deadline
from duckqid._engines.table import ColumnSet
from duckqid._search.exact.bitsets import bits
from duckqid._search.exact.hypergraph import Hypergraph


class Referee(ABC):
    def __init__(self, columns: ColumnSet) -> None:
        self.columns = columns
        self.graph = Hypergraph(bits(columns))

    @property
    def batch_size(self) -> int:
        """How many candidates to give it at a time. Judging them takes about one pass over the table, at most."""
        return 1

    @abstractmethod
    def confirmed(self, candidates: Sequence[int]) -> list[int]:
        """The candidates that qualify. Afterwards none of the others hits the graph."""

    def every_edge(self, deadline: Deadline) -> list[int] | None:
        """All the minimal edges that there are, if finding them is now cheaper than judging candidates one by one."""
        return None

    def _learn_that_it_fails(self, columns: int) -> None:
        self.graph.add(self.graph.columns & ~columns)
