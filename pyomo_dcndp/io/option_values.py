"""A problem's options as people give them, in files, columns and typed labels, made ready for `Problem`."""

import os
from collections.abc import Hashable, Iterable, Mapping
from pathlib import Path
from typing import Any

import networkx as nx

from ..errors import InputError, nearest
from ..graph.labelled import is_blank
from ..options import LISTS, OPTIONS, TABLE_OPTIONS, Shape
from ..problem import Problem
from ..problem.annotation import node_records
from .parsed import matching_names
from .tables import side_tables
from .tables.frames import is_headed_table
from .tables.labels import OUTSIDE, ElementLabels, find_node
from .tables.node_table import UNREADABLE, NodeColumns, read_node_table
from .tables.numerals import plain_number
from .tables.scenario_table import read_scenarios

_ABOUT_NODES = (Shape.NODE, Shape.NODES, Shape.BY_NODE)


def add_node_table(graph: "nx.Graph[Any]", options: dict[str, Any], columns: NodeColumns) -> None:
    """Put the table and the names on the nodes first, since other options may refer to them."""
    table, names = options.get("node_table"), options.get("names")
    records: Iterable[tuple[Any, Mapping[str, Any]]] = ()
    if isinstance(table, str | os.PathLike):
        records = read_node_table(Path(options.pop("node_table")), graph, columns).items()
    elif flag := next((name for name, given in columns._asdict().items() if given is not None), None):
        raise InputError(
            f"--{flag.replace('_', '-')} picks a column of the node table, but there is none. Give the file "
            "as --node-table."
        )
    elif table is not None:
        records = node_records(table)
    if isinstance(names, Mapping):
        records = [*records, *((node, {"name": name}) for node, name in names.items())]
    for node, record in records:
        if node in graph:
            graph.nodes[node].update({name: value for name, value in record.items() if not is_blank(value)})
    if isinstance(names, str | int):
        known = _attributes(graph, False) + _attributes(graph, True)
        options["names"] = graph.graph["dcndp_names"] = _spelt(str(names), known) or names


def resolved(options: dict[str, Any], stored: dict[str, Any], graph: "nx.Graph[Any]") -> dict[str, Any]:
    """With files read, and typed labels turned into the graph's own."""
    options, on_edges = dict(options), (stored | options).get("delete") == "edges"
    elements = ElementLabels(graph, on_edges, _group_names(stored.get("groups"), graph, on_edges))
    for keyword, option in OPTIONS.items():  # The groups come before what may name them.
        if (value := options.get(keyword)) is None or option.shape in (Shape.VALUE, Shape.SWITCH):
            continue
        shape, role = option.shape, "--" + keyword.replace("_", "-")
        about_edges = shape is Shape.BY_EDGE or (on_edges and shape not in _ABOUT_NODES)
        own = shape in (Shape.ELEMENTS, Shape.BY_ELEMENT)
        labels = elements if own else ElementLabels(graph, about_edges)
        if keyword in ("delay", "failure", "success") and isinstance(value, str):
            value = plain_number(value)
        if shape is Shape.NODE:
            value = find_node(value, graph, role) if isinstance(value, str) else value
        elif shape is Shape.COLUMN:
            value = _spelt(str(value), _attributes(graph, True)) or value if keyword != "names" else value
        elif shape is Shape.SCENARIOS:
            if isinstance(value, str | os.PathLike) or hasattr(value, "to_csv"):
                value = read_scenarios(value, graph)  # Here, rows may be about what was left out.
        elif shape is Shape.BY_PAIR:
            if isinstance(value, str | os.PathLike) and (value not in graph.graph or Path(value).is_file()):
                value = side_tables.read_demand(Path(value), graph)
        elif shape in LISTS and isinstance(value, list):
            value = [_typed(item, labels, role) for item in value]
        elif keyword in TABLE_OPTIONS and isinstance(value, str) and not _is_file(value):
            value = _column(value, graph, about_edges, role, shape in LISTS) or Path(value)
            is_amount = shape in (Shape.BY_NODE, Shape.BY_ELEMENT) and not about_edges
            if is_amount and (fault := graph.graph.get(UNREADABLE, {}).get(value)):
                raise InputError(fault)
        elif keyword in TABLE_OPTIONS and isinstance(value, str):
            value = Path(value)
        absent: list[Hashable] = []
        if isinstance(value, os.PathLike) and shape is Shape.GROUPS:
            value, absent = side_tables.read_groups(Path(value), labels)
        elif isinstance(value, os.PathLike) and keyword in TABLE_OPTIONS:
            value = _from_file(Path(value), keyword, labels)
        elif shape in (*LISTS, Shape.BY_NODE, Shape.BY_EDGE, Shape.BY_ELEMENT) and is_headed_table(value):
            value = _from_file(value, keyword, labels)
        if shape is Shape.GROUPS:
            absent = absent or _group_names(value, elements.whole, on_edges)
            kept = {str(name): name for name in _group_names(value, graph, on_edges)}
            elements.groups = dict.fromkeys(map(str, absent), OUTSIDE) | kept
        options[keyword] = value
    return options


def typed_elements(problem: Problem, items: list[Any], role: str) -> list[Any]:
    """The nodes, edges or groups that were typed as texts, and as pairs of them."""
    known = problem.parts.graph
    needed = problem.delete == "edges" or known.node_names
    graph = problem.graph if needed else nx.empty_graph(problem.nodes)
    graph.graph["dcndp_names"] = known.name_attribute
    labels = ElementLabels(graph, problem.delete == "edges", problem.parts.elements.groups)
    return [_typed(item, labels, role) for item in items]


def _is_file(name: str) -> bool:
    """A pipe counts too. Unlike those of Path, these functions take any string."""
    return os.path.exists(name) and not os.path.isdir(name)  # noqa: PTH110, PTH112


def _typed(item: Any, labels: ElementLabels, role: str) -> Any:
    if labels.on_edges and isinstance(item, tuple | list):
        ends = (find_node(e, labels.graph, f"{role}-edge") if isinstance(e, str) else e for e in item[:2])
        return *ends, *item[2:]
    if not isinstance(item, str):
        return item
    if not labels.on_edges and item not in labels.groups:
        return find_node(item, labels.graph, role)
    if (found := labels.find([item])) is OUTSIDE:
        raise InputError(
            f"{item!r} (given in {role}) is out of service, or outside the largest component. Leave it out."
        )
    if found is None:
        raise InputError(
            f"This problem deletes edges, and has {labels.complaint([item])} Use {role}-edge U V, or "
            "change --delete."
        )
    return found


def _from_file(path: Any, keyword: str, labels: ElementLabels) -> Any:
    if OPTIONS[keyword].shape in LISTS:
        return side_tables.read_list(path, labels, keyword.replace("_", ""))
    return side_tables.read_amounts(path, labels, keyword.replace("costs", "cost").replace("_", " "))


def _group_names(groups: Any, graph: "nx.Graph[Any]", on_edges: bool) -> list[Hashable]:
    """Those that may be meant. `Problem` has the last word."""
    names: list[Any] = []
    if isinstance(groups, str):
        names = [data.get(groups) for *_, data in (graph.edges if on_edges else graph.nodes)(data=True)]
        if not on_edges and any(isinstance(name, int | float) and name in graph for name in names):
            names = [f"{groups} {name}" for name in names if name is not None]
    elif isinstance(groups, Mapping):
        names = [value if isinstance(value, str | int | float) else key for key, value in groups.items()]
    elif hasattr(groups, "itertuples"):
        names = groups.iloc[:, 0].tolist()
    elif isinstance(groups, list | tuple):
        names = [row[0] for row in groups if isinstance(row, tuple | list) and row]
    return [name for name in names if isinstance(name, str | int | float)]


def _attributes(graph: "nx.Graph[Any]", of_edges: bool) -> list[str]:
    view = graph.edges(data=True) if of_edges else graph.nodes(data=True)
    return list({str(name): None for *_, data in view for name in data})


def _spelt(wanted: str, names: list[str]) -> str | None:
    """The attribute of this name, in any case or spacing; or of this number, where they have no names."""
    names = list(dict.fromkeys(names))
    found = matching_names(names, wanted) or (matching_names(names, f"column{wanted}") * wanted.isdecimal())
    return names[found[0]] if len(found) == 1 else None


def _column(wanted: str, graph: "nx.Graph[Any]", of_edges: bool, role: str, picks: bool) -> str | None:
    """The attribute that an option names; None if it is rather the name of a missing file."""
    names = _attributes(graph, of_edges)
    name, equals, values = wanted.partition("=") if picks and wanted not in names else (wanted, "", "")
    if found := _spelt(name, names):
        return found + equals + values
    if matching_names(_attributes(graph, not of_edges), name):
        if role == "--costs" and not of_edges:
            raise InputError(
                f"{wanted!r} holds costs of edges. Give --delete edges, or a table of node,cost."
            )
        theirs, needed = ("nodes", "edges") if of_edges else ("edges", "nodes")
        raise InputError(
            f"{name!r} (given in {role}) is a column of the {theirs}, and one of the {needed} is needed. "
            "Name another, or check --delete."
        )
    if Path(wanted).suffix and not equals:
        return None
    raise InputError(
        f"{name!r} (given in {role}) is no file or column.{nearest(name, names) or ' Check it.'}"
    )
