"""The Python objects that can stand for a graph."""

import json
import sys
from typing import Any

import networkx as nx
import numpy as np

from ..errors import InputError
from ..graph.labelled import collector_paused, end_positions
from ..graph.metadata import Metadata
from ..graph.stated.record import ARC, EDGE, Attributes, StatedGraph
from .parsed import Options, frame_record
from .tables.column_names import are_default, end_columns


@collector_paused()
def as_stated(graph: Any, length: Any = None) -> StatedGraph:
    """A snapshot of what the object states: later changes to it do not reach the record.

    `length` is that keyword of `Problem`. The links of one line of a map share the column that it names.
    """
    if isinstance(graph, StatedGraph):
        return graph
    if isinstance(graph, nx.Graph):
        return _from_networkx(graph)
    # Whoever holds one of these has imported its library already.
    pandas, sparse = sys.modules.get("pandas"), sys.modules.get("scipy.sparse")
    if is_geo_frame(graph):
        from .geo.frames import stated_frame

        return stated_frame(graph, Options(length=length if isinstance(length, str) else None))
    if pandas and isinstance(graph, pandas.DataFrame):
        return _from_edge_frame(graph)
    if sparse and sparse.issparse(graph):
        return _from_networkx(_from_sparse(graph))
    raise InputError(
        f"A {type(graph).__name__} is not a graph. Give a networkx graph, a pandas edge list or a SciPy "
        "sparse matrix, or read a file with dcndp.read."
    )


def is_geo_frame(thing: Any) -> bool:
    """Whether it is a GeoDataFrame with lines. Any other is an edge table like any data frame."""
    geopandas = sys.modules.get("geopandas")
    if not (geopandas and isinstance(thing, geopandas.GeoDataFrame) and hasattr(thing, "geometry")):
        return False
    return not {"LineString", "MultiLineString"}.isdisjoint(thing.geometry.geom_type)


def _from_networkx(graph: "nx.Graph[Any]") -> StatedGraph:
    view: Any = graph.edges
    # The view's own length takes a second pass.
    links = list(iter(view(keys=True, data=True) if graph.is_multigraph() else view(data=True)))
    whole = dict(graph.graph)
    return StatedGraph(
        tuple(graph),
        [dict(data) for _, data in graph.nodes(data=True)],
        end_positions(links, {label: at for at, label in enumerate(graph)}),
        [dict(link[-1]) for link in links],
        np.full(len(links), ARC if graph.is_directed() else EDGE, np.int8),
        keys=[link[2] for link in links] if graph.is_multigraph() else (),
        multigraph=graph.is_multigraph(),
        keyed=whole.pop("parallel", None) == "keep",
        metadata=Metadata(**json.loads(whole.pop("dcndp_metadata", "{}"))),
        notes=tuple(whole.pop("dcndp_notes", ())),
        attributes=whole | ({"no_through": list(whole["no_through"])} if "no_through" in whole else {}),
    )


def _from_edge_frame(frame: Any) -> StatedGraph:
    if set(frame.index.names).isdisjoint([None, *frame.columns]) and (
        frame.index.nlevels > 1 or end_columns(list(frame.columns))
    ):
        frame = frame.reset_index()  # OSMnx and `groupby` put the ends in the index, and others the ids.
    names = list(frame.columns)
    ends = _frame_ends(frame)
    columns = [frame.iloc[:, at].tolist() for at in range(len(names))]
    missing = frame.isna().to_numpy()
    for at in ends:
        if missing[:, at].any():
            raise InputError(
                f"Row {frame.index[missing[:, at].argmax()]} of the data frame has no {names[at]!r}. Fill or "
                "drop it. If a node is named NA, read the file with dcndp.read or keep_default_na=False."
            )
    others = [at for at in range(len(names)) if at not in ends]
    links = [
        (u, v, {names[at]: columns[at][row] for at in others if not missing[row, at]})
        for row, (u, v) in enumerate(zip(*(columns[at] for at in ends), strict=True))
    ]
    try:
        nodes: dict[Any, Attributes] = {end: {} for link in links for end in link[:2]}
    except TypeError as error:
        raise InputError(f"The data frame has a node that cannot be a label ({error}). Use text.") from None
    return frame_record(nodes, links)


def _frame_ends(frame: Any) -> tuple[int, int]:
    names = list(frame.columns)
    if len(names) > 1 and names == list(frame.index) and all(kind.kind in "biuf" for kind in frame.dtypes):
        raise InputError(
            "The data frame has the same labels on rows and columns, like an adjacency matrix. Pass "
            "networkx.from_pandas_adjacency(frame), or name its end columns `source` and `target`."
        )
    unnamed = are_default(names)
    pairs = [] if unnamed else end_columns(names)
    if pairs and (len(pairs) == 1 or pairs[0].rank < pairs[1].rank):
        return pairs[0].source, pairs[0].target
    if len(names) == 2 or (unnamed and len(names) > 2):
        return 0, 1
    raise InputError(
        f"Cannot tell which columns of the data frame ({', '.join(map(str, names))}) are the ends of an "
        "edge. Name them `source` and `target`."
    )


def _from_sparse(matrix: Any) -> "nx.Graph[Any]":
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind == "c":
        raise InputError(
            f"The matrix has shape {matrix.shape} and type {matrix.dtype}. Give a square, real one."
        )
    rows = matrix.tocsr(copy=True)
    rows.sum_duplicates()
    zeros = rows.nnz - rows.count_nonzero()
    rows.eliminate_zeros()
    graph: nx.Graph[Any] = nx.DiGraph() if (rows != rows.T).nnz else nx.Graph()
    graph.add_nodes_from(range(rows.shape[0]))
    entries = rows.tocoo()
    values = entries.data.astype(float).tolist()
    graph.add_weighted_edges_from(zip(entries.row.tolist(), entries.col.tolist(), values, strict=True))
    if zeros:
        graph.graph["dcndp_notes"] = [f"Took {zeros} stored zero(s) of the matrix to mean no edge."]
    return graph
