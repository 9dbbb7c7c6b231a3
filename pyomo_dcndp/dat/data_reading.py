"""From the sets and parameters of a model or a `.dat` file to a graph and the keywords of `Problem`."""

import ast
from collections.abc import Hashable, Mapping
from itertools import combinations, permutations
from typing import Any
from urllib.parse import unquote

import networkx as nx

from ..errors import InputError
from ..options import LISTS, MAPPINGS, OPTIONS, Shape
from ..problem.links import stored_link_keywords
from ..problem.scenarios.listing import Scenario
from ..problem.stored import FORMAT_VERSIONS
from .schema import (
    ENDS,
    KINDS,
    NAME_TABLES,
    OUTAGES,
    SCALARS,
    SETS,
    SWITCHES,
    TABLES,
    TEXT_TABLES,
    TWO_WAY,
    Table,
)

MAX_DEFAULT_PAIRS = 2_000_000  # A default demand is listed pair by pair.
_OF_ELEMENTS = (Shape.GROUPS, Shape.ELEMENTS, Shape.BY_ELEMENT)


def from_data(data: Mapping[str, Any], **overrides: Any) -> tuple["nx.Graph[Any]", dict[str, Any]]:
    """The graph and the keywords of `Problem`. Of the overrides, `delete`, `directed` and `demand` count."""
    if (version := data.get("format_version", 1)) not in FORMAT_VERSIONS:
        raise InputError(
            f"The data has format version {version!r}, and this release reads up to {FORMAT_VERSIONS[-1]}. "
            "Upgrade it."
        )
    data = _relabelled(data)
    options = {keyword: data[name] for name, keyword in SCALARS.items() if name in data}
    for name in SWITCHES:
        if data.get(name, 0) not in (0, 1):
            raise InputError(f"`{name}` is {data[name]!r}. Write 0 or 1.")
    one_way, edge = bool(options.get("directed")), "link" if "LINKS" in data else "edge"
    graph = _graph(data, edge, one_way, one_way or bool(overrides.get("directed")))
    doubled = graph.is_directed() and not one_way  # Each edge has become two arcs.
    on_nodes = overrides.get("delete", options.get("delete")) != "edges"
    member, notes = "node" if on_nodes else edge, [] if one_way else _overruled(data, edge)
    grouped = OPTIONS["groups"].names[member] in data or "groups" in overrides
    regrouped = not grouped and any(name in data for name in OPTIONS["groups"].names.values())
    for keyword, (shape, names, _) in OPTIONS.items():
        if (
            not (given := {kind: name for kind, name in names.items() if kind and name in data})
            or shape is Shape.SWITCH
        ):
            continue
        if shape is Shape.BY_EDGE:
            options[keyword] = keyword
        elif shape is Shape.BY_PAIR:
            options[keyword] = [(*ends, weight) for ends, weight in data[given["pair"]].items()]
        elif shape in _OF_ELEMENTS:
            used = [kind for kind in given if kind == member or (kind == "group" and not regrouped)]
            unused = [name for kind, name in given.items() if kind not in used]
            if unused and version >= 3 and "delete" not in overrides:
                raise InputError(f"{unused[0]} has no use, since {member}s are deleted. Check `deletes`.")
            notes += [
                f"{name} was not used, since {'nodes' if on_nodes else 'edges'} are deleted."
                for name in unused
            ]
            parts = [_completed(data[given[kind]], kind, member, graph, data, doubled) for kind in used]
            if shape in LISTS and parts:
                options[keyword] = [key for part in parts for key in part]
            elif parts:
                options[keyword] = {key: value for part in parts for key, value in part.items()}
            if shape is Shape.GROUPS and parts:
                options[keyword] = [(name, key) for key, name in options[keyword].items()]
        else:
            options[keyword] = _completed(data[given["node"]], "node", member, graph, data, False)
    if doubled and options.get("demand"):
        notes.append("Each demand counts one way only, from its first node to its second.")
    if (usual := getattr(data.get("demand"), "default", None)) is not None and "demand" not in overrides:
        directed = bool(overrides.get("directed", one_way))
        options["demand"] += _default_demand(list(graph), options["demand"], usual, directed)
    if "samples" in options and not graph.edges:  # The table of probabilities was empty.
        options.setdefault("failure", 0)
    if scenarios := _scenarios(data, doubled):
        options["scenarios"] = scenarios
    graph.graph["dcndp_notes"] = notes
    options["parallel"] = graph.graph["parallel"] = "keep" if edge == "link" else "merge"
    if TWO_WAY[edge] in data and not options.get("both_ways"):
        options["both_ways"] = data[TWO_WAY[edge]]
    if version < 3 and options.get("facilities") and options.get("objective", "pairs") == "pairs":
        options |= {"cutoff": 3} if "cutoff" not in options and "length" not in options else {}
    if version < 3 and {"groups", "costs"} <= options.keys() and "costs" not in overrides:
        options["default_cost"] = 1  # There a group cost 1 even if its members were priced.
    options = stored_link_keywords(options, graph)
    return graph, {
        keyword: value
        for keyword, value in options.items()
        if value or value == 0 or OPTIONS[keyword].shape not in (*LISTS, *MAPPINGS)
    }


def _relabelled(data: Mapping[str, Any]) -> dict[str, Any]:
    """With real labels for stand-ins, and without the sets and tables that hold nothing."""
    names = real_labels(data)

    def key(name: str, written: Any) -> Any:
        width = SETS.get(name) or TABLES[name]
        if width == 1:
            return names.get(written, written)
        if not isinstance(written, tuple) or len(written) != width:
            wanted = "a pair of nodes. Write each edge as (u, v)" if width == 2 else "a link (u, v, key)"
            raise InputError(f"{written!r} is not {wanted}.")
        return tuple(names.get(label, label) for label in written) if names else written

    found: dict[str, Any] = {}
    for name, value in data.items():
        default = getattr(value, "default", None)
        if name in TEXT_TABLES and default is not None:
            raise InputError(f"`{name}` cannot have a default. Leave it out.")
        if name in SETS and (value or name == "NODES"):
            found[name] = [key(name, member) for member in value]
        elif name in TABLES and name != "label" and (value or default is not None):
            texts = names if name in TEXT_TABLES else {}
            found[name] = Table({key(name, at): texts.get(entry, entry) for at, entry in value.items()})
            found[name].default = default
        elif name not in KINDS:
            found[name] = names.get(value, value) if name in ENDS else value
    return found


def _graph(data: Mapping[str, Any], edge: str, one_way: bool, directed: bool) -> "nx.Graph[Any]":
    """With the lengths, delays and names as attributes."""
    listing, other = ("LINKS", "edge") if edge == "link" else ("EDGES", "link")
    if stray := next((name for name in data if KINDS.get(name) == other and name != "EDGES"), None):
        raise InputError(f"{stray} is about {other}s, but the graph is given as {listing}. Rename it.")
    graph: Any = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_nodes_from(data.get("NODES", ()))
    by_edge = {key: option.names[edge] for key, option in OPTIONS.items() if option.shape is Shape.BY_EDGE}
    tables = {
        key: data[name] for key, name in (by_edge | {"name": NAME_TABLES[edge]}).items() if name in data
    }
    for link in data.get(listing, ()):
        u, v, *key = link
        if "NODES" in data and not (u in graph and v in graph):
            stray = v if u in graph else u
            raise InputError(f"Edge ({u!r}, {v!r}) has an end that is not in NODES. Add {stray!r} there.")
        if key and graph.has_edge(*link):
            raise InputError(f"The link {link!r} is twice in LINKS. Give each its own key.")
        record = {}
        for attribute, table in tables.items():
            value = table.get(link, table.default if one_way else table.get((v, u, *key), table.default))
            if value is not None:
                record[attribute] = value
        if key and "name" in record:  # So that it can be called by either.
            record["id"] = key[0]
        for ends in [(u, v), (v, u)] if directed and not one_way else [(u, v)]:
            graph.add_edge(*ends, *key, **record)
    for attribute, table in tables.items():
        if strays := [link for link in table if not graph.has_edge(*link)]:
            raise InputError(
                f"{strays[0]!r} has a {attribute} but is not in {listing}. Add it, or drop the {attribute}."
            )
    for ends in data.get("EDGES", ()) if edge == "link" else ():
        if not graph.has_edge(*ends):
            raise InputError(f"{ends!r} is in EDGES but not in LINKS. List every link in LINKS.")
    for node, name in data.get(NAME_TABLES["node"], {}).items():
        if node not in graph:
            raise InputError(f"{node!r} has a name but is not a node. Add it to NODES, or drop the name.")
        graph.nodes[node]["name"] = name
    return graph


def _overruled(data: Mapping[str, Any], edge: str) -> list[str]:
    """Notes on undirected edges with two values. That for the order in which the edge is listed counts."""
    listed, notes = dict.fromkeys(data.get("LINKS" if edge == "link" else "EDGES", ())), []
    for name in (option.names[edge] for option in OPTIONS.values() if option.shape is Shape.BY_EDGE):
        table = data.get(name, {})
        for link, value in table.items():
            back = (link[1], link[0], *link[2:])
            if back not in listed and table.get(back, value) != value:
                notes.append(
                    f"The network is undirected, so the {name} of {back!r} was not used, but that of "
                    f"{link!r}. If they are two arcs, list both and write `param directed := 1`."
                )
                break
    return notes


def _completed(
    listed: Any, kind: str, member: str, graph: Any, data: Mapping[str, Any], doubled: bool
) -> Any:
    """A set or a table, with its default spelt out, and with both arcs of a `doubled` edge."""
    on_edges = kind in ("edge", "link")

    def back(link: Any) -> Any:
        return link[1], link[0], *link[2:]

    if isinstance(listed, list):
        return listed + [back(link) for link in listed if doubled and on_edges]
    table = {back(link): value for link, value in listed.items() if doubled and on_edges} | listed
    if listed.default is not None:
        groups = data.get(OPTIONS["groups"].names[member], {})
        keys = groups.values() if kind == "group" else graph.edges(keys=kind == "link") if on_edges else graph
        for key in keys:
            if not on_edges or not (key[0] == key[1] or (not graph.is_directed() and back(key) in table)):
                table.setdefault(key, listed.default)
    return table


def _scenarios(data: Mapping[str, Any], doubled: bool) -> list[Scenario]:
    probabilities, periods = (
        data.get(name, Table()) for name in ("outage_probability", "outage_return_period")
    )
    failed: dict[Hashable, tuple[list[Any], list[Any]]] = {
        name: ([], []) for name in (*probabilities, *periods)
    }
    for kind, listing in OUTAGES.items():
        for name, *member in data.get(listing, ()):
            nodes, links = failed.setdefault(name, ([], []))
            if kind == "node":
                nodes += member
            else:
                links += [tuple(member), *[(member[1], member[0], *member[2:])] * doubled]
    scenarios = []
    for name, (nodes, links) in failed.items():
        probability = probabilities.get(name, probabilities.default)
        years = periods.get(name, None if name in probabilities else periods.default)
        scenarios.append(
            Scenario(name, None if years and not probability else probability, nodes, links, years)
        )
    return scenarios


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
