"""Deleting by degree, the rule of thumb that no answer should be worse than.

The rule takes the element with the highest `degrees` per cost that still fits. Ties go to the first.
"""

import heapq
import math
from collections.abc import Callable

import numpy as np

from ..graph.compiled.jit import Array
from ..problem.compact import CompactProblem


def degree_orders(problem: CompactProblem, capacity: float, stopped: Callable[[], bool]) -> list[list[int]]:
    """What the rule deletes, in turn: with degrees recomputed after each deletion, and without.

    Once `stopped`, degrees are no longer recomputed.
    """
    elements = np.flatnonzero(problem.deletable & (problem.costs <= capacity))
    costs = problem.costs[elements]
    keys = -np.divide(problem.degrees()[elements], costs, out=np.full(len(costs), np.inf), where=costs > 0)
    order = np.argsort(keys, kind="stable")
    ranked = list(zip(keys[order].tolist(), elements[order].tolist(), strict=True))
    return [_take(problem, ranked.copy(), capacity, frozen) for frozen in (stopped, lambda: True)]


def mask_of(problem: CompactProblem, elements: list[int]) -> Array:
    mask = problem.nothing()
    mask[elements] = True
    return mask


def _take(
    problem: CompactProblem, heap: list[tuple[float, int]], capacity: float, frozen: Callable[[], bool]
) -> list[int]:
    """Degrees only fall, so an element whose key is still right is the best."""
    taken, spent, remains = [], 0.0, None if frozen() else _Remains(problem)
    cheapest = problem.costs[problem.deletable].min(initial=math.inf)
    while heap and spent + cheapest <= capacity:
        key, element = heapq.heappop(heap)
        cost = float(problem.costs[element])
        if spent + cost > capacity:
            continue
        if remains and not frozen():
            if cost and (now := -remains.degree(element) / cost) > key:
                heapq.heappush(heap, (now, element))
                continue
            remains.delete(element)
        taken.append(element)
        spent += cost
    return taken


class _Remains:
    """`CompactProblem.degrees`, kept up to date."""

    def __init__(self, problem: CompactProblem) -> None:
        self.ends, self.on_nodes = problem.ends, problem.network.on_nodes
        self.links = np.bincount(self.ends.ravel(), minlength=problem.node_count)
        self.alive = np.ones(len(self.ends), np.bool_)
        owner = np.arange(problem.element_count) if problem.owner is None else problem.owner
        self.members = _grouped(owner, problem.element_count)
        self.incident = _grouped(owner[self.ends.ravel()], problem.element_count) if self.on_nodes else None

    def degree(self, element: int) -> float:
        members = self.members(element)
        return float((self.links[members] if self.on_nodes else self.links[self.ends[members]].prod(1)).sum())

    def delete(self, element: int) -> None:
        edges = np.unique(self.incident(element) // 2) if self.incident else self.members(element)
        np.subtract.at(self.links, self.ends[edges[self.alive[edges]]].ravel(), 1)
        self.alive[edges] = False


def _grouped(keys: Array, count: int) -> Callable[[int], Array]:
    """From a key to the positions that hold it."""
    order, first = np.argsort(keys), np.r_[0, np.cumsum(np.bincount(keys, minlength=count))]
    return lambda key: order[first[key] : first[key + 1]]
