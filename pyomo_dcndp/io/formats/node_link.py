"""Node-link JSON, as networkx and D3 write it. JSON has types of its own, which the labels keep."""

import json
import re
from typing import Any

from .. import limits
from ..parsed import Options, ParsedGraph
from ..source import Source, shown

_SHAPE = 'Give {"nodes": [{"id": ...}], "edges": [{"source": ..., "target": ...}]}.'


def read_node_link(source: Source, options: Options) -> ParsedGraph:
    document = _load(source)
    if isinstance(document, list):
        document = {"edges": document}
    lists = [key for key in ("edges", "links") if isinstance(document, dict) and key in document]
    if len(lists) != 1 or not all(isinstance(document.get(key, []), list) for key in ("nodes", *lists)):
        raise source.error(f"this is not node-link JSON, with one list of edges or links. {_SHAPE}")
    parsed = ParsedGraph(source, labels={}, multigraph=document.get("multigraph") is True)
    if isinstance(whole := document.get("graph"), dict) and isinstance(whole.get("crs"), str):
        parsed.attributes["crs"] = whole["crs"]
    nodes = [node if isinstance(node, dict) else {"id": node} for node in document.get("nodes", [])]
    key = next((key for key in ("id", "name", "key", "label") if any(key in node for node in nodes)), None)
    for at, node in enumerate(nodes):
        parsed.declare(_label(source, node.pop(key, None)) if key else at, node, None)
    arcs = document.get("directed") if isinstance(document.get("directed"), bool) else None
    for number, edge in enumerate(document[lists[0]], 1):
        if isinstance(edge, list) and len(edge) in (2, 3):
            edge = dict(zip(("source", "target", "weight"), edge, strict=False))
        names = [options.source_column or "source", options.target_column or "target"]
        if isinstance(edge, dict) and names[0] not in edge and not options.source_column:
            names = ["from", "to"]
        if not isinstance(edge, dict) or not all(name in edge for name in names):
            raise source.error(f"edge {number}, {shown(edge)}, lacks a source or target. {_SHAPE}")
        u, v = (_label(source, edge.pop(name, None)) for name in names)
        arc = False if edge.get("undirected") is True else edge.get("directed")
        parsed.links.append((u, v, edge, None, arc if isinstance(arc, bool) else arcs))
    ends = dict.fromkeys(end for link in parsed.links for end in link[:2])
    if not nodes:
        parsed.nodes = {end: {} for end in ends}
    elif all(isinstance(node, str) for node in parsed.nodes) and not any(
        str(end) in parsed.nodes for end in ends
    ):
        # Older D3 files give an edge's ends as positions in the list of nodes.
        if all(isinstance(end, int) for end in ends):
            parsed.labels, parsed.nodes = (
                dict(enumerate(parsed.nodes)),
                dict(enumerate(parsed.nodes.values())),
            )
    parsed.check_ends()
    return parsed


def _load(source: Source) -> Any:
    depth = 0
    for token in re.finditer(r'"(?:[^"\\]++|\\.)*+"?|[\[\]{}]', source.text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        source.check_limit(depth, limits.MAX_DEPTH, "levels of nesting")
    try:
        return json.loads(source.text)
    except json.JSONDecodeError as error:
        raise source.error(
            f"the JSON is broken ({error.msg}). Correct it, or export it again.", error.lineno
        ) from None
    except ValueError:
        raise source.error("a number in the JSON has thousands of digits. Write it as text.") from None


def _label(source: Source, value: Any) -> Any:
    if isinstance(value, list):
        return tuple(_label(source, part) for part in value)
    if type(value) not in (str, int, float) or value != value or value == "":
        raise source.error(f"{shown(value)} cannot be a node's id. Give each node a text or a number.")
    return value
