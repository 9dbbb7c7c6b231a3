"""Formats that state their counts and then list numbered edges: DIMACS, Matrix Market and Salemi's."""

import re

from .. import limits
from ..parsed import Attributes, Link, Options, ParsedGraph
from ..source import Source, shown
from ..tables.numerals import plain_number

COUNTS_LINE = re.compile(r"(\d+) nodes, (\d+) edges\.?", re.IGNORECASE)


def read_dimacs(source: Source, options: Options) -> ParsedGraph:
    lines = [(number, line.split()) for number, line in source.content_lines(("c", "C", "#", "%"))]
    if not lines or lines[0][1][0].lower() != "p" or len(lines[0][1]) < 4:
        raise source.error(
            "a DIMACS file starts with `p edge NODES EDGES`. Add that line, or check --format."
        )
    (top, header), links = lines[0], []
    for number, (kind, *words) in lines[1:]:
        if kind.lower() in ("e", "a"):
            # A minimum-cost flow file has bounds before the cost.
            links.append(_link(source, words[:2] + words[2:][-1:], number, kind.lower() == "a"))
        elif kind.isdigit():  # The PACE challenges leave out the letter.
            links.append(_link(source, [kind, *words], number, False))
        elif kind.lower() not in ("n", "v", "d", "x"):
            raise source.error(f"a line starts with {shown(kind)}. An edge starts with `e` or `a`.", number)
    # Files in use count an edge once or twice, and list it once or twice.
    return _numbered(source, header[2], header[3], top, links, first=1, factors=(0.5, 1, 2))


def read_counted(source: Source, options: Options) -> ParsedGraph:
    """The instances of Salemi and Buchanan (2022)."""
    lines = source.content_lines(("#", "%"))
    if not lines or not (counts := COUNTS_LINE.fullmatch(lines[0][1])):
        raise source.error("the first line is not like `90 nodes, 149 edges.` Check --format.")
    links = [_link(source, line.split(), number, False) for number, line in lines[1:]]
    return _numbered(source, counts[1], counts[2], lines[0][0], links, first=0, factors=(0.5, 1, 2))


def read_matrix_market(source: Source, options: Options) -> ParsedGraph:
    banner = source.text.lstrip().partition("\n")[0].lower().split()
    lines = [(number, line.split()) for number, line in source.content_lines("%")]
    if len(banner) < 5 or not banner[0].endswith("%matrixmarket") or not lines:
        raise source.error(
            "a Matrix Market file has a `%%MatrixMarket matrix ...` line, then its size. Add them."
        )
    (top, size), arcs = lines[0], banner[4] == "general"
    if len(size) != (2 if banner[2] == "array" else 3) or size[0] != size[1] or banner[3] == "complex":
        raise source.error(
            f"the {banner[3]} matrix has size {shown(' '.join(size))}. Give a square, real one.", top
        )
    if banner[2] == "array":
        return _dense(source, lines, banner[4])
    links = [_link(source, words, number, arcs) for number, words in lines[1:]]
    parsed = _numbered(source, size[0], size[2], top, links, first=1, factors=(1,))
    if zeros := sum(link[2].get("weight") == 0 and link[0] != link[1] for link in links):
        source.notes.append(f"Kept {zeros} stored zero(s) of the matrix as edges.")
    return parsed


def _dense(source: Source, lines: list[tuple[int, list[str]]], symmetry: str) -> ParsedGraph:
    """Column by column; only the lower triangle unless the matrix is general."""
    top, size = lines[0][0], source.whole(lines[0][1][0], "the size", lines[0][0])
    cells = [(number, word) for number, words in lines[1:] for word in words]
    arcs, skip = symmetry == "general", symmetry == "skew-symmetric"
    if len(cells) != (size * size if arcs else size * (size + 1) // 2 - skip * size):
        raise source.error(
            f"{len(cells)} entries do not fill a {symmetry} matrix of size {size}. Complete it.", top
        )
    parsed = ParsedGraph(source)
    parsed.number_nodes(size, 1, top)
    places = ((u, v) for v in range(1, size + 1) for u in range(1 if arcs else v + skip, size + 1))
    for (u, v), (number, word) in zip(places, cells, strict=True):
        if isinstance(value := plain_number(word), str):
            raise source.error(f"the entry {shown(word)} is not a number. Correct it.", number)
        if value:
            parsed.links.append((u, v, {"weight": value}, number, arcs))
    return parsed


def _link(source: Source, words: list[str], line: int, arc: bool) -> Link:
    if len(words) < 2:
        raise source.error("an edge has only one end. Correct or remove the line.", line)
    u, v = (source.whole(word, "the end of an edge", line) for word in words[:2])
    data: Attributes = {"weight": plain_number(words[2])} if words[2:] else {}
    return u, v, data, line, arc


def _numbered(
    source: Source,
    nodes: str,
    edges: str,
    line: int,
    links: list[Link],
    first: int,
    factors: tuple[float, ...],
) -> ParsedGraph:
    count, stated = (
        source.whole(nodes, "the number of nodes", line),
        source.whole(edges, "the number of edges", line),
    )
    source.check_limit(count, limits.MAX_NODES, "nodes", line)
    source.check_limit(stated, limits.MAX_EDGES, "edges", line)
    ends = {end for link in links for end in link[:2]}
    parsed = ParsedGraph(source, links=links)
    parsed.number_nodes(count, 0 if 0 in ends else 1 if count in ends else first, line)
    parsed.check_ends()
    if all(len(links) != stated * factor for factor in factors):
        raise source.error(
            f"{stated} edges are declared, but {len(links)} follow. Correct the count, if the file is whole.",
            line,
        )
    if len(links) != stated:
        source.notes.append(f"The file declares {stated} edges and lists {len(links)}.")
    return parsed
