"""A GeoDataFrame that is given to `read`, with the options of a file."""

from typing import Any

import networkx as nx

from ...errors import InputError
from ...graph.coercion import is_geo_frame
from ..parsed import Options

__all__ = ["frame_links", "is_geo_frame"]


def frame_links(frame: Any, options: Options) -> "nx.MultiGraph[Any]":
    from ...graph.geo.frames import frame_network
    from ...graph.geo.network import Wishes

    for name in ("format", "sheet", "network", "delimiter", "header", "layer"):
        if getattr(options, name) is not None:
            raise InputError(f"`{name}` does not apply to a GeoDataFrame. Leave it out.")
    directed = options.directed or options.oneway is not None
    return frame_network(frame, Wishes(options.snap, options.source_column, options.target_column, directed))
