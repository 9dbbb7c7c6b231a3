"""A graph as its file states it, and the one way from there to a simple graph."""

import unicodedata
from dataclasses import dataclass, field
from itertools import compress
from operator import itemgetter
from typing import Any

import numpy as np

from ..errors import nearest
from ..graph.column_names import X_NAMES, Y_NAMES, squeezed
from ..graph.jit import Array
from ..graph.labelled import LabelledGraph, end_positions, shortest_of_parallel
from . import limits
from .numerals import INTEGER, plain_number
from .source import Source, shown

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

    def __post_init__(self) -> None:
        for name in ("source_column", "target_column", "sheet", "network"):  # These may come as numbers.
            if getattr(self, name) is not None:
                setattr(self, name, str(getattr(self, name)))


@dataclass
class Draft:
    """What a reader found. Every end of a link is among the nodes."""

    source: Source
    nodes: dict[Any, Attributes] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    labels: dict[Any, Any] | None = None  # By node, where the nodes are not just texts to be typed.
    ends: Array | None = None  # The positions of the links' ends, if the reader has them already.
    mirrored: bool = False  # The format lists an undirected edge from both of its ends.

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
                        f"nodes.{hint} Mend the edge, or declare the node.",
                        line,
                    )

    def name_nodes(self, names: dict[Any, str]) -> None:
        """Call the nodes by their names in place of their ids, if that keeps them apart."""
        if not names:
            return
        texts = [names.get(node) or str(node) for node in self.nodes]
        if len(set(texts)) == len(texts):
            self.labels = dict(zip(self.nodes, typed_labels(texts), strict=True))
            return
        self.source.notes.append("Some nodes share a name, so all go by their ids.")
        for node, name in names.items():
            self.nodes[node]["label"] = name

    def simplified(self, length: str | None, directed: bool) -> LabelledGraph:
        """Type the labels, drop loops, merge parallel edges, and say so."""
        source, links = self.source, self.links
        if not self.nodes:
            raise source.error("there are no nodes or edges in it. Check the file, or give --format.")
        source.check_limit(len(self.nodes), limits.MAX_NODES, "nodes")
        source.check_limit(len(links), limits.MAX_EDGES, "edges")
        ends = self.ends
        if ends is None:
            ends = end_positions(links, {node: at for at, node in enumerate(self.nodes)})
        is_loop = ends[:, 0] == ends[:, 1]
        if is_loop.any():
            source.notes.append(f"Dropped {is_loop.sum()} loop(s).")
            links, ends = list(compress(links, (~is_loop).tolist())), ends[~is_loop]
        if self.labels is None:
            labels = typed_labels(list(self.nodes))
        else:
            labels = [self.labels.get(node, node) for node in self.nodes]
        _note_look_alikes(source, labels)
        lengths = None if length is None else self._read_lengths(links, length, labels)
        rows = np.arange(len(links))
        if directed:
            two_way = np.flatnonzero([link[4] is False for link in links])
            rows, ends = np.r_[rows, two_way], np.r_[ends, ends[two_way, ::-1]]
        else:
            ends.sort(axis=1)
            if any(map(itemgetter(4), links)):
                source.notes.append("Direction was ignored; give --directed to keep it.")

        kept = shortest_of_parallel(ends, None if lengths is None else lengths[rows], directed)
        merged = len(ends) - len(kept)
        if merged and not (self.mirrored and merged == len(kept)):
            kind = "parallel" if directed else "parallel or opposite"
            source.notes.append(f"Merged {merged} {kind} edge(s){' to the shortest' if length else ''}.")
        kept = kept[np.argsort(ends[kept, 0], kind="stable")]  # The order in which networkx lists edges.
        records = np.fromiter(map(itemgetter(2), links), object)
        return LabelledGraph(
            tuple(labels),
            ends[kept],
            directed,
            None if lengths is None else lengths[rows[kept]],
            list(map(_with_coordinates, self.nodes.values())),
            records[rows[kept]].tolist(),
            tuple(source.notes),
        )

    def _read_lengths(self, links: list[Link], length: str, labels: list[Any]) -> Array:
        name, lengths = length, []
        if links and length not in links[0][2]:
            names = list(dict.fromkeys(key for link in links for key in link[2]))
            name = names[find_name(self.source, names, length, "--length")]
        for u, v, data, line, _ in links:
            value: Any = data.get(name)
            if isinstance(value, str):
                value = plain_number(value)
            if type(value) not in (int, float) or not 0 <= value < 1e300:
                label = dict(zip(self.nodes, labels, strict=True))
                found = "missing" if value is None else shown(value)
                raise self.source.error(
                    f"the length {length!r} of the edge from {shown(label[u])} to {shown(label[v])} "
                    f"is {found}. Give every edge a finite number that is 0 or more.",
                    line,
                )
            data[length] = value
            lengths.append(value)
        if name != length:
            for link in links:
                link[2].pop(name, None)
        return np.array(lengths, np.float64)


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


def _note_look_alikes(source: Source, labels: list[Any]) -> None:
    first: dict[str, str] = {}
    for label in labels:
        if isinstance(label, str) and (twin := first.setdefault(folded(label), label)) != label:
            source.notes.append(
                f"Kept {shown(twin)} and {shown(label)} as different nodes, though they look alike."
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
