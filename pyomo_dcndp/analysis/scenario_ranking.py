"""For `rank` under scenarios: what each element does if it is deleted, or reinforced."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..graph.compiled.jit import Array
from ..graph.single_deletions import single_deletions
from ..problem import Problem
from ..problem.scenarios.reinforced import scenario_problem
from ..run import Run
from .reinforcement.averting import averted_alone, failures_of, risk_change
from .reinforcement.gains import Crediting


def single_changes(
    problem: Problem, threads: int, progress: Callable[[float], None]
) -> tuple[Array, Array, Array]:
    """By element: the damage and the weight stranded, by the attacker's risk; and the loss averted, by the
    owner's."""
    compact = scenario_problem(problem)
    count, sign = len(compact.scenarios), 1 if compact.penalty is None else -1
    damage, stranded = np.zeros((2, count, compact.element_count))

    def advanced(at: int, share: float) -> None:
        progress((at + share) / (2 * count))

    for at in np.flatnonzero(compact.scenarios.probabilities).tolist():
        one = compact.in_scenario(at)
        graph = one.network, one.reverse_network, one.decay, one.weights
        damage[at], stranded[at] = single_deletions(*graph, compact.deletable, threads, partial(advanced, at))
    values = compact.values(compact.nothing(), threads)
    before = compact.risk_weights(values)
    fall, lost = before @ damage, before @ stranded
    if compact.scenarios.risk.level:
        for element in np.flatnonzero(damage.any(axis=0) | stranded.any(axis=0)).tolist():
            after = compact.risk_weights(values - sign * damage[:, element])
            fall[element] = max(risk_change(before, after, -sign * values, damage[:, element]), 0.0)
            lost[element] = after @ stranded[:, element]
    crediting = Crediting(failures_of(problem, Run(threads=threads)))
    return fall, lost, averted_alone(crediting, lambda share: progress((1 + share) / 2))
