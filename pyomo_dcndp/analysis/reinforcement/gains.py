"""What the closed items of a scenario can gain within a budget. `credits` has the searches."""

import numpy as np

from ...graph.compact import CONSTANT
from ...graph.compiled.jit import Array
from ...graph.searches import make_ball
from ...problem.compact import CompactProblem
from .credits import Budget, Gains, Memory, add_credits
from .failures import Failures

_MOST_LEVELS = 64  # Costs are rounded down to so many levels of the budget, which can only raise a credit.
_STEPS_PER_CALL, _EVALUATIONS = 2_000_000, 5  # The work of one scenario's credits, as evaluations.


def path_to(item: int, before: Array) -> list[int]:
    """The item, and those that a path must open on its way there, the nearest last."""
    path: list[int] = []
    while item >= 0 and item not in path:
        path.append(item)
        item = int(before[item])
    return path


def only_reach_counts(problem: CompactProblem) -> bool:
    """Whether a pair is worth the same by any path."""
    lengths = np.ones(len(problem.ends)) if problem.lengths is None else np.sort(problem.lengths)[::-1]
    return bool(
        problem.decay.kind == CONSTANT and problem.decay.reach >= lengths[: problem.node_count - 1].sum()
    )


class Crediting:
    def __init__(self, failures: Failures) -> None:
        self.failures, intact = failures, failures.intact
        nodes, arcs = intact.node_count, len(intact.network.head)
        self._scale = 0.0 if only_reach_counts(intact) else 1.0  # Of lengths.
        sources = np.flatnonzero(intact.weights.source)
        self._batches = np.array_split(sources, 1 + int(intact.evaluation_cost.steps // _STEPS_PER_CALL))
        self._memory = Memory(
            ball=make_ball(intact.network),
            row=intact.weights.target.copy(),
            now=np.full(nodes, np.inf),
            best=np.full(nodes, np.inf),
            onward=np.full(nodes, np.inf),
            last=np.zeros(nodes, np.int32),
            reached=np.zeros(nodes, np.int32),
            arrival=np.full(arcs + 1, np.inf),
            entered=np.zeros(arcs + 1, np.int32),
            own=np.zeros(failures.count + 2),
            district=np.zeros(nodes, np.int32),
            keys=np.zeros(arcs + nodes + 1),
            items=np.zeros(arcs + nodes + 1, np.int32),
        )

    def gains(self, at: int, opened: Array, costs: Array, left: float) -> Gains:
        """`costs` is infinite for an item that may not be opened."""
        failures, intact = self.failures, self.failures.intact
        members, usable = failures.closures(at).members, costs <= left
        shares = np.where(usable, costs, 0.0) / np.maximum(members, 1)
        whole = left <= _MOST_LEVELS and not (shares % 1).any()
        levels = int(left) if whole else _MOST_LEVELS
        charges = shares if whole or not left else np.floor(shares * (levels / left * (1 - 1e-12)))
        charges = np.append(np.where(usable, charges, levels + 1), (levels + 1, 0)).astype(np.int64)
        size = len(charges)
        found = Gains(np.zeros(size), np.full(size, levels + 1), np.full(size, -1), np.zeros(1))
        network, closed = failures.network(at, opened)
        budget = Budget(float(left), shares, levels, charges, members == 1)
        for sources in self._batches:
            failures.run.raise_if_stopped()
            add_credits(
                network,
                intact.decay,
                intact.weights,
                closed,
                budget,
                self._scale,
                sources,
                self._memory,
                found,
            )
        failures.steps += _EVALUATIONS * failures.step_count
        spent = (found.spent - charges)[:-2] * (1.0 if whole else left / levels)
        return Gains(
            found.credit[:-2],
            np.where(found.spent[:-2] > levels, np.inf, spent),
            found.before[:-2],
            found.ceiling,
        )
