"""How long each part of a picture or a page would take, told beforehand so that the outcome repeats."""

from functools import cached_property

import numpy as np

from ..graph.evaluation import balls
from ..problem.compact import CompactProblem

_PROBES = 16
# Seconds for a search to settle a node and to scan an arc: without lengths, and with them.
_PER_NODE, _PER_ARC = (2e-8, 1.2e-7), (2e-9, 5e-9)


class SearchTimes:
    """Estimates in seconds on one core, from a few searches. They are right to a factor of about 2."""

    def __init__(self, problem: CompactProblem, repeats: int = 1) -> None:
        """Each search is made so many times: once for each scenario."""
        self.problem, self.sources = problem.intact, np.flatnonzero(problem.intact.weights.source)
        self.repeats = repeats

    @cached_property
    def searches(self) -> float:
        """From each source, as far as the cut-off."""
        problem = self.problem
        probes = np.random.default_rng(0).permutation(self.sources)[:_PROBES]
        found = [
            nodes for _, nodes, _ in balls(problem.network, problem.nothing(), probes, problem.decay.reach)
        ]
        arcs = np.diff(problem.network.first)
        visited = sum(self._visiting(len(nodes), arcs[nodes].sum()) for nodes in found)
        return visited * len(self.sources) / max(len(probes), 1)

    @property
    def evaluation(self) -> float:
        """Searches by hops between all pairs share machine words."""
        shared = not (self.problem.network.weighted or len(self.problem.weights.amount))
        return self.searches / (12 if shared else 1)

    @property
    def whole_search(self) -> float:
        """From one source, with no cut-off."""
        return self._visiting(self.problem.node_count, len(self.problem.network.head))

    def _visiting(self, nodes: int, arcs: int) -> float:
        weighted = int(self.problem.network.weighted)
        return float(self.repeats * (nodes * _PER_NODE[weighted] + arcs * _PER_ARC[weighted]))
