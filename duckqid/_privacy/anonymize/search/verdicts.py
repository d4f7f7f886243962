"""What the nodes that were judged say about the others.

A *verdict* is a node and a lower bound on what its left-out rows lose. It *covers* that node and every finer one, since
rows that fail k or l there fail here too. So any node either loses that bound on top of its labels, or is coarser than
the verdict in some column, and pays for that in labels. The lesser of the two is the verdict's *penalty*.
"""

from collections.abc import Callable, Iterator

import numpy as np

from duckqid._base.deadline import Deadline
from duckqid._codes.loops import walking
from duckqid._privacy.anonymize.search.lattice import Lattice, Node


class Verdicts:
    def __init__(self, lattice: Lattice) -> None:
        width = len(lattice.columns)
        self._least_loss = lattice.label_loss(lattice.bottom)
        #: For each column and level, what it loses beyond the column's lowest. No node reaches the infinite ones.
        self._losses = np.full((width, max(lattice.top) + 2), np.inf)
        for column, losses in enumerate(lattice.mean_losses):
            choices = lattice.choices(column)
            self._losses[column, choices] = np.take(losses, choices) - losses[choices[0]]
        self._count = 0
        self._levels, self._penalties = np.empty((width, 0), np.intc), np.empty((width, 0))
        self._make_room()

    def add(self, node: Node, bound: float) -> None:
        if self._count == self._levels.shape[1]:
            self._make_room()
        coarser = [self._losses.item(column, level + 1) for column, level in enumerate(node)]
        self._levels[:, self._count] = node
        self._penalties[::-1, self._count] = np.minimum.accumulate([bound, *coarser[:0:-1]])
        self._count += 1

    def hopeful(self, lowest: Node, highest: Node, to_beat: Callable[[], float], deadline: Deadline) -> Iterator[Node]:
        """The nodes between two that could lose less, each before all finer ones. It heeds verdicts added meanwhile."""
        node, low, high = (np.array(levels, np.intc) for levels in (highest, lowest, highest))
        spent, counts = np.zeros(len(node) + 1), np.zeros(len(node) + 1, np.intc)
        while True:
            deadline.check()
            counts[0] = self._count
            descent = walking.Descent(
                (node.data, low.data, high.data, self._losses.data),
                (self._levels.data, self._penalties.data),
                (spent.data, self._covering.data, counts.data),
            )
            if (state := descent.go_on(to_beat() - self._least_loss)) == walking.ENDED:
                return
            if state == walking.FOUND:
                yield tuple(node.tolist())
                node[-1] -= 1

    def _make_room(self) -> None:
        more = (0, 0), (0, self._count + 64)
        self._levels, self._penalties = np.pad(self._levels, more), np.pad(self._penalties, more)
        width, room = self._levels.shape
        self._covering = np.tile(np.arange(room, dtype=np.intc), (width + 1, 1))
