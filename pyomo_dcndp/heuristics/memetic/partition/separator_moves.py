"""Moves on two parts when nodes are deleted: a side, and the rest. The side's neighbours are deleted.

A move puts one node into the side or takes it out, and so may delete or restore several nodes at once.
Each move is the reverse of another, and its price is kept up to date. Where one giant component
stays, that mixes far faster than moves on many parts.
"""

from typing import NamedTuple

import numpy as np

from ....graph.compiled.jit import Array, leaf_kernel
from .state import COST, ONE, PRICE, WORK, Graph, Partling, Stage, charge, draw, steer, tolerated

_STEERING, _STEER_EVERY = 0.005, 2048
# Places in `Separator.sizes`.
_SIDE, _REST = range(2)


class Separator(NamedTuple):
    """A node is covered by each node of the side that it is, or is next to."""

    costs: Array  # Finite, but beyond the capacity where protected.
    inside: Array
    covers: Array  # By node: how many cover it.
    cost_change: Array  # By node: what its move adds to the cost,
    covered_change: Array  # and to the number of nodes covered.
    sizes: Array


def make_separator(graph: Graph, state: Partling, side: Array, capacity: float) -> Separator:
    """The separator round the nodes of a mask. It sets the state's cost."""
    costs, nodes = np.minimum(graph.costs, 2 * capacity), len(side)
    tail = np.repeat(np.arange(nodes), np.diff(graph.first))

    def around(amounts: Array) -> Array:
        return np.asarray(amounts + np.bincount(tail, amounts[graph.head], nodes))

    covers = around(side).astype(np.int32)

    def change(amounts: Array) -> Array:
        return np.where(side, -around(amounts * (covers == 1)), around(amounts * (covers == 0)))

    state.values[COST] = costs[(covers > 0) & ~side].sum()
    sizes = np.array([side.sum(), np.sum(covers == 0)], float)
    cost_change = change(costs) + np.where(side, costs, -costs)
    return Separator(costs, side.copy(), covers, cost_change, change(np.ones(nodes)), sizes)


@leaf_kernel
def sweep(graph: Graph, state: Partling, separator: Separator, stage: Stage, cohesion: float) -> None:
    """Try each node in turn until the stage ends. `cohesion` is the share of the side's pairs that count."""
    first, head, values = graph.first, graph.head, state.values
    costs, inside, covers, cost_change, covered_change, sizes = separator
    nodes = np.uint32(len(inside))
    while state.counts[WORK] < stage.until:
        work = len(inside)
        for node in range(nodes):
            if node % _STEER_EVERY == 0:
                steer(values, stage, _STEERING)
            sign, covered, spent = 1 - 2 * np.int64(inside[node]), covered_change[node], cost_change[node]
            rise = cohesion * sign * (sizes[_SIDE] + 0.5 * sign) - covered * (sizes[_REST] - 0.5 * covered)
            allowed = tolerated(draw(state.random), stage.temperature * values[PRICE])
            if rise + charge(values, stage.width, spent) > allowed:
                continue
            inside[node] = not inside[node]
            values[COST] += spent
            sizes[_SIDE] += sign
            sizes[_REST] -= covered
            for arc in range(first[node], first[node + ONE] + ONE):
                near = head[arc] if arc < first[node + ONE] else node
                others = min(covers[near], covers[near] + sign)
                covers[near] += sign
                work += 2
                if others > 1:
                    continue
                # This changes the moves of all round it if it has no other cover, or else of that one.
                step = sign if others else -sign
                for onward in range(first[near], first[near + ONE] + ONE):
                    other = head[onward] if onward < first[near + ONE] else near
                    work += 1
                    if inside[other] or not others:
                        cost_change[other] += step * costs[near]
                        covered_change[other] += step
            cost_change[node], covered_change[node] = -spent, -covered
        state.counts[WORK] += work
