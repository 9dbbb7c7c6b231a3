"""GraphML and GEXF.

networkx's readers expand entities, give no line numbers, ignore defaults, refuse mixed directions and fail
on a mistyped attribute that nobody asked for. So the elements come from defusedxml and are read here.
"""

from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers.expat import ErrorString, ExpatError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, XMLParser

from ...graph.attribute_names import squeezed
from .. import limits
from ..parsed import Attributes, Options, ParsedGraph
from ..source import Source
from ..tables.numerals import plain_number
from .pajek import choose_network

_NUMERIC = ("int", "integer", "long", "float", "double")


class _Element(Element):
    line: int


class _TreeBuilder(TreeBuilder):
    """Builds elements that know their lines, without namespaces."""

    def __init__(self, source: Source) -> None:
        super().__init__(_Element)
        self.source, self.depth = source, 0
        self.parser = XMLParser(target=self)
        self.expat = self.parser.parser

    def start(self, tag: Any, attrs: Any) -> Any:
        element: Any = super().start(tag.rpartition("}")[2], attrs)
        element.line, self.depth = self.expat.CurrentLineNumber, self.depth + 1
        self.source.check_limit(self.depth, limits.MAX_DEPTH, "levels of nesting", element.line)

    def end(self, tag: str) -> Any:
        self.depth -= 1
        super().end(tag.rpartition("}")[2])


def read_graphml(source: Source, options: Options) -> ParsedGraph:
    root, graph = _document(source, "graphml", options)
    for hyperedge in graph.iter("hyperedge"):
        raise source.error("a hyperedge joins more than two nodes. Replace it by edges.", hyperedge.line)
    keys = {key.get("id"): key for key in root.findall("key")}
    kinds = {name: (key.get("attr.name", str(name)), key.get("attr.type", "")) for name, key in keys.items()}
    defaults = {
        tag: {
            name: default.text or ""
            for name, key in keys.items()
            for default in key.findall("default")
            if key.get("for", "all") in (tag, "all")
        }
        for tag in ("node", "edge")
    }

    def attributes(element: Element) -> Attributes:
        given = {data.get("key"): data.text or "" for data in element.findall("data")}
        found = _typed(defaults[element.tag] | given, kinds)
        tag = f"{element.tag.title()}Label"  # By yEd.
        texts = [(label.text or "").strip() for data in element.findall("data") for label in data.iter(tag)]
        return _named(found, next(filter(None, texts), None))

    whole = _typed({data.get("key"): data.text or "" for data in graph.findall("data")}, kinds)
    for hyperedge in graph.iter("hyperedge"):
        raise source.error("a hyperedge is not read. Write it as edges.", hyperedge.line)
    parsed = ParsedGraph(source, attributes={"crs": str(whole["crs"])} if "crs" in whole else {})
    for node in graph.iter("node"):
        drawn = [shape for data in node.findall("data") for shape in data.iter("Geometry")]  # By yEd.
        parsed.declare(node.get("id"), _place(drawn) | attributes(node), node.line)
    for part in graph.iter("graph"):
        default = "true" if part.get("edgedefault") == "directed" else "false"
        for edge in part.findall("edge"):
            _add_edge(parsed, edge, attributes(edge), edge.get("directed", default) in ("true", "1"))
    parsed.drop_boxes([node.get("id") for node in graph.iter("node") if node.get("yfiles.foldertype")])
    return _finished(parsed)


def read_gexf(source: Source, options: Options) -> ParsedGraph:
    _, graph = _document(source, "gexf", options)
    kinds: dict[str, dict[Any, tuple[str, str]]] = {"node": {}, "edge": {}}
    defaults: dict[str, dict[Any, str]] = {"node": {}, "edge": {}}
    for group in graph.findall("attributes"):
        tag = "edge" if group.get("class") == "edge" else "node"
        for attribute in group.findall("attribute"):
            name = attribute.get("id", "")
            kinds[tag][name] = attribute.get("title", name), attribute.get("type", "")
            for fallback in attribute.findall("default"):
                defaults[tag][name] = fallback.text or ""

    def attributes(element: Element) -> Attributes:
        values = [value for group in element.findall("attvalues") for value in group]
        given = {value.get("for", value.get("id")): value.get("value", "") for value in values}
        found = _typed(defaults[element.tag] | given, kinds[element.tag])
        if "weight" in element.attrib:
            found["weight"] = plain_number(element.attrib["weight"])
        if element.get("label", element.get("id")) != element.get("id"):
            found["label"] = element.attrib["label"]
        return _named(found, None)

    parsed = ParsedGraph(source)
    for node in graph.iter("node"):
        parsed.declare(node.get("id"), _place(node.findall("position")) | attributes(node), node.line)
    default = graph.get("defaultedgetype", "undirected")
    for edge in graph.iter("edge"):
        _add_edge(parsed, edge, attributes(edge), edge.get("type", default) == "directed")
    if graph.get("mode") == "dynamic":
        source.notes.append("The graph changes over time; all its nodes and edges were read together.")
    parsed.default_weights(options)
    return _finished(parsed)


def _document(source: Source, kind: str, options: Options) -> tuple[Any, Any]:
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
    graphs = root.findall("graph")
    if root.tag != kind or not graphs:
        raise source.error(f"there is no <graph> within <{kind}>. Export the graph as GraphML or GEXF.")
    return root, graphs[choose_network(source, [graph.get("id", "") for graph in graphs], options.network)]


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


def _named(found: Attributes, drawn: str | None) -> Attributes:
    """With what the drawing calls it, or its label, as its `name` if it has none."""
    named = {squeezed(key): value for key, value in found.items()}
    name = named.get("name", named.get("label", drawn))
    return found if name is None else {"name": name} | found


def _place(elements: list[Element]) -> Attributes:
    return {axis: element.attrib[axis] for element in elements[:1] for axis in "xy" if axis in element.attrib}


def _add_edge(parsed: ParsedGraph, edge: _Element, data: Attributes, arc: bool) -> None:
    ends = edge.get("source"), edge.get("target")
    if not all(ends):
        raise parsed.source.error("an edge lacks its source or target. Correct or remove it.", edge.line)
    parsed.keys.append(edge.get("id"))
    parsed.links.append((*ends, data, edge.line, arc))


def _finished(parsed: ParsedGraph) -> ParsedGraph:
    if not parsed.nodes:  # Some programs write only the edges.
        parsed.nodes = {end: {} for link in parsed.links for end in link[:2]}
    parsed.check_ends()
    parsed.multigraph = True
    parsed.row_ids = not any("id" in link[2] for link in parsed.links)
    for link, key in zip(parsed.links, parsed.keys, strict=True):
        link[2].update({"id": key} if key and "id" not in link[2] else {})
    return parsed
