"""A graph as its file states it, while a reader gathers it."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..errors import InputError, nearest
from ..graph.attribute_names import X_NAMES, Y_NAMES, squeezed
from ..graph.compiled.jit import Array
from ..graph.labelled import end_positions
from ..graph.metadata import Metadata
from ..graph.stated.record import ARC, EDGE, UNDECLARED, Columns, StatedGraph
from . import limits
from .source import Source, shown
from .tables.numerals import INTEGER, plain_number

Attributes = dict[str, Any]
# Ends, attributes, line, and whether it is an arc: None where the file does not say.
Link = tuple[Any, Any, Attributes, int | None, bool | None]


@dataclass
class Options:
    """What the user said about the file."""

    format: str | None = None
    source_column: str | None = None
    target_column: str | None = None
    sheet: str | None = None
    network: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    length: str | None = None
    costs: str | None = None  # A column that must hold numbers, if there is one of this name.
    layer: str | None = None
    snap: float | None = None  # In metres.
    speeds: Any = None  # A file or a mapping, by class of road.

    def __post_init__(self) -> None:
        for name in ("source_column", "target_column", "sheet", "network", "layer"):  # May come as numbers.
            if getattr(self, name) is not None:
                setattr(self, name, str(getattr(self, name)))


@dataclass
class Edges:
    """Links by column. The ends are positions among the nodes, and the second is -1 in a row with no edge."""

    ends: Array
    data: Sequence[Attributes]
    lines: Sequence[int | None]
    arcs: Sequence[bool | None]


@dataclass
class ParsedGraph:
    """What a reader found. Every end of a link is among the nodes."""

    source: Source
    nodes: dict[Any, Attributes] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    labels: dict[Any, Any] | None = None  # By node, where the nodes are not just texts to be typed.
    edges: Edges | None = None  # In place of the links, from a table, which may have millions of rows.
    # These are as in `StatedGraph`.
    multigraph: bool = False
    keyed: bool = False
    row_ids: bool = False
    mirrored: bool = False
    keys: list[Any] = field(default_factory=list)
    attributes: Attributes = field(default_factory=dict)
    metadata: Metadata = field(default_factory=Metadata)

    def number_nodes(self, count: int, first: int, line: int | None) -> None:
        """Declare nodes that are known by their numbers."""
        self.source.check_limit(count, limits.MAX_NODES, "nodes", line)
        self.nodes = {node: {} for node in range(first, first + count)}
        self.labels = {}

    def declare(self, node: Any, attributes: Attributes, line: int | None) -> None:
        if node is None or node == "":
            raise self.source.error("a node has no id. Give it one.", line)
        if node in self.nodes:
            raise self.source.error(f"the node {shown(node)} is declared twice. Give each its own id.", line)
        self.nodes[node] = attributes

    def check_ends(self) -> None:
        """For the formats that declare their nodes."""
        for u, v, _, line, _ in self.links:
            for end in (u, v):
                if end not in self.nodes:
                    hint = nearest(end, self.nodes) if isinstance(end, str) else ""
                    raise self.source.error(
                        f"an edge ends at {shown(end)}, which is not among the {len(self.nodes)} declared "
                        f"nodes.{hint} Correct the edge, or declare the node.",
                        line,
                    )

    def default_weights(self, options: Options) -> None:
        """For the formats in which an edge with no weight weighs 1."""
        records = [link[2] for link in self.links]
        names = list(dict.fromkeys(name for data in records for name in data))
        found = matching_names(names, "weight")
        name = names[found[0]] if found else "weight"
        asked = "weight" in (squeezed(options.length), squeezed(options.costs))
        bare = [data for data in records if name not in data] if found or asked else []
        for data in bare:
            data[name] = 1
        if bare and asked:
            self.source.notes.append(f"{len(bare)} edge(s) have no weight, which in this format means 1.")

    def drop_boxes(self, boxes: list[Any]) -> None:
        """yEd saves the box round a group as a node."""
        ends = {end for link in self.links for end in link[:2]} if boxes else set()
        for box in set(boxes) - ends:
            del self.nodes[box]
        if linked := [box for box in boxes if box in ends]:
            self.source.notes.append(
                f"Kept {len(linked)} group box(es), such as {shown(linked[0])}, where edges end."
            )
        if len(boxes) > len(linked):
            self.source.notes.append(f"Left out {len(boxes) - len(linked)} group box(es).")

    def name_nodes(self, names: dict[Any, str]) -> None:
        """Call the nodes by their names in place of their ids, if that keeps them apart."""
        if not names:
            return
        texts = [names.get(node) or str(node) for node in self.nodes]
        if len(set(texts)) == len(texts):
            self.labels = dict(zip(self.nodes, typed_labels(texts), strict=True))
            return
        self.source.notes.append("Some nodes share a name, so the ids are used as labels instead.")
        for node, name in names.items():
            self.nodes[node]["label"] = name

    def stated(self, length: str | None) -> StatedGraph:
        """The record, with typed labels. The attribute of lengths takes the name as the user spelt it."""
        source, edges = self.source, self._checked_edges()
        labels = self._checked_labels(edges)
        if length is not None and not isinstance(edges.data, Columns) and (np.diff(edges.ends) != 0).any():
            self._take_lengths(edges.data, length)
        return StatedGraph(
            tuple(labels),
            list(map(_with_coordinates, self.nodes.values())),
            edges.ends,
            edges.data,
            np.fromiter(map({None: UNDECLARED, True: ARC, False: EDGE}.__getitem__, edges.arcs), np.int8),
            self.keys,
            self.multigraph,
            self.keyed,
            self.row_ids,
            self.mirrored,
            self.attributes,
            self.metadata,
            tuple(source.notes),
            source.name,
            edges.lines,
            "row" if source.is_workbook else "line",
        ).with_rows(edges.ends[:, 1] >= 0)

    def _checked_edges(self) -> Edges:
        if not self.nodes:
            raise self.source.error("there are no nodes or edges in it. Check the file, or give --format.")
        self.source.check_limit(len(self.nodes), limits.MAX_NODES, "nodes")
        edges = self.edges or self._by_column()
        self.source.check_limit(len(edges.ends), limits.MAX_EDGES, "edges")
        return edges

    def _checked_labels(self, edges: Edges) -> list[Any]:
        if self.labels is None:
            labels = typed_labels(list(self.nodes))
        else:
            labels = [self.labels.get(node, node) for node in self.nodes]
        _check_spellings(self.source, labels, edges)
        return labels

    def _by_column(self) -> Edges:
        links = self.links
        ends = end_positions(links, {node: at for at, node in enumerate(self.nodes)})
        return Edges(
            ends, [link[2] for link in links], [link[3] for link in links], [link[4] for link in links]
        )

    def _take_lengths(self, records: Sequence[Attributes], length: str) -> None:
        names = list(dict.fromkeys(key for data in records for key in data))
        name = names[find_name(self.source, names, length, "--length")]
        for data in records:
            if name in data:
                value = data.pop(name)
                data[length] = plain_number(value) if isinstance(value, str) else value


def frame_record(nodes: dict[Any, Attributes], links: list[Any], **fields: Any) -> StatedGraph:
    """The record of a data frame's links, each (u, v, attributes). Its labels keep their types."""
    texts = {node for node in nodes if isinstance(node, str)}
    for node in nodes:
        if not isinstance(node, str) and str(node) in texts:
            raise InputError(
                f"The data frame has both {node!r} and {str(node)!r}. Give both end columns the same type."
            )
    ends = end_positions(links, {node: at for at, node in enumerate(nodes)})
    declared = np.full(len(links), UNDECLARED, np.int8)
    return StatedGraph(
        tuple(nodes), list(nodes.values()), ends, [link[2] for link in links], declared, **fields
    )


def typed_labels(texts: list[str]) -> list[Any]:
    """Integers if all are plainly written integers; otherwise the texts."""
    return list(map(int, texts)) if all(map(INTEGER.fullmatch, texts)) else texts


def matching_names(names: list[str], wanted: str) -> list[int]:
    """Where a name is: as typed, or else in another case or spacing."""
    exact = [at for at, name in enumerate(names) if name == wanted]
    loose = squeezed(wanted)
    return exact or [at for at, name in enumerate(names) if loose and squeezed(name) == loose]


def find_name(source: Source, names: list[str], wanted: str, option: str) -> int:
    """The position of the column or attribute that an option names."""
    found = matching_names(names, wanted)
    if len(found) > 1:
        raise source.error(f"{len(found)} columns are named {wanted!r} (given in {option}). Rename one.")
    if not found:
        choice = (
            f"Give one of: {', '.join(map(shown, names[:30]))}." if names else "Its edges carry no values."
        )
        raise source.error(
            f"no column or attribute {wanted!r} (given in {option}).{nearest(wanted, names)} {choice}"
        )
    return found[0]


def folded(text: str) -> str:
    """A label without the differences that are hard to see: case, spacing and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", text).replace("\u200b", "").casefold().split())


def _check_spellings(source: Source, labels: list[Any], edges: Edges) -> None:
    """One node must not become two unnoticed."""
    accented = {
        label: at for at, label in enumerate(labels) if isinstance(label, str) and not label.isascii()
    }
    for label, at in accented.items():
        if (garbled := label.encode(errors="replace").decode("cp1252", "replace")) in accented:
            raise source.error(
                f"{shown(label)} is also spelt {shown(garbled)}, in another encoding. Save it all as UTF-8.",
                next((edges.lines[row] for row in np.nonzero(edges.ends == at)[0].tolist()), None),
            )
    first: dict[str, str] = {}
    for label in labels:
        if isinstance(label, str) and (alike := first.setdefault(folded(label), label)) != label:
            source.notes.append(
                f"Kept {shown(alike)} and {shown(label)} as different nodes, though they look alike."
            )
            return


def _with_coordinates(attributes: Attributes) -> Attributes:
    if not attributes:
        return attributes
    by_name = {squeezed(name): value for name, value in attributes.items()}
    point: list[Any] = [
        next((by_name[name] for name in axis if name in by_name), None) for axis in (X_NAMES, Y_NAMES)
    ]
    if None in point and isinstance(by_name.get("pos"), list):
        point = by_name["pos"][:2]
    point = [plain_number(value) if isinstance(value, str) else value for value in point]
    if len(point) == 2 and all(type(value) in (int, float) and abs(value) < 1e300 for value in point):
        return attributes | {"x": float(point[0]), "y": float(point[1])}
    return attributes
