"""The true components, and what each node's deletion would break off them (Hopcroft and Tarjan 1973)."""

from typing import NamedTuple

import numpy as np

from ....graph.compiled.jit import Array, leaf_kernel
from .state import DELETED, FRESH, ONE, TOTAL, WORK, Graph, Partling, unsigned


class Articulation(NamedTuple):
    """By node. The first two soon go stale, so they only say which moves are worth measuring."""

    hanging: Array  # How many nodes its deletion parts from the largest piece left,
    among: Array  # and the pairs that it parts among them.
    largest: Array
    below: Array
    order: Array
    low: Array
    next_arc: Array
    stack: Array


def make_articulation(nodes: int) -> Articulation:
    return Articulation(*np.zeros((4, nodes)), *np.zeros((4, nodes), np.uint32))


@leaf_kernel
def reassign(graph: Graph, state: Partling, articulation: Articulation) -> None:
    """Give each component a part of its own, which makes the total exact."""
    first, head, part, queue = graph.first, graph.head, state.part, state.queue
    hanging, among, largest, below, order, low, next_arc, stack = articulation
    nodes, fresh, total = len(part), DELETED + 1, 0.0
    for root in range(nodes):
        order[root] = nodes + 1 if part[root] == DELETED else 0
    for root in range(nodes):
        if order[root]:
            continue
        count, depth, node = unsigned(0), unsigned(0), unsigned(root)
        while True:
            if not order[node]:
                queue[count] = node
                count += ONE
                order[node] = low[node] = count
                next_arc[node], below[node] = first[node], 1.0
                hanging[node] = among[node] = largest[node] = 0.0
            arc, end, lowest = unsigned(next_arc[node]), unsigned(first[node + ONE]), low[node]
            while arc < end and order[head[arc]]:
                lowest = min(lowest, order[head[arc]])
                arc += ONE
            low[node] = lowest
            if arc < end:
                next_arc[node], stack[depth] = arc + ONE, node
                node, depth = unsigned(head[arc]), depth + ONE
            elif depth:
                depth -= ONE
                piece, node = below[node], unsigned(stack[depth])
                below[node] += piece
                low[node] = min(low[node], lowest)
                if lowest >= order[node]:
                    among[node] += hanging[node] * piece
                    hanging[node] += piece
                    largest[node] = max(largest[node], piece)
            else:
                break
        state.size[fresh], others = below[root], below[root] - 1
        total += 0.5 * below[root] * others
        for place in range(count):
            member = queue[place]
            above = others - hanging[member]
            most = max(largest[member], above)
            among[member] += hanging[member] * above - most * (others - most)
            part[member], hanging[member] = fresh, others - most
        fresh += 1
    state.values[TOTAL], state.counts[FRESH] = total, fresh
    state.counts[WORK] += 8 * nodes + len(head)
