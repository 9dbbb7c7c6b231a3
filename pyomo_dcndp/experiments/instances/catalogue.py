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
from . import classical
from .downloads import cache_folder, in_data_folder, published_file
from .entries import Entry, entries, entry


def load_instance(name: str) -> "nx.Graph[Any]":
    """A graph of the catalogue, or a built-in one. Lengths, where it has them, are the attribute ``weight``.

    Node costs, where it has them, are the attribute ``cost``.
    It is taken from the folder in ``DCNDP_DATA``, or else downloaded once and kept in the cache.
    """
    if name in BUILT_IN:
        return BUILT_IN[name]()
    known = entry(name)
    return read_graph(graph_file(known), length="weight" if known.lengths else None)


def locate(graph: str) -> str | Path:
    """The file of a catalogue name. A file, a built-in graph or any other name comes back unchanged."""
    if os.path.isfile(graph) or graph in BUILT_IN or graph not in entries():  # noqa: PTH113  Takes any string.
        return graph
    return graph_file(entries()[graph])


def at_hand(known: Entry) -> bool:
    """Whether the graph can be had with no download."""
    if known.costs:
        return classical.own_files(known) is not None or _cached(known).is_file()
    if known.numbers or (known.derived_from and at_hand(entry(known.derived_from))):
        return True
    places = (("instances", f"{known.name}.edges"), ("upstream", known.file))
    return any(in_data_folder(*place) or cache_folder().joinpath(*place).is_file() for place in places)


def graph_file(known: Entry) -> Path:
    """The graph as an edge list, or as JSON if it has costs; made from the published file on first use."""
    cached = _cached(known)
    if known.costs:
        if not (cached.is_file() and classical.is_converted(cached.read_bytes(), known)):
            _store(cached, classical.converted(known))
        return cached
    if own := in_data_folder("instances", cached.name):
        if not _has_size(own, known):
            raise InputError(
                f"{own} is not the catalogue's {known.name}, which has {known.nodes} nodes and {known.edges} "
                "edges. Remove it, or give its path in place of the name."
            )
        return own
    if not (cached.is_file() and _has_size(cached, known)):
        _store(cached, _as_text(_graph(known), known))
    return cached


def _cached(known: Entry) -> Path:
    return cache_folder() / "instances" / f"{known.name}.{'json' if known.costs else 'edges'}"


def _store(cached: Path, text: str) -> None:
    try:
        cached.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot create {cached.parent}: {error.strerror}. Set DCNDP_CACHE to another folder."
        ) from None
    write_text(cached, text)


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
        graph = read_graph(path, directed=False, length="weight" if known.lengths else None)
        return graph.subgraph(largest_component(graph)).copy() if known.largest_component else graph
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
