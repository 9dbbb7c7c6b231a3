"""Sets built without an engine, from the traffic on shortest paths. Any step can be cut short."""

import math

import numpy as np

from ..graph.compact import Decay, Network, PairWeights, decay_at, load_targets, unload_targets
from ..graph.compiled.jit import Array, leaf_kernel
from ..graph.evaluation import pair_sums
from ..graph.searches import Ball, clear, make_ball, search
from ..problem.compact import CompactProblem
from .mending import fill_within_rows

# Inner-loop steps between two looks at the halt flag, and for one estimate of the traffic.
_CHUNK_WORK = 1e8
_TRAFFIC_WORK = 3e7


class Builder:
    """Greedy construction and evaluation from scratch, for one search."""

    def __init__(self, problem: CompactProblem, search_work: float, halt: Array, threads: int) -> None:
        self.problem, self.halt, self.threads, self.search_work = problem, halt, threads, search_work
        affordable = problem.deletable & (problem.costs <= problem.capacity)
        self.costs = np.where(affordable, problem.costs, np.inf)
        self.free = problem.gratis
        # Moves are ranked by worth per cost, so what is free but limited by a row gets a trace of a cost.
        limited = (self.costs == 0) & ~self.free
        least = self.costs[self.costs > 0].min(initial=problem.costs.max(initial=0) or 1)
        self.traces = 1e-11 * least if limited.any() else 0.0  # More than all of them together.
        self.costs[limited] = self.traces / (1 + limited.sum())
        self.candidates = np.flatnonzero(affordable & ~self.free)
        self.sources = np.flatnonzero(problem.weights.source)
        self._ball = make_ball(problem.network)

    def total(self, deleted: Array) -> float:
        """The total from scratch; infinite if the search is halted in the middle of a long evaluation."""
        problem, size = self.problem, 64 * math.ceil(_CHUNK_WORK / self.search_work / 64)
        size *= self.threads
        if size >= len(self.sources):
            return problem.total(deleted, self.threads)
        parts = []
        for start in range(0, len(self.sources), size):
            if self.halt[0]:
                return math.inf
            chunk, source = self.sources[start : start + size], np.zeros(problem.node_count)
            source[chunk] = problem.weights.source[chunk]
            weights = problem.weights._replace(source=source)
            parts.append(pair_sums(problem.network, problem.decay, weights, deleted, self.threads).total)
        return math.fsum(parts)

    def traffic(self, deleted: Array, random: np.random.Generator, samples: float = math.inf) -> Array:
        """An estimate of the part of the total whose shortest paths use each element."""
        problem, sources = self.problem, self.sources
        samples = int(min(samples, max(24, _TRAFFIC_WORK / self.search_work)))
        if samples < len(sources):
            sources = random.choice(sources, samples, replace=False)
        network, weights, load = problem.network, problem.weights, np.zeros(problem.element_count)
        carried, targets = np.zeros(problem.node_count), weights.target.copy()
        # In a sample, what lies next to a source would look busy on that source's word alone.
        peak = np.zeros(problem.element_count)
        arrays = (deleted, sources, targets, carried, load, peak, self.halt)
        _add_traffic(network, problem.decay, weights, self._ball, *arrays)
        if len(sources) < len(self.sources):
            load = (load - 0.99 * peak) * len(self.sources) / len(sources)
        return load

    def ranked(self, scores: Array, deleted: Array) -> Array:
        """The candidates that remain, best score per cost first."""
        remaining = self.candidates[~deleted[self.candidates]]
        return remaining[np.argsort(-scores[remaining] / self.costs[remaining], kind="stable")]

    def extend(self, deleted: Array, scores: Array, capacity: float, share: float = 1.0) -> Array:
        """A new mask that spends a share of the budget left over, on at least one element if any fits."""
        deleted, order = deleted.copy(), self.ranked(scores, deleted)
        left = (capacity - self.problem.cost(deleted)) * (1 - 1e-13)
        if (rows := self.problem.rows) is not None:
            left = capacity - self.problem.cost(deleted)
            return fill_within_rows(self.problem, rows, deleted, order, left, share * left or np.inf)
        order = order[self.costs[order] <= left]
        taken = order[: max(1, np.searchsorted(np.cumsum(self.costs[order]), share * left, side="right"))]
        deleted[taken] = True
        if self.problem.cost(deleted) > capacity:  # Rounding, at the very edge of the budget.
            deleted[taken[-1:]] = False
        return deleted

    def fill(
        self, deleted: Array, capacity: float, rounds: int, random: np.random.Generator | None, samples: float
    ) -> Array:
        """Spend the budget in rounds: by traffic, or by degree without `random` or once halted."""
        least = self.costs[self.candidates].min(initial=np.inf)
        for left in range(rounds, -2, -1):
            if self.problem.cost(deleted) + least > capacity:
                break
            scores = None if random is None or self.halt[0] else self.traffic(deleted, random, samples)
            if scores is None or self.halt[0]:
                scores = self.problem.degrees(deleted)
            deleted = self.extend(deleted, scores, capacity, 1.0 if self.halt[0] else 1 / max(left, 1))
        return deleted

    def meet_target(self, target: float, random: np.random.Generator, samples: float) -> Array | None:
        """A set whose total is at most the target, or None if halted first or stopped by the side rows."""
        if self.problem.rows is not None:
            return self._meet_target_within_rows(target, random, samples)
        deleted, size = self.free.copy(), 0
        growth = 0.25 if self.search_work * len(self.sources) < 1e6 else 1.0
        order = self.candidates[:0]
        while self.total(deleted) > target:
            order = self.ranked(self.traffic(deleted, random, samples), deleted)[: 1 + int(growth * size)]
            if self.halt[0] or not len(order):
                return None
            deleted[order] = True
            size += len(order)
        while len(order) > 1 and not self.halt[0]:  # Bisect the last batch.
            trial, half = deleted.copy(), len(order) // 2
            trial[order[half:]] = False
            deleted, order = (trial, order[:half]) if self.total(trial) <= target else (deleted, order[half:])
        return deleted

    def _meet_target_within_rows(
        self, target: float, random: np.random.Generator, samples: float
    ) -> Array | None:
        problem, deleted = self.problem, self.free.copy()
        assert problem.rows is not None
        while self.total(deleted) > target or not problem.rows.hold(deleted):
            order, size = self.ranked(self.traffic(deleted, random, samples), deleted), deleted.sum()
            fill_within_rows(problem, problem.rows, deleted, order, np.inf, problem.cost(deleted) / 4)
            if self.halt[0] or deleted.sum() == size:
                return None
        return deleted


@leaf_kernel
def _add_traffic(
    network: Network,
    decay: Decay,
    weights: PairWeights,
    ball: Ball,
    deleted: Array,
    sources: Array,
    targets: Array,
    carried: Array,
    load: Array,
    peak: Array,
    halt: Array,
) -> None:
    for source in sources:
        if halt[0]:
            return
        count = search(network, deleted, source, decay.reach, ball)
        load_targets(weights, source, targets)
        for place in range(count - 1, -1 if network.on_nodes else 0, -1):
            node = ball.order[place]
            element = network.element[ball.arc[node]] if place else network.owner[node]
            if place:
                if targets[node] > 0:
                    worth = targets[node] * decay_at(decay, ball.distance[node])
                    carried[node] += weights.source[source] * worth
                carried[ball.parent[node]] += carried[node]
            load[element] += carried[node]
            peak[element] = max(peak[element], carried[node])
            carried[node] = 0.0
        carried[source] = 0.0
        unload_targets(weights, source, targets)
        clear(ball, count)
