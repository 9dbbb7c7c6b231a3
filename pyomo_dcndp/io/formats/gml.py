"""GML. networkx's reader refuses files in wide use: with repeated edges, no labels or accented letters."""

import html
import re
from typing import Any

from .. import limits
from ..parsed import Attributes, Options, ParsedGraph
from ..source import Source, shown
from ..tables.numerals import plain_number
from .pajek import choose_network

Block = list[tuple[str, Any, int]]  # Key, value and line. A value is a word, a quoted text or a block.

_TOKEN = re.compile(r'\n|#[^\n]*|"[^"]*"|[\[\]]|[^\s\[\]"]+|"')
_ENTITY = re.compile(r"&#?\w{1,32};")  # Only these: HTML would also read the `&reg` of `a&region`.


def read_gml(source: Source, options: Options) -> ParsedGraph:
    graphs = [value for key, value, _ in _parse(source) if key.lower() == "graph" and isinstance(value, list)]
    if not graphs:
        raise source.error("there is no `graph [ ... ]`, so this is not GML. Check --format.")
    block = graphs[choose_network(source, [""] * len(graphs), options.network)]
    parsed, names, boxes = ParsedGraph(source), {}, []
    arcs = any(key == "directed" and value == "1" for key, value, _ in block)
    parsed.multigraph = any(key == "multigraph" and value == "1" for key, value, _ in block)
    for key, value, line in block:
        if key.lower() not in ("node", "edge"):
            continue
        if not isinstance(value, list):
            raise source.error(f"`{key}` is not followed by [ ... ]. Correct it.", line)
        texts = {name.lower(): _text(item) for name, item, _ in value if isinstance(item, str)}
        if key.lower() == "edge":
            parsed.links.append(
                (
                    texts.get("source"),
                    texts.get("target"),
                    _named(_attributes(value, ("source", "target"))),
                    line,
                    {"0": False, "1": True}.get(texts.get("directed", ""), arcs),  # As Gephi mixes them.
                )
            )
            continue
        parsed.declare(texts.get("id"), _attributes(value, ("id", "label")), line)
        if texts.get("isgroup") == "1":
            boxes.append(texts["id"])
        if texts.get("label"):
            names[texts["id"]] = texts["label"]
    parsed.check_ends()
    parsed.drop_boxes(boxes)
    parsed.name_nodes({node: name for node, name in names.items() if node in parsed.nodes})
    parsed.nodes = {node: _named(data) for node, data in parsed.nodes.items()}
    return parsed


def _named(data: Attributes) -> Attributes:
    return {"name": data["label"]} | data if data.get("label") else data


def _parse(source: Source) -> Block:
    open_blocks: list[Block] = [[]]
    key, line = None, 1
    for match in _TOKEN.finditer(source.text):
        token = match[0]
        if token == "\n" or token[0] == "#":
            pass
        elif key is None and token == "]" and len(open_blocks) > 1:
            open_blocks.pop()
        elif key is None and (token[0].isalpha() or token[0] == "_"):
            key = token
        elif key is None or token in ("]", '"'):
            raise source.error(f"{shown(token)} is out of place in GML. Check the quotes and brackets.", line)
        else:
            inner: Block = []
            open_blocks[-1].append((key, inner if token == "[" else token, line))
            key = None
            if token == "[":
                open_blocks.append(inner)
                source.check_limit(len(open_blocks), limits.MAX_DEPTH, "levels of nesting", line)
        line += token.count("\n")
    if key is not None or len(open_blocks) > 1:
        raise source.error("the file ends inside a GML block. It may be cut short: copy it again.", line)
    return open_blocks[0]


def _attributes(block: Block, used: tuple[str, ...]) -> Attributes:
    found: Attributes = {}
    for key, value, _ in block:
        if key == "graphics" and isinstance(value, list) and "id" in used:
            found = {
                axis: place for axis, place in _attributes(value, ()).items() if axis in ("x", "y")
            } | found
        elif isinstance(value, str) and key.lower() not in used:
            found[key] = _text(value) if value[0] == '"' else plain_number(value)
    return found


def _text(token: str) -> str:
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1]) if token[0] == '"' else token
