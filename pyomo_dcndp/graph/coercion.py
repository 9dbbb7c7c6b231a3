"""The Python objects that can stand for a graph."""

import sys
from typing import Any

import networkx as nx

from ..errors import InputError
from ..io.tables.column_names import are_default, end_columns
from ..io.tables.column_values import MOST_COLUMNS, likelier_ends
from .labelled import LabelledGraph


def as_networkx(graph: Any, directed: bool = True) -> "nx.Graph[Any] | LabelledGraph":
    """The object as a networkx graph, which the caller must not change; a file's snapshot stays as it is.

    A data frame does not say whether its rows are arcs: they are if `directed`.
    """
    if isinstance(graph, nx.Graph | LabelledGraph):
        return graph
    # Whoever holds one of these has imported its library already.
    pandas, sparse = sys.modules.get("pandas"), sys.modules.get("scipy.sparse")
    if is_geo_frame(graph):
        from ..io.geo.frames import frame_network
        from ..io.geo.network import Wishes

        return frame_network(graph, Wishes(directed=directed))
    if pandas and isinstance(graph, pandas.DataFrame):
        return _from_edge_frame(graph, directed)
    if sparse and sparse.issparse(graph):
        return _from_sparse(graph)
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


def _from_edge_frame(frame: Any, directed: bool) -> "nx.Graph[Any]":
    if frame.index.nlevels > 1 and set(frame.index.names).isdisjoint([None, *frame.columns]):
        frame = frame.reset_index()  # OSMnx and `groupby` put the ends in the index.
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
    graph: nx.MultiGraph[Any] = nx.MultiDiGraph() if directed else nx.MultiGraph()
    try:
        for row, (u, v) in enumerate(zip(*(columns[at] for at in ends), strict=True)):
            key = graph.add_edge(u, v)
            graph.edges[u, v, key].update(
                {names[at]: columns[at][row] for at in others if not missing[row, at]}
            )
    except TypeError as error:
        raise InputError(f"The data frame has a node that cannot be a label ({error}). Use text.") from None
    texts = {node for node in graph if isinstance(node, str)}
    for node in graph:
        if not isinstance(node, str) and str(node) in texts:
            raise InputError(
                f"The data frame has both {node!r} and {str(node)!r}. Give both end columns the same type."
            )
    return graph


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
    columns = (frame.iloc[:, at].tolist() for at in range(min(len(names), MOST_COLUMNS)))
    if unnamed and (ends := likelier_ends([list(map(str, column)) for column in columns])):
        raise InputError(
            f"The ends of the data frame's edges seem to be in the columns {names[ends[0]]!r} and "
            f"{names[ends[1]]!r}, not the first two. Name the right ones `source` and `target`."
        )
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
