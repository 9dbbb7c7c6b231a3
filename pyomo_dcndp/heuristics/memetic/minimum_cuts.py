"""Minimum cuts between two random regions: the separators that no sequence of single swaps finds."""

from typing import NamedTuple

import numpy as np

from ...graph.compact import Network
from ...graph.compiled.jit import Array, leaf_kernel
from ...graph.evaluation import balls
from ...problem.compact import CompactProblem

_UNSEEN, _ROOT = -2, -1


class _Flows(NamedTuple):
    """Arcs grouped by tail, each with its opposite. For node deletion, node v is an arc from v to n + v."""

    first: Array
    head: Array
    opposite: Array


class MinimumCuts:
    """Draws cuts of one problem. `costs` is infinite where an element cannot be deleted."""

    def __init__(self, problem: CompactProblem, costs: Array, halt: Array) -> None:
        self.problem, self.costs, self.halt = problem, costs, halt
        network, nodes = problem.network, problem.node_count
        self._sources = np.flatnonzero(problem.weights.source)
        self._exit = nodes if network.on_nodes else 0
        tail, head = np.repeat(np.arange(nodes), np.diff(network.first)), network.head
        self._element = network.element
        if network.on_nodes:
            own, self._element = np.arange(nodes), network.owner
            tail, head = np.r_[own, tail + nodes], np.r_[own + nodes, head]
        self._ends = tail[: len(self._element)], head[: len(self._element)]
        tails = np.r_[tail, head]
        order = np.argsort(tails, kind="stable")
        place = np.argsort(order)
        first = np.r_[0, np.cumsum(np.bincount(tails, minlength=nodes + self._exit))]
        arrays = first, np.r_[head, tail][order], np.roll(place, len(tail))[order]
        self._flows = _Flows(*(array.astype(np.uint32) for array in arrays))
        self._priced = place[: len(self._element)]
        self._room = np.zeros(len(tails))
        self._room[place[: len(tail)]] = np.inf

    def best_cut(self, deleted: Array, capacity: float, tries: int, random: np.random.Generator) -> Array:
        """Of some random cuts within the capacity, the one that parts most pairs for its cost; or none."""
        best, best_ratio = np.zeros(0, np.int64), 0.0
        for _ in range(tries):
            cut, parted = self._cut(deleted, capacity, random)
            if len(cut) and (ratio := parted / self.costs[cut].sum()) > best_ratio:
                best, best_ratio = cut, ratio
        return best

    def _distances(self, network: Network, deleted: Array, start: int) -> tuple[Array, Array]:
        _, reached, found = next(balls(network, deleted, np.array([start]), np.inf))
        distances = np.full(self.problem.node_count, np.inf)
        distances[reached], distances[start] = found, 0.0
        return reached, distances

    def _cut(self, deleted: Array, capacity: float, random: np.random.Generator) -> tuple[Array, float]:
        problem, weights, nothing = self.problem, self.problem.weights, (np.zeros(0, np.int64), 0.0)
        origin = int(random.choice(self._sources))
        reached, outward = self._distances(problem.network, deleted, origin)
        goals = reached[len(reached) // 2 :]
        if weights.listed:
            goals = weights.partner[weights.first[origin] : weights.first[origin + 1]]
            goals = goals[outward[goals] < np.inf]
        if not len(goals) or self.halt[0]:
            return nothing
        _, inward = self._distances(problem.reverse_network, deleted, int(random.choice(goals)))
        region = np.r_[origin, reached]
        region = region[np.argsort(outward[region] - inward[region], kind="stable")]
        near, far = (1 + int(0.45 * len(region) * random.random() ** 1.5) for _ in range(2))
        vertices = len(self._flows.first) - 1
        starts, is_end = region[:near], np.zeros(vertices, np.bool_)
        is_end[region[-far:] + self._exit] = True

        room, via = self._room.copy(), np.zeros(vertices, np.int64)
        room[self._priced] = np.where(deleted, 0.0, self.costs)[self._element]
        if not _saturate(self._flows, room, starts, is_end, capacity, via, np.zeros_like(via), self.halt):
            return nothing
        inside = via != _UNSEEN
        cut = np.unique(self._element[inside[self._ends[0]] & ~inside[self._ends[1]]])
        size = np.count_nonzero(inside[region + self._exit])
        return cut[~deleted[cut]], float((size + 1) * (len(region) - size))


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
