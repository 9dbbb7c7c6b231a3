"""A problem with other costs, weights or protection, and its elements in the same order."""

import copy
import dataclasses

import numpy as np

from ..graph.compiled.jit import Array
from .definition import Problem, _adds_up_exactly
from .demand import DemandTable, make_weights, weights_from


def with_costs(problem: Problem, costs: Array) -> Problem:
    twin = copy.copy(problem)
    twin.compact = dataclasses.replace(problem.compact, costs=costs)
    return twin


def with_deletable(problem: Problem, deletable: Array) -> Problem:
    twin = copy.copy(problem)
    twin._protected = ~deletable
    twin.compact = dataclasses.replace(problem.compact, deletable=deletable)
    return twin


def with_weights(problem: Problem, changed: DemandTable) -> Problem:
    """`changed` has every pair that is within reach and has weight, by the positions of its ends."""
    twin, compact = with_deletable(problem, problem.compact.deletable), problem.compact
    # Pairs out of reach add nothing, but for a penalty.
    table = _weight_table(problem) if compact.penalty is not None or compact.weights.listed else {}
    table |= {_key(problem, *pair): weight for pair, weight in changed.items()}
    twin._demand, twin._infected = {pair: weight for pair, weight in table.items() if weight > 0}, None
    if problem.objective == "path":
        twin.objective, twin.source, twin.target = "wiener", None, None
    weights, measure = make_weights(compact.node_count, problem.directed, twin._demand, None), twin._objective
    whole = measure.whole_valued and _adds_up_exactly(weights, measure.largest)
    twin.compact = dataclasses.replace(
        compact, weights=weights, all_pairs=False, whole_valued=whole, _sums={}
    )
    twin._set_goal(problem.budget, problem.reduce_to, problem.raise_to)
    return twin


def _weight_table(problem: Problem) -> DemandTable:
    table: DemandTable = {}
    weights, nodes = problem.compact.weights, np.arange(problem.compact.node_count)
    for source in np.flatnonzero(weights.source).tolist():
        row = weights_from(weights, source, nodes)
        for target in np.flatnonzero(row * (nodes != source)).tolist():
            key = _key(problem, source, target)
            table[key] = table.get(key, 0.0) + float(row[target])
    return table


def _key(problem: Problem, source: int, target: int) -> tuple[int, int]:
    return (source, target) if problem.directed or source < target else (target, source)
