"""Which node each point of a layer belongs to."""

from typing import Any

import networkx as nx
import numpy as np
import shapely

from ...errors import InputError, non_negative
from ...graph.compiled.jit import Array
from ...graph.places import LON_LAT, coordinates, could_be_degrees
from .layer import Layer, to_degrees

_ID_NAMES = ("node", "node_id", "id", "osm_id", "label", "name")
_REACH = 100.0  # Metres. A building stands back from its junction.

Records = dict[Any, dict[str, Any]]


def node_records(layer: Layer, graph: "nx.Graph[Any]", id_column: str | None, snap: float | None) -> Records:
    """The points' values by node. Notes are added to the layer's."""
    found = _matched(layer, graph, id_column, snap)
    if (crs := graph.graph.get("crs")) and str(crs).upper() != layer.crs:  # Places stay in one system.
        for node, place in zip(graph, coordinates(graph).tolist(), strict=True):
            if node in found:
                found[node] |= dict(zip("xy", place, strict=True))
    return found


def _matched(layer: Layer, graph: "nx.Graph[Any]", id_column: str | None, snap: float | None) -> Records:
    is_point = np.isin(shapely.get_type_id(layer.shapes), (0, 4))
    is_point &= shapely.get_num_coordinates(layer.shapes) == 1
    rows = np.flatnonzero(is_point).tolist()
    if not rows:
        raise InputError("The layer has no points. Give a layer of points; a GIS can make areas' centroids.")
    if len(rows) < len(is_point):
        layer.notes.append(f"Left out {len(is_point) - len(rows)} feature(s) that are not single points.")
    spots, called = shapely.get_coordinates(layer.shapes[rows]), layer.column("name")
    records = [layer.records[at] for at in rows]
    records = [record | {"name": record[called]} if called in record else record for record in records]
    places = _comparable_places(layer, graph)
    reach = _REACH if snap is None else non_negative(snap, "--snap")

    if id_column is not None:
        columns = [layer.required_column(id_column, "the option for the node table's ids")]
    elif graph.graph.get("dcndp_numbered"):  # No column can know those numbers.
        columns = []
    else:
        columns = [name for wanted in _ID_NAMES if (name := layer.column(wanted))]
    position = {str(node): at for at, node in enumerate(graph)}
    for column in columns:
        cells = enumerate(_text(record.get(column)) for record in records)
        matches = [(row, position[text]) for row, text in cells if text in position]
        if matches and (id_column or places is None or _lie_together(layer, spots, places, matches)):
            return _by_id(layer, list(graph), records, spots, matches, column)
    if id_column is not None or places is None:
        raise InputError(
            f"No {'column' if id_column is None else f'cell of {id_column!r}'} holds the graph's nodes, "
            f"which look like {next(iter(graph))!r}. Give the points a column `node` that does"
            f"{', or give the graph coordinates in the same system' * (id_column is None)}."
        )
    if snap is None and not layer.on_earth:
        raise InputError("The points have no coordinate system. Set one, or give --snap in map units.")
    return _by_place(layer, list(graph), records, spots, places, reach)


def _text(cell: Any) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()


def _comparable_places(layer: Layer, graph: "nx.Graph[Any]") -> Array | None:
    """The nodes' places in the layer's terms; None if they have none that can be compared."""
    places, crs = coordinates(graph), graph.graph.get("crs")
    known = ~np.isnan(places[:, 0])
    if not known.any():
        return None
    if not layer.on_earth:
        return None if crs else places
    degrees = to_degrees(places[known], LON_LAT if crs is None and could_be_degrees(places) else crs)
    if degrees is None:
        return None
    places[known] = degrees
    return places


def _lie_together(layer: Layer, spots: Array, places: Array, matches: list[tuple[int, int]]) -> bool:
    """Whether the ids mean nodes: hospitals, too, are numbered from 1."""
    rows, nodes = np.array(matches).T
    known = ~np.isnan(places[nodes, 0])
    if not known.any():
        return True
    tree = shapely.STRtree(np.where(np.isnan(places[:, 0]), None, shapely.points(places)))
    closest = tree.nearest(shapely.points(spots[rows[known]]))
    return bool((places[closest] == places[nodes[known]]).all(axis=1).mean() > 0.5)


def _by_id(
    layer: Layer,
    nodes: list[Any],
    records: list[dict[str, Any]],
    spots: Array,
    matches: list[tuple[int, int]],
    column: str,
) -> Records:
    found: Records = {}
    for row, at in matches:
        if nodes[at] in found:
            raise InputError(f"Two points have {column} = {nodes[at]!r}. Keep one of them.")
        found[nodes[at]] = records[row] | dict(zip("xy", spots[row].tolist(), strict=True))
    if strays := len(records) - len(matches):
        layer.notes.append(f"{strays} point(s) have in {column!r} no node of the graph, and were left out.")
    return found


def _by_place(
    layer: Layer, nodes: list[Any], records: list[dict[str, Any]], spots: Array, places: Array, reach: float
) -> Records:
    known = np.flatnonzero(~np.isnan(places[:, 0]))
    rows, at, apart = layer.near(spots, shapely.points(places[known]), reach)
    closest: dict[int, tuple[int, float]] = {}
    for pair in np.argsort(apart, kind="stable").tolist():
        closest.setdefault(int(rows[pair]), (int(known[at[pair]]), float(apart[pair])))
    within = f"within {reach:g} {layer.unit}"
    if not closest:
        raise InputError(f"No point has a node {within}. Give a larger --snap, or a column `node` of ids.")
    found: Records = {}
    for row, (node, _) in closest.items():
        found.setdefault(nodes[node], records[row] | dict(zip("xy", places[node].tolist(), strict=True)))
    farthest = max(distance for _, distance in closest.values())
    layer.notes.append(
        f"Put {len(closest)} point(s) at their nearest nodes, up to {farthest:.3g} {layer.unit} away."
    )
    if len(closest) < len(records):
        layer.notes.append(f"Left out {len(records) - len(closest)} point(s) with no node {within} (--snap).")
    if len(found) < len(closest):
        layer.notes.append(
            f"Left out {len(closest) - len(found)} point(s), and their values, whose node has a closer one."
        )
    return found
