"""The links that a building beside them cannot use, by OpenStreetMap's tags."""

from collections.abc import Container

import numpy as np

from ...graph.compiled.jit import Array
from ...graph.components import component_roots
from ...graph.labelled import is_true
from ...graph.stated.record import StatedGraph
from .levels import is_underground
from .osm import EXTRACT, GATED

_MOTORWAYS = ("motorway", "motorway_link")
_NO_STREETS = "service track path footway cycleway steps corridor platform".split()


def without_frontage(graph: StatedGraph) -> tuple[Array, Array]:
    """By row: those that are entered nowhere; and bridges and ferries, which are entered at their ends."""
    classes = graph.cells(graph.column("highway", "fclass"))
    is_shut = _among(classes, _MOTORWAYS) | np.array(graph.cells(GATED), np.bool_)
    if EXTRACT not in graph.attributes:  # OSMnx calls a whole street a tunnel if any part of it is one.
        return is_shut, np.zeros(len(classes), np.bool_)
    is_shut |= np.array(list(map(is_underground, graph.cells("tunnel"))), np.bool_)
    is_span = _among(classes, ("ferry",)) | np.array(list(map(is_true, graph.cells("bridge"))), np.bool_)
    return is_shut | _stray_paths(graph, classes), is_span


def _stray_paths(graph: StatedGraph, classes: list[str]) -> Array:
    """Driveways and paths that join no street, such as the aisles of a car park with a private entrance."""
    part = component_roots(len(graph.nodes), graph.ends)[graph.ends[:, 0]]
    has_street = np.isin(part, part[~_among(classes, _NO_STREETS)])
    return ~has_street & (part != np.bincount(part, minlength=1).argmax())


def _among(classes: list[str], chosen: Container[str]) -> Array:
    return np.array([kind in chosen for kind in classes], np.bool_)
