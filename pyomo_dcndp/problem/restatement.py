"""A problem with other costs, weights, protection, labels or side rows. Its elements keep their order."""

import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..graph.compiled.jit import Array
from .assembly import adds_up_exactly
from .definition import Problem, from_parts
from .demand import DemandTable, make_weights, weights_from
from .goal import Goal, pursuing
from .side_rows import Row, SideRows


def with_note(problem: Problem, note: str) -> Problem:
    return from_parts(problem.parts, notes=tuple(dict.fromkeys((*problem.notes, note))))


def with_costs(problem: Problem, costs: Array) -> Problem:
    compact = problem.compact
    return from_parts(
        problem.parts, compact=dataclasses.replace(compact, costs=np.r_[costs, compact.costs[len(costs) :]])
    )


def with_deletable(problem: Problem, deletable: Array) -> Problem:
    compact = dataclasses.replace(problem.compact, deletable=deletable)
    return from_parts(problem.parts, compact=compact, protected=~deletable[: compact.dummy], candidates=None)


def with_rows(problem: Problem, rows: Iterable[Row]) -> Problem:
    """The problem under just these side rows, for `solve`. Users never hold one: only models state rows."""
    stated = list(rows)
    side = SideRows(stated, problem.compact.element_count) if stated else None
    return from_parts(problem.parts, compact=dataclasses.replace(problem.compact, rows=side), model_rows=())


def rows_aside(problem: Problem) -> Problem:
    """The problem for a result: free of its side rows, which `parts.model_rows` keeps."""
    rows = problem.compact.rows
    return from_parts(with_rows(problem, ()).parts, model_rows=tuple(rows.stated) if rows else ())


def without_scenarios(problem: Problem) -> Problem:
    """The intact network, with no goal. It is the problem itself if that has no scenarios."""
    if not problem.parts.scenarios:
        return problem
    return from_parts(problem.parts, compact=problem.compact.intact, scenarios=None, goal=Goal())


def numbered(problem: Problem) -> Problem:
    """The same problem with positions for labels, which any Pyomo model can take."""
    parts = problem.parts
    graph = dataclasses.replace(
        parts.graph, nodes=tuple(range(len(problem.nodes))), keys=tuple(range(len(parts.graph.keys)))
    )
    groups: Any = {f"group {element}": element for element in parts.elements.groups.values()}
    elements = dataclasses.replace(parts.elements, graph=graph, groups=groups)
    terminals = parts.terminals and tuple(map(problem.nodes.index, parts.terminals))
    if scenarios := parts.scenarios:
        scenarios = dataclasses.replace(scenarios, links=dataclasses.replace(scenarios.links, graph=graph))
    return from_parts(parts, graph=graph, elements=elements, terminals=terminals, scenarios=scenarios)


def with_weights(problem: Problem, changed: DemandTable) -> Problem:
    """`changed` has every pair that is within reach and has weight, by its ends in `problem.compact`."""
    parts, compact = problem.parts, problem.compact
    if problem.objective == "path":
        parts = with_deletable(problem, compact.deletable).parts
        parts = dataclasses.replace(
            parts, objective=dataclasses.replace(parts.objective, name="wiener"), terminals=None
        )
    # Pairs out of reach add nothing, but for a penalty.
    table = _weights_beyond(problem, changed) if compact.penalty is not None or compact.weights.listed else {}
    table = {pair: weight for pair, weight in (table | changed).items() if weight > 0}
    if parts.variant.facilities is None:
        demand: DemandTable = {}
        for pair, weight in table.items():
            key = _users_pair(problem, *pair)
            demand[key] = demand.get(key, 0.0) + weight
        parts = dataclasses.replace(parts, demand=demand, infected=None)
    else:
        people = np.bincount([node for _, node in table], list(table.values()), len(problem.nodes))
        parts = dataclasses.replace(parts, variant=dataclasses.replace(parts.variant, population=people))
    weights = make_weights(compact.node_count, True, table, None)
    whole = parts.objective.whole_valued and adds_up_exactly(weights, parts.objective.largest)
    compact = dataclasses.replace(
        compact, weights=weights, all_pairs=False, symmetric=False, whole_valued=whole, _sums={}
    )
    return from_parts(parts, compact=pursuing(compact, parts.goal))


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
