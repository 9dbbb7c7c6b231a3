"""Which node each point or outline of a layer belongs to."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from ...errors import InputError, non_negative
from ...graph.compiled.jit import Array
from ...graph.stated.record import StatedGraph
from .layer import Layer
from .nearest import comparable_places, nearest_ends

_NODE_COLUMNS = ("node", "node_id")
_OWN_IDS = (
    "id",
    "osmid",
    "label",
    "name",
)  # These may as well be the points' own: hospitals count from 1 too.
_REACH = 500.0  # Metres.


class Placing(NamedTuple):
    """What the user said, and where points may go."""

    graph: StatedGraph  # With its closed links too: who lives on a closed road is not moved to an open one.
    reach: float | None = None
    id_column: str | None = None
    whole: StatedGraph | None = None  # If the graph is its largest component.


def place(layer: Layer, how: Placing, *, may_stray: bool = False) -> Array:
    """By feature: the position of its node, or -1 if it is left out. Notes are added to the layer's.

    `may_stray` if ids may name nodes that the graph lacks, as in a table of nodes.
    """
    if not np.isin(shapely.get_dimensions(layer.shapes), (0, 2)).any():
        raise InputError("The layer has no points or outlines. Give a layer of points or polygons.")
    convert = comparable_places(layer, how.graph)
    if how.id_column is not None or convert is None:
        return by_id(layer, how, may_stray=may_stray)
    if not how.graph.attributes.get("dcndp_numbered") and layer.column(*_NODE_COLUMNS):
        return by_id(layer, how, may_stray=may_stray)
    if how.reach is None and not layer.on_earth:
        raise InputError("The layer has no coordinate system. Set one, or give --reach in map units.")
    reach = _REACH if how.reach is None else non_negative(how.reach, "--reach")
    nodes, distances = nearest_ends(layer, how.graph, convert, reach)
    is_near = distances <= reach
    is_elsewhere = np.zeros(len(nodes), np.bool_)
    if how.whole is not None and not is_near.all():
        is_elsewhere = ~is_near & (nearest_ends(layer, how.whole, convert, reach)[1] <= reach)
    is_far, beyond = ~is_near & ~is_elsewhere, f"over {reach:g} {layer.unit} from every link"
    if is_far.any() and (how.reach is None or is_far.all()):
        raise _too_far(layer, distances, is_far, beyond)
    if is_near.any():
        farthest = distances[is_near].max()
        apart = f" None is over {_rounded(farthest)} {layer.unit} from its link." if farthest > 0.01 else ""
        layer.notes.append(f"Put {is_near.sum():,} place(s) at the nearer end of the nearest link.{apart}")
    for left_out, why in ((is_far, beyond), (is_elsewhere, "outside the largest component")):
        if left_out.any():
            layer.notes.append(f"Left out {left_out.sum():,} feature(s) that are {why}.")
    return np.where(is_near, nodes, -1)


def by_id(layer: Layer, how: Placing, *, may_stray: bool) -> Array:
    """The same, by the column that holds the graph's nodes."""
    if how.id_column is None:
        own = () if how.graph.attributes.get("dcndp_numbered") else _OWN_IDS
        columns = [name for wanted in (*_NODE_COLUMNS, *own) if (name := layer.column(wanted))]
    else:
        columns = [layer.required_column(str(how.id_column), "--node-id")]
    positions = {str(node): at for at, node in enumerate(how.graph.nodes)}
    known = set(map(str, (how.whole or how.graph).nodes))
    for column in columns:
        cells = [_text(record.get(column)) for record in layer.records]
        if known.isdisjoint(cells):
            continue
        if strays := [cell for cell in cells if cell not in known]:
            fault = f"{len(strays)} feature(s) have in {column!r} no node of the graph, such as {strays[0]!r}"
            if not may_stray:
                raise InputError(f"{fault}. Correct or remove them.")
            layer.notes.append(f"{fault}, and were left out.")
        return np.array([positions.get(cell, -1) for cell in cells])
    raise InputError(
        f"No {'column' if how.id_column is None else f'cell of {how.id_column!r}'} holds the graph's nodes, "
        f"which look like {how.graph.nodes[0]!r}. Give the features a column `node` that does, or give the "
        "graph coordinates in the same system and the features no such column."
    )


def _too_far(layer: Layer, distances: Array, is_far: Array, beyond: str) -> InputError:
    at = int(np.where(is_far, distances, -1).argmax())
    name = layer.records[at].get(layer.column("name"))
    feature = f"{layer.ids[at]!r}" + (f" ({name})" if name else "")
    where = f"is {_rounded(distances[at])} {layer.unit} away" if distances[at] < np.inf else "has no place"
    way_out = (
        "Check that it is of the same area" if is_far.all() else "Give --reach METRES to leave out what is"
    )
    return InputError(
        f"{is_far.sum():,} of {len(is_far):,} feature(s) are {beyond}: {feature} {where}. {way_out}"
        f"{', or give a larger --reach' if is_far.all() else ' farther than that'}."
    )


def _rounded(distance: float) -> str:
    return f"{distance:,.0f}" if distance >= 100 else f"{round(distance, 2):.3g}"


def _text(cell: Any) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()
