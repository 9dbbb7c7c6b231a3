"""The Python objects that can stand for a graph."""

from typing import Any

import networkx as nx

from ..errors import InputError


def as_networkx(graph: Any) -> "nx.Graph[Any]":
    """The object as a networkx graph, which the caller must not change."""
    if isinstance(graph, nx.Graph):
        return graph
    raise InputError(
        f"A {type(graph).__name__} is not a graph. Give a networkx graph, or read a file with dcndp.read."
    )
