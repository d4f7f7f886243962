"""The minimal hitting sets of one size, by Murakami and Uno's MMCS.

Branch on the columns of an edge that is still missed. A column stays only while it is *critical*: the one
chosen column in some edge.

>>> from duckqid._search.exact.hypergraph import Hypergraph
>>> graph = Hypergraph(0b111)
>>> graph.add(0b011), graph.add(0b110)
(None, None)
>>> [list(MinimalSets(Snapshot(graph), graph.columns, size, Deadline())) for size in (1, 2)]
[[2], [5]]
"""

from collections.abc import Iterator

from duckqid._base.deadline import Deadline
from duckqid._search.exact.bitsets import members
from duckqid._search.exact.hypergraph import Snapshot


class MinimalSets:
    def __init__(self, graph: Snapshot, columns: int, size: int, deadline: Deadline) -> None:
        self._graph, self._columns, self._size, self._deadline = graph, columns, size, deadline
        #: Once iterated: False if there is certainly no larger minimal hitting set.
        self.may_be_larger = False

    def __iter__(self) -> Iterator[int]:
        if not self._graph.edges:
            return iter([0] if self._size == 0 else [])
        self.may_be_larger = self._size == 0
        return self._extend(0, [], self._graph.all_edges, self._columns) if self._size else iter([])

    def _extend(self, chosen: int, critical: list[int], missed: int, allowed: int) -> Iterator[int]:
        graph = self._graph
        last = len(critical) + 1 == self._size
        if last and self.may_be_larger:
            branches = graph.finishers(missed, allowed)
        else:
            self._deadline.check()
            branches = graph.branches(missed, allowed)
        allowed &= ~branches
        for column in members(branches):
            hit = graph.edges_of[column]
            others = ~hit
            still_critical = [edges & others for edges in critical]
            if not all(still_critical):
                continue
            still_missed = missed & others
            if last and still_missed:
                self.may_be_larger = True
            elif last:
                yield chosen | 1 << column
            elif still_missed:
                still_critical.append(missed & hit)
                yield from self._extend(chosen | 1 << column, still_critical, still_missed, allowed)
            allowed |= 1 << column
