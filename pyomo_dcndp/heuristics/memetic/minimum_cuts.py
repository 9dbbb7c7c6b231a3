"""Minimum cuts between two random regions: the separators that no sequence of single swaps finds."""

import numpy as np

from ...graph.compact import Network
from ...graph.compiled.jit import Array
from ...graph.evaluation import balls
from ...graph.flows import FlowNetwork
from ...problem.compact import CompactProblem


class MinimumCuts:
    """Draws cuts of one problem. `costs` is infinite where an element cannot be deleted."""

    def __init__(self, problem: CompactProblem, costs: Array, halt: Array) -> None:
        self.problem, self.costs, self.halt = problem, costs, halt
        self._sources = np.flatnonzero(problem.weights.source)
        self._flows = FlowNetwork(problem.network)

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
        flows = self._flows
        capacities = flows.capacities(np.where(deleted, 0.0, self.costs))
        inside = flows.saturate(capacities.copy(), region[:near], region[-far:], capacity, self.halt)
        if inside is None:
            return nothing
        size = np.count_nonzero(inside[region + flows.exit])
        return flows.cut(inside, capacities), float((size + 1) * (len(region) - size))
