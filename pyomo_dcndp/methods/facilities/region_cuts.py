"""Minimum cuts between the facilities and a region that grows round a random node.

One flow serves the whole sequence: each new node of the region only adds to it (Hamann and Strasser 2018).
Of the minimum cuts, the one nearest the facilities is taken, since it strands the most.
"""

from collections.abc import Iterator

import numpy as np

from ...graph.compiled.jit import Array
from ...graph.evaluation import balls
from ...graph.flows import FlowNetwork
from ...problem.compact import CompactProblem
from ...problem.objectives import decay_values

# The region is a sample of the nodes. All of them would include the facilities' own access roads.
_SAMPLE_SIZES = 30, 1000
_MOST_SKIPPED = 3  # Nodes that the budget cannot cut off with the rest.
_WORK_PER_ARC, _WORK_PER_CALL = 1.5, 20_000  # Of one search for a path, and of Python's part in a cut.


class RegionCuts:
    """`weight` is by node. `costs` is infinite where an element may not be deleted."""

    def __init__(self, problem: CompactProblem, weight: Array, costs: Array) -> None:
        network = problem.network
        self.problem, self.weight, self.costs, self.work = problem, weight, costs, 0.0
        self._flows, self._sources = FlowNetwork(network), np.flatnonzero(problem.weights.source)
        self._tail = np.repeat(np.arange(problem.node_count), np.diff(network.first))
        # With delays a permanent arc runs beside each link. Without those, a cut is what delays a region.
        pair, is_permanent = self._tail * problem.node_count + network.head, network.element == problem.dummy
        link = np.unique(pair, return_inverse=True)[1]  # `np.isin` takes ten times as long on many arcs.
        has_element = np.bincount(link, ~is_permanent)[link] > 0
        self._usable = network.on_nodes | ~(is_permanent & has_element)

    def draw(
        self, deleted: Array, budget: float, random: np.random.Generator
    ) -> Iterator[tuple[Array, float]]:
        """Ever dearer cuts to add to `deleted`. Each comes with the value of the nodes that it cuts off."""
        problem, flows, network = self.problem, self._flows, self.problem.network
        distance = self._distances(self._sources, deleted, problem.decay.reach)
        value, reached = np.zeros(problem.node_count), (distance < np.inf) & (self.weight > 0)
        value[reached] = self.weight[reached] * decay_values(problem.decay, distance[reached])
        if not value.any():
            return
        region = self._region(deleted, distance, value, random)
        usable = self._usable & (distance[self._tail] + network.length <= problem.decay.reach)
        capacities = flows.capacities(np.where(deleted, 0.0, self.costs), usable)
        room, cost, skipped, halt = capacities.copy(), 0.0, 0, np.zeros(1, np.bool_)
        while len(region) and skipped <= _MOST_SKIPPED:
            trial = room.copy()
            inside = flows.saturate(trial, self._sources, region[:1], budget - cost, halt)
            self.work += _WORK_PER_CALL + 4 * _WORK_PER_ARC * len(network.head)
            if inside is None:
                region, skipped = region[1:], skipped + 1
                continue
            cut, served = flows.cut(inside, capacities), inside[flows.exit :]
            room, cost, region = trial, float(self.costs[cut].sum()), region[served[region]]
            yield cut, float(value[~served].sum())

    def _region(self, deleted: Array, distance: Array, value: Array, random: np.random.Generator) -> Array:
        """Nodes drawn by value, in order of distance from the first. Those far from a facility go ahead."""
        size = int(np.exp(random.uniform(*np.log(_SAMPLE_SIZES))))
        drawn = random.choice(len(value), size, p=value / value.sum())
        from_centre, nodes = self._distances(drawn[:1], deleted, np.inf), np.unique(drawn)
        nodes = nodes[from_centre[nodes] < np.inf]
        return nodes[np.argsort(from_centre[nodes] - random.random() * distance[nodes], kind="stable")]

    def _distances(self, sources: Array, deleted: Array, reach: float) -> Array:
        network, distance = self.problem.network, np.full(self.problem.node_count, np.inf)
        for source, reached, found in balls(network, deleted, sources, reach):
            distance[source], distance[reached] = 0.0, found
        self.work += _WORK_PER_CALL + 6 * _WORK_PER_ARC * len(network.head)
        return distance
