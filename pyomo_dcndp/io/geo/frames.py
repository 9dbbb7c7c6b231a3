"""GeoDataFrames."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...graph.stated.record import StatedGraph
from ..parsed import Options, frame_record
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


def stated_frame(frame: Any, options: Options) -> StatedGraph:
    for name in ("format", "sheet", "network", "delimiter", "header", "layer", "speeds"):
        if getattr(options, name) is not None:
            raise InputError(f"`{name}` does not apply to a GeoDataFrame. Leave it out.")
    wishes = Wishes(options.snap, options.source_column, options.target_column, options.length, is_frame=True)
    network = line_network(frame_layer(frame), wishes)
    return frame_record(
        network.nodes,
        network.links,
        keyed=network.keyed,
        row_ids=network.row_ids,
        attributes=network.attributes,
        metadata=network.metadata,
        notes=(*network.notes, *filter(None, [network.length_note])),
    )
