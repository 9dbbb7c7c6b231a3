"""What protecting each element of an attack can save, at most (Leitner et al. 2023).

The attacker can always make an attack without its protected elements. So against a defence y, the worst score
is at most the attack's score plus the sum of `savings * y`. This says more than "protect one of these".
"""

import numpy as np

from ...graph.compiled.jit import Array
from ...graph.evaluation import balls
from ...problem.compact import CompactProblem
from ...problem.demand import weights_from
from ...problem.objectives import decay_values

_MOST_ENTRIES = 4_000_000  # Of the sources by the nodes by the places at which an attack stops a path.
_ROUNDING = 1e-11


class Savings:
    """A path that a defence reopens has a first element of the attack. Up to there it avoids the attack, and
    from there on it is no shorter than in the intact graph. Each element is credited with all such paths."""

    def __init__(self, problem: CompactProblem) -> None:
        self.problem, self._sources = problem, np.flatnonzero(problem.weights.source)
        self._tails = np.repeat(np.arange(problem.node_count), np.diff(problem.network.first))
        self._onward: dict[int, Array] = {}
        self._weights: Array | None = None

    def of(self, attack: Array) -> Array:
        """By element of the attack, in order. Infinite if it would take too long to work out."""
        problem, network, sources = self.problem, self.problem.network, self._sources
        members, arcs = np.flatnonzero(attack), np.flatnonzero(attack[network.element])
        starts = np.flatnonzero(attack[network.owner[sources]]) if network.on_nodes else sources[:0]
        # A gate is a node that a path enters by an element of the attack, as element * nodes + node.
        elements = np.r_[network.element[arcs], network.owner[sources[starts]]].astype(np.int64)
        gates, gate_of = np.unique(
            elements * problem.node_count + np.r_[network.head[arcs], sources[starts]], return_inverse=True
        )
        if len(sources) * problem.node_count * (1 + len(gates)) > _MOST_ENTRIES:
            return np.full(len(members), np.inf)
        after = self._distances(attack, sources)
        arrival = np.full((len(gates), len(sources)), np.inf)
        np.minimum.at(arrival, gate_of[: len(arcs)], after.T[self._tails[arcs]] + network.length[arcs, None])
        arrival[gate_of[len(arcs) :], starts] = 0.0
        owners, nodes = np.divmod(gates, problem.node_count)
        by_gate = arrival[:, :, None] + self._from(nodes)[:, None, :]
        shortest = np.repeat(after[None], len(members), axis=0)
        for member, distances in zip(np.searchsorted(members, owners), by_gate, strict=True):
            np.minimum(shortest[member], distances, out=shortest[member])
        member, source, target = np.nonzero((shortest < after) & (self._pair_weights() > 0))
        reopened, before = shortest[member, source, target], after[source, target]
        rise = decay_values(problem.decay, reopened) - decay_values(problem.decay, before)
        savings = np.bincount(member, self._pair_weights()[source, target] * rise, len(members))
        return savings + _ROUNDING * problem.total(problem.nothing())

    def _distances(self, deleted: Array, sources: Array) -> Array:
        network = self.problem.network
        table = np.full((len(sources), self.problem.node_count), np.inf)
        found = balls(network, deleted, sources, self.problem.decay.reach)
        for row, (source, reached, distances) in zip(table, found, strict=True):
            row[reached] = distances
            row[source] = np.inf if network.on_nodes and deleted[network.owner[source]] else 0.0
        return table

    def _from(self, nodes: Array) -> Array:
        """The intact distances from each node."""
        count = self.problem.node_count
        if len(self._onward) * count > _MOST_ENTRIES:
            self._onward.clear()
        if new := sorted(set(nodes.tolist()) - self._onward.keys()):
            self._onward.update(zip(new, self._distances(self.problem.nothing(), np.array(new)), strict=True))
        return np.array([self._onward[node] for node in nodes.tolist()]).reshape(-1, count)

    def _pair_weights(self) -> Array:
        if self._weights is None:
            nodes = np.arange(self.problem.node_count)
            rows = [
                weights_from(self.problem.weights, s, nodes) * (nodes != s) for s in self._sources.tolist()
            ]
            self._weights = np.array(rows).reshape(-1, len(nodes))
        return self._weights
