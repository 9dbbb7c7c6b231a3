"""Whole roads: each run of links between two junctions is one element."""

import numpy as np

from ..graph.compiled.jit import Array
from ..graph.components import component_roots
from ..graph.labelled import LabelledGraph


def first_of_road(graph: LabelledGraph, link: Array, is_free: Array) -> Array:
    """For each edge, the first edge of its road. A road goes on through a node that has just two links.

    `link` has, for each edge, the first of itself and its other direction. Only `is_free` links are joined.
    """
    firsts = np.flatnonzero(link == np.arange(len(link)))
    nodes, links = graph.ends[firsts].ravel(), np.repeat(firsts, 2)
    order = np.argsort(nodes, kind="stable")
    nodes, links = nodes[order], links[order]
    degrees = np.bincount(nodes)[nodes]
    pairs = links[degrees == 2].reshape(-1, 2)
    if graph.directed:
        is_arc = np.bincount(link) == 1
        turns_back = (graph.ends[pairs[:, 0]] == graph.ends[pairs[:, 1], ::-1]).all(axis=1)
        pairs = pairs[~(turns_back & is_arc[pairs].all(axis=1))]  # A dead end, whose two arcs are separate.
        fours = links[degrees == 4].reshape(-1, 4)
        are_arcs = is_arc[fours].all(axis=1)
        pairs = np.r_[pairs, _carriageways(graph.ends, nodes[degrees == 4][::4][are_arcs], fours[are_arcs])]
    return component_roots(len(link), pairs[is_free[pairs].all(axis=1)])[link]


def _carriageways(ends: Array, nodes: Array, arcs: Array) -> Array:
    """Where a node has an arc to and from each of two neighbours, the two pairs that lead through it."""
    leaves = ends[arcs, 0] == nodes[:, None]
    others = np.where(leaves, ends[arcs, 1], ends[arcs, 0])
    order = np.argsort(2 * others + leaves, axis=1)  # In from one, out to it, in from the other, out to that.
    arcs, others, leaves = (np.take_along_axis(table, order, 1) for table in (arcs, others, leaves))
    is_through = (leaves == (False, True, False, True)).all(axis=1) & (others[:, ::2] == others[:, 1::2]).all(
        axis=1
    )
    return arcs[is_through][:, [0, 3, 2, 1]].reshape(-1, 2)
