"""With facilities: how far each node is from its nearest one, before and after a deletion."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..graph.compact import Network
from ..graph.compiled.jit import Array
from ..graph.evaluation import balls
from ..problem import Problem
from ..problem.impact import rounded
from ..problem.scenarios.problem import ScenarioProblem, with_failures


@dataclass(frozen=True, eq=False)
class Access:
    """Arrays by the user's nodes. A distance is infinite where there is no route, or nobody to take one."""

    people: Array
    before: Array
    after: Array
    reach: float  # A facility that is further than this does not count.

    @cached_property
    def served(self) -> Array:
        """The nodes that had a facility within reach."""
        return np.isfinite(self.before) & (self.before <= self.reach)

    @cached_property
    def stranded(self) -> Array:
        """Those of them that have none now."""
        return self.served & ~(np.isfinite(self.after) & (self.after <= self.reach))

    @cached_property
    def isolated(self) -> Array:
        """Those of the stranded that have no route at any distance."""
        return self.stranded & np.isinf(self.after)

    @cached_property
    def detours(self) -> Array:
        """How much further the nearest facility is, for the nodes that keep one within reach."""
        kept, extra = self.served & ~self.stranded, np.zeros(len(self.people))
        extra[kept] = self.after[kept] - self.before[kept]
        return np.where(extra > 1e-9 * self.after, extra, 0)

    @property
    def mean_detour(self) -> float:
        """Over the people who have one."""
        return self.weight(self.detours) / (self.weight(self.detours > 0) or 1)

    def weight(self, values: Array) -> Any:
        """The people at the nodes of a mask, or the sum of a value over all people."""
        return rounded(float(self.people @ values))


def access(problem: Problem, deleted: Array, scenario: int | None = None) -> Access:
    """It takes two searches, from the node that `with_hub` joins to every facility.

    For a `scenario`, `before` is the intact network, and `after` has the failures as well as the deletion.
    """
    compact = problem.compact.intact
    weights, damaged = compact.weights, compact.network
    if scenario is not None and isinstance(risky := problem.compact, ScenarioProblem):
        damaged, deleted = risky.network_in(risky.scenarios[scenario]), with_failures(deleted)
    homes, hub = compact.origins[weights.partner], np.flatnonzero(weights.source)

    def distances(network: Network, gone: Array) -> Array:
        found, by_home = np.full(compact.node_count, math.inf), np.full(len(problem.nodes), math.inf)
        for _, reached, far in balls(network, gone, hub, math.inf):
            found[reached] = far
        by_home[homes] = found[weights.partner]
        return by_home

    people = np.bincount(homes, weights.amount, len(problem.nodes))
    return Access(
        people,
        distances(compact.network, compact.nothing()),
        distances(damaged, deleted),
        compact.decay.reach,
    )
