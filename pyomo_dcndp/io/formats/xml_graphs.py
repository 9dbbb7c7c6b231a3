"""GraphML and GEXF.

networkx's readers expand entities, give no line numbers, ignore defaults, refuse mixed directions and fail
on a mistyped attribute that nobody asked for. So the elements come from defusedxml and are read here.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.parsers.expat import ErrorString, ExpatError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, XMLParser

from .. import limits
from ..numerals import plain_number
from ..parsed import Attributes, Options, ParsedGraph
from ..source import Source
from .pajek import choose_network

_NUMERIC = ("int", "integer", "long", "float", "double")


@dataclass(slots=True)
class _Element:
    tag: str
    fields: dict[str, str]
    line: int
    children: list["_Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces)

    def named(self, tag: str) -> list["_Element"]:
        return [child for child in self.children if child.tag == tag]

    def within(self, tag: str) -> Iterator["_Element"]:
        for child in self.children:
            if child.tag == tag:
                yield child
            if child.children:
                yield from child.within(tag)


class _TreeBuilder:
    """Builds elements that know their lines, without namespaces."""

    def __init__(self, source: Source) -> None:
        self.source, self.open = source, [_Element("", {}, 0)]
        self.parser = XMLParser(target=self)
        self.expat = self.parser.parser

    def start(self, tag: str, fields: dict[str, str]) -> None:
        element = _Element(tag.rpartition("}")[2], fields, self.expat.CurrentLineNumber)
        self.source.check_limit(len(self.open), limits.MAX_DEPTH, "levels of nesting", element.line)
        self.open[-1].children.append(element)
        self.open.append(element)

    def end(self, tag: str) -> None:
        self.open.pop()

    def data(self, text: str) -> None:
        self.open[-1].pieces.append(text)

    def close(self) -> _Element:
        return self.open[0].children[0]


def read_graphml(source: Source, options: Options) -> ParsedGraph:
    root, graph = _document(source, "graphml", options)
    for hyperedge in graph.within("hyperedge"):
        raise source.error("a hyperedge joins more than two nodes. Replace it by edges.", hyperedge.line)
    keys = {key.fields.get("id"): key for key in root.named("key")}
    kinds = {
        name: (key.fields.get("attr.name", str(name)), key.fields.get("attr.type", ""))
        for name, key in keys.items()
    }
    defaults = {
        tag: {
            name: default.text
            for name, key in keys.items()
            for default in key.named("default")
            if key.fields.get("for", "all") in (tag, "all")
        }
        for tag in ("node", "edge")
    }

    def attributes(element: _Element) -> Attributes:
        given = {data.fields.get("key"): data.text for data in element.named("data")}
        return _typed(defaults[element.tag] | given, kinds)

    parsed = ParsedGraph(source)
    for node in graph.within("node"):
        drawn = [shape for data in node.named("data") for shape in data.within("Geometry")]  # By yEd.
        parsed.declare(node.fields.get("id"), _place(drawn) | attributes(node), node.line)
    for part in (graph, *graph.within("graph")):
        default = "true" if part.fields.get("edgedefault") == "directed" else "false"
        for edge in part.named("edge"):
            _add_edge(parsed, edge, attributes(edge), edge.fields.get("directed", default) in ("true", "1"))
    return _finished(parsed)


def read_gexf(source: Source, options: Options) -> ParsedGraph:
    _, graph = _document(source, "gexf", options)
    kinds: dict[str, dict[Any, tuple[str, str]]] = {"node": {}, "edge": {}}
    defaults: dict[str, dict[Any, str]] = {"node": {}, "edge": {}}
    for group in graph.named("attributes"):
        tag = "edge" if group.fields.get("class") == "edge" else "node"
        for attribute in group.named("attribute"):
            name = attribute.fields.get("id", "")
            kinds[tag][name] = attribute.fields.get("title", name), attribute.fields.get("type", "")
            for fallback in attribute.named("default"):
                defaults[tag][name] = fallback.text

    def attributes(element: _Element) -> Attributes:
        values = [value.fields for group in element.named("attvalues") for value in group.children]
        given = {value.get("for", value.get("id")): value.get("value", "") for value in values}
        found = _typed(defaults[element.tag] | given, kinds[element.tag])
        if "weight" in element.fields:
            found["weight"] = plain_number(element.fields["weight"])
        if element.fields.get("label", element.fields.get("id")) != element.fields.get("id"):
            found["label"] = element.fields["label"]
        return found

    parsed = ParsedGraph(source)
    for node in graph.within("node"):
        parsed.declare(node.fields.get("id"), _place(node.named("position")) | attributes(node), node.line)
    default = graph.fields.get("defaultedgetype", "undirected")
    for edge in graph.within("edge"):
        _add_edge(parsed, edge, attributes(edge), edge.fields.get("type", default) == "directed")
    if graph.fields.get("mode") == "dynamic":
        source.notes.append("The graph changes over time; all its nodes and edges were read together.")
    return _finished(parsed)


def _document(source: Source, kind: str, options: Options) -> tuple[_Element, _Element]:
    builder = _TreeBuilder(source)
    text = source.text
    try:
        builder.parser.feed(text.lstrip())
        root = builder.parser.close()
    except DefusedXmlException:
        raise source.error("XML entities are not read, as they can be unsafe. Remove the DOCTYPE.") from None
    except (ParseError, ExpatError) as error:
        cause = ErrorString(error.code) if hasattr(error, "code") else error
        raise source.error(
            f"the XML is broken ({cause}). Export it again.", builder.expat.ErrorLineNumber
        ) from None
    graphs = root.named("graph")
    if root.tag != kind or not graphs:
        raise source.error(f"there is no <graph> within <{kind}>. Export the graph as GraphML or GEXF.")
    return root, graphs[
        choose_network(source, [graph.fields.get("id", "") for graph in graphs], options.network)
    ]


def _typed(texts: dict[Any, str], kinds: dict[Any, tuple[str, str]]) -> Attributes:
    found: Attributes = {}
    for key, text in texts.items():
        name, kind = kinds.get(key, (str(key), ""))
        if not text.strip():
            continue
        if kind == "boolean":
            found[name] = text.strip().lower() in ("true", "1")
        else:
            found[name] = plain_number(text.strip()) if kind in _NUMERIC else text
    return found


def _place(elements: list[_Element]) -> Attributes:
    return {axis: element.fields[axis] for element in elements[:1] for axis in "xy" if axis in element.fields}


def _add_edge(parsed: ParsedGraph, edge: _Element, data: Attributes, arc: bool) -> None:
    ends = edge.fields.get("source"), edge.fields.get("target")
    if not all(ends):
        raise parsed.source.error("an edge lacks its source or target. Mend or remove it.", edge.line)
    parsed.links.append((*ends, data, edge.line, arc))


def _finished(parsed: ParsedGraph) -> ParsedGraph:
    if not parsed.nodes:  # Some programs write only the edges.
        parsed.nodes = {end: {} for link in parsed.links for end in link[:2]}
    parsed.check_ends()
    return parsed
