"""A GIS layer of points as a table of nodes."""

from typing import Any

import networkx as nx

from ..detect import is_geojson
from ..source import Source
from .files import naming, read_layer


def is_point_file(source: Source) -> bool:
    """Whether a table is a GIS file, and so is for `read_points`."""
    return source.binary_format is not None or (source.is_text and is_geojson(source))


def read_points(
    source: Source,
    graph: "nx.Graph[Any]",
    *,
    id_column: str | None = None,
    layer: str | None = None,
    snap: float | None = None,
) -> dict[Any, dict[str, Any]]:
    """Each point's values by its node: the one that its id names, or else the nearest."""
    points = read_layer(source, layer, "points or outlines")
    from .placing import node_records

    with naming(source):
        records = node_records(points, graph, id_column, snap)
    source.notes += points.notes
    return records
