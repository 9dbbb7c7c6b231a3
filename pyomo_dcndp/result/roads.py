"""The edges that go by one name: a link, its way back, and the rest of its road if that is one element."""

from collections import Counter
from functools import cached_property

import numpy as np

from ..graph.compiled.jit import Array
from ..problem.elements import Elements


class Roads:
    """An edge, given by its position, stands for its road. Each edge of a named group is a road by itself."""

    def __init__(self, elements: Elements) -> None:
        self._ends, owner = elements.graph.ends, elements.owner
        self.numbers = np.arange(len(self._ends))  # By edge: its road.
        if not elements.on_nodes:
            self.numbers = np.where(elements.is_group[owner], elements.count + self.numbers, owner)

    @cached_property
    def firsts(self) -> list[int]:
        """The first edge of each road, in order."""
        return sorted(np.unique(self.numbers, return_index=True)[1].tolist())

    def links(self, at: int) -> list[int]:
        order, starts = self._index
        return order[starts[self.numbers[at]] : starts[self.numbers[at] + 1]].tolist()

    def ends(self, at: int) -> tuple[int, int]:
        """Where the road starts and stops, in the direction of a one-way road. A ring has the edge's own."""
        (tail, head), arcs = self._ends[at].tolist(), self._ends[self.links(at)].tolist()
        uses = Counter(node for pair in set(map(frozenset, arcs)) for node in pair)
        tips, tails = [node for node in uses if uses[node] == 1], {start for start, _ in arcs}
        if len(uses) == 2 or len(tips) != 2:
            return tail, head
        first, last = sorted(tips, key=lambda node: (node not in tails, node))
        return first, last

    def is_two_way(self, at: int) -> bool:
        """Whether the edge's way back is an edge of the same road."""
        return self._ends[at, ::-1].tolist() in self._ends[self.links(at)].tolist()

    @cached_property
    def _index(self) -> tuple[Array, Array]:
        return np.argsort(self.numbers, kind="stable"), np.r_[0, np.cumsum(np.bincount(self.numbers))]
