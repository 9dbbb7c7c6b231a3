"""UCINET's DL format: full and half matrices, edge lists and node lists."""

import re
from collections.abc import Iterator

from .. import limits
from ..parsed import Attributes, Options, ParsedGraph
from ..source import Source, shown
from ..tables.numerals import plain_number
from .matrix import add_entries, read_entries
from .pajek import choose_network

Rows = list[tuple[int, list[str]]]

_WORD = re.compile(r'"([^"]*)"|([^\s,]+)')
_LIST = re.compile(r"\b(?:(row|col|column|level|matrix) +)?labels *:", re.IGNORECASE)
_SETTING = re.compile(
    r"\b(n|nm|nr|nc|format)\b *=? *(\w+)|\bdiagonal *=? *(present|absent)"
    r"|\b(?:(?:row|col\w*) +)?labels +(embedded):?",
    re.IGNORECASE,
)
_LAYOUTS = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf", "el1": "edgelist1", "nl1": "nodelist1"}


def read_ucinet(source: Source, options: Options) -> ParsedGraph:
    parts = re.split(r"\bdata *:", source.text, maxsplit=1, flags=re.IGNORECASE)
    if len(parts) < 2:
        raise source.error("a UCINET DL file needs a `DATA:` line. Add it, or check --format.")
    settings, lists = _header(parts[0])
    layout = _LAYOUTS.get(settings["format"], settings["format"])
    if layout not in _LAYOUTS.values() or "n" not in settings:
        raise source.error(
            f"only one-mode DL files, with N= and one of the formats {', '.join(_LAYOUTS.values())}, "
            "can be read. Export an edge list."
        )
    size, count = (source.whole(settings[name], name.upper(), None) for name in ("n", "nm"))
    source.check_limit(count, limits.MAX_COLUMNS, "matrices")
    parsed = ParsedGraph(source)
    parsed.number_nodes(size, 1, None)
    labels = lists.get("") or lists.get("row") or lists.get("col") or []
    if len(labels) not in (0, size) or lists.get("col", labels) != labels or not count:
        raise source.error(
            f"the labels do not name the {size} nodes once each, or NM is 0. Correct the header."
        )
    levels = lists.get("level") or lists.get("matrix") or []
    levels = levels if len(levels) == count else [""] * count
    level = 0 if options.network is None else choose_network(source, levels, options.network)
    if count > 1 and options.network is None:
        source.notes.append(
            f"Read the first of {count} matrices. To read another, give --network with its name or number."
        )
    numbered = enumerate(parts[1].split("\n"), parts[0].count("\n") + 1)
    rows = [(number, words) for number, line in numbered if (words := _words(line))]
    nodes = _Nodes(parsed, labels, "embedded" in settings)
    if layout.endswith("list1"):
        _read_lists(nodes, _blocks(source, rows, count)[level], layout == "nodelist1")
    else:
        _read_matrix(nodes, rows, layout, settings.get("diagonal") != "absent", level, count)
    parsed.check_ends()
    parsed.default_weights(options)
    parsed.name_nodes(nodes.names)
    return parsed


class _Nodes:
    """Finds a node by its number or, where labels are embedded, by its label."""

    def __init__(self, parsed: ParsedGraph, labels: list[str], embedded: bool) -> None:
        self.parsed, self.embedded = parsed, embedded
        self.names = dict(enumerate(labels, 1))
        self._numbers = {label: node for node, label in self.names.items()}

    def find(self, word: str, line: int) -> int:
        if not self.embedded:
            return self.parsed.source.whole(word, "the end of an edge", line)
        if word not in self._numbers:
            if len(self.names) == len(self.parsed.nodes):
                raise self.parsed.source.error(
                    f"{shown(word)} is one more label than the header's N allows. Correct the label or N.",
                    line,
                )
            self._numbers[word] = len(self.names) + 1
            self.names[self._numbers[word]] = word
        return self._numbers[word]


def _words(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(text)]


def _header(text: str) -> tuple[dict[str, str], dict[str, list[str]]]:
    settings = {"format": "fullmatrix", "nm": "1"}
    opening, *pieces = _LIST.split(text)
    lists = {}
    for kind, piece in zip(pieces[::2], pieces[1::2], strict=True):
        # A label may be a keyword, such as N, so only what is clearly a setting ends the list.
        end = re.search(r"\b(format|diagonal|n|nm) *=|\blabels +embedded", piece, re.IGNORECASE)
        cut = end.start() if end else len(piece)
        lists[(kind or "").lower().replace("column", "col")] = _words(piece[:cut])
        opening += " " + piece[cut:]
    for name, value, diagonal, embedded in _SETTING.findall(opening.lower()):
        settings[name or embedded or "diagonal"] = value or diagonal
    return settings, lists


def _blocks(source: Source, rows: Rows, count: int) -> list[Rows]:
    blocks: list[Rows] = [[]]
    for row in rows:
        if row[1] in (["!"], ["|"]):
            blocks.append([])
        else:
            blocks[-1].append(row)
    if len(blocks) < count or any(blocks[count:]):
        raise source.error(
            f"NM is {count}, but the data has {len(blocks)} part(s). Put a line with ! between them."
        )
    return blocks


def _read_lists(nodes: _Nodes, rows: Rows, neighbours: bool) -> None:
    for line, (first, *rest) in rows:
        tail = nodes.find(first, line)
        data: Attributes = {} if neighbours or len(rest) < 2 else {"weight": plain_number(rest[1])}
        for word in rest if neighbours else rest[:1]:
            nodes.parsed.links.append((tail, nodes.find(word, line), data, line, None))


def _read_matrix(nodes: _Nodes, rows: Rows, layout: str, diagonal: bool, level: int, count: int) -> None:
    source, size = nodes.parsed.source, len(nodes.parsed.nodes)
    cells = [(line, word) for line, words in rows for word in words]
    each = size * (size - 1) // (1 if layout == "fullmatrix" else 2) + size * (diagonal + 2 * nodes.embedded)
    if len(cells) != each * count:
        raise source.error(
            f"the data has {len(cells)} entries, where the header needs {each * count}. Correct the data or "
            "the header."
        )
    stream: Iterator[tuple[int, str]] = iter(cells[each * level : each * (level + 1)])

    def next_node(position: int) -> int:
        if not nodes.embedded:
            return position + 1
        line, word = next(stream)
        return nodes.find(word, line)

    columns, found = [next_node(at) for at in range(size)], []
    for row in range(size):
        tail = next_node(row)
        span = range(row if layout == "upperhalf" else 0, row + 1 if layout == "lowerhalf" else size)
        found += [(tail, columns[at], *next(stream)) for at in span if diagonal or at != row]
    values = read_entries(source, [entry[3] for entry in found], [entry[2] for entry in found])
    entries = [(u, v, value, line) for (u, v, line, _), value in zip(found, values, strict=True) if value]
    if layout != "fullmatrix":
        entries += [(v, u, value, line) for u, v, value, line in entries if u != v]
    add_entries(nodes.parsed, entries)
