"""The pairs that an undirected graph connects, at any distance, from its components."""

import math

import numpy as np

from .compact import Network, PairWeights
from .compiled.jit import Array, kernel


def connected_weight(network: Network, weights: PairWeights, deleted: Array) -> tuple[float, float]:
    """The weight of the connected pairs, and that of the listed pairs that are not."""
    label = _component_labels(network, deleted)
    origin = np.repeat(np.arange(len(label)), np.diff(weights.first))
    joined = label[origin] == label[weights.partner]
    amounts = weights.source[origin] * weights.amount
    others = np.bincount(label, weights.target)[label] - weights.target
    replaced = weights.source[origin[joined]] @ weights.target[weights.partner[joined]]
    return float(weights.source @ others - replaced) + math.fsum(amounts[joined]), math.fsum(amounts[~joined])


def component_roots(nodes: int, ends: Array) -> Array:
    """The lowest node of each node's component, by hooking and shortcutting (Shiloach and Vishkin 1982)."""
    root = np.arange(nodes)
    while len(ends):
        np.minimum.at(root, np.maximum(*ends.T), np.minimum(*ends.T))
        while (root != root[root]).any():
            root = root[root]
        ends = root[ends]
        ends = ends[ends[:, 0] != ends[:, 1]]
    return root


@kernel
def _component_labels(network: Network, deleted: Array) -> Array:
    """The lowest node of each node's component. A deleted node is alone."""
    nodes = len(network.first) - 1
    label, stack = np.full(nodes, -1, np.int32), np.zeros(nodes, np.int32)
    for root in range(nodes):
        if label[root] >= 0:
            continue
        label[root], stack[0] = root, root
        size = 0 if network.on_nodes and deleted[network.owner[root]] else 1
        while size:
            size -= 1
            tail = stack[size]
            for arc in range(network.first[tail], network.first[tail + 1]):
                node = network.head[arc]
                if label[node] < 0 and not deleted[network.element[arc]]:
                    label[node], stack[size], size = root, node, size + 1
    return label
