"""Adjacency lists: a node and then its neighbours, with a colon between (Ventresca 2012) or without."""

import re

from .. import limits
from ..parsed import Options, ParsedGraph
from ..source import Source, shown
from ..tables.grid import Grid, Row, filled, split_words

_WITH_COLON = re.compile(r'("[^"]*"|[^\s:,;"]+)\s*:(\s.*|[\d\s,]*)')


def has_colons(lines: list[str]) -> bool:
    """Whether the first lines are `node: neighbours`, after an optional count."""
    body = lines[1:] if lines and lines[0].isdecimal() else lines
    found = [_WITH_COLON.fullmatch(line) for line in body]
    return (
        bool(body) and all(found) and not any(re.search(r"\d:\d", line) and " " not in line for line in body)
    )


def read_colon_lists(source: Source, options: Options) -> ParsedGraph:
    lines = source.content_lines(("#", "%"))
    # An edge may be listed from both of its ends.
    source.check_limit(sum(len(line.split()) - 1 for _, line in lines) // 2, limits.MAX_EDGES, "edges")
    count = lines.pop(0) if lines and lines[0][1].isdecimal() else None
    lists = []
    for number, line in lines:
        if not (match := _WITH_COLON.fullmatch(line)):
            raise source.error(f"{shown(line)} is not of the form `node: neighbours`. Correct it.", number)
        parts = match[2].split('"')  # Every other part is within quotes.
        parts[::2] = [re.sub("[,;]", " ", part) for part in parts[::2]]
        lists.append((number, [match[1].strip('"'), *split_words('"'.join(parts))]))
    parsed = parse_lists(source, lists)
    if count:
        declared = source.whole(count[1], "the number of nodes", count[0])
        source.check_limit(declared, limits.MAX_NODES, "nodes", count[0])
        if declared != len(parsed.nodes):
            raise source.error(
                f"{declared} nodes are declared, but {len(parsed.nodes)} are listed. Give each node a line.",
                count[0],
            )
    return parsed


def lists_neighbours(grid: Grid) -> bool:
    """Whether lines of differing length give each node its own line, as networkx writes them."""
    if any(line.startswith("# GMT ") for line in grid.comments):
        if not _has_line_per_node(grid) and not any(row[-1].startswith("{") for row in grid.rows[:9]):
            raise grid.source.error(
                "networkx's adjacency lists have one line for each node, and this does not. If names have "
                "spaces in them, write GraphML; if not, give --format adjacency."
            )
        return True
    if grid.source.suffix == ".adjlist":
        return True
    if len({len(filled(row)) for row in grid.rows[:1000]} - {1, 2}) < 2:
        return False
    if _has_line_per_node(grid):
        grid.source.notes.append(
            "Read each line as a node and its neighbours; give --format edgelist if it is an edge."
        )
        return True
    return False


def _has_line_per_node(grid: Grid) -> bool:
    owners = {row[0] for row in grid.rows} - {""}
    return len(owners) == len(grid.rows) and all(owners.issuperset(filled(row)) for row in grid.rows)


def parse_lists(source: Source, lists: list[tuple[int, Row]]) -> ParsedGraph:
    parsed = ParsedGraph(source, {row[0]: {} for _, row in lists}, mirrored=True)
    for line, (node, *neighbours) in lists:
        for neighbour in neighbours:
            if neighbour.startswith("{"):
                raise source.error(
                    "this is a multi-line adjacency list, which is not read. Write the graph as an edge "
                    "list or GraphML.",
                    line,
                )
            parsed.nodes.setdefault(neighbour, {})
            parsed.links.append((node, neighbour, {}, line, None))
    return parsed
