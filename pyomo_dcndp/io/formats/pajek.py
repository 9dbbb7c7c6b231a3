"""Pajek networks (.net) and projects (.paj)."""

import re
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from ...errors import nearest
from ..parsed import Attributes, Options, ParsedGraph
from ..source import Source, shown
from ..tables.numerals import plain_number
from .matrix import add_entries, read_entries

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_STYLES = "w c p s a ap l lp lr lphi lc la fos font h1 h2 a1 a2 k1 k2".split()  # How a link is drawn.
_NOT_NETWORKS = ("partition", "vector", "permutation", "cluster", "hierarchy")


@dataclass
class _Section:
    keyword: str
    rest: str
    line: int
    rows: list[tuple[int, list[str]]] = field(default_factory=list)


def read_pajek(source: Source, options: Options) -> ParsedGraph:
    networks = _networks(source)
    if not networks:
        raise source.error("there is no *Vertices line, so this is not a Pajek network. Check --format.")
    vertices, *sections = networks[choose_network(source, [name for name, _ in networks], options.network)][1]
    if vertices.keyword != "vertices":
        raise source.error(
            f"*{vertices.keyword} comes before *Vertices. Declare the vertices first.", vertices.line
        )
    parsed = ParsedGraph(source)
    sizes = [
        source.whole(word, "the number of vertices", vertices.line)
        for word in vertices.rest.split()[:2] or [""]
    ]
    parsed.number_nodes(sizes[0], 1, vertices.line)
    names = _read_vertices(parsed, vertices)
    by_name = {name: node for node, name in names.items()}
    for section in sections:
        if section.keyword == "matrix":
            _read_matrix(parsed, section, sizes)
        elif section.keyword in ("arcs", "edges", "arcslist", "edgeslist"):
            _read_links(parsed, section, by_name)
        else:
            raise source.error(
                f"unknown section {shown('*' + section.keyword)}. Correct or remove it.", section.line
            )
    _note_relations(source, sections)
    parsed.check_ends()
    parsed.default_weights(options)
    parsed.name_nodes(names)
    return parsed


def choose_network(source: Source, names: list[str], wanted: str | None) -> int:
    """Which of a file's networks to read, by its name or its number from 1."""
    listed = ", ".join(
        f"{number} {shown(name)}" if name else str(number) for number, name in enumerate(names[:30], 1)
    )
    if wanted is None:
        if len(names) > 1:
            raise source.error(
                f"there are {len(names)} networks ({listed}). Give --network a name or number."
            )
        return 0
    for spellings in (
        names,
        [PurePosixPath(name).stem for name in names],
        map(str, range(1, len(names) + 1)),
    ):
        found = [at for at, name in enumerate(spellings) if name.casefold() == wanted.casefold()]
        if len(found) == 1:
            return found[0]
    raise source.error(
        f"no single network is called {wanted!r}.{nearest(wanted, names)} Give --network one of: {listed}."
    )


def _networks(source: Source) -> list[tuple[str, list[_Section]]]:
    networks: list[tuple[str, list[_Section]]] = []
    skipping, section = False, None
    for number, line in source.content_lines(("%", "#")):
        if not (opening := re.match(r"\*\s*([A-Za-z]*)(.*)", line)):
            if section:
                words = (
                    [quoted or bare for quoted, bare in _WORD.findall(line)] if '"' in line else line.split()
                )
                section.rows.append((number, words))
            elif not skipping:
                raise source.error(f"{shown(line)} is outside any section. Start a comment with %.", number)
            continue
        keyword, rest, section = opening[1].lower(), opening[2].strip(), None
        if keyword == "network":
            networks.append((rest.strip('"'), []))
            skipping = False
        elif keyword in _NOT_NETWORKS:
            skipping = True
        elif not (skipping and keyword == "vertices") and keyword != "description":
            if not networks or (keyword == "vertices" and networks[-1][1]):
                networks.append(("", []))
            section = _Section(keyword, rest, number)
            networks[-1][1].append(section)
    return [network for network in networks if network[1]]


def _note_relations(source: Source, sections: list[_Section]) -> None:
    """A link's relation is numbered at the start of its line, or else in its section's heading."""
    relations = set()
    for section in sections:
        heading = re.match(r":\s*(\d+)", section.rest)
        default = heading[1] if heading else ""
        relations |= {words[0][:-1] if words[0].endswith(":") else default for _, words in section.rows}
    if len(relations) > 1:
        source.notes.append(f"Merged {len(relations)} relations into one network.")


def _read_vertices(parsed: ParsedGraph, section: _Section) -> dict[int, str]:
    names, seen = {}, set()
    for line, (index, *rest) in section.rows:
        node = parsed.source.whole(index, "the vertex's number", line)
        if node not in parsed.nodes or node in seen:
            raise parsed.source.error(
                f"vertex {node} is repeated, or is not between 1 and {len(parsed.nodes)}. Number each once; "
                "edges go below an *Edges line.",
                line,
            )
        seen.add(node)
        if rest:
            names[node] = rest[0]
        point = [plain_number(word) for word in rest[1:3]]
        if len(point) == 2 and not any(isinstance(value, str) for value in point):
            parsed.nodes[node] = {"x": point[0], "y": point[1]}
    return names


def _read_links(parsed: ParsedGraph, section: _Section, by_name: dict[str, int]) -> None:
    def vertex(word: str, line: int) -> int:
        if word in by_name and not word.isdigit():
            return by_name[word]
        return parsed.source.whole(word.removeprefix("-"), "the end of an edge", line)  # A minus hides it.

    arcs = section.keyword.startswith("arcs")
    for line, words in section.rows:
        if re.fullmatch(r"\d+:", words[0]):  # The number of a relation.
            words = words[1:]
        if section.keyword.endswith("list"):
            parsed.links += [
                (vertex(words[0], line), vertex(word, line), {}, line, arcs) for word in words[1:]
            ]
        elif len(words) < 2:
            raise parsed.source.error("an edge has only one end. Correct or remove the line.", line)
        else:
            weighted = len(words) == 3 or (words[3:] and words[2].lower() not in _STYLES)
            data: Attributes = {"weight": plain_number(words[2])} if weighted else {}
            parsed.links.append((vertex(words[0], line), vertex(words[1], line), data, line, arcs))


def _read_matrix(parsed: ParsedGraph, section: _Section, sizes: list[int]) -> None:
    # In a two-mode network the rows are the first mode, and the columns the rest.
    rows, offset = (sizes[1], sizes[1]) if sizes[1:] else (sizes[0], 0)
    columns = sizes[0] - offset
    cells = [word for _, words in section.rows for word in words]
    if len(cells) != rows * columns:
        raise parsed.source.error(
            f"the matrix has {len(cells)} entries, not {rows} by {columns}. Complete it.", section.line
        )
    lines = [line for line, words in section.rows for _ in words]
    values = enumerate(read_entries(parsed.source, cells, lines))
    entries = [
        (at // columns + 1, at % columns + 1 + offset, value, lines[at]) for at, value in values if value
    ]
    if offset:  # A tie between the modes has no direction.
        entries += [(v, u, value, line) for u, v, value, line in entries]
    add_entries(parsed, entries)
