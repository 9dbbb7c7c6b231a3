"""Benchmark graphs by name."""

import os
import zipfile
from pathlib import Path
from typing import Any

import networkx as nx

from ...errors import InputError
from ...graph.builtin import BUILT_IN, betweenness_lengths
from ...io.atomic import write_text
from ...io.graphs import largest_component, read_graph
from .downloads import cache_folder, in_data_folder, published_file
from .entries import Entry, entries, entry


def load_instance(name: str) -> "nx.Graph[Any]":
    """A graph of the catalogue, or a built-in one. Lengths, where it has them, are the attribute ``weight``.

    It is taken from the folder in ``DCNDP_DATA``, or else downloaded once and kept in the cache.
    """
    if name in BUILT_IN:
        return BUILT_IN[name]()
    known = entry(name)
    return read_graph(edge_list(known), length="weight" if known.lengths else None)


def locate(graph: str) -> str | Path:
    """The edge list of a catalogue name. A file, a built-in graph or any other name comes back unchanged."""
    if os.path.isfile(graph) or graph in BUILT_IN or graph not in entries():  # noqa: PTH113  Takes any string.
        return graph
    return edge_list(entries()[graph])


def at_hand(known: Entry) -> bool:
    """Whether the graph can be had with no download."""
    if known.numbers or (known.derived_from and at_hand(entry(known.derived_from))):
        return True
    places = (("instances", f"{known.name}.edges"), ("upstream", known.file))
    return any(in_data_folder(*place) or cache_folder().joinpath(*place).is_file() for place in places)


def edge_list(known: Entry) -> Path:
    """The graph as a plain edge list, converted from the published file if there is none yet."""
    name = f"{known.name}.edges"
    if own := in_data_folder("instances", name):
        if not _has_size(own, known):
            raise InputError(
                f"{own} is not the catalogue's {known.name}, which has {known.nodes} nodes and {known.edges} "
                "edges. Remove it, or give its path in place of the name."
            )
        return own
    cached = cache_folder() / "instances" / name
    if not (cached.is_file() and _has_size(cached, known)):
        text = _as_text(_graph(known), known)
        try:
            cached.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"Cannot create {cached.parent}: {error.strerror}. Set DCNDP_CACHE to another folder."
            ) from None
        write_text(cached, text)
    return cached


def _has_size(path: Path, known: Entry) -> bool:
    rows = [line.split() for line in path.read_bytes().splitlines() if not line.startswith(b"#")]
    nodes = {node for row in rows for node in row[:2]}
    return (len(nodes), sum(len(row) > 1 for row in rows)) == (known.nodes, known.edges)


def _graph(known: Entry) -> "nx.Graph[Any]":
    if known.derived_from:
        graph = load_instance(known.derived_from)
        if known.numbers:
            graph = nx.relabel_nodes(graph, dict(zip(sorted(graph), known.numbers, strict=True)))
        nx.set_edge_attributes(graph, betweenness_lengths(graph, known.longest), "weight")
        return graph
    path = published_file(known)
    if known.member is None:
        graph = read_graph(path, length="weight" if known.lengths else None)
        return largest_component(graph) if known.largest_component else graph
    with zipfile.ZipFile(path) as archive:
        lines = archive.read(known.member).decode("utf-8").splitlines()
    if known.member.endswith(".gml"):
        return nx.parse_gml(lines, label="id")
    return nx.parse_edgelist(lines, nodetype=int, data=False)


def _as_text(graph: "nx.Graph[Any]", known: Entry) -> str:
    """Sorted, so that a seeded run does not depend on where its graph came from."""
    lines = [f"# {known.name}: {known.about}.", f"# Credit: {known.credit}.", f"# Terms: {known.terms}."]
    for u, v in sorted(map(sorted, graph.edges)):
        lines.append(f"{u} {v} {graph[u][v]['weight']:.15g}" if known.lengths else f"{u} {v}")
    return "\n".join([*lines, *map(str, sorted(nx.isolates(graph))), ""])
