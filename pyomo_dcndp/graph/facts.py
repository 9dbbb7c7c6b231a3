"""A graph's size and shape, at a cost that stays small on a large graph."""

from typing import Any

import numpy as np

from .compact import Network
from .compiled.jit import Array
from .components import component_roots
from .evaluation import diameter

_MOST_WORK_FOR_DIAMETER = 2e8


def graph_facts(nodes: int, ends: Array, network: Network) -> dict[str, Any]:
    """Components and degrees ignore direction. The diameter is None if it would take long to find."""
    sizes = np.unique(component_roots(nodes, ends), return_counts=True)[1].tolist()
    degree = np.bincount(ends.ravel(), minlength=nodes)
    quick = nodes * (nodes + len(network.head)) <= _MOST_WORK_FOR_DIAMETER
    longest = diameter(network, max(nodes, len(ends))) if quick else None
    return {
        "nodes": nodes,
        "edges": len(ends),
        "components": len(sizes),
        "largest_component": max(sizes),
        "isolated_nodes": int((degree == 0).sum()),
        "mean_degree": round(float(degree.mean()), 3),
        "max_degree": int(degree.max()),
        "diameter": int(longest) if longest is not None and longest.is_integer() else longest,
    }
