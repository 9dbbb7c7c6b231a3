"""The network that a layer of lines draws."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import shapely

from ...errors import InputError, non_negative
from ...graph.attribute_names import LINK_ID_NAMES, squeezed
from ...graph.metadata import Metadata
from ...graph.stated.attributes import forward_name
from ..tables.column_names import end_columns
from ..tables.numerals import plain_number
from .end_labels import EndLabels, label_ends
from .gaps import gap_notes, with_touching_ends_joined
from .junctions import Line, draw
from .layer import Layer

_MOST_AT_ODDS = 0.1  # Share of the ends. A bridge may have two nodes in one place.
_ID_NAMES = (*LINK_ID_NAMES, "fid", "object_id", "osm_id")
# Squeezed names of the columns that add up along a line, such as `Shape_Leng`, `travel_time` and `km`.
_ADDITIVE = re.compile(
    "(shape|st|layer|travel|drive|walk|freeflow)?(len|leng|length|dist|distance|time|duration)"
    "(m|km|mi|ft|s|sec|min|h|metres|meters|miles|feet|seconds|minutes|hours)?"
    "|km|metres|meters|miles|seconds|mins|minutes|hours"
)


@dataclass
class Wishes:
    """What the user said about the layer."""

    snap: float | None = None
    source_column: str | None = None
    target_column: str | None = None
    length: str | None = None
    # A data frame with end columns is an edge table first: they, and its own lengths, stand.
    is_frame: bool = False


@dataclass
class Network:
    nodes: dict[Any, dict[str, Any]]
    links: list[tuple[Any, Any, dict[str, Any]]]
    notes: list[str]
    attributes: dict[str, Any] = field(default_factory=dict)
    metadata: Metadata = field(default_factory=Metadata)
    length_note: str | None = None  # For whoever uses `length`.
    labelled: bool = False  # By the layer's own columns.
    keyed: bool = True
    row_ids: bool = False  # As in `StatedGraph`.


def line_network(layer: Layer, wishes: Wishes) -> Network:
    snap, notes = None if wishes.snap is None else non_negative(wishes.snap, "--snap"), list(layer.notes)
    ends = _usable_labels(layer, snap, wishes, notes)
    found: list[tuple[Any, Any, int, Line | None]]
    if ends:
        junctions, places = ends.junctions, ends.places
        found = [(u, v, at, ends.lines.get(at)) for at, (u, v) in ends.labels.items()]
    else:
        drawing = draw(layer, snap)
        drawing = with_touching_ends_joined(drawing) if snap else drawing
        places = drawing.places
        used = sorted({end for line in drawing.lines for end in (line.tail, line.head)})
        number = {junction: label for label, junction in enumerate(used, 1)}
        junctions = dict(enumerate(used, 1))
        found = [(number[line.tail], number[line.head], line.feature, line) for line in drawing.lines]
        notes += gap_notes(drawing)
    labels = dict.fromkeys(end for link in found for end in link[:2]) if ends else junctions
    nodes = {
        label: dict(zip("xy", places[junctions[label], :2].tolist(), strict=True))
        if label in junctions
        else {}
        for label in labels
    }
    network = Network(nodes, [], notes, {"crs": layer.crs}, labelled=bool(ends))
    network.metadata = _metadata(layer)
    as_table = wishes.is_frame and bool(ends)
    if not ends:
        network.attributes["dcndp_numbered"] = True
    network.keyed = not as_table
    network.row_ids = layer.column(*LINK_ID_NAMES, "gid") is None
    _add_links(network, layer, found, as_table)
    notes += _left_out(layer, {feature for _, _, feature, _ in found})
    notes += _share_out(network, layer, found, wishes.length)
    return network


def _metadata(layer: Layer) -> Metadata:
    """Lines may be roads, pipes or cables, so only OpenStreetMap's columns say what to call them."""
    link_word = "road" if layer.column("highway", "fclass") else "link"
    return Metadata("junction", link_word)


def _usable_labels(layer: Layer, snap: float | None, wishes: Wishes, notes: list[str]) -> EndLabels | None:
    """The nodes that the columns name, if the user asks for them or the map bears them out."""
    if (wishes.source_column is None) != (wishes.target_column is None):
        raise InputError("Give both --source-column and --target-column, or neither.")
    if wishes.source_column is not None and wishes.target_column is not None:
        source = layer.required_column(wishes.source_column, "--source-column")
        target = layer.required_column(wishes.target_column, "--target-column")
        if source == target:
            raise InputError(f"--source-column and --target-column are both {source!r}. Give two columns.")
        asked = plain = True
    elif pairs := end_columns(layer.columns):
        source, target = layer.columns[pairs[0].source], layer.columns[pairs[0].target]
        plain = not pairs[0].rank[0]  # Unlike from_street, or the house numbers of from_left.
        asked = plain and wishes.is_frame and wishes.snap is None
        plain = plain and pairs[0].sure
    else:
        return None
    drawing = draw(layer, snap, cut=False)
    ends, both = label_ends(drawing, (source, target)), f"the columns {source!r} and {target!r}"
    odds = f"disagree with the map at {ends.at_odds} end(s) of lines"
    unlabelled = [line.feature for line in drawing.lines if line.feature not in ends.labels]
    if asked and unlabelled:
        raise InputError(f"Feature {drawing.layer.ids[unlabelled[0]]!r} lacks a node in {both}. Fill it in.")
    if asked or (not unlabelled and ends.at_odds <= _MOST_AT_ODDS * 2 * len(ends.lines)):
        if ends.at_odds or wishes.snap is not None:
            notes.append(
                f"Lines were joined by {both}, {f'which {odds}' if ends.at_odds else 'not by --snap'}."
            )
        return ends
    by_columns = f"--source-column {source} --target-column {target}"
    if plain and wishes.snap is None:
        raise InputError(
            f"The columns {source!r} and {target!r} {odds}. Give {by_columns} to join lines by the columns, "
            "or --snap METRES to join them where they meet."
        )
    notes.append(f"Lines were joined where they meet, as {both} {odds}. To follow those, give {by_columns}.")
    return None


def _add_links(
    network: Network,
    layer: Layer,
    found: list[tuple[Any, Any, int, Line | None]],
    as_table: bool,
) -> None:
    own_length = layer.column("length")
    measure = "length" if layer.on_earth else "map_length"
    if as_table and own_length == measure:
        measure = "ground_length"
    if layer.on_earth:
        network.metadata = replace(network.metadata, units={measure: "m"})
    copied = {"id": layer.column(*_ID_NAMES), "name": layer.column("name")}
    measured: dict[int, float] = defaultdict(float)
    for u, v, feature, line in found:
        record = layer.records[feature]
        data = record | {name: record[column] for name, column in copied.items() if column in record}
        if copied["id"] is None and not as_table:
            data["id"] = layer.ids[feature]
        if measure == "length" and "length" in data:
            data["layer_length"] = data.pop("length")
        if line is not None:
            data |= {measure: round(line.length, 3) if layer.on_earth else line.length}
            data["geometry"] = tuple(map(tuple, line.points[:, :2].tolist()))
            measured[feature] += line.length
        network.links.append((u, v, data))
    stated = ((layer.records[feature].get(own_length), length) for feature, length in measured.items())
    differs = not all(
        isinstance(own, int | float) and abs(own - length) <= length / 100 for own, length in stated
    )
    if own_length and differs and measure == "ground_length":
        network.length_note = "`length` is the frame's own column. Metres on the ground are `ground_length`."
    elif own_length and differs and measure == "length":
        network.length_note = (
            "`length` is measured on the ground, in metres. The layer's own column differs, and goes by "
            f"`{'layer_length' if own_length == 'length' else own_length}`."
        )


def _left_out(layer: Layer, used: set[int]) -> list[str]:
    if not (left_out := [at for at in range(len(layer.ids)) if at not in used]):
        return []
    shapes = layer.shapes[left_out]
    kinds = {shape.geom_type for shape in shapes if shape is not None and not shapely.is_empty(shape)}
    which = f" ({', '.join(sorted(kinds))})" if kinds else ""
    return [f"Left out {len(left_out)} feature(s) with no line{which}, such as {layer.ids[left_out[0]]!r}."]


def _share_out(
    network: Network, layer: Layer, found: list[tuple[Any, Any, int, Line | None]], length: str | None
) -> list[str]:
    """Where a feature became several links, each gets its share of the feature's times and distances."""
    bare = {name: squeezed(forward_name(name)) for name in layer.columns}
    chosen = squeezed(forward_name(str(length)))
    additive = [name for name in layer.columns if bare[name] == chosen or _ADDITIVE.fullmatch(bare[name])]
    if layer.on_earth:
        additive = ["layer_length" if name == "length" else name for name in additive]
    pieces = defaultdict(list)
    for (*_, data), (_, _, feature, line) in zip(network.links, found, strict=True):
        pieces[feature].append((data, line.length if line else 0.0))
    split = {feature: links for feature, links in pieces.items() if len(links) > 1}
    shared: dict[str, None] = {}
    for links in split.values():
        whole = sum(part for _, part in links)
        for (data, part), name in product(links, additive):
            value = plain_number(data[name]) if isinstance(data.get(name), str) else data.get(name)
            if isinstance(value, int | float):
                data[name], shared[name] = value * (part / whole if whole else 1 / len(links)), None
    if not split:
        return []
    sharing = f", which share its {', '.join(map(repr, shared))} by length" if shared else ""
    return [
        f"{len(split)} feature(s), such as {layer.ids[next(iter(split))]!r}, meet other lines on the "
        f"way or have parts that lie apart. Each became several links{sharing}."
    ]
