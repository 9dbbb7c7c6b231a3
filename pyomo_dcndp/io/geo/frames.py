"""GeoDataFrames."""

from collections import Counter
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from ...errors import InputError
from ..parsed import Options
from .layer import Layer, make_layer
from .network import Wishes, line_network


def frame_layer(frame: Any) -> Layer:
    if set(frame.index.names).isdisjoint([None, *frame.columns]):
        frame = frame.reset_index()  # OSMnx puts the ends in the index.
    table = frame.drop(columns=frame.geometry.name)
    names, missing = list(map(str, table.columns)), table.isna().to_numpy()
    columns = [table.iloc[:, at].tolist() for at in range(len(names))]
    records = [
        {name: columns[at][row] for at, name in enumerate(names) if not missing[row, at]}
        for row in range(len(frame))
    ]
    return make_layer(np.array(frame.geometry.array), records, frame.index.tolist(), frame.crs)


def frame_network(frame: Any, wishes: Wishes) -> "nx.MultiGraph[Any]":
    network = line_network(frame_layer(frame), replace(wishes, is_frame=True))
    texts = {node for node in network.nodes if isinstance(node, str)}
    for node in network.nodes:
        if not isinstance(node, str) and str(node) in texts:
            raise InputError(
                f"The data frame has both {node!r} and {str(node)!r}. Give both end columns the same type."
            )
    graph: nx.MultiGraph[Any] = nx.MultiDiGraph() if wishes.directed else nx.MultiGraph()
    graph.graph.update(network.attributes, dcndp_notes=[*network.notes, *filter(None, [network.length_note])])
    graph.add_nodes_from(network.nodes.items())
    earlier: Counter[frozenset[Any]] = Counter()
    for u, v, data in network.links:
        key = graph.add_edge(u, v, earlier[frozenset((u, v))])
        graph.edges[u, v, key].update(data)
        earlier[frozenset((u, v))] += 1
    return graph


def frame_links(frame: Any, options: Options) -> "nx.MultiGraph[Any]":

    for name in ("format", "sheet", "network", "delimiter", "header", "layer"):
        if getattr(options, name) is not None:
            raise InputError(f"`{name}` does not apply to a GeoDataFrame. Leave it out.")
    directed = options.directed or options.oneway is not None
    return frame_network(
        frame, Wishes(options.snap, options.source_column, options.target_column, directed, options.length)
    )
