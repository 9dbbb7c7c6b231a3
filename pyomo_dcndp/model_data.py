"""A problem as the named sets and parameters of a Pyomo model, or of a `.dat` file, and back."""

import ast
from collections.abc import Hashable, Mapping
from typing import Any
from urllib.parse import unquote

import networkx as nx

from .errors import InputError, nearest
from .problem import Problem

FORMAT_VERSION = 1
# The data's names differ from the keywords because `budget`, `objective` and `target` are components.
SCALARS = {
    "B": "budget",
    "beta": "reduce_to",
    "floor": "raise_to",
    "metric": "objective",
    "L": "cutoff",
    "p": "p",
    "M": "penalty",
    "source": "source",
    "sink": "target",
    "deletes": "delete",
    "directed": "directed",
}
# By name, the number of labels in a member or a key.
SETS = {"NODES": 1, "EDGES": 2, "PROTECTED_NODES": 1, "PROTECTED_EDGES": 2, "INFECTED": 1}
TABLES = {"length": 2, "node_cost": 1, "edge_cost": 2, "demand": 2, "label": 1}
NAMES = ("format_version", *SCALARS, *SETS, *TABLES)


def check_name(name: str) -> None:
    """Refuse a name that no model declares: Pyomo would ignore it and solve another problem."""
    if name not in NAMES:
        raise InputError(f"Unknown name {name!r}.{nearest(name, NAMES)} The names are: {', '.join(NAMES)}.")


def to_data(problem: Problem) -> dict[str, Any]:
    """Scalars as values, sets as lists and tables as mappings. What is empty or unset is left out."""
    options, on_nodes = problem.options(), problem.delete == "nodes"
    options |= {
        "cutoff": "none" if problem.cutoff is None else problem.cutoff,
        "directed": int(problem.directed),
    }
    if options.get("demand") == {}:  # A table in which nothing has weight is not the same as no table.
        options["demand"] = {(problem.nodes[0], problem.nodes[0]): 0}
    data = {
        "format_version": FORMAT_VERSION,
        **{name: options.get(keyword) for name, keyword in SCALARS.items()},
        "NODES": list(problem.nodes),
        "EDGES": list(problem.edges),
        "PROTECTED_NODES" if on_nodes else "PROTECTED_EDGES": options.get("protect"),
        "INFECTED": options.get("infected"),
        "length": options.get("length") or None,
        "node_cost" if on_nodes else "edge_cost": options.get("costs"),
        "demand": options.get("demand"),
    }
    return {name: value for name, value in data.items() if value is not None}


def from_data(data: Mapping[str, Any], **overrides: Any) -> tuple["nx.Graph[Any]", dict[str, Any]]:
    """The graph and the keywords of `Problem`. Only `delete` and `directed` of the overrides matter here."""
    version = data.get("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise InputError(
            f"The data has format version {version!r}, and this release reads {FORMAT_VERSION}. Upgrade it."
        )
    names = _real_labels(data)

    def node(key: Hashable) -> Hashable:
        return names.get(key, key)

    def pair(key: Any) -> tuple[Hashable, Hashable]:
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"{key!r} is not a pair of nodes. Write each edge as (u, v).")
        return node(key[0]), node(key[1])

    options = {keyword: data[name] for name, keyword in SCALARS.items() if name in data}
    options |= {end: node(options[end]) for end in ("source", "target") if end in options}
    if options.get("directed", 0) not in (0, 1):
        raise InputError(f"`directed` is {options['directed']!r}. Write 0 or 1.")
    one_way = options.get("directed", False)
    graph: nx.Graph[Any] = nx.MultiDiGraph() if one_way or overrides.get("directed") else nx.MultiGraph()
    graph.add_nodes_from(map(node, data.get("NODES", ())))
    lengths = {pair(key): length for key, length in data.get("length", {}).items()}
    for u, v in map(pair, data.get("EDGES", ())):
        if "NODES" in data and not (u in graph and v in graph):
            stray = v if u in graph else u
            raise InputError(f"Edge ({u!r}, {v!r}) has an end that is not in NODES. Add {stray!r} there.")
        length = lengths.get((u, v), None if one_way else lengths.get((v, u)))
        arcs = [(u, v), (v, u)] if graph.is_directed() and not one_way else [(u, v)]
        graph.add_edges_from(arcs, **({} if length is None else {"length": length}))
    if stray_edges := [edge for edge in lengths if not graph.has_edge(*edge)]:
        raise InputError(f"{stray_edges[0]!r} has a length but is not in EDGES. Add it, or drop the length.")

    on_nodes = overrides.get("delete", options.get("delete")) != "edges"
    key, protected, costs = (
        (node, "PROTECTED_NODES", "node_cost") if on_nodes else (pair, "PROTECTED_EDGES", "edge_cost")
    )
    optional: dict[str, Any] = {
        "length": "length" if lengths else None,
        "protect": [key(element) for element in data.get(protected, ())],
        "costs": {key(element): cost for element, cost in data.get(costs, {}).items()},
        "demand": [(*pair(ends), weight) for ends, weight in data.get("demand", {}).items()],
        "infected": [node(label) for label in data.get("INFECTED", ())],
    }
    if graph.is_directed() and not one_way and not on_nodes:  # Each edge has become two arcs.
        optional["protect"] += [edge[::-1] for edge in optional["protect"]]
        optional["costs"] = {edge[::-1]: cost for edge, cost in optional["costs"].items()} | optional["costs"]
    unused = ("PROTECTED_EDGES", "edge_cost") if on_nodes else ("PROTECTED_NODES", "node_cost")
    graph.graph["dcndp_notes"] = [
        f"{name} was not used, since {'nodes' if on_nodes else 'edges'} are deleted."
        for name in unused
        if data.get(name)
    ]
    if graph.is_directed() and not one_way and optional["demand"]:
        graph.graph["dcndp_notes"].append(
            "Each demand counts one way only, from its first node to its second."
        )
    return graph, options | {name: value for name, value in optional.items() if value}


def _real_labels(data: Mapping[str, Any]) -> dict[Hashable, Hashable]:
    """The labels behind stand-in names. Each is a percent-encoded Python literal."""
    names = {}
    for stand_in, encoded in data.get("label", {}).items():
        try:
            names[stand_in] = ast.literal_eval(unquote(encoded))
            hash(names[stand_in])
        except (ValueError, SyntaxError, TypeError, AttributeError, MemoryError, RecursionError):
            raise InputError(f"The label of {stand_in!r} is damaged. Write the file again.") from None
    nodes = data.get("NODES", ())
    if len({names.get(node, node) for node in nodes}) < len(set(nodes)) or None in names.values():
        raise InputError("Two nodes have the same `label`, or one has none. Write the file again.")
    return names
