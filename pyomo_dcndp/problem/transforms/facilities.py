"""Access to the nearest facility: one new node is joined to them all, and only its pairs count."""

import dataclasses

import numpy as np

from ...graph.compiled.jit import Array
from ..demand import make_weights
from .expansion import Expansion

HUB = "facilities"  # The new node's name where a model's variables are indexed by pair.


def with_hub(graph: Expansion, facilities: Array, population: Array) -> Expansion:
    """The arcs are turned round, so that one search from the hub finds every node's way to a facility."""
    hub, doors = graph.node_count, np.flatnonzero(facilities[graph.origin])
    graph = graph.as_arcs().with_nodes(np.array([-1]))
    table = {(hub, node): float(population[node]) for node in np.flatnonzero(population).tolist()}
    graph = dataclasses.replace(
        graph, ends=graph.ends[:, ::-1], weights=make_weights(hub + 1, True, table, None)
    )
    return graph.with_edges(
        np.c_[np.full(len(doors), hub), doors], np.zeros(len(doors)), np.full(len(doors), -1)
    )
