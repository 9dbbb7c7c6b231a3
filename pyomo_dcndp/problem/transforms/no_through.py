"""Nodes that paths may not pass: each keeps its arcs out, and a copy takes its arcs in."""

import dataclasses

import numpy as np

from ...graph.compiled.jit import Array
from .expansion import Expansion


def split(graph: Expansion, closed: Array) -> Expansion:
    """`closed` is a mask over the nodes."""
    nodes = np.flatnonzero(closed)
    copies = graph.node_count + np.arange(len(nodes))
    graph = graph.as_arcs().with_nodes(nodes)
    arrival = np.arange(graph.node_count)
    arrival[nodes] = copies
    weights = graph.weights
    if weights.listed:
        weights = weights._replace(partner=arrival[weights.partner].astype(np.int32))
    else:  # A round trip to the copy joins no pair.
        target = weights.target.copy()
        target[copies], target[nodes] = target[nodes], 0.0
        first = np.r_[0, np.cumsum(np.pad(closed, (0, len(nodes))))].astype(np.int32)
        weights = weights._replace(
            target=target, first=first, partner=copies.astype(np.int32), amount=np.zeros(len(nodes))
        )
    return dataclasses.replace(
        graph, ends=np.c_[graph.ends[:, 0], arrival[graph.ends[:, 1]]], weights=weights
    )
