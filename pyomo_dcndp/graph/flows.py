"""Maximum flows, whose minimum cuts are the cheapest sets of elements that part two sets of nodes."""

from typing import NamedTuple

import numpy as np

from .compact import Network
from .compiled.jit import Array, leaf_kernel

_UNSEEN, _ROOT = -2, -1


class _Flows(NamedTuple):
    """Arcs grouped by tail, each with its opposite."""

    first: Array
    head: Array
    opposite: Array


class FlowNetwork:
    """For node deletion, node v is an arc from vertex v to vertex `exit + v`. Otherwise `exit` is 0."""

    def __init__(self, network: Network) -> None:
        nodes = len(network.first) - 1
        self.exit = nodes if network.on_nodes else 0
        self.vertices = nodes + self.exit
        tail, head = np.repeat(np.arange(nodes), np.diff(network.first)), network.head
        self._element = network.element
        if network.on_nodes:
            own, self._element = np.arange(nodes), network.owner
            tail, head = np.r_[own, tail + nodes], np.r_[own + nodes, head]
        self._ends = tail[: len(self._element)], head[: len(self._element)]
        tails = np.r_[tail, head]
        order = np.argsort(tails, kind="stable")
        place = np.argsort(order)
        first = np.r_[0, np.cumsum(np.bincount(tails, minlength=self.vertices))]
        arrays = first, np.r_[head, tail][order], np.roll(place, len(tail))[order]
        self._flows = _Flows(*(array.astype(np.uint32) for array in arrays))
        self._priced = place[: len(self._element)]
        self._of_arc = place[self.exit : len(tail)]

    def capacities(self, costs: Array, usable: Array | bool = True) -> Array:
        """The residual capacities with no flow, from the elements' costs and a mask of the network's arcs."""
        room = np.zeros(len(self._flows.head))
        room[self._of_arc] = np.inf
        room[self._priced] = costs[self._element]
        room[self._of_arc] = np.where(usable, room[self._of_arc], 0.0)
        return room

    def saturate(self, room: Array, starts: Array, ends: Array, most: float, halt: Array) -> Array | None:
        """Add as much flow as fits in `room`, or return None if that is more than `most`.

        Returns a mask of the vertices that more flow could still reach.
        """
        is_end, via = np.zeros(self.vertices, np.bool_), np.zeros(self.vertices, np.int64)
        is_end[ends + self.exit] = True
        if not _saturate(self._flows, room, starts, is_end, most, via, np.zeros_like(via), halt):
            return None
        return via != _UNSEEN

    def cut(self, inside: Array, capacities: Array) -> Array:
        """The elements that lead out of these vertices, but for those that had no capacity."""
        crossing = np.flatnonzero(inside[self._ends[0]] & ~inside[self._ends[1]])
        return np.unique(self._element[crossing[capacities[self._priced[crossing]] > 0]])


@leaf_kernel
def _saturate(
    flows: _Flows,
    room: Array,
    starts: Array,
    is_end: Array,
    most: float,
    via: Array,
    queue: Array,
    halt: Array,
) -> bool:
    """Push a maximum flow, unless it exceeds `most`. Then `via` is `_UNSEEN` on the far side of the cut."""
    while most >= 0 and not halt[0]:
        for vertex in range(len(via)):
            via[vertex] = _UNSEEN
        for place in range(len(starts)):
            via[starts[place]], queue[place] = _ROOT, starts[place]
        count, done, pushed = len(starts), 0, False
        while done < count:
            tail = queue[done]
            done += 1
            if is_end[tail]:  # One search serves every end that it reaches.
                amount, vertex = np.inf, tail
                while via[vertex] != _ROOT:
                    amount, vertex = min(amount, room[via[vertex]]), flows.head[flows.opposite[via[vertex]]]
                most, vertex, pushed = most - amount, tail, True
                while via[vertex] != _ROOT and 0 < amount < np.inf:
                    room[via[vertex]] -= amount
                    room[flows.opposite[via[vertex]]] += amount
                    vertex = flows.head[flows.opposite[via[vertex]]]
                continue
            for arc in range(flows.first[tail], flows.first[tail + 1]):
                if room[arc] > 0 and via[flows.head[arc]] == _UNSEEN:
                    via[flows.head[arc]], queue[count] = arc, flows.head[arc]
                    count += 1
        if not pushed:
            return True
    return False
