"""The road networks and trip tables of the Transportation Networks for Research collection."""

import re

import numpy as np

from ...graph.metadata import Metadata
from ...graph.stated.record import Columns
from .. import limits
from ..parsed import Options, ParsedGraph, typed_labels
from ..source import Source, shown
from ..tables.grid import Grid
from ..tables.numerals import INTEGER
from .edge_table import parse_edges

METADATA = re.compile(
    r"<(NUMBER OF \w+|FIRST THRU NODE|TOTAL OD FLOW|END OF METADATA)>\s*(\S*)", re.IGNORECASE
)
_COLUMNS = "init_node term_node capacity length free_flow_time b power speed toll link_type".split()


def read_tntp(source: Source, options: Options) -> ParsedGraph:
    if is_trip_table(source):
        raise source.error("this is a table of trips. Give it to --demand, and the _net file as the graph.")
    grid, stated, header = Grid(source, [], []), {}, []
    for number, line in source.content_lines():
        if fact := METADATA.match(line):
            stated[fact[1].upper()] = fact[2]
        elif line.startswith("~") and not grid.rows:
            header = [
                name.strip()
                for name in line.strip("~; \t").split("\t" if "\t" in line else None)
                if name.strip()
            ]
        elif not line.startswith(("<", "~")) and (row := line.rstrip("; \t").split()):
            for end in (row + [""])[:2]:
                source.whole(end, "the end of a link", number)
            grid.rows.append(row)
            grid.lines.append(number)
    links = source.whole(stated.get("NUMBER OF LINKS", str(len(grid.rows))), "the number of links", None)
    if links != len(grid.rows) or not links:
        raise source.error(
            f"{links} links are declared, and {len(grid.rows)} follow. Check that the file is whole."
        )
    names = _COLUMNS[:2] + header[2:] if len(header) == len(grid.rows[0]) else _COLUMNS
    parsed = parse_edges(grid, names, options, arcs=True)
    parsed.metadata = Metadata(link_word="road")
    nodes = source.whole(stated.get("NUMBER OF NODES", "0"), "the number of nodes", None)
    source.check_limit(nodes, limits.MAX_NODES, "nodes")
    if parsed.edges and all(INTEGER.fullmatch(node) and 1 <= int(node) <= nodes for node in parsed.nodes):
        parsed.edges.ends = np.array([int(node) - 1 for node in parsed.nodes], np.int64)[parsed.edges.ends]
        parsed.nodes = {str(node): {} for node in range(1, nodes + 1)} | parsed.nodes
    first = source.whole(stated.get("FIRST THRU NODE") or "1", "the first thru node", None)
    if zones := [label for label in typed_labels(list(parsed.nodes)) if 0 < int(label) < first]:
        parsed.attributes["no_through"] = zones
        if parsed.edges and isinstance(data := parsed.edges.data, Columns):
            is_zone = np.array([0 < int(node) < first for node in parsed.nodes])
            data.by_name.setdefault("connector", is_zone[parsed.edges.ends].any(axis=1).astype(int).tolist())
    return parsed


def is_trip_table(source: Source) -> bool:
    return not source.is_workbook and bool(
        re.search(r"^[ \t]*Origin[ \t]+\d+[ \t]*$", source.text[:10_000], re.I | re.M)
    )


def trip_grid(source: Source) -> Grid:
    """Rows of origin, destination and trips, from blocks of `Origin 1` and `2 : 100.0;`."""
    grid, origin = Grid(source, [], []), None
    for number, line in source.content_lines(("<", "~")):
        if opening := re.fullmatch(r"Origin\s+(\S+)", line, re.IGNORECASE):
            origin = opening[1]
            continue
        for entry in filter(str.strip, line.split(";")):
            cells = [cell.strip() for cell in entry.split(":")]
            if origin is None or len(cells) != 2:
                raise source.error(
                    f"{shown(entry)} is not `destination : trips` below an Origin line. Correct it.", number
                )
            grid.rows.append([origin, *cells])
            grid.lines.append(number)
    return grid
