"""Small problems for the checker: every graph of the atlas, smallest first, with a few settings each."""

import random
from collections.abc import Collection, Iterator, Mapping
from itertools import permutations
from typing import Any

import networkx as nx

from ..problem.goal import GOALS

FEATURES = ("objective", "protect", "costs", "lengths", "demand", "directed", "edges", "target")
USUAL_FEATURES = FEATURES[:3]
MOST_NODES = 7  # Where the atlas ends.
_MIXTURES = 3
_OBJECTIVES: list[dict[str, Any]] = [
    {"cutoff": 2},
    {"objective": "harary", "cutoff": None},
    {"cutoff": 1},
    {"cutoff": 3},
    {"cutoff": None},
    {"objective": "harary", "cutoff": 2},
    {"objective": "power", "cutoff": None},
    {"objective": "wiener", "cutoff": None},
]

Case = tuple["nx.Graph[int]", dict[str, Any]]


def small_cases(max_nodes: int, vary: Collection[str], fixed: Mapping[str, Any], seed: int) -> Iterator[Case]:
    """A graph and keywords of `Problem`. The `fixed` keywords are in every case."""
    rng = random.Random(seed)
    one_pair = fixed.get("objective") == "path"
    vary = {*vary} - {"edges" if "delete" in fixed else "", "demand" if one_pair else ""}
    for graph in nx.graph_atlas_g():
        if len(graph) > max_nodes:
            return
        if len(graph) < 2:
            continue
        seen = []
        plain = [(graph, options) for options in _plain_settings(graph, vary, fixed)]
        for variant, options in [*plain, *(_mixture(graph, vary, fixed, rng) for _ in range(_MIXTURES))]:
            if any(goal in fixed for goal in GOALS):
                options = {name: value for name, value in options.items() if name not in GOALS}
            if one_pair:
                options |= {"source": 0, "target": len(graph) - 1}
            if variant.is_directed() or options | dict(fixed) not in seen:
                seen.append(options | dict(fixed))
                yield variant, seen[-1]


def _plain_settings(
    graph: "nx.Graph[int]", vary: Collection[str], fixed: Mapping[str, Any]
) -> Iterator[dict[str, Any]]:
    """One thing at a time, so that the first failure is easy to read."""
    for objective in _OBJECTIVES[:2] if "objective" in vary else [{}]:
        yield from ({"budget": budget, **objective} for budget in (1, 2))
    if "protect" in vary and fixed.get("delete") != "edges":
        one_per_degree = {degree: node for node, degree in graph.degree if degree}
        yield from ({"budget": 1, "protect": [node]} for node in one_per_degree.values())


def _mixture(
    graph: "nx.Graph[int]", vary: Collection[str], fixed: Mapping[str, Any], rng: random.Random
) -> Case:
    drawn = {feature for feature in FEATURES if rng.random() < 0.5 and feature in vary}
    options: dict[str, Any] = {"budget": rng.randint(1, 3)}
    options |= rng.choice(_OBJECTIVES) if "objective" in vary else {}
    if "directed" in drawn or fixed.get("directed"):
        ways = [rng.choice([[(u, v)], [(v, u)], [(u, v), (v, u)]]) for u, v in graph.edges]
        graph = nx.empty_graph(len(graph), create_using=nx.DiGraph)
        graph.add_edges_from(arc for arcs in ways for arc in arcs)
        options["directed"] = True
    if "edges" in drawn:
        options["delete"] = "edges"
    elements = list(graph.edges if (options | dict(fixed)).get("delete") == "edges" else graph)
    if "lengths" in drawn and graph.number_of_edges():
        options["length"] = {edge: rng.randint(1, 3) for edge in graph.edges}
        options["cutoff"] = rng.choice([2, 3, 5, None])
    if "protect" in drawn and elements:
        options["protect"] = rng.sample(elements, rng.randint(1, max(1, len(elements) // 2)))
    if "costs" in drawn and elements:
        options["costs"] = {element: rng.choice([0.5, 1, 2, 3]) for element in elements}
    if "demand" in drawn:
        pairs = list(permutations(graph, 2))
        options["demand"] = {pair: rng.randint(1, 5) for pair in rng.sample(pairs, len(graph))}
    if "target" in drawn and (options | dict(fixed)).get("objective") not in ("wiener", "path"):
        del options["budget"]
        options["reduce_to"] = rng.choice([0.25, 0.5, 0.75])
    return graph, options


def simpler(options: Mapping[str, Any], fixed: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """The same keywords with one table, or one entry of a table, left out."""
    for name in ("demand", "length", "costs", "protect"):
        if name in options and name not in fixed:
            yield {key: value for key, value in options.items() if key != name}
    for name in ("costs", "protect"):
        given = options.get(name, ())
        for dropped in given if len(given) > 1 and name not in fixed else ():
            rest = [element for element in given if element != dropped]
            yield {**options, name: {key: given[key] for key in rest} if name == "costs" else rest}
