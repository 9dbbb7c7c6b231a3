"""Reading a graph from a file."""

from pathlib import Path
from typing import Any

import networkx as nx

FORMATS = ("edgelist",)


def read_graph(
    path: str | Path,
    *,
    format: str | None = None,
    source_column: str | None = None,
    target_column: str | None = None,
    sheet: str | None = None,
    network: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    length: str | None = None,
    directed: bool = False,
) -> "nx.Graph[Any]":
    """The simple graph in a plain edge list."""
    lines = Path(path).read_text(encoding or "utf-8").splitlines()
    rows = [line.replace(",", " ").split() for line in lines if line.strip() and line[0] != "#"]
    label = int if all(end.isdigit() for row in rows for end in row[:2]) else str
    graph: nx.Graph[Any] = nx.DiGraph() if directed else nx.Graph()
    graph.graph["dcndp_notes"] = []
    for row in rows:
        graph.add_nodes_from(map(label, row[:2]))
        if len(row) > 1:
            graph.add_edge(*map(label, row[:2]), **({"weight": float(row[2])} if row[2:] else {}))
    return graph


def largest_component(graph: "nx.Graph[Any]") -> "nx.Graph[Any]":
    """A copy of the largest connected part, direction aside, with a note on what was left out."""
    parts = nx.weakly_connected_components if graph.is_directed() else nx.connected_components
    kept: set[Any] = max(parts(graph), key=len, default=set())  # type: ignore[arg-type]
    part = graph.copy()
    part.remove_nodes_from([node for node in graph if node not in kept])
    if len(part) < len(graph):
        note = f"Kept the largest component: {len(part)} of {len(graph)} nodes."
        part.graph["dcndp_notes"] = [*graph.graph.get("dcndp_notes", ()), note]
    return part
