"""The values of points and outlines, gathered at their nodes."""

import re
from collections import defaultdict
from typing import Any

from ...errors import InputError, non_negative
from ...graph.attribute_names import POINTS, X_NAMES, Y_NAMES, squeezed
from ...graph.compiled.jit import Array
from ...graph.labelled import is_blank
from ..tables.numerals import plain_number
from .layer import Layer

Records = dict[int, dict[str, Any]]  # By the position of a node.

_ID = re.compile(".*id|node|element|name|label")
# The names of a column of people, the likelier first.
_PEOPLE = (
    re.compile(
        "(total|tot|n|num)?(pop|population|people|persons|residents|inhabitants|occupants)(total|count)?\\d*"
    ),
    re.compile("households|dwellings|demand|weight|count|value"),
)


def table_records(layer: Layer, nodes: Array) -> Records:
    """Numbers add up and texts are joined. Each point's own values are kept too, for COLUMN=VALUE."""
    renamed = {layer.column("name"): "name"}
    places = {name for name in layer.columns if squeezed(name) in (*X_NAMES, *Y_NAMES)}
    records = {}
    for node, features in _by_node(nodes).items():
        points = [
            {renamed.get(name, name): cell for name, cell in layer.records[at].items() if name not in places}
            for at in features
        ]
        cells = defaultdict(list)
        for name, cell in (item for point in points for item in point.items() if not is_blank(item[1])):
            cells[name].append(cell)
        records[node] = {name: _combined(name, some) for name, some in cells.items()}
        if len(points) > 1:
            records[node][POINTS] = tuple(points)
    return records


def names_by_node(layer: Layer, nodes: Array) -> dict[int, str]:
    column = layer.column("name")
    named = {node: [layer.records[at].get(column) for at in some] for node, some in _by_node(nodes).items()}
    return {node: text for node, names in named.items() if (text := _joined(names))}


def population_column(layer: Layer) -> str | None:
    """The column that says how many live at each feature; None if each counts 1."""
    named = ([name for name in layer.columns if kind.fullmatch(squeezed(name))] for kind in _PEOPLE)
    if len(found := next(filter(None, named), [])) == 1:
        return found[0]
    others = (name for name in layer.columns if not _ID.fullmatch(squeezed(name)))
    found = found or [name for name in others if any(_is_number(row.get(name)) for row in layer.records)]
    if not found:
        return None
    raise InputError(
        f"Cannot tell which column, if any, counts people: {', '.join(map(repr, found[:8]))}. "
        "Give the layer as --node-table and its column as --population, or add a column `population`."
    )


def amounts_by_node(layer: Layer, nodes: Array, column: str | None) -> dict[int, float]:
    def amount(at: int) -> float:
        cell = 1 if column is None else layer.records[at].get(column)
        return 0 if is_blank(cell) else non_negative(cell, f"The {column} of feature {layer.ids[at]!r}")

    return {node: sum(map(amount, features)) for node, features in _by_node(nodes).items()}


def _by_node(nodes: Array) -> dict[int, list[int]]:
    features = defaultdict(list)
    for at, node in enumerate(nodes.tolist()):
        if node >= 0:
            features[node].append(at)
    return features


def _combined(name: str, cells: list[Any]) -> Any:
    if len(cells) == 1:
        return cells[0]
    if all(isinstance(cell, bool) for cell in cells):
        return any(cells)
    if not _ID.fullmatch(squeezed(name)) and all(map(_is_number, cells)):
        numbers = [plain_number(cell) if isinstance(cell, str) else cell for cell in cells]
        if min(numbers) >= 0:  # A code for "no data", such as -999, must not be hidden in a sum.
            return sum(numbers)
    return _joined(cells)


def _is_number(cell: Any) -> bool:
    return type(plain_number(cell) if isinstance(cell, str) else cell) in (int, float)


def _joined(cells: list[Any]) -> str:
    return "; ".join(dict.fromkeys(str(cell).strip() for cell in cells if not is_blank(cell)))
