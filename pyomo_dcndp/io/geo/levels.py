"""Which vertices in one place are at one level, and so meet. The others pass over or under each other."""

from typing import Any

import numpy as np

from ...graph.attribute_names import squeezed
from ...graph.compiled.jit import Array
from ...graph.labelled import is_true
from ..tables.numerals import plain_number
from .layer import Layer

# Columns with the level at each end of a line: those of HERE, TomTom, Esri and the Ordnance Survey.
_END_LEVELS = (
    ("f_elev", "t_elev"),
    ("f_zlev", "t_zlev"),
    ("f_zlevel", "t_zlevel"),
    ("startGradeSeparation", "endGradeSeparation"),
)
_STOREY = 1e6  # A level as a height, which no tolerance bridges.
_OSM_LAYERS = {str(level): level for level in range(-5, 6)}


def tagged_levels(layer: Layer) -> Array:
    """By feature, from OpenStreetMap's `layer`, `bridge` and `tunnel`. The ground is 0."""
    columns = [layer.column(name) for name in ("layer", "bridge", "tunnel")]
    return np.array([_level(*map(record.get, columns)) for record in layer.records], np.int64)


def _level(stated: Any, bridge: Any, tunnel: Any) -> int:
    return _OSM_LAYERS.get(str(stated).removesuffix(".0")) or is_true(bridge) - is_underground(tunnel)


def is_underground(tunnel: Any) -> bool:
    """By the value of OpenStreetMap's `tunnel`."""
    return is_true(tunnel) and squeezed(tunnel) != "buildingpassage"


def end_heights(layer: Layer) -> Array | None:
    """By feature, a height for its first and its last vertex, if columns give their levels."""
    for names in _END_LEVELS:
        if None not in (columns := [layer.column(name) for name in names]):
            cells = (plain_number(str(record.get(column))) for record in layer.records for column in columns)
            levels = [cell if isinstance(cell, int | float) else np.nan for cell in cells]
            return _STOREY * np.reshape(levels, (-1, 2))
    return None


def parted_by_height(spots: Array, heights: Array, tolerance: float) -> Array:
    """A number for each vertex, shared by those at one spot and height. One with no height is the lowest."""
    lowest = np.full(spots.max() + 1, np.nan)
    np.fmin.at(lowest, spots, heights)
    heights = np.where(np.isnan(heights), lowest[spots], heights)
    order = np.lexsort((heights, spots))
    is_new = (np.diff(spots[order]) != 0) | (np.diff(heights[order]) > tolerance)
    numbers = np.zeros(len(spots), np.int64)
    numbers[order[1:]] = np.cumsum(is_new)
    return numbers


def parted_by_tags(spots: Array, levels: Array, is_end: Array) -> Array:
    """The same by tagged levels. They part only lines that both pass through: a bridge ends on the ground."""
    low, high = np.full(spots.max() + 1, np.inf), np.full(spots.max() + 1, -np.inf)
    np.minimum.at(low, spots[~is_end], levels[~is_end])
    np.maximum.at(high, spots[~is_end], levels[~is_end])
    storeys = np.zeros(len(spots), np.int64)
    crossing = np.flatnonzero((low < high)[spots])
    passing: dict[int, set[int]] = {}
    for at in crossing[~is_end[crossing]].tolist():
        passing.setdefault(spots[at], set()).add(levels[at])
    for at in crossing.tolist():
        storeys[at] = min((abs(level - levels[at]), level) for level in passing[spots[at]])[1]
    return np.unique(spots * 2 * len(_OSM_LAYERS) + storeys, return_inverse=True)[1]
