"""What every view of the page's map shares: the network, its names, and what shows where it lies."""

from typing import Any

import numpy as np

from ..graph.compiled.jit import Array
from ..result.naming import naming
from ..result.terms import Terms
from ..result.text import label_text
from .marks import site_name, special_nodes
from .plots.geometry import Geometry
from .plots.setting import road_classes, scale_units, waters
from .views import member_kind

_GRID = 2**20  # Steps across the map. Whole numbers keep the file small.


def network_data(terms: Terms, geometry: Geometry) -> dict[str, Any]:
    problem, graph = terms.problem, geometry.graph
    low, high = geometry.box
    step = max((high - low).real, (high - low).imag) / _GRID or 1

    def on_grid(points: Array) -> list[int | None]:
        flat = np.c_[points.real - low.real, high.imag - points.imag].ravel() / step
        return [None if value != value else round(value) for value in flat.tolist()]

    elements, (special_name, special) = problem.parts.elements, special_nodes(problem)
    grouped, sites = (
        np.flatnonzero(elements.is_group[elements.owner]).tolist(),
        np.flatnonzero(special).tolist(),
    )
    are_joined = not elements.on_nodes and elements.count < len(elements.owner)
    (lakes, rivers), classes = waters(geometry), road_classes(graph)
    return _names(terms) | {
        "nodes": on_grid(geometry.places),
        "ends": graph.ends.ravel().tolist(),
        "curves": {at: on_grid(line) for at, line in geometry.curves.items()},
        "classes": {at: level for at, level in enumerate(classes.tolist()) if level},
        "elements": elements.owner.tolist() if are_joined else None,
        "groups": {at: label_text(elements.labels[elements.owner[at]]) for at in grouped},
        "graticule": list(map(on_grid, geometry.projection.graticule())),
        "lakes": list(map(on_grid, lakes)),
        "rivers": list(map(on_grid, rivers)),
        "scale_units": [(name, size / step) for name, size in scale_units(geometry)],
        "special": sites,
        "special_name": label_text(special_name),
        "site_names": {at: name for at in sites if (name := site_name(problem, at))},
        "directed": problem.directed,
        "member": member_kind(problem),
    }


def _names(terms: Terms) -> dict[str, Any]:
    """What is called after its streets is in `corners`, with its label, or in `titles`, with its words."""
    graph, names = terms.problem.parts.graph, naming(terms.problem)
    streets, nodes = names.streets, range(len(graph.nodes))
    titles = {at: label_text(text) for at in names.roads.firsts if (text := streets.road(at))}
    return {
        "node_names": list(map(names.node, nodes)),
        "corners": {at: label_text(graph.nodes[at]) for at in nodes if streets.is_numbered(at)},
        "link_names": {at: label_text(name) for at, name in (streets.names or graph.edge_names).items()},
        "titles": titles,
        "has_streets": bool(streets.names),
    }
