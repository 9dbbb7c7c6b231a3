"""How an option picks nodes or edges, or gives each a number: by label, or by an attribute."""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..errors import InputError, check_magnitude, nearest, non_negative
from ..graph.attribute_names import POINTS
from ..graph.compiled.jit import Array
from ..graph.labelled import LabelledGraph, is_blank, is_true
from ..graph.metadata import FROM_FACILITY


def listed(labels: Any, role: str) -> list[Any]:
    if isinstance(labels, str | bytes) or not isinstance(labels, Iterable):
        raise InputError(f"{labels!r} (given in {role}) is not a list. Write it as [{labels!r}].")
    items = list(labels)
    if hasattr(labels, "itertuples"):  # Iterating over a data frame gives the names of its columns.
        items = [row[0] if len(row) == 1 else row for row in labels.itertuples(index=False, name=None)]
    if _is_mask(items, labels):
        raise InputError(
            f"{role} is a mask of true and false, or of 0 and 1, which does not say what it picks. Give the "
            "labels themselves, as in table.index[mask], or a mapping from each label to its flag."
        )
    return items


def _is_mask(items: list[Any], given: Any) -> bool:
    if any(isinstance(item, bool | np.bool_) for item in items):
        return True
    # A column of labels does not repeat 0 and 1, but a column of flags does.
    is_column = hasattr(given, "shape") and len(items) > 2
    return is_column and all(isinstance(item, numbers.Real) and item in (0, 1) for item in items)


def entries_of(mapping: Any) -> Iterable[tuple[Any, Any]]:
    """A Series hands out its float32 values widened, and 0.1 then no longer reads as 0.1."""
    if hasattr(mapping, "itertuples"):
        raise InputError(
            "A data frame was given where a mapping is needed. Give one column, indexed by label, as in "
            'table.set_index("node")["cost"], or let dcndp.read find the columns by their names.'
        )
    return (
        zip(mapping.index, mapping.to_numpy(), strict=True) if hasattr(mapping, "dtype") else mapping.items()
    )


def attribute(graph: LabelledGraph, name: str, on_nodes: bool, role: str) -> list[Any]:
    records = graph.node_data if on_nodes else graph.edge_data
    if records and not any(name in record for record in records):
        raise InputError(
            f"No {'node' if on_nodes else 'edge'} has the attribute {name!r} (given in {role})."
            f"{nearest(name, records[0])} Name an attribute, or give the values in a list or mapping."
        )
    return [record.get(name) for record in records]


def flagged(graph: LabelledGraph, column: str, on_nodes: bool, role: str) -> Array:
    """Where an attribute is true; or, for `kind=tank,reservoir`, where it has one of those values.

    A node with several points of a layer is picked if any of them is.
    """
    records = graph.node_data if on_nodes else graph.edge_data
    name, equals, wanted = column.partition("=")
    if not equals or any(column in record for record in records):
        name, equals = column, ""
    name = name.strip() if equals else name
    cells = [
        [point[name] for point in record.get(POINTS, ()) if name in point] or [value]
        for record, value in zip(records, attribute(graph, name, on_nodes, role), strict=True)
    ]
    if not equals:
        return np.array([any(map(is_true, flags)) for flags in cells], np.bool_)
    cells = [[part for value in some for part in _alternatives(value)] for some in cells]
    values = [value for some in cells for value in some]
    chosen = {_spelt(value) for value in wanted.split(",")}
    # A network may well have none of a kind that its format knows, but any other value is a slip.
    known = graph.metadata.categories.get(name, []) if not chosen.isdisjoint(values) else []
    if absent := sorted(chosen - {*values, *known}):
        raise InputError(
            f"No {'node' if on_nodes else 'edge'} has {name} = {absent[0]} (given in {role}). "
            f"Its values include: {', '.join(list(dict.fromkeys(values))[:8])}."
        )
    return np.array([not chosen.isdisjoint(some) for some in cells], np.bool_)


def labels_in(chosen: Any, role: str) -> list[Any]:
    """The labels of a list, or those that a mapping sets to true."""
    if isinstance(chosen, Mapping):
        return [label for label, flag in chosen.items() if is_true(flag)]
    return [] if chosen is None else listed(chosen, role)


def marked_nodes(graph: LabelledGraph, chosen: Any, role: str) -> Array:
    if isinstance(chosen, str):
        return flagged(graph, chosen, True, role)
    mask = np.zeros(len(graph.nodes), np.bool_)
    mask[[graph.node_position(label, role) for label in labels_in(chosen, role)]] = True
    return mask


def amounts(graph: LabelledGraph, given: Any, on_nodes: bool, what: str) -> Array:
    """A number for each node or edge, from an attribute or a mapping. It is NaN where there is none."""
    labels, role = graph.nodes if on_nodes else graph.edges, f"`{what}`"
    entries: Iterable[tuple[int, Any]]
    if isinstance(given, str):
        entries = enumerate(attribute(graph, given, on_nodes, role))
        if what == "population" and graph.metadata.paths == FROM_FACILITY:  # An inflow has no demand.
            entries = (
                (at, max(value, 0) if isinstance(value, int | float) else value) for at, value in entries
            )
    elif hasattr(given, "items"):
        locate = graph.node_position if on_nodes else graph.edge_position
        entries = ((locate(label, role), value) for label, value in entries_of(given))
    else:
        raise InputError(f"{role} is a {type(given).__name__}. Give an attribute's name, or a mapping.")
    found = np.full(len(labels), np.nan)
    for at, value in entries:
        if not is_blank(value):
            number = non_negative(value, f"The {what} of {labels[at]!r}")
            if not np.isnan(found[at]) and found[at] != number:
                raise InputError(
                    f"{labels[at]!r} has {role} twice: {found[at]:g} and {number:g}. Give it one."
                )
            found[at] = number
    check_magnitude(np.nan_to_num(found).max(initial=0), f"The largest {what}")
    return found


def _alternatives(value: Any) -> list[str]:
    """OpenStreetMap writes `pharmacy;clinic` for a place that is both."""
    text = str(value)
    return list(map(_spelt, (text, *text.split(";")) if ";" in text else (text,)))


def _spelt(value: Any) -> str:
    text = str(value).strip().lower()
    return text.removesuffix(".0") if text.removesuffix(".0").lstrip("-").isdigit() else text
