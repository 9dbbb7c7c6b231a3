"""Writing a graph to a file."""

from pathlib import Path
from typing import Any

import networkx as nx

from .atomic import replacing


def write_graph(graph: "nx.Graph[Any]", path: str | Path, *, format: str | None = None) -> None:
    """Write an edge list."""
    with replacing(path) as draft:
        nx.write_edgelist(graph, draft, data=["weight"])
