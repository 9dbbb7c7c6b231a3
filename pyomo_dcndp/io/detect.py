"""Telling a graph file's format from its content."""

import re

from .formats.adjacency import has_colons
from .formats.counted import COUNTS_LINE
from .formats.metis import is_metis
from .formats.tntp import METADATA
from .source import Source

_GML_START = re.compile(r'(?:\w+\s+(?:"[^"]*"|[\d.]+)\s+)*+graph\s*\[', re.IGNORECASE)
_GEOJSON = re.compile(
    r'[\s\x1e]*\{.*?"type"\s*:\s*"(Feature|FeatureCollection|(Multi)?LineString)"', re.DOTALL
)
_EPANET = re.compile(
    r"(?:\s*+;[^\n]*+)*+\s*\[(TITLE|JUNCTIONS|RESERVOIRS|TANKS|PIPES|OPTIONS)\]", re.IGNORECASE
)
_UNREAD = {
    "TopoJSON": re.compile(r'\s*\{.*?"type"\s*:\s*"Topology"', re.DOTALL),
    "Gephi's GDF": re.compile(r"\s*nodedef>", re.IGNORECASE),
}


def top_lines(source: Source) -> list[str]:
    """The first lines that are neither blank nor comments."""
    lines = map(str.strip, source.text[:1_000_000].split("\n", 5000)[:5000])
    return [line for line in lines if line and not line.startswith(("#", "%"))][:50]


def is_geojson(source: Source) -> bool:
    return _marked(source, _GEOJSON) and not _marked(source, _UNREAD["TopoJSON"])


def refuse_unread_format(source: Source, way_out: str) -> None:
    """Name a text format that would otherwise pass for a broken table."""
    for name, mark in (_UNREAD | {"GeoJSON": _GEOJSON, "an EPANET or SWMM .inp file": _EPANET}).items():
        if _marked(source, mark):
            raise source.error(
                f"this is {name}, which is not read{' here' * (name not in _UNREAD)}. {way_out}"
            )


def _marked(source: Source, mark: re.Pattern[str]) -> bool:
    """Node-link JSON may hold geometry too."""
    if not mark.match(source.text[:1_000_000]):
        return False
    lists = re.search(r'"(edges|links)"\s*:\s*\[', source.text)
    return not lists or bool(re.match(r'\s*\{\s*"type"\s*:\s*"FeatureCollection"', source.text))


def detect_format(source: Source) -> str:
    """A key of the readers' table. Whatever has no mark of another format is an edge list."""
    if source.is_workbook:
        return "xlsx"
    if source.binary_format:
        return source.binary_format
    if is_geojson(source):
        return "geojson"
    if _marked(source, _EPANET):
        return "epanet"
    if re.match(r"\s*%+MatrixMarket", source.text, re.IGNORECASE):
        return "matrix-market"
    refuse_unread_format(source, "Export its links as a CSV with the columns from and to, or as GraphML.")
    lines = top_lines(source)
    first, start = lines[0] if lines else "", "\n".join(lines)
    if METADATA.match(first):
        return "tntp"
    if re.match(r"<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|gexf|html)\b)", first, re.IGNORECASE):
        return "gexf" if re.search(r"<(\w+:)?gexf\b", start) else "graphml"
    if re.match(r'\{\s*["}]|\[\s*[\[{\]]', start):
        return "json"
    if re.match(r"\*\s*(vertices|network|partition|vector|arcs|edges|description)\b", first, re.IGNORECASE):
        return "pajek"
    if _GML_START.match(start):
        return "gml"
    if re.match(r"dl[\s,:]+(n[mrc]?\s*=?\s*\d|format\b)", start, re.IGNORECASE) and re.search(
        r"(?i)\bdata *:", source.text
    ):
        return "ucinet"
    if re.match(
        r"(?:c\b[^\n]*\n\s*)*+p\s+[a-z]+\s+\d+\s+\d+", source.text[:1_000_000].lstrip(), re.IGNORECASE
    ):
        return "dimacs"
    if COUNTS_LINE.fullmatch(first):
        return "counted"
    if re.match(r"(strict +)?(di)?graph\b.*\{$", first):
        raise source.error("Graphviz files are not read. Export the graph as GraphML, GML or an edge list.")
    if has_colons(lines):
        return "adjacency"
    return "metis" if is_metis(source, first) else "edgelist"
