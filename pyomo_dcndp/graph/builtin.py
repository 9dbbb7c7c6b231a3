"""Graphs that need no file, and the thesis's rule for giving a graph lengths."""

from collections.abc import Callable
from typing import Any

import networkx as nx

from ..errors import whole_number

BUILT_IN: dict[str, Callable[[], "nx.Graph[Any]"]] = {
    "karate": nx.karate_club_graph,
    "lesmis": nx.les_miserables_graph,
    "florentine": nx.florentine_families_graph,
    "davis": nx.davis_southern_women_graph,
    "petersen": nx.petersen_graph,
    "kite": nx.krackhardt_kite_graph,
}


def betweenness_lengths(graph: "nx.Graph[Any]", longest: int = 6) -> dict[tuple[Any, Any], int]:
    """Lengths by edge, for `Problem(length=...)`: busy edges are short (Alozie 2021, section 5.2.1).

    Each is 0.1 divided by the edge's normalised betweenness, rounded, and kept from 1 to `longest`.
    """
    longest = whole_number(longest, "The longest length", least=1)
    betweenness = nx.edge_betweenness_centrality(nx.Graph(graph))
    return {
        (u, v): min(longest, max(1, round(0.1 / share))) for (u, v), share in betweenness.items() if u != v
    }
