"""A GIS layer of lines as a graph."""

from typing import Any

from ...graph.attribute_names import squeezed
from ..parsed import Options, ParsedGraph
from ..source import GIS_FORMATS, Source
from .files import naming, read_layer


def read_lines(source: Source, options: Options) -> ParsedGraph:
    if source.binary_format == "osm" or options.format not in (None, source.binary_format or "geojson"):
        raise source.error(f"this is not {GIS_FORMATS[str(options.format)]}. Leave out --format.")
    layer = read_layer(source, options.layer, "lines")
    from .network import Wishes, line_network

    with naming(source):
        network = line_network(
            layer, Wishes(options.snap, options.source_column, options.target_column, options.length)
        )
    source.notes += network.notes
    if "length" in (squeezed(options.length), squeezed(options.costs)):
        source.notes += filter(None, [network.length_note])
        if not layer.on_earth and not any("length" in map(squeezed, record) for record in layer.records):
            raise source.error(
                "lengths in metres need a coordinate system that fits the layer. Set one in a GIS (a "
                "shapefile's is its .prj), or give `map_length` for lengths in the map's own units."
            )
    parsed = ParsedGraph(
        source, attributes={"crs": layer.crs}, keyed=True, row_ids=network.row_ids, metadata=network.metadata
    )
    if not network.labelled:
        parsed.attributes["dcndp_numbered"] = True
    for node, data in network.nodes.items():
        parsed.nodes[_text(node)] = parsed.nodes.get(_text(node)) or data
    parsed.links = [(_text(u), _text(v), data, None, None) for u, v, data in network.links]
    return parsed


def _text(label: Any) -> str:
    """A GIS often keeps whole numbers as reals."""
    return str(int(label) if isinstance(label, float) and label.is_integer() else label).strip()
