"""Chains and hanging trees, contracted to the few elements of each that can be worth deleting.

A *hanging tree* is joined to the rest by one node, and holds no source. Whatever is deleted within it, the
link or node above cuts off all the same nodes. A *chain* is a path whose inner nodes have no other links
but to hanging trees. If its inner nodes have no weight, every cut of it does the same damage. If they
have, and there is one source, each of them is reached from one end or the other, and those nearer the
first end prefer that one. So the damage falls and then rises along the chain, and is greatest at an end.
"""

import numpy as np

from ..graph.compiled.jit import Array, kernel
from ..problem.compact import CompactProblem


def needless_in_chains(problem: CompactProblem) -> Array:
    """The elements for which another, in the same chain or hanging tree, is as good and no dearer."""
    if problem.intact is not problem:  # With scenarios, asking for the network would copy it for each.
        return problem.nothing()
    network, weights, nodes = problem.network, problem.weights, problem.node_count
    is_source = weights.source > 0
    if problem.rows is not None or is_source.all() or not len(problem.ends):
        return problem.nothing()
    tail = np.repeat(np.arange(nodes), np.diff(network.first))
    low, high = np.minimum(tail, network.head), np.maximum(tail, network.head)
    keys, link = np.unique(low * nodes + high, return_inverse=True)
    ends = np.c_[keys // nodes, keys % nodes]
    owner = network.owner.astype(np.int64)
    pieces = np.bincount(owner, minlength=problem.element_count)
    if not network.on_nodes:  # A link of several elements has none that cuts it.
        owner = np.empty(len(keys), np.int64)
        owner[link] = network.element
        owner[link[owner[link] != network.element]] = -1
        held = np.sort(network.element * np.int64(len(keys)) + link)  # Far quicker than `np.unique`.
        pieces = np.bincount(held[np.diff(held, prepend=-1) > 0] // len(keys), minlength=len(pieces))
    costs = np.where((owner >= 0) & problem.deletable[owner], problem.costs[owner], np.inf)
    weighs = weights.target > 0
    weighs[weights.partner[weights.amount > 0]] = True
    needless = _needless(ends, costs, network.on_nodes, is_source, weighs, is_source.sum() == 1)
    kept = problem.nothing()
    kept[owner[needless & (costs < np.inf)]] = True
    return kept & (pieces == 1) & (problem.costs > 0)


@kernel
def _needless(
    ends: Array, costs: Array, on_nodes: bool, fixed: Array, weighs: Array, one_source: bool
) -> Array:
    """By link or by node, as are the `costs`. A node's links are kept as their number and their sum."""
    nodes, needless = len(fixed), np.zeros(len(costs), np.bool_)
    degree, links, order = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    for link in range(len(ends)):
        for node in ends[link]:
            degree[node], links[node] = degree[node] + 1, links[node] + link
    hanging, count = np.zeros(len(ends), np.bool_), 0
    for node in range(nodes):
        while degree[node] == 1 and not fixed[node]:
            link = links[node]
            parent = ends[link, 0] + ends[link, 1] - node
            degree[node], degree[parent], links[parent] = 0, degree[parent] - 1, links[parent] - link
            weighs[parent] |= weighs[node]
            hanging[link], order[count], count, node = True, node, count + 1, parent
    cheapest = np.zeros(nodes)  # By node: of what cuts off all that hangs from it.
    for node in range(nodes):
        cheapest[node] = costs[node] if on_nodes else np.inf
    for node in order[:count][::-1]:
        link = links[node]
        own, above = node if on_nodes else link, cheapest[ends[link, 0] + ends[link, 1] - node]
        needless[own], cheapest[node] = above <= costs[own], min(above, costs[own])

    inner = np.zeros(nodes, np.bool_)
    for node in range(nodes):
        inner[node] = (
            degree[node] == 2 and not fixed[node] and (not weighs[node] or (one_source and not on_nodes))
        )
    chain = order
    for first in range(len(ends)):
        for side in range(2):
            start, node, link, size, weighty = ends[first, side], ends[first, 1 - side], first, 1, False
            if hanging[first] or inner[start] or not inner[node]:
                continue
            chain[0] = start if on_nodes else first
            while inner[node]:
                inner[node], link, weighty = False, links[node] - link, weighty or weighs[node]
                chain[size], size = node if on_nodes else link, size + 1
                node = ends[link, 0] + ends[link, 1] - node
            best = chain[0]
            for member in chain[:size]:
                best = member if costs[member] < costs[best] else best
            for place in range(size):
                member = chain[place]
                if weighty:
                    dearer_end = max(costs[chain[0]], costs[chain[size - 1]])
                    needless[member] = 0 < place < size - 1 and costs[member] >= dearer_end
                elif member != best and (place or not on_nodes):
                    needless[member] = True
    return needless
