"""Telling a graph file's format from its content."""

import re

from .formats.adjacency import has_colons
from .formats.counted import COUNTS_LINE
from .formats.metis import is_metis
from .formats.tntp import METADATA
from .source import Source

_GML_START = re.compile(r'(?:\w+\s+(?:"[^"]*"|[\d.]+)\s+)*+graph\s*\[', re.IGNORECASE)
_UNREAD = {
    "GeoJSON or TopoJSON (not node-link JSON)": re.compile(
        r'[\s\x1e]*\{.*?"type"\s*:\s*"(Feature|FeatureCollection|Topology|(Multi)?LineString)"', re.DOTALL
    ),
    "an EPANET or SWMM .inp file": re.compile(
        r"(?:\s*+;[^\n]*+)*+\s*\[(TITLE|JUNCTIONS|RESERVOIRS|TANKS|PIPES|OPTIONS)\]", re.IGNORECASE
    ),
    "Gephi's GDF": re.compile(r"\s*nodedef>", re.IGNORECASE),
}


def top_lines(source: Source) -> list[str]:
    """The first lines that are neither blank nor comments."""
    lines = map(str.strip, source.text[:1_000_000].split("\n", 5000)[:5000])
    return [line for line in lines if line and not line.startswith(("#", "%"))][:50]


def refuse_unread_format(source: Source, way_out: str) -> None:
    """Name a text format that would otherwise pass for a broken table."""
    start = source.text[:1_000_000]
    for name, mark in _UNREAD.items():
        if mark.match(start) and not re.search(r'"(edges|links)"\s*:\s*\[', source.text):
            raise source.error(f"this is {name}, which is not read. {way_out}")


def detect_format(source: Source) -> str:
    """A key of the readers' table. Whatever has no mark of another format is an edge list."""
    if source.is_workbook:
        return "xlsx"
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
