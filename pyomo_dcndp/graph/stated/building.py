"""From what a source states, and the user's options, to the graph of a problem."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ..compiled.jit import Array
from ..labelled import LabelledGraph, collector_paused
from . import attributes, lengths
from .attributes import BACKWARD, BOTH, FORWARD, NEITHER, UNSTATED, Directions
from .edges import Edges, link_keys, networkx_order, unclear_way_back, ways_back
from .pairs import groups_of, has_opposite, pair_keys, partners
from .record import LinkOptions, StatedGraph, picked
from .repeats import (
    Repeats,
    find_repeats,
    lists_each_direction,
    no_repeats,
    refuse_indistinct,
    row_reader,
)

# The attributes that are kept of a graph in memory, which may have any others.
_OF_THE_WHOLE = ("crs", "no_through", "water", "dcndp_numbered")


@collector_paused()
def build_graph(stated: StatedGraph, options: LinkOptions) -> LabelledGraph:
    """The graph as docs/links.md describes it, with a note for whatever was left out or merged."""
    if not stated.nodes:
        raise InputError("The graph has no nodes. Give a graph with at least one.")
    notes = list(stated.notes)
    graph, found = _usable_rows(stated, options, notes)
    ends = np.where((found.ways == BACKWARD)[:, None], graph.ends[:, ::-1], graph.ends)
    keep = options.parallel == "keep" or (options.parallel is None and graph.keyed)
    # A large plain list for node deletion is spared the comparison of its rows, which is slow.
    is_compared = keep or options.links_fail or found.marked.any()
    repeats = find_repeats(graph, ends, found, options) if is_compared else no_repeats(len(ends))
    if options.both_ways is True and options.parallel != "merge" and repeats.unclear.any():
        raise unclear_way_back(*graph.labels(int(repeats.unclear.argmax())))
    if options.oneway is None and lists_each_direction(graph, ends, found):
        found.ways[(found.ways == BOTH) & ~repeats.one_link] = FORWARD

    has_direction = options.directed or (options.directed is None and _may_be_directed(graph, found, repeats))
    edges = _edges(graph, ends, found, repeats, options, as_arcs=bool(has_direction))
    directed = bool(options.directed) or (bool(has_direction) and not _is_symmetric(edges, found, options))
    if not directed:
        edges = _without_direction(edges, whole_pairs=bool(has_direction) and not is_compared)
    if options.parallel is None and options.links_fail and not keep:
        keep = _has_parallel_links(graph, ends, found, edges, directed)
    links = edges.link_count + int(repeats.repeated.sum())
    edges = edges if keep else _merged(edges, directed)
    if (merged := links - edges.link_count) > 0 and not (graph.mirrored and merged == len(edges.ends)):
        kind = "repeated" if keep else "parallel" if directed or not graph.file else "parallel or opposite"
        shortest = "" if keep or options.length is None else " to the shortest"
        notes.append(f"Merged {merged} {kind} edge(s){shortest}.")
    edges = edges.at(networkx_order(edges.ends, has_parallel=keep))
    return _labelled(graph, edges, directed, keep, options, notes, stated)


def rebuilt(graph: LabelledGraph, options: LinkOptions) -> LabelledGraph:
    """The graph under other options, with only the notes that are new."""
    if options == graph.link_options:
        return replace(graph, notes=())
    source = replace(graph.source, node_data=graph.node_data, metadata=graph.metadata)
    fresh = build_graph(source, options)
    return replace(fresh, notes=tuple(note for note in fresh.notes if note not in graph.notes))


def _usable_rows(
    graph: StatedGraph, options: LinkOptions, notes: list[str]
) -> tuple[StatedGraph, Directions]:
    """Those that are neither loops nor closed, with the way that each runs."""
    is_loop = graph.ends[:, 0] == graph.ends[:, 1]
    if is_loop.any():
        notes.append(f"Dropped {is_loop.sum()} loop(s).")
    found = attributes.directions(graph, options.oneway, strict=options.directed is not False)
    ways = found.ways
    if options.directed is None and (ways == UNSTATED).all() and graph.column("dir_flag"):
        _refuse_opposite_rows(graph)
    ways[ways == UNSTATED] = FORWARD if options.directed else BOTH
    is_open = np.ones(len(ways), np.bool_)
    if not options.include_closed:
        is_open = attributes.in_service(graph) & (ways != NEITHER)
    ways[ways == NEITHER] = BOTH
    if closed := int((~is_open & ~is_loop).sum()):
        notes.append(f"Left out {closed} link(s) that are out of service. --include-closed keeps them.")
    kept = is_open & ~is_loop
    return graph.with_rows(kept), found.at(kept)


def _refuse_opposite_rows(graph: StatedGraph) -> None:
    """Early GMNS tables have no column `directed`, though most of them list arcs."""
    for row in np.flatnonzero(has_opposite(graph.ends))[:1].tolist():
        u, v = graph.labels(row)
        raise graph.error(
            f"links run from {u!r} to {v!r} and back, but no column `directed` says if they are one-way. "
            "Give --directed or --undirected.",
            row,
        )


def _may_be_directed(graph: StatedGraph, found: Directions, repeats: Repeats) -> bool:
    """A two-way link may still be longer one way, if its source gives a length for each."""
    twice = found.marked & repeats.one_link
    return bool((found.ways != BOTH).any() or twice.any()) or attributes.differs_by_direction(graph)


def _edges(
    graph: StatedGraph, ends: Array, found: Directions, repeats: Repeats, options: LinkOptions, as_arcs: bool
) -> Edges:
    """One for each row; and, `as_arcs`, another for the way back of a two-way link that has only one row."""
    rows = np.flatnonzero(~repeats.repeated)
    back = rows[(found.ways[rows] == BOTH) & ~repeats.one_link[rows] & as_arcs]
    is_turned = np.r_[
        found.ways[rows] == BACKWARD, np.full(len(back), attributes.differs_by_direction(graph))
    ]
    rows, edge_ends = np.r_[rows, back], np.r_[ends[rows], ends[back, ::-1]]
    data = picked(graph.link_data, rows)
    if is_turned.any():
        data = list(data)
        for at in np.flatnonzero(is_turned).tolist():
            data[at] = attributes.turned(
                data[at], (found.column or "oneway") if found.ways[rows[at]] else None
            )
    pairs = np.where(repeats.opposite[rows] < 0, rows, np.minimum(rows, repeats.opposite[rows]))
    edges = Edges(rows, edge_ends, data, None, np.where(repeats.one_link[rows], pairs, rows), pairs)
    if isinstance(options.length, str):
        return replace(edges, lengths=lengths.from_column(graph, rows, data, options.length))
    if options.length is None:
        return edges
    if not isinstance(options.length, Mapping):
        raise InputError(
            f"`length` is {options.length!r}. Give the name of an edge attribute, or a mapping by edge."
        )
    labels: list[Any] = [(graph.nodes[u], graph.nodes[v]) for u, v in edge_ends.tolist()]
    if any(isinstance(edge, tuple) and len(edge) == 3 for edge in options.length):
        keys = link_keys(graph, edges, as_arcs, _joined(edges, options))
        labels = [(*pair, key) for pair, key in zip(labels, keys, strict=True)]
    either_order = (np.abs(found.ways[rows]) != FORWARD) | found.marked[rows] | (not options.directed)
    return replace(edges, lengths=lengths.from_mapping(labels, either_order, options.length))


def _is_symmetric(edges: Edges, found: Directions, options: LinkOptions) -> bool:
    """Whether direction makes no difference. Where links fail, two one-way links are not a two-way one."""
    if not options.links_fail:
        edges = edges.at(edges.shortest(pair_keys(edges.ends, directed=True)))
        return edges.runs_both_ways(partners(pair_keys(edges.ends, directed=False)), ())
    is_paired = ~found.marked[edges.rows] | (options.both_ways is True)
    return edges.runs_both_ways(partners(np.where(is_paired, edges.pairs, edges.links)), options.amounts)


def _without_direction(edges: Edges, whole_pairs: bool) -> Edges:
    """The shorter arc of each pair. With `whole_pairs` the rows were not compared, but are symmetric."""
    kept = np.flatnonzero(edges.ends[:, 0] < edges.ends[:, 1]) if whole_pairs else edges.shortest(edges.pairs)
    edges = edges.at(kept) if len(kept) < len(edges.rows) else edges
    return replace(edges, ends=np.column_stack([np.minimum(*edges.ends.T), np.maximum(*edges.ends.T)]))


def _has_parallel_links(
    graph: StatedGraph, ends: Array, found: Directions, edges: Edges, directed: bool
) -> bool:
    groups = list(groups_of(pair_keys(edges.ends, directed)))
    if groups and not graph.multigraph:
        read = row_reader(graph, ends, found)
        for group in groups:
            refuse_indistinct(graph, list(map(read, edges.rows[group].tolist())))
    return bool(groups)


def _merged(edges: Edges, directed: bool) -> Edges:
    """The shortest of parallel edges. What is left between two nodes is one link if any two-way one was."""
    kept = edges.shortest(pair_keys(edges.ends, directed))
    if len(kept) == len(edges.rows):
        return edges
    if directed:
        _, first, pair = np.unique(pair_keys(edges.ends, False), return_index=True, return_inverse=True)
        links, pairs = (
            np.where(np.isin(pair, pair[partners(numbers) >= 0]), numbers[first][pair], numbers)
            for numbers in (edges.links, edges.pairs)
        )
        edges = replace(edges, links=links, pairs=pairs)
    return edges.at(kept)


def _joined(edges: Edges, options: LinkOptions) -> Array:
    """A number for each edge, shared by two arcs that are one element. A list of arcs is applied later."""
    if options.both_ways is None:
        return edges.links
    return edges.pairs if options.both_ways is True else np.arange(len(edges.rows))


def _labelled(
    graph: StatedGraph,
    edges: Edges,
    directed: bool,
    keep: bool,
    options: LinkOptions,
    notes: list[str],
    stated: StatedGraph,
) -> LabelledGraph:
    links = _joined(edges, options)
    reverse = partners(links) if directed else None
    if keep or options.links_fail:
        edges = replace(edges, data=_with_ids(graph, edges, reverse))
    built = LabelledGraph(
        graph.nodes,
        edges.ends,
        directed,
        edges.lengths,
        graph.node_data,
        edges.data,
        tuple(notes),
        stated,
        options,
        {name: value for name, value in graph.attributes.items() if graph.file or name in _OF_THE_WHOLE},
        keys=tuple(link_keys(graph, edges, directed, links)) if keep else (),
        metadata=attributes.described(graph).using(length=options.length),
    )
    if directed and isinstance(options.both_ways, list):
        arcs = np.array([built.edge_position(arc, "`both_ways`") for arc in options.both_ways], np.int64)
        reverse = ways_back(built.nodes, built.ends, built.keys, arcs)
    return replace(built, reverse=reverse if reverse is not None and (reverse >= 0).any() else None)


def _with_ids(graph: StatedGraph, edges: Edges, reverse: Array | None) -> Any:
    """The attributes, with each link's id as `id`. A link that has two rows goes by the number of one."""
    column = attributes.id_column(graph)
    if column is None or (column == "id" and not (graph.row_ids and reverse is not None)):
        return edges.data
    data = list(edges.data)
    for at, other in enumerate([-1] * len(data) if reverse is None else reverse.tolist()):
        first = data[other] if other >= 0 and edges.rows[other] < edges.rows[at] else data[at]
        if column in first:
            data[at] = data[at] | {"id": first[column]}
    return data
