"""Reading a graph from a file."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import networkx as nx

from ..errors import one_of
from ..graph.labelled import LabelledGraph, collector_paused
from ..graph.stated.building import build_graph
from ..graph.stated.record import LinkOptions, StatedGraph
from .detect import detect_format, top_lines
from .formats.adjacency import has_colons, read_colon_lists
from .formats.counted import read_counted, read_dimacs, read_matrix_market
from .formats.edge_table import read_table
from .formats.epanet.network import read_epanet
from .formats.gml import read_gml
from .formats.metis import read_metis
from .formats.node_link import read_node_link
from .formats.pajek import read_pajek
from .formats.tntp import read_tntp
from .formats.ucinet import read_ucinet
from .formats.xml_graphs import read_gexf, read_graphml
from .geo.lines import read_lines
from .geo.osm.reader import read_osm
from .parsed import Options, ParsedGraph
from .source import GIS_FORMATS, Source


def _read_adjacency(source: Source, options: Options) -> ParsedGraph:
    colons = not source.is_workbook and has_colons(top_lines(source))
    return (read_colon_lists if colons else read_table)(source, options)


_READERS: dict[str, Callable[[Source, Options], ParsedGraph]] = {
    "edgelist": read_table,
    "csv": read_table,
    "tsv": read_table,
    "xlsx": read_table,
    "matrix": read_table,
    "adjacency": _read_adjacency,
    "pajek": read_pajek,
    "graphml": read_graphml,
    "gexf": read_gexf,
    "gml": read_gml,
    "json": read_node_link,
    "metis": read_metis,
    "dimacs": read_dimacs,
    "matrix-market": read_matrix_market,
    "ucinet": read_ucinet,
    "tntp": read_tntp,
    "counted": read_counted,
    **dict.fromkeys(GIS_FORMATS, read_lines),
    "osm": read_osm,
    "epanet": read_epanet,
}
FORMATS = tuple(_READERS)
_OTHER_NAMES = {
    "edge-list": "edgelist",
    "snap": "edgelist",
    "konect": "edgelist",
    "adjlist": "adjacency",
    "ventresca": "adjacency",
    "node-link": "json",
    "mtx": "matrix-market",
    "dl": "ucinet",
    "ucinet-dl": "ucinet",
    "salemi-buchanan": "counted",
    "gpkg": "geopackage",
    "shp": "shapefile",
    "pbf": "osm",
    "inp": "epanet",
}
_TABLES = ("edgelist", "csv", "tsv", "xlsx", "matrix", "adjacency")
_FORMATS_BY_OPTION = {
    "source_column": (*_TABLES, "tntp", "json", *GIS_FORMATS),
    "target_column": (*_TABLES, "tntp", "json", *GIS_FORMATS),
    "sheet": _TABLES,
    "delimiter": _TABLES,
    "header": _TABLES,
    "network": ("pajek", "ucinet", "graphml", "gexf", "gml", "osm"),
    "speeds": ("osm",),
    "layer": tuple(GIS_FORMATS),
    "snap": tuple(GIS_FORMATS),
}


def format_name(format: str, choices: tuple[str, ...] = FORMATS) -> str:
    """The format's own name, for any of its spellings."""
    name = str(format).lower()
    return one_of(_OTHER_NAMES.get(name, name), choices, "format")


def read_graph(
    path: str | Path,
    *,
    format: str | None = None,
    source_column: str | None = None,
    target_column: str | None = None,
    sheet: str | None = None,
    network: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    length: str | None = None,
    directed: bool | None = None,
    include_closed: bool = False,
    layer: str | None = None,
    snap: float | None = None,
) -> "nx.Graph[Any]":
    """Read a file as a networkx graph. Its format is recognised from its content, unless `format` is given.

    It is directed if the file says so, unless `directed` is given.
    `length` comes out as a number on every edge, under that name; parallel edges merge to the shortest.
    What was changed or guessed is in ``graph.graph["dcndp_notes"]``.
    """
    options = Options(format, source_column, target_column, sheet, network, delimiter, header, length)
    options.layer, options.snap = None if layer is None else str(layer), snap
    links = LinkOptions(directed, parallel="merge", include_closed=include_closed, length=length).checked()
    graph = as_annotated(build_graph(read_stated(Source(path, encoding), options), links))
    graph.graph.update({} if length is None else {"dcndp_length": length})
    return graph


@collector_paused()
def read_stated(source: Source, options: Options) -> StatedGraph:
    return _READERS[_checked_format(source, options)](source, options).stated(options.length)


def _checked_format(source: Source, options: Options) -> str:
    kind = options.format = None if options.format is None else format_name(options.format)
    if kind is None:
        kind = detect_format(source)
        if kind == "metis" and (options.header, options.delimiter, options.source_column) != (None,) * 3:
            kind = "edgelist"
    for option, formats in _FORMATS_BY_OPTION.items():
        if getattr(options, option) is not None and kind not in formats:
            flag = "--" + option.replace("_", "-")
            raise source.error(f"{flag} does not apply to the format {kind}. Leave it out, or give --format.")
    return kind


def as_annotated(built: LabelledGraph) -> "nx.Graph[Any]":
    """As a networkx graph that carries the notes."""
    graph = built.to_networkx()
    graph.graph["dcndp_notes"] = list(built.notes)
    return graph


def largest_component(graph: "nx.Graph[Any]") -> set[Any]:
    """The nodes of the largest connected part, direction aside."""
    return max(nx.connected_components(graph.to_undirected(as_view=True)), key=len, default=set())
