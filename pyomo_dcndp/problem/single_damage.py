"""The damage that each element adds to a set, with or without scenarios."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..graph.compiled.jit import Array
from ..graph.single_deletions import single_deletions
from .compact import ROUNDING, CompactProblem
from .scenarios.problem import ScenarioProblem
from .scenarios.risk import risk_change


def single_damage(
    problem: CompactProblem, deleted: Array, wanted: Array, threads: int, progress: Callable[[float], None]
) -> tuple[Array, Array]:
    """By element of `wanted`: the damage that it adds to `deleted`, and the weight that it strands."""
    if not isinstance(problem, ScenarioProblem):
        graph = problem.network, problem.reverse_network, problem.decay, problem.weights
        return single_deletions(*graph, wanted, threads, progress, deleted)
    count, sign = len(problem.scenarios), 1 if problem.penalty is None else -1
    damage, stranded = np.zeros((2, count, problem.element_count))

    def advanced(at: int, share: float) -> None:
        progress((at + share) / count)

    for at in np.flatnonzero(problem.scenarios.probabilities).tolist():
        one = problem.in_scenario(at)
        damage[at], stranded[at] = single_damage(one, deleted, wanted, threads, partial(advanced, at))
    values = problem.values(deleted, threads)
    before = problem.risk_weights(values)
    fall, lost = before @ damage, before @ stranded
    if problem.scenarios.risk.level:
        for element in np.flatnonzero(damage.any(axis=0) | stranded.any(axis=0)).tolist():
            after = problem.risk_weights(values - sign * damage[:, element])
            fall[element] = max(risk_change(before, after, -sign * values, damage[:, element]), 0.0)
            lost[element] = after @ stranded[:, element]
    return fall, lost


def worst_first(damage: Array, elements: Array, whole: bool) -> tuple[Array, Array]:
    """The elements and their ranks. Sums that differ only by the order of their terms tie."""
    order = elements[np.argsort(-damage[elements], kind="stable")]
    falling = damage[order]
    starts = np.diff(falling, prepend=np.inf) < (0 if whole else -ROUNDING * falling)
    ranks = np.maximum.accumulate(np.where(starts, 1 + np.arange(len(order)), 0))
    return order[np.lexsort((order, ranks))], ranks
