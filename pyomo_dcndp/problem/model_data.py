"""A problem as the named sets and parameters of a Pyomo model, or of a `.dat` file, and back."""

import ast
from collections.abc import Collection, Hashable, Mapping
from itertools import combinations, permutations
from typing import Any
from urllib.parse import unquote

import networkx as nx

from ..errors import InputError, nearest
from .definition import Problem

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
MAX_DEFAULT_PAIRS = 2_000_000  # A default demand is listed pair by pair.


class Table(dict[Any, Any]):
    """A parameter's values by key, and the value of the keys that are not listed."""

    default: Any = None


def check_name(name: str, own: Collection[str] = ()) -> None:
    """Refuse a name that is not ours or the model's own: Pyomo would ignore it and solve another problem."""
    known = (*NAMES, *own)
    if name not in known:
        raise InputError(
            f"Unknown name {name!r}.{nearest(name, known)} The names are: {', '.join(known)}. For data of "
            "your own, give a model that declares it: --model, or `model=` in dcndp.read."
        )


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
    """The graph and the keywords of `Problem`. Of the overrides, `delete`, `directed` and `demand` count."""
    version = data.get("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise InputError(
            f"The data has format version {version!r}, and this release reads {FORMAT_VERSION}. Upgrade it."
        )
    names = real_labels(data)
    default = {name: getattr(data.get(name), "default", None) for name in TABLES}
    if default["label"] is not None:
        raise InputError("`label` cannot have a default. Leave it out.")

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
        length = default["length"] if length is None else length
        arcs = [(u, v), (v, u)] if graph.is_directed() and not one_way else [(u, v)]
        graph.add_edges_from(arcs, **({} if length is None else {"length": length}))
    if stray_edges := [edge for edge in lengths if not graph.has_edge(*edge)]:
        raise InputError(f"{stray_edges[0]!r} has a length but is not in EDGES. Add it, or drop the length.")

    on_nodes = overrides.get("delete", options.get("delete")) != "edges"
    key, protected, costs = (
        (node, "PROTECTED_NODES", "node_cost") if on_nodes else (pair, "PROTECTED_EDGES", "edge_cost")
    )
    optional: dict[str, Any] = {
        "length": "length" if lengths or default["length"] is not None else None,
        "protect": [key(element) for element in data.get(protected, ())],
        "costs": {key(element): cost for element, cost in data.get(costs, {}).items()},
        "demand": [(*pair(ends), weight) for ends, weight in data.get("demand", {}).items()],
        "infected": [node(label) for label in data.get("INFECTED", ())],
    }
    if graph.is_directed() and not one_way and not on_nodes:  # Each edge has become two arcs.
        optional["protect"] += [edge[::-1] for edge in optional["protect"]]
        optional["costs"] = {edge[::-1]: cost for edge, cost in optional["costs"].items()} | optional["costs"]
    if default[costs] is not None:
        listed = optional["costs"]
        for element in graph if on_nodes else graph.edges():
            is_loop = not on_nodes and element[0] == element[1]
            if not (is_loop or (not on_nodes and not graph.is_directed() and element[::-1] in listed)):
                listed.setdefault(element, default[costs])
    unused = ("PROTECTED_EDGES", "edge_cost") if on_nodes else ("PROTECTED_NODES", "node_cost")
    graph.graph["dcndp_notes"] = [
        f"{name} was not used, since {'nodes' if on_nodes else 'edges'} are deleted."
        for name in unused
        if data.get(name) or default.get(name) is not None
    ]
    if graph.is_directed() and not one_way and optional["demand"]:
        graph.graph["dcndp_notes"].append(
            "Each demand counts one way only, from its first node to its second."
        )
    if default["demand"] is not None and "demand" not in overrides:
        directed = bool(overrides.get("directed", one_way))
        optional["demand"] += _default_demand(list(graph), optional["demand"], default["demand"], directed)
    return graph, options | {name: value for name, value in optional.items() if value}


def _default_demand(nodes: list[Any], rows: list[Any], weight: Any, directed: bool) -> list[Any]:
    """A row for each pair that has none. An undirected pair gets the default once."""
    if weight == 1 and not rows:
        return []
    if weight == 0:  # A table in which nothing has weight is not the same as no table.
        return [(node, node, 0) for node in nodes[:1]]
    if len(nodes) * (len(nodes) - 1) > MAX_DEFAULT_PAIRS * (1 if directed else 2):
        raise InputError(
            f"A default demand would list more than {MAX_DEFAULT_PAIRS:,} pairs, which is the limit. "
            "List the pairs that matter, with no default."
        )
    listed = {(u, v) for u, v, _ in rows} | {(v, u) for u, v, _ in rows if not directed}
    pairs = permutations(nodes, 2) if directed else combinations(nodes, 2)
    return [(*ends, weight) for ends in pairs if ends not in listed]


def real_labels(data: Mapping[str, Any]) -> dict[Hashable, Hashable]:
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
