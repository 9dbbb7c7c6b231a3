"""Cuts from searches in the lanes of the vector unit, for a small graph with hops."""

from typing import Any

import numpy as np

from ...graph.compiled.jit import Array, in_threads, leaf_kernel
from ...graph.compiled.vectors import LANES, empty_lanes
from ...problem.compact import CompactProblem
from ...separation.inseparable import Inseparable, no_inseparable_pairs
from ...separation.lanes import MOST_LAYERS, Lanes, lane_arcs, lane_cuts
from .cut_oracle import LEAST_WORK_FOR_POOL, DenseOracle, Subproblem
from .frank_wolfe import TOTAL, Iterate, closed, hopeless, step_towards
from .multipliers import NodeRows


class LaneCuts(DenseOracle):
    """One cut per source, over the given elements."""

    def __init__(self, problem: CompactProblem, round_work: float = 0.0) -> None:
        nodes, weights = problem.node_count, problem.weights
        self.sources = np.flatnonzero(weights.source)
        super().__init__(problem, len(self.sources), round_work)
        self._weight = self._by_lane(weights.first, weights.partner, weights.amount, weights.target)
        self._weight[np.arange(self.count) // LANES, self.sources, np.arange(self.count) % LANES] = 0
        self._weight *= np.pad(weights.source[self.sources], (0, -self.count % LANES)).reshape(-1, 1, LANES)
        self.encoded_pairs = self.encode(no_inseparable_pairs(nodes))

        self._arcs = lane_arcs(problem)
        layers = min(len(problem.decay.table) - 2, nodes - 1, MOST_LAYERS)
        self._decay = np.r_[problem.decay.table[: layers + 1], 0.0]
        self._memory = [self._make_memory()]

    def encode(self, pairs: Inseparable) -> Array:
        return self._by_lane(pairs.first, pairs.partner, pairs.worth, np.zeros(self.problem.node_count))

    def _by_lane(self, first: Array, partner: Array, amount: Array, default: Array) -> Array:
        table = empty_lanes((-(-self.count // LANES), len(default)))
        table[:] = default[:, None]
        _enter(self.sources, first, partner, amount, table)
        return table

    def cuts(self, node: Subproblem, x: Array, out: Array, threads: int = 1) -> None:
        shares = min(threads, len(self._weight))
        self._memory += [self._make_memory() for _ in range(len(self._memory), shares)]

        def part(share: int) -> None:
            lanes, flat = self.lanes(share), out.reshape(-1)
            lane_cuts(lanes, x, node.free, node.left, node.pairs, node.columns, share, shares, flat)

        in_threads(part, range(shares), threads)

    def lanes(self, share: int = 0) -> Lanes:
        tables = self._decay, self.sources, self._weight, self.problem.costs
        parts: Any = *self._arcs, self.problem.network.on_nodes, *tables, *self._memory[share]
        return Lanes(*parts)

    def for_thread(self) -> "LaneCuts":
        other = super().for_thread()
        other._memory = [self._make_memory()]
        return other

    def _fresh_rounds(
        self,
        node: Subproblem,
        iterate: Iterate,
        rows: NodeRows | None,
        fresh: Array,
        fewest: int,
        most: int,
        threads: int,
    ) -> int:
        if self.round_work >= LEAST_WORK_FOR_POOL:
            return super()._fresh_rounds(node, iterate, rows, fresh, fewest, most, threads)
        return _rounds_in_lanes(
            iterate, rows, self.lanes(), node, node.forced.astype(float), fresh, fewest, most
        )

    def _make_memory(self) -> tuple[Array, ...]:
        nodes, elements = self.problem.node_count, self.problem.element_count
        return (
            empty_lanes((len(self._decay) - 1, nodes), np.int32),
            *(empty_lanes(shape) for shape in ((2, nodes), (elements,), (nodes,), (1,))),
            np.empty(elements, np.int32),
        )


@leaf_kernel
def _enter(sources: Array, first: Array, partner: Array, amount: Array, table: Array) -> None:
    for lane in range(len(sources)):
        for entry in range(first[sources[lane]], first[sources[lane] + 1]):
            table[lane // LANES, partner[entry], lane % LANES] = amount[entry]


@leaf_kernel
def _rounds_in_lanes(
    iterate: Iterate,
    rows: NodeRows | None,
    lanes: Lanes,
    node: Subproblem,
    x: Array,
    fresh: Array,
    fewest: int,
    most: int,
) -> int:
    """Returns their number. They are short, and threads would queue for the interpreter between them."""
    _, free, columns, left, pairs = node
    made = 0
    while made < most and not closed(iterate):
        before, made = iterate.numbers[TOTAL], made + 1
        for j in range(len(columns)):
            x[columns[j]] = iterate.x[j]
        lane_cuts(lanes, x, free, left, pairs, columns, np.int64(0), np.int64(1), fresh)
        step_towards(iterate, rows, fresh)
        if made >= fewest and hopeless(iterate.numbers, before, most - made):
            break
    return made
