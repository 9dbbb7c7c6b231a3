"""The three records that every kernel reads: the arcs, the decay g and the pair weights w.

The quantity minimised, the *total*, is the sum over ordered pairs (s, v) of w(s, v) g(d(s, v)).
An *element* is what can be deleted: a node, an edge, or several of either that go together.
A *mask* has one boolean per element.
"""

from typing import NamedTuple

import numpy as np

from .compiled.jit import Array, call_address, leaf_kernel

CONSTANT, INVERSE, POWER, LINEAR, CALLBACK = range(5)


class Network(NamedTuple):
    """Arcs grouped by tail: those out of u are `first[u]:first[u + 1]`. An undirected edge is two arcs."""

    first: Array
    head: Array
    length: Array
    element: Array  # What blocks the arc when deleted: the element of its head, or of its edge.
    owner: Array  # By node: its element, if nodes are deleted.
    repeats: Array  # By element: whether one path can meet it twice. Empty if none can be.
    on_nodes: bool  # Nodes are deleted, so a deleted source starts no path.
    weighted: bool  # Distances are lengths, not hops.


def make_network(
    node_count: int,
    ends: Array,
    lengths: Array | None,
    *,
    directed: bool,
    on_nodes: bool,
    owner: Array | None = None,
    repeats: Array | None = None,
) -> Network:
    """The network of the edges whose tails and heads are the two columns of `ends`.

    `owner` gives the element of each node, or of each edge. Without it each is an element of its own.
    """
    tail, head, edge = ends[:, 0], ends[:, 1], np.arange(len(ends))
    if not directed:
        tail, head, edge = np.r_[tail, head], np.r_[head, tail], np.r_[edge, edge]
    order = np.argsort(tail.astype(np.int64) << 32 | head)
    first = np.r_[0, np.cumsum(np.bincount(tail, minlength=node_count))].astype(np.int32)
    head, edge = head[order].astype(np.int32), edge[order].astype(np.int32)
    length = np.ones(len(head)) if lengths is None else lengths[edge]
    element, by_node = head if on_nodes else edge, np.arange(node_count * on_nodes, dtype=np.int32)
    if owner is not None:
        owner = owner.astype(np.int32)
        element, by_node = owner[element], owner[by_node]
    repeats = repeats if repeats is not None and repeats.any() else np.zeros(0, np.bool_)
    return Network(first, head, length, element, by_node, repeats, on_nodes, lengths is not None)


class Decay(NamedTuple):
    """The function g. It is 0 beyond `reach`, which is finite and already allows for rounding."""

    kind: int
    parameter: float
    reach: float
    table: Array  # g(0), ..., g(reach), 0 with hops; empty with lengths.
    address: int  # Of the user's function, for CALLBACK.


@leaf_kernel
def decay_at(decay: Decay, distance: float) -> float:
    """g(distance)."""
    if distance > decay.reach:
        return 0.0
    if len(decay.table):
        return decay.table[int(distance)]
    if decay.kind == CONSTANT:
        return 1.0
    if decay.kind == INVERSE:
        return 1.0 / distance if distance > 0 else 0.0
    if decay.kind == POWER:
        return decay.parameter**distance
    if decay.kind == LINEAR:
        return max(decay.parameter - distance, 0.0)
    return call_address(decay.address, distance)


class PairWeights(NamedTuple):
    """w(s, v) = `source[s] * target[v]`, but that an entry in the row of s takes the place of `target[v]`.

    If `listed`, only the entries count, and `target` is 0. Otherwise an entry is 0, and leaves a pair out.
    Every pair of an undirected graph weighs 1/2 in each direction. A listed pair is stored once.
    """

    source: Array
    target: Array
    listed: bool
    first: Array
    partner: Array
    amount: Array


@leaf_kernel
def load_targets(weights: PairWeights, source: int, row: Array) -> None:
    """Make `row`, which began as a copy of `weights.target`, hold the target weights of the source."""
    for entry in range(weights.first[source], weights.first[source + 1]):
        row[weights.partner[entry]] = weights.amount[entry]


@leaf_kernel
def unload_targets(weights: PairWeights, source: int, row: Array) -> None:
    """Undo `load_targets`."""
    for entry in range(weights.first[source], weights.first[source + 1]):
        row[weights.partner[entry]] = weights.target[weights.partner[entry]]
