"""Options that are given as a layer of points or outlines, turned into attributes of the nodes."""

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...graph.compiled.jit import Array
from ...graph.metadata import OSM_CREDIT
from ...graph.places import places_of
from ...graph.stated.record import StatedGraph
from ..detect import is_geojson
from ..gis_paths import file_and_layer, names_file
from ..source import GIS_FORMATS, Source, content_suffix
from ..tables import frames
from .files import naming, read_layer
from .osm import EXTRACT
from .point_table import lists_places, table_layer

if TYPE_CHECKING:
    from .layer import Layer

# The options that pick nodes, each with the attribute that is then true on them.
_FLAGS = {
    "facilities": "is_facility",
    "infected": "is_infected",
    "no_through": "is_no_through",
    "protect": "is_protected",
    "candidates": "is_candidate",
}
_SUFFIXES = (".geojson", ".geojsonl", ".geojsons", ".json", ".gpkg", ".shp", "")  # The last, for a .zip.


def _is_geo_frame(given: Any) -> bool:
    geopandas = sys.modules.get("geopandas")  # Whoever holds one has imported it.
    return geopandas is not None and isinstance(given, geopandas.GeoDataFrame | geopandas.GeoSeries)


def is_frame(given: Any) -> bool:
    """Whether `with_frames` has anything to do with it."""
    return frames.is_frame(given) or _is_geo_frame(given)


def as_layer(given: Any, encoding: str | None = None, graph: StatedGraph | None = None) -> Any:
    """A GeoDataFrame as it is, the `Source` of a GIS file or of a table of places on the graph, or None."""
    if _is_geo_frame(given):
        return given if given.ndim == 2 else given.to_frame("geometry")
    if names_file(given) and content_suffix(file_and_layer(given)[0]) in _SUFFIXES:
        source = Source(given, encoding, has_options=False)
        if _is_gis(source):
            return source
    if graph is not None and (frames.is_frame(given) or names_file(given)) and _is_on_earth(graph):
        source = (
            Source(given, encoding, has_options=False) if names_file(given) else frames.frame_source(given)
        )
        if lists_places(source, graph):
            source.notes.clear()  # It is read again.
            return source
    return None


def _is_on_earth(graph: StatedGraph) -> bool:
    """By its coordinate system or, if it states none, because its nodes have places."""
    if (crs := graph.attributes.get("crs")) is not None:
        return bool(crs)
    return bool(np.isfinite(places_of(islice(graph.node_data, 1))).any())


def _is_gis(source: Source) -> bool:
    return source.binary_format in GIS_FORMATS or (source.is_text and is_geojson(source))


def layers_among(
    options: Mapping[str, Any], graph: StatedGraph, encoding: str | None = None
) -> dict[str, Any]:
    """The options, other than `node_table`, that are layers or that name tags of the graph's own extract."""
    layers = {}
    for keyword in ("population", *_FLAGS):
        given = options.get(keyword)
        of_links = keyword in ("protect", "candidates") and options.get("delete") == "edges"
        if (layer := as_layer(given, encoding, None if of_links else graph)) is not None:
            if of_links:
                raise InputError(
                    f"--{keyword} is a layer, whose features go to nodes. Give a table of links."
                )
            layers[keyword] = layer
        elif keyword in ("facilities", "population") and _is_tag(given, graph):
            layers[keyword] = given
    return layers


def with_node_table(
    graph: StatedGraph, table: Any, reach: float | None, id_column: Any = None, *axes: Any
) -> StatedGraph:
    """With the values of a layer on its nodes. Nodes that have no place get those of their points."""
    if any(axis is not None for axis in axes):
        raise InputError("The points of a layer have their own places. Leave out --node-x and --node-y.")
    with _opened(table, graph, "node_table") as found:
        from .node_values import table_records
        from .placing import Placing, place

        nodes = place(found.layer, Placing(graph, reach, id_column), may_stray=True)
        graph = _with_values(graph, table_records(found.layer, nodes))
        graph = _with_places(graph, found.layer, nodes, replacing=False)
    return found.noted(graph)


def with_coordinates(graph: StatedGraph, points: Any) -> StatedGraph:
    with _opened(points, graph, "coordinates") as found:
        from .placing import Placing, by_id

        nodes = by_id(found.layer, Placing(graph), may_stray=True)
    return found.noted(_with_places(graph, found.layer, nodes, replacing=True))


def with_layers(
    graph: StatedGraph, layers: Mapping[str, Any], reach: float | None, whole: StatedGraph | None = None
) -> tuple[StatedGraph, dict[str, str]]:
    """The graph with new attributes of its nodes, and the keywords of `Problem` that name those."""
    keywords = {}
    for keyword, given in layers.items():
        with _opened(given, graph, keyword) as found:
            from .node_values import amounts_by_node, names_by_node, population_column
            from .placing import Placing, place

            layer, words = (
                found.layer if keyword == "population" else found.layer.by_point(),
                dict[str, Any](),
            )
            nodes = place(layer, Placing(graph, reach, whole=whole))
            if nodes.max() < 0:
                raise InputError("No feature is in the largest component. Leave out --largest-component.")
            if keyword == "population":
                column = population_column(layer)
                name, values = column or "population", amounts_by_node(layer, nodes, column)
                words = {} if column else {"population_word": found.words[1]}
                layer.notes += [] if column or isinstance(given, str) else ["Each feature counts as 1."]
            else:
                name, values = _FLAGS[keyword], dict.fromkeys(nodes[nodes >= 0].tolist(), True)
            if keyword == "facilities":
                names = names_by_node(layer, nodes).items()
                graph = _with_values(graph, {node: {"facility": text} for node, text in names})
                words = {"facility_word": found.words[0]}
        graph = found.noted(_with_attribute(graph, name, values))
        graph, keywords[keyword] = replace(graph, metadata=replace(graph.metadata, **words)), name
    return graph, keywords


def with_frames(graph: StatedGraph, keywords: Mapping[str, Any]) -> tuple[StatedGraph, dict[str, Any]]:
    """The same for the keywords of `Problem`, in which only a data frame is a layer or a table."""
    given = {name: value for name, value in keywords.items() if is_frame(value)}
    changes, table = frames.in_order(given, graph.nodes), as_layer(given.get("node_table"), None, graph)
    # Without places, it is a data frame like any other.
    if table is not None and not np.isnan(places_of(graph.node_data)).all():
        graph, changes["node_table"] = with_node_table(graph, table, None), None
    graph, named = with_layers(graph, layers_among(given | {"delete": keywords["delete"]}, graph), None)
    return graph, changes | named


class _Found(NamedTuple):
    layer: "Layer"
    title: str
    words: tuple[str, str] = ("", "places")  # What one facility is called, and what a count of features is.

    def noted(self, graph: StatedGraph) -> StatedGraph:
        credit = graph.metadata.credit or (OSM_CREDIT if self.layer.column("osm_id", "osm_way_id") else "")
        notes = (*graph.notes, *(f"{self.title}: {note}" for note in self.layer.notes))
        return replace(graph, notes=notes, metadata=replace(graph.metadata, credit=credit))


@contextmanager
def _opened(given: Any, graph: StatedGraph, keyword: str) -> Iterator[_Found]:
    """The features of a file, a GeoDataFrame or a tag. Errors about them say which it was."""
    if isinstance(given, Source):
        layer = read_layer(given, None, "points or outlines") if _is_gis(given) else table_layer(given)
        layer.notes[:0] = given.notes
        with naming(given):
            yield _Found(layer, given.layer or Path(given.name).name)
        return
    if isinstance(given, str):
        from .osm.features import tagged_features

        layer, words = tagged_features(Source(graph.attributes[EXTRACT]), given, keyword)
        found = _Found(layer, given, words)
    else:
        from .frames import frame_layer

        found = _Found(frame_layer(given), f"`{keyword}`")
    try:
        yield found
    except InputError as error:
        raise InputError(f"{found.title}: {str(error)[0].lower()}{str(error)[1:]}") from None


def _is_tag(given: Any, graph: StatedGraph) -> bool:
    """A file, or a column of a node table, comes first."""
    if not (EXTRACT in graph.attributes and isinstance(given, str)) or os.path.exists(given):  # noqa: PTH110
        return False
    key = given.partition("=")[0].strip()
    return not Path(key).suffix and not any(key in data for data in graph.node_data)


def _with_values(graph: StatedGraph, records: Mapping[int, dict[str, Any]]) -> StatedGraph:
    data = [own | records[at] if at in records else own for at, own in enumerate(graph.node_data)]
    return replace(graph, node_data=data)


def _with_attribute(graph: StatedGraph, name: str, values: Mapping[int, Any]) -> StatedGraph:
    """No other node keeps an attribute of this name."""
    cleared = {at: {name: None} for at, own in enumerate(graph.node_data) if name in own}
    return _with_values(graph, cleared | {at: {name: value} for at, value in values.items()})


def _with_places(graph: StatedGraph, layer: "Layer", nodes: Array, replacing: bool) -> StatedGraph:
    """All places stay in one system."""
    import shapely

    crs, is_placed = graph.attributes.get("crs"), ~np.isnan(places_of(graph.node_data)[:, 0])
    if is_placed.any() and (not replacing or (crs and str(crs).upper() != layer.crs)):
        return graph
    points, features = shapely.get_coordinates(shapely.centroid(layer.shapes), return_index=True)
    pairs = zip(nodes[features].tolist(), points.tolist(), strict=True)
    graph = _with_values(graph, {node: {"x": x, "y": y} for node, (x, y) in pairs if node >= 0})
    return replace(graph, attributes=graph.attributes | {"crs": layer.crs})
