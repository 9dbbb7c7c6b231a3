"""Tables that go with a graph: costs, demand and coordinates."""

import csv
from pathlib import Path
from typing import Any

from ..errors import InputError, nearest


def find_node(text: str, graph: Any, role: str) -> Any:
    """The graph's label for a typed one."""
    if text in graph:
        return text
    for label in graph:
        if str(label) == text:
            return label
    raise InputError(f"The graph has no node {text!r} (given in {role}).{nearest(text, graph)}")


def _rows(path: str | Path, graph: Any, ends: int) -> list[tuple[Any, ...]]:
    rows = [row for row in csv.reader(Path(path).read_text("utf-8").splitlines()) if row]
    return [
        (*(find_node(end, graph, str(path)) for end in row[:ends]), *map(float, row[ends:]))
        for row in rows[rows[0][-1].isalpha() :]
    ]


def read_costs(path: str | Path, graph: Any, *, on_edges: bool) -> dict[Any, float]:
    """Costs by node or edge."""
    return {row[:2] if on_edges else row[0]: row[-1] for row in _rows(path, graph, 1 + on_edges)}


def read_demand(path: str | Path, graph: Any) -> list[tuple[Any, ...]]:
    """Rows of origin, destination and weight."""
    return _rows(path, graph, 2)


def read_coordinates(path: str | Path, graph: Any) -> dict[Any, tuple[float, float]]:
    """Coordinates by node."""
    return {node: (x, y) for node, x, y in _rows(path, graph, 1)}
