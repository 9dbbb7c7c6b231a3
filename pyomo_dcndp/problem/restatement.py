"""A problem with other costs, weights or protection, and its elements in the same order."""

import copy
import dataclasses

import numpy as np

from ..graph.compiled.jit import Array
from .assembly import adds_up_exactly
from .definition import Problem
from .demand import DemandTable, make_weights, weights_from


def with_costs(problem: Problem, costs: Array) -> Problem:
    twin = copy.copy(problem)
    twin.compact = dataclasses.replace(
        problem.compact, costs=np.r_[costs, problem.compact.costs[len(costs) :]]
    )
    return twin


def with_deletable(problem: Problem, deletable: Array) -> Problem:
    twin = copy.copy(problem)
    twin._protected, twin._candidates = ~deletable[: problem.compact.fixture], None
    twin.compact = dataclasses.replace(problem.compact, deletable=deletable)
    return twin


def with_weights(problem: Problem, changed: DemandTable) -> Problem:
    """`changed` has every pair that is within reach and has weight, by its ends in `problem.compact`."""
    twin, compact = copy.copy(problem), problem.compact
    if problem.objective == "path":
        twin = with_deletable(problem, compact.deletable)
        twin.objective, twin.source, twin.target = "wiener", None, None
    # Pairs out of reach add nothing, but for a penalty.
    table = _weights_beyond(problem, changed) if compact.penalty is not None or compact.weights.listed else {}
    table = {pair: weight for pair, weight in (table | changed).items() if weight > 0}
    if problem._variant.facilities is None:
        twin._demand, twin._infected = {}, None
        for pair, weight in table.items():
            key = _users_pair(problem, *pair)
            twin._demand[key] = twin._demand.get(key, 0.0) + weight
    else:
        people = np.bincount([node for _, node in table], list(table.values()), len(problem.nodes))
        twin._variant = dataclasses.replace(problem._variant, population=people)
    weights, measure = make_weights(compact.node_count, True, table, None), twin._objective
    whole = measure.whole_valued and adds_up_exactly(weights, measure.largest)
    twin.compact = dataclasses.replace(
        compact, weights=weights, all_pairs=False, symmetric=False, whole_valued=whole, _sums={}
    )
    twin._set_goal(problem.budget, problem.reduce_to, problem.raise_to)
    return twin


def _weights_beyond(problem: Problem, listed: DemandTable) -> DemandTable:
    table, known = {}, {_users_pair(problem, *pair) for pair in listed}
    weights, nodes = problem.compact.weights, np.arange(problem.compact.node_count)
    for source in np.flatnonzero(weights.source).tolist():
        row = weights_from(weights, source, nodes)
        for target in np.flatnonzero(row * (nodes != source)).tolist():
            if _users_pair(problem, source, target) not in known:
                table[source, target] = float(row[target])
    return table


def _users_pair(problem: Problem, source: int, target: int) -> tuple[int, int]:
    source, target = problem.compact.origins[[source, target]].tolist()
    return (source, target) if problem.directed or source < target else (target, source)
