"""The network that a layer of lines draws."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import shapely

from ...errors import InputError, nearest, non_negative
from ...graph.attribute_names import LINK_ID_NAMES, squeezed
from ..tables.column_names import end_columns
from .end_labels import EndLabels, label_ends
from .junctions import Drawing, Line, draw
from .layer import Layer

_MOST_AT_ODDS = 0.1  # Share of the ends. A bridge may have two nodes in one place.
_ID_NAMES = (*LINK_ID_NAMES, "fid", "object_id", "osm_id")


@dataclass
class Wishes:
    """What the user said about the layer."""

    snap: float | None = None
    source_column: str | None = None
    target_column: str | None = None
    directed: bool = False
    # A data frame with end columns is an edge table first: they, and its own lengths, stand.
    is_frame: bool = False


@dataclass
class Network:
    nodes: dict[Any, dict[str, Any]]
    links: list[tuple[Any, Any, dict[str, Any]]]
    notes: list[str]
    attributes: dict[str, Any] = field(default_factory=dict)
    length_note: str | None = None  # For whoever uses `length`.
    labelled: bool = False  # By the layer's own columns.


def line_network(layer: Layer, wishes: Wishes) -> Network:
    drawing = draw(layer, None if wishes.snap is None else non_negative(wishes.snap, "--snap"))
    if drawing is None:
        kinds = ", ".join(sorted({shape.geom_type for shape in layer.shapes if shape is not None}))
        raise InputError(
            f"The layer has no lines{f', only: {kinds}' if kinds else ''}. Give a layer of lines; points "
            "can go to --node-table."
        )
    names = list({name: None for record in layer.records for name in record})
    notes = list(layer.notes)
    ends = _usable_labels(drawing, names, wishes, notes)
    found: list[tuple[Any, Any, int, Line | None]]
    if ends:
        junctions = ends.junctions
        found = [(u, v, at, ends.lines.get(at)) for at, (u, v) in ends.labels.items()]
    else:
        used = sorted({end for line in drawing.lines for end in (line.tail, line.head)})
        number = {junction: label for label, junction in enumerate(used, 1)}
        junctions = dict(enumerate(used, 1))
        found = [(number[line.tail], number[line.head], line.feature, line) for line in drawing.lines]
        notes += drawing.doubts()
    labels = dict.fromkeys(end for link in found for end in link[:2]) if ends else junctions
    nodes = {
        label: dict(zip("xy", drawing.places[junctions[label]].tolist(), strict=True))
        if label in junctions
        else {}
        for label in labels
    }
    network = Network(nodes, [], notes, {"crs": layer.crs}, labelled=bool(ends))
    as_table = wishes.is_frame and bool(ends)
    if not ends:
        network.attributes["dcndp_numbered"] = True
    if not as_table:
        network.attributes["parallel"] = "keep"
    _add_links(network, layer, found, names, as_table)
    notes += _feature_notes(layer, Counter(feature for _, _, feature, _ in found))
    notes += [] if as_table else _retraced(network, wishes.directed)
    return network


def column_called(names: list[str], *wanted: str) -> str | None:
    """The first of the wanted columns that there is, as spelt or else in another case or spacing."""
    loose = {squeezed(name): name for name in reversed(names)}
    found = (name if name in names else loose.get(squeezed(name)) for name in wanted)
    return next((name for name in found if name is not None), None)


def required_column(names: list[str], wanted: str, option: str) -> str:
    if (name := column_called(names, wanted)) is None:
        raise InputError(
            f"The layer has no column {wanted!r} (given in {option}).{nearest(wanted, names)} It has: "
            f"{', '.join(map(repr, names[:30])) or 'none'}."
        )
    return name


def _usable_labels(drawing: Drawing, names: list[str], wishes: Wishes, notes: list[str]) -> EndLabels | None:
    """The nodes that the columns name, if the user asks for them or the map bears them out."""
    if (wishes.source_column is None) != (wishes.target_column is None):
        raise InputError("Give both --source-column and --target-column, or neither.")
    if wishes.source_column is not None and wishes.target_column is not None:
        source = required_column(names, wishes.source_column, "--source-column")
        target = required_column(names, wishes.target_column, "--target-column")
        if source == target:
            raise InputError(f"--source-column and --target-column are both {source!r}. Give two columns.")
        asked = plain = True
    elif pairs := end_columns(names):
        source, target = names[pairs[0].source], names[pairs[0].target]
        plain = not pairs[0].rank[0]  # Unlike from_street, or the house numbers of from_left.
        asked = plain and wishes.is_frame and wishes.snap is None
        plain = plain and pairs[0].sure
    else:
        return None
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
    names: list[str],
    as_table: bool,
) -> None:
    own_length = column_called(names, "length")
    measure = "length" if layer.on_earth else "map_length"
    if as_table and own_length == measure:
        measure = "ground_length"
    copied = {"id": column_called(names, *_ID_NAMES), "name": column_called(names, "name")}
    differs = False
    for u, v, feature, line in found:
        record = layer.records[feature]
        data = record | {name: record[column] for name, column in copied.items() if column in record}
        if copied["id"] is None and not as_table:
            data["id"] = layer.ids[feature]
        if measure == "length" and "length" in data:
            data["layer_length"] = data.pop("length")
        if line is not None:
            data |= {measure: round(line.length, 3) if layer.on_earth else line.length}
            data["geometry"] = tuple(map(tuple, line.points.tolist()))
            stated = record.get(own_length or "")
            differs |= not (
                isinstance(stated, int | float) and abs(stated - line.length) <= line.length / 100
            )
        network.links.append((u, v, data))
    if own_length and differs and measure == "ground_length":
        network.length_note = "`length` is the frame's own column. Metres on the ground are `ground_length`."
    elif own_length and differs and measure == "length":
        network.length_note = (
            "`length` is measured on the ground, in metres. The layer's own column differs, and goes by "
            f"`{'layer_length' if own_length == 'length' else own_length}`."
        )


def _feature_notes(layer: Layer, links: Counter[int]) -> list[str]:
    notes = []
    if left_out := [at for at in range(len(layer.ids)) if at not in links]:
        shapes = layer.shapes[left_out]
        kinds = {shape.geom_type for shape in shapes if shape is not None and not shapely.is_empty(shape)}
        which = f" ({', '.join(sorted(kinds))})" if kinds else ""
        first = layer.ids[left_out[0]]
        notes.append(f"Left out {len(left_out)} feature(s) with no line{which}, such as {first!r}.")
    if split := [at for at, count in links.items() if count > 1]:
        notes.append(
            f"{len(split)} feature(s), such as {layer.ids[split[0]]!r}, have parts that lie apart or meet "
            "other lines. Each such part is a link, with its own length and all the feature's other values."
        )
    return notes


def _retraced(network: Network, directed: bool) -> list[str]:
    """A street that is drawn twice would pass for two, and then could not be cut by one deletion."""
    paths = [data["geometry"] for *_, data in network.links if "geometry" in data]
    repeats = len(paths) - len({path if directed else min(path, path[::-1]) for path in paths})
    if not repeats:
        return []
    ways = "" if directed else " If they are the two ways of a street, give --directed."
    return [f"{repeats} line(s) retrace another, and count as links but for --parallel merge.{ways}"]
