"""What each element averts if it alone is reinforced."""

from collections.abc import Callable

import numpy as np

from ...graph.compiled.jit import Array
from ...problem import Problem
from ...problem.scenarios.reinforced import choosable, scenario_problem
from ...problem.scenarios.risk import risk_change
from ...run import Run
from .failures import LOST, Failures, Items
from .gains import Crediting


def failures_of(problem: Problem, run: Run) -> Failures:
    """The items are the problem's elements. What fails of any other kind stays closed."""
    compact, elements = scenario_problem(problem), problem.parts.elements
    own = np.where(choosable(problem)[elements.owner], elements.owner, LOST)
    of_node, of_link = (own, None) if elements.on_nodes else (None, own)
    items = Items(problem, of_node, of_link, elements.count)
    scenarios = compact.scenarios
    return Failures(
        compact.intact, lambda at: items.closures(scenarios[at]), scenarios.probabilities, scenarios.risk, run
    )


def averted_alone(crediting: Crediting, progress: Callable[[float], None] = lambda _: None) -> Array:
    """By item: the rise in the score. With a budget of one item, a credit is exact but for groups."""
    failures = crediting.failures
    nothing, ones = failures.nothing(), np.ones(failures.count)
    scores, rises = failures.scores(nothing), dict[int, dict[int, float]]()
    for at in failures.likely:
        credit = crediting.gains(at, nothing, ones, 1.0).credit
        has_groups = failures.closures(at).members.max(initial=0) > 1
        for item in np.flatnonzero(credit > 0).tolist():
            if has_groups:
                credit[item] = failures.score_in(at, np.arange(failures.count) == item) - scores[at]
            rises.setdefault(item, {})[at] = credit[item]
        progress((at + 1) / len(scores))
    averted = np.zeros(failures.count)
    for item, by_scenario in rises.items():
        rise = np.zeros(len(scores))
        rise[list(by_scenario)] = list(by_scenario.values())
        averted[item] = risk_change(failures.weights(scores), failures.weights(scores + rise), scores, rise)
    return averted.clip(0)
