"""Whether a problem has just one shortest-path tree, and its graph in the form that the search reads."""

import math

import numpy as np

from ...graph.compact import LINEAR
from ...graph.compiled.jit import Array
from ...problem.compact import CompactProblem
from ...problem.demand import weights_from
from .path_tree import RootedGraph


def rooted_graph(problem: CompactProblem) -> RootedGraph | None:
    """None unless there is one source, or there are several that lie in different components."""
    network, nodes, sources = problem.network, problem.node_count, np.flatnonzero(problem.weights.source)
    weight = _node_weights(problem, sources)
    if weight is None:
        return None
    own = network.owner[sources] if network.on_nodes else np.full(len(sources), problem.element_count)
    tail = np.r_[np.repeat(np.arange(nodes), np.diff(network.first)), np.full(len(sources), nodes)]
    head, length = np.r_[network.head, sources], np.r_[network.length, np.zeros(len(sources))]
    order = np.argsort(head, kind="stable")
    tail, head, length, element = tail[order], head[order], length[order], np.r_[network.element, own][order]
    proportional = _is_proportional(problem)
    delay = np.full(problem.element_count + 1, np.inf)
    if proportional and problem.dummy is not None and not network.on_nodes:
        delay = _delays(tail, head, length, element, problem.dummy)
    total = max(problem.total(problem.nothing()), 1e-280)
    return RootedGraph(
        _starts(head, nodes + 1),
        tail.astype(np.int32),
        head.astype(np.int32),
        length,
        element.astype(np.int32),
        _starts(tail, nodes + 1),
        np.argsort(tail, kind="stable").astype(np.int32),
        _starts(element, problem.element_count + 1),
        np.argsort(element, kind="stable").astype(np.int32),
        np.r_[weight, 0.0],
        proportional,
        delay,
        2.0 ** (math.frexp(total)[1] - 48),
    )


def _node_weights(problem: CompactProblem, sources: Array) -> Array | None:
    """The weight of each node's pair with the only source that can reach it."""
    component = np.zeros(problem.node_count, np.int64)
    if len(sources) > 1:
        if not problem.weights.listed:
            return None
        component = _components(problem)
    if not len(sources) or len(np.unique(component[sources])) < len(sources):
        return None
    weights, weight = problem.weights, np.zeros(problem.node_count)
    if weights.listed:
        source = np.repeat(np.arange(problem.node_count), np.diff(weights.first))
        joined = component[source] == component[weights.partner]
        weight[weights.partner[joined]] = (weights.source[source] * weights.amount)[joined]
    else:
        weight = weights_from(weights, int(sources[0]), np.arange(problem.node_count))
    weight[sources] = 0.0
    return weight


def _components(problem: CompactProblem) -> Array:
    """By node: the lowest node that it is joined to, whatever the directions."""
    lowest, (one, other) = np.arange(problem.node_count), problem.ends.T
    while (lowest[one] != lowest[other]).any():
        low, high = np.minimum(lowest[one], lowest[other]), np.maximum(lowest[one], lowest[other])
        np.minimum.at(lowest, high, low)
        while (lowest[lowest] != lowest).any():
            lowest = lowest[lowest]
    return lowest


def _is_proportional(problem: CompactProblem) -> bool:
    """Whether g is linear, with no cut-off at which it drops."""
    problem = problem.copy_of or problem  # A path stays within one scenario's copy.
    decay = problem.decay
    if decay.kind != LINEAR:
        return False
    lengths = np.ones(len(problem.ends)) if problem.lengths is None else np.sort(problem.lengths)[::-1]
    return bool(decay.reach >= min(decay.parameter, lengths[: problem.node_count - 1].sum()))


def _delays(tail: Array, head: Array, length: Array, element: Array, permanent: int) -> Array:
    """By element: the most that it adds to a path which takes the permanent arcs beside its own."""
    pair = np.r_[0, np.cumsum((tail[1:] != tail[:-1]) | (head[1:] != head[:-1]))]
    shortest = np.full(pair[-1] + 1, np.inf)
    np.minimum.at(shortest, pair[element == permanent], length[element == permanent])
    # A path takes a link in one direction at most.
    low, high = np.minimum(tail, head), np.maximum(tail, head)
    _, link = np.unique(low * (high.max() + 1) + high, return_inverse=True)
    keys, key = np.unique(element * np.int64(len(link)) + link, return_inverse=True)
    longest = np.zeros(len(keys))
    np.maximum.at(longest, key, shortest[pair] - length)
    delay = np.bincount(keys // len(link), longest, permanent + 2)
    delay[permanent:] = np.inf
    return delay


def _starts(keys: Array, count: int) -> Array:
    return np.r_[0, np.cumsum(np.bincount(keys, minlength=count))].astype(np.int32)
