"""What has been learnt about the answers: each *edge* is a set of columns of which every answer needs one.

Two rows that differ only in some columns give such an edge for keys. An answer *hits* every edge, so a minimal
hitting set that the table confirms is a minimal answer, and a cheapest one is a cheapest answer.

>>> graph = Hypergraph(0b111)
>>> for edge in (0b011, 0b110, 0b111):
...     graph.add(edge)
>>> graph.edges(), graph.is_hit_by(0b010), graph.is_hit_by(0b001)
([3, 6], True, False)
"""

from duckqid._search.exact.bitsets import bits, members, transposed


class Hypergraph:
    def __init__(self, columns: int) -> None:
        self.columns = columns
        #: How many edges it has taken in. It stands still while nothing new is learnt.
        self.version = 0
        self._edges: list[int] = []
        self._live = 0  # the edges that no smaller one has made redundant, as a bit set of their numbers
        self._edges_of = dict.fromkeys(members(columns), 0)

    def add(self, edge: int) -> None:
        if not self.is_hit_by(self.columns & ~edge):
            return  # it contains a known edge
        number = 1 << len(self._edges)
        containing = self._live
        for column in members(edge):
            containing &= self._edges_of[column]
            self._edges_of[column] |= number
        self._live = self._live & ~containing | number
        self._edges.append(edge)
        self.version += 1

    def is_hit_by(self, columns: int) -> bool:
        return not self._missed(columns)

    def further_hits(self, chosen: int) -> dict[int, int]:
        """For each column that hits some of the edges that the chosen ones miss, how many."""
        missed = self._missed(chosen)
        return {column: hits for column, edges in self._edges_of.items() if (hits := (edges & missed).bit_count())}

    def finishers(self, chosen: int) -> int:
        """The columns of which any one makes the chosen ones hit every edge."""
        missed = self._missed(chosen)
        return bits(column for column, edges in self._edges_of.items() if not missed & ~edges)

    @property
    def can_be_hit(self) -> bool:
        return self.is_hit_by(self.columns)

    def edges(self) -> list[int]:
        """Smallest first."""
        return sorted((self._edges[number] for number in members(self._live)), key=int.bit_count)

    def _missed(self, columns: int) -> int:
        hit = 0
        for column in members(columns):
            hit |= self._edges_of[column]
        return self._live & ~hit


class Snapshot:
    """The graph's edges at one moment, numbered smallest first, in the form that the tree searches want."""

    _EDGES_TRIED = 12  # looking further for a narrower edge costs more than its smaller subtree saves

    def __init__(self, graph: Hypergraph) -> None:
        self.edges = graph.edges()
        self.all_edges = (1 << len(self.edges)) - 1
        self.edges_of = transposed(self.edges, graph.columns.bit_length())

    def branches(self, missed: int, allowed: int) -> int:
        """The allowed columns of a missed edge that has few."""
        best, fewest = allowed, allowed.bit_count()
        for _ in range(self._EDGES_TRIED):
            lowest = missed & -missed
            options = self.edges[lowest.bit_length() - 1] & allowed
            if (count := options.bit_count()) < fewest:
                best, fewest = options, count
            missed ^= lowest
            if not missed or fewest < 2:
                break
        return best

    def finishers(self, missed: int, allowed: int) -> int:
        """The allowed columns that hit all the missed edges by themselves."""
        while missed and allowed:
            lowest = missed & -missed
            allowed &= self.edges[lowest.bit_length() - 1]
            missed ^= lowest
            if not allowed & (allowed - 1):  # one column is left: test it against all the rest at once
                return allowed if allowed and not missed & ~self.edges_of[allowed.bit_length() - 1] else 0
        return allowed
