"""The random graphs of Alozie 2021, section 3.5.2."""

from typing import Any

import networkx as nx

from ...errors import InputError, one_of, whole_number

# Nodes, and the second parameter of the networkx generator.
FAMILIES: dict[str, tuple[int, Any]] = {
    "ba1": (100, 5),
    "ba2": (100, 10),
    "er1": (80, 0.15),
    "er2": (200, 0.05),
    "gnm1": (200, 1000),
    "gnm2": (300, 1500),
    "gnm3": (300, 2000),
}


def random_graph(family: str, seed: int = 0, *, nodes: int | None = None) -> "nx.Graph[int]":
    """Draw a random graph from one of the thesis's families. For the thesis's own, use `load_instance`.

    Args:
        family: ``ba1``, ``ba2`` (Barabasi-Albert), ``er1``, ``er2`` (Erdos-Renyi), or ``gnm1`` to
            ``gnm3`` (uniform).
        seed: The same seed gives the same graph.
        nodes: Another size than the thesis's, with about the same mean degree.
    """
    usual, parameter = FAMILIES[one_of(family, FAMILIES, "family")]
    seed = whole_number(seed, "The seed")
    nodes = usual if nodes is None else whole_number(nodes, "The number of nodes", 2, 10_000_000)
    if family.startswith("ba"):
        _check_room(family, nodes, parameter)
        return nx.barabasi_albert_graph(nodes, parameter, seed=seed)
    if family.startswith("er"):
        _check_room(family, nodes, parameter * (usual - 1))
        return nx.fast_gnp_random_graph(nodes, parameter * (usual - 1) / (nodes - 1), seed=seed)
    _check_room(family, nodes, 2 * parameter / usual)
    return nx.gnm_random_graph(nodes, round(parameter * nodes / usual), seed=seed)


def _check_room(family: str, nodes: int, neighbours: float) -> None:
    if nodes - 1 < neighbours:
        raise InputError(
            f"A node of {family} has about {neighbours:.3g} neighbours, which {nodes} nodes are too few "
            "for. Give more nodes."
        )
