"""From a problem's parts back to keywords that state it again."""

from typing import Any

import numpy as np

from ..graph.metadata import TO_FACILITY
from .links import link_keywords
from .numbers import plain
from .parts import Parts


def keywords_of(parts: Parts) -> dict[str, Any]:
    graph, elements, variant, objective = parts.graph, parts.elements, parts.variant, parts.objective
    nodes, costs = graph.nodes, parts.compact.costs
    source, target = parts.terminals or (None, None)
    options = {
        **parts.goal._asdict(),
        "p": objective.p,
        "penalty": plain(objective.penalty),
        "source": source,
        "target": target,
        "delete": "nodes" if elements.on_nodes else "edges",
        "objective": objective.user_function.function if objective.user_function else objective.name,
        **link_keywords(graph, elements.on_nodes),
        "protect": elements.labels_of(parts.protected) or None,
        "costs": {elements.labels[at]: plain(costs[at]) for at in np.flatnonzero(costs != 1)} or None,
        "candidates": None if parts.candidates is None else elements.labels_of(parts.candidates),
        "groups": elements.members_by_group() or None,
        "whole_roads": None
        if elements.on_nodes or elements.whole_roads == graph.metadata.whole_roads
        else elements.whole_roads,
        "paths": variant.paths
        if {variant.paths, graph.metadata.paths} != {TO_FACILITY} and variant.facilities is not None
        else None,
        "no_through": [] if graph.graph.get("no_through") else None,
        "names": None if graph.name_attribute == "name" else graph.name_attribute,
    }
    for name, by_edge in (("length", graph.lengths), ("delay", variant.delay)):
        if by_edge is not None:
            options[name] = dict(zip(graph.edges, map(plain, by_edge), strict=True))
    if parts.demand is not None:
        options["demand"] = {(nodes[s], nodes[v]): plain(w) for (s, v), w in parts.demand.items()}
    picked = {"infected": parts.infected, "no_through": variant.no_through, "facilities": variant.facilities}
    for name, mask in picked.items():
        if mask is not None:
            options[name] = [nodes[at] for at in np.flatnonzero(mask)]
    if (people := variant.population) is not None:
        options["population"] = {nodes[at]: plain(people[at]) for at in np.flatnonzero(people)}
    if parts.scenarios:
        options |= parts.scenarios.keywords(elements)
    stated = {name: value for name, value in options.items() if value is not None}
    return stated | {"cutoff": plain(objective.cutoff)}
