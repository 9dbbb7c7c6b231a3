"""One thread's annealing on a partition: from a start, down a geometric schedule, to a set."""

import math
from collections.abc import Iterator
from types import ModuleType
from typing import NamedTuple

import numpy as np

from ....graph.compiled.jit import Array
from ....problem.compact import CompactProblem
from ...greedy import Builder
from . import edge_moves, node_moves, separator_moves
from .state import (
    BEST,
    BEST_TOTAL,
    CAPACITY,
    CHOSEN,
    COST,
    DELETED,
    PRICE,
    WORK,
    Graph,
    Stage,
    make_partition,
    record,
)

# A relative temperature is a share of the mean cost of a deleted element. Below the first, little moves.
COLD, _FROZEN = 0.04, 0.01
_SEPARATOR_COLD, _SEPARATOR_SHARE = 0.07, 0.8
_OVERSHOOT_SHARE, _SPLIT_SHARE = 0.4, 0.15
_STAGES, _LONGEST_STAGE = 40, 4e6


class Plan(NamedTuple):
    """What one run is to do."""

    seed: int
    start: Array  # May exceed the capacity.
    price: float  # 0 if it is not known.
    relative_temperature: float
    work: float
    cohesion: float | None  # If given, most of the work goes to moves on two parts.
    overshoot: float = 0.0  # The share by which it begins over the capacity, if the start does.
    split: float = 0.0  # The share of the capacity that it first spends on cutting one component.


class Annealed(NamedTuple):
    """The best set within the capacity, and the cheapest that met the target."""

    best: Array | None
    met: Array | None
    price: float
    work: float


def takes(problem: CompactProblem) -> bool:
    """Whether the total depends on the components' sizes alone, and the budget is the only row."""
    return problem.classical and problem.all_pairs and problem.owner is None and problem.rows is None


def make_graph(builder: Builder) -> Graph:
    problem, zero_cost = builder.problem, builder.zero_cost
    network = problem.network
    tail = np.repeat(np.arange(problem.node_count), np.diff(network.first))
    kept = ~zero_cost[network.element] & (tail != network.head)
    if network.on_nodes:
        kept &= ~zero_cost[tail] & (np.diff(tail * problem.node_count + network.head, prepend=-1) != 0)
    first = np.r_[0, np.cumsum(np.bincount(tail[kept], minlength=problem.node_count))]
    indices = first, network.head[kept], network.element[kept], problem.element_ends
    first, head, element, ends = (each.astype(np.uint32) for each in indices)
    return Graph(first, head, element, ends, np.where(zero_cost, np.inf, builder.costs))


class Annealer:
    """Free elements stay deleted throughout."""

    def __init__(self, builder: Builder, graph: Graph) -> None:
        self.builder, self.graph, self.state = builder, graph, make_partition(graph)
        self.moves: ModuleType = node_moves if builder.problem.network.on_nodes else edge_moves
        self.memory = self.moves.make_memory(graph)
        self.degrees = builder.problem.degrees(builder.zero_cost)
        self.graph_size = 8 * len(self.state.part) + len(graph.head)
        self.least_cost = float(graph.costs.min())

    def run(self, plan: Plan, capacity: float, goal: float) -> Annealed:
        """Stop at a total of `goal`; or, in the minimum-cost form, go on with less."""
        state, values, random = self.state, self.state.values, np.random.default_rng(plan.seed)
        state.random[0], state.counts[WORK], state.counts[BEST] = plan.seed, 0, -1
        start, relative_temperature, work, met = plan.start, plan.relative_temperature, plan.work, None
        if plan.split and not start.all():
            values[CAPACITY] = plan.split * capacity
            start, work = start | self._split(start, _SPLIT_SHARE * work, random), (1 - _SPLIT_SHARE) * work
        values[CAPACITY], values[BEST_TOTAL] = capacity * (1 + plan.overshoot), -math.inf
        self._go_to(start, plan.price, random)
        if (excess := values[COST] - capacity) > 0:
            end = state.counts[WORK] + _OVERSHOOT_SHARE * work
            for stage in self._schedule(
                (relative_temperature, relative_temperature, _OVERSHOOT_SHARE * work)
            ):
                values[CAPACITY] = capacity + excess * max(end - stage.until, 0) / (_OVERSHOOT_SHARE * work)
                self.moves.sweep(self.graph, state, self.memory, stage)
            work *= 1 - _OVERSHOOT_SHARE
        values[CAPACITY], values[BEST_TOTAL] = capacity, math.inf
        if plan.cohesion is not None:
            separated = self._separate(relative_temperature, _SEPARATOR_SHARE * work, plan.cohesion)
            self._go_to(separated, values[PRICE], random)
            relative_temperature, work = (
                min(relative_temperature, 2 * _SEPARATOR_COLD),
                (1 - _SEPARATOR_SHARE) * work,
            )
        for stage in self._schedule((relative_temperature, COLD, 0.9 * work), (COLD, _FROZEN, 0.1 * work)):
            self.moves.sweep(self.graph, state, self.memory, stage)
            if values[BEST_TOTAL] <= goal:
                if self.builder.problem.max_total is None:
                    break
                met = self._best()
                spare = (goal - values[BEST_TOTAL]) / values[PRICE]
                cost = self.builder.problem.cost(met)
                values[CAPACITY] = max(min(cost * (1 - 1e-9), cost - spare / 2), cost / 2)
                state.counts[BEST], values[BEST_TOTAL] = -1, math.inf
        if state.counts[BEST] < 0 and values[COST] > values[CAPACITY]:
            self._go_to(self._mask(state.chosen[: state.counts[CHOSEN]]), values[PRICE], random)
        record(state)
        best = self._best() if state.counts[BEST] >= 0 else None
        return Annealed(best, met, float(values[PRICE]), float(state.counts[WORK]))

    def components(self, deleted: Array) -> Array:
        """By node, a number up to the count of nodes. Deleted nodes share one."""
        self._place(np.flatnonzero(deleted))
        return self.state.part.astype(np.int64)

    def _place(self, chosen: Array) -> None:
        state = self.state
        state.chosen[: len(chosen)], state.place[chosen] = chosen, np.arange(len(chosen))
        state.counts[CHOSEN] = len(chosen)
        self.moves.place(self.graph, state, self.memory, self._mask(chosen))

    def _go_to(self, start: Array, price: float, random: np.random.Generator) -> None:
        """Stand at the start, cut down to the capacity."""
        graph, state = self.graph, self.state
        chosen = np.flatnonzero(start & (graph.costs < np.inf))
        state.values[COST], state.values[PRICE] = graph.costs[chosen].sum(), 0.0
        self._place(chosen)
        keys = (self.degrees[chosen] + random.random(len(chosen))) / graph.costs[chosen]
        self.moves.shed(graph, state, self.memory, chosen[np.argsort(keys)].astype(np.uint32))
        guess = len(state.part) / self._unit
        state.values[PRICE] = price or min(state.values[PRICE], guess) or guess

    def _split(self, deleted: Array, work: float, random: np.random.Generator) -> Array:
        """A separator of one component, which is drawn by its pairs."""
        graph, state = self.graph, self.state
        part = self.components(deleted)
        pairs = np.bincount(part, part != DELETED) ** 2
        within = part == random.choice(len(pairs), p=pairs / pairs.sum())
        nodes, tail = np.flatnonzero(within), np.repeat(within, np.diff(graph.first))
        arcs = tail & within[graph.head]
        first = np.r_[0, np.cumsum(arcs)][graph.first[np.r_[nodes, len(part)]]].astype(np.uint32)
        head = (np.cumsum(within) - 1)[graph.head[arcs]].astype(np.uint32)
        subgraph = graph._replace(first=first, head=head, costs=graph.costs[nodes])
        paid = graph.costs[deleted & (graph.costs < np.inf)]
        unit = float(paid.mean()) if len(paid) else self.least_cost
        separator = separator_moves.make_separator(
            subgraph, state, np.zeros(len(nodes), np.bool_), state.values[CAPACITY] + unit
        )
        state.values[PRICE] = len(nodes) / unit
        for stage in self._schedule((1.0, 0.1, work), unit=unit):
            separator_moves.sweep(subgraph, state, separator, stage, 1.0)
        return self._mask(nodes[(separator.covers > 0) & ~separator.inside])

    def _separate(self, relative_temperature: float, work: float, cohesion: float) -> Array:
        """Anneal the boundary of the largest component."""
        graph, state = self.graph, self.state
        largest = np.bincount(state.part, state.part != DELETED).argmax()
        side = (state.part != DELETED) & (state.part != largest)
        unit = self._unit
        separator = separator_moves.make_separator(graph, state, side, state.values[CAPACITY] + unit)
        for stage in self._schedule(
            (relative_temperature, min(relative_temperature, _SEPARATOR_COLD), work), unit=unit
        ):
            separator_moves.sweep(graph, state, separator, stage, cohesion)
        return np.asarray((separator.covers > 0) & ~separator.inside)

    def _schedule(self, *spans: tuple[float, float, float], unit: float = 0.0) -> Iterator[Stage]:
        """Stages from one temperature to another, within so much work, until the search is halted."""
        counts, values = self.state.counts, self.state.values
        highest_price = len(self.state.part) ** 2 / self.least_cost
        shortest = 8 * self.graph_size  # Each stage begins by repartition.
        for hot, cold, work in spans:
            began, stages = (
                int(counts[WORK]),
                math.ceil(max(min(_STAGES, work / shortest), work / _LONGEST_STAGE)),
            )
            for stage in range(stages):
                if self.builder.halt[0]:
                    return
                cost, relative_temperature = (
                    unit or self._unit,
                    hot * (cold / hot) ** ((stage + 0.5) / stages),
                )
                width = math.sqrt(cost * max(values[CAPACITY], 9 * cost))
                yield Stage(
                    began + int(work * (stage + 1) / stages),
                    relative_temperature * cost,
                    width,
                    highest_price,
                )

    @property
    def _unit(self) -> float:
        """The mean cost of a deleted element."""
        return max(float(self.state.values[COST] / max(self.state.counts[CHOSEN], 1)), self.least_cost)

    def _best(self) -> Array:
        return self._mask(self.state.best[: self.state.counts[BEST]])

    def _mask(self, elements: Array) -> Array:
        mask: Array = self.builder.zero_cost.copy()
        mask[elements] = True
        return mask
