"""METIS graphs: after `nodes edges [format]`, line i lists the neighbours of node i."""

import re

from ...errors import InputError
from .. import limits
from ..parsed import Attributes, Options, ParsedGraph
from ..source import Source
from ..tables.numerals import plain_number


def is_metis(source: Source, first_line: str) -> bool:
    """Its first line looks like an edge, so only the whole file's consistency, or its suffix, can tell."""
    header = first_line.split()
    if not 2 <= len(header) <= 4 or not all(word.isdecimal() and len(word) < 20 for word in header):
        return False
    if source.suffix == ".metis":
        return True
    if (
        source.suffix == ".graph"
        and len({len(line.split()) for _, line in source.content_lines(("%", "#"))[1:]}) > 1
    ):
        return True
    count = int(header[0])
    if not 1 < count <= source.text.count("\n") + 1 or not int(header[1]):
        return False
    if source.text.rstrip().count("\n") - source.text.count("%") > count + 2:
        return False
    _check_size(source)
    notes = source.notes.copy()
    try:
        read_metis(source, Options())
    except InputError:
        return False
    finally:
        source.notes[:] = notes
    return True


def _check_size(source: Source) -> None:
    """Refuse a file that declares too many edges, and is long enough to list them, before it is split."""
    if header := re.search(r"^[ \t]*\d+[ \t]+(\d{1,19})\b", source.text[:100_000], re.MULTILINE):
        if sum(map(source.text.count, " \t\n")) >= 2 * int(header[1]):
            source.check_limit(int(header[1]), limits.MAX_EDGES, "edges")


def read_metis(source: Source, options: Options) -> ParsedGraph:
    _check_size(source)
    numbered = enumerate(source.text.rstrip().split("\n"), 1)
    lines = [(number, line.split()) for number, line in numbered if not line.lstrip().startswith(("%", "#"))]
    start = next((at for at, (_, words) in enumerate(lines) if words), None)
    if start is None or not 2 <= len(lines[start][1]) <= 4:
        raise source.error(
            "a METIS file starts with `NODES EDGES [FORMAT]`. Add that line, or check --format."
        )
    (top, header), body = lines[start], lines[start + 1 :]
    nodes, edges, code, constraints = (
        source.whole(word, "a number of the METIS header", top)
        for word in header + ["0", "1"][len(header) - 2 :]
    )
    parsed = ParsedGraph(source)
    parsed.number_nodes(nodes, 1, top)
    if code not in (0, 1, 10, 11, 100, 101, 110, 111) or len(body) > nodes:
        raise source.error(
            f"{len(body)} lines follow a METIS header of {nodes} nodes and format {code}. Correct it, "
            "or give --format edgelist.",
            top,
        )
    lead, step = code // 100 + code // 10 % 10 * constraints, 1 + code % 10
    listed = sum(max(len(words) - lead, 0) for _, words in body)
    if step == 2 and listed == 2 * edges > 0:
        source.notes.append(
            "The METIS header promises edge weights, but the lines hold none; read without them."
        )
        step = 1
    arcs = {}
    for node, (line, words) in enumerate(body, 1):
        if len(words) < lead or (len(words) - lead) % step:
            raise source.error(
                f"a weight is missing, for METIS format {code}. Correct the line or the header.", line
            )
        if code // 10 % 10 and constraints:
            parsed.nodes[node]["weight"] = plain_number(words[code // 100])
        for at in range(lead, len(words), step):
            data: Attributes = {"weight": plain_number(words[at + 1])} if step == 2 else {}
            arcs[node, source.whole(words[at], "a neighbour", line)] = data, line
    for (u, v), (data, line) in arcs.items():
        if (v, u) not in arcs:
            raise source.error(
                f"node {u} lists {v}, but {v} does not list {u}. METIS needs both: correct the file.", line
            )
        if u <= v or data != arcs[v, u][0]:
            parsed.links.append((u, v, data, line, False))
    if listed != 2 * edges * step and len(parsed.links) != edges:
        raise source.error(
            f"{edges} edges are declared, but {len(parsed.links)} follow. Correct the header.", top
        )
    return parsed
