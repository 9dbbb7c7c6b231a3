"""Greedy construction: keep deleting whatever carries the most traffic, or has most links, for its cost."""

import math

import numpy as np

from ..graph.betweenness import TRAFFIC, path_load
from ..graph.compiled.jit import Array
from ..graph.evaluation import watched_by
from ..problem.compact import CompactProblem
from ..run import Run, Stopped
from .limits import Limits
from .side_rows import fill_within_rows

_TRAFFIC_WORK = 3e7  # Inner-loop steps for one estimate of the traffic.
_MOST_ROUNDS = 40


def greedy(problem: CompactProblem, run: Run) -> Array | None:
    """A feasible mask, or None if the target cannot be reached. If time runs out, the rest goes by degree.

    Under side rows, None proves nothing.
    """
    if not problem.meets_target(problem.deletable):
        return None
    limits, random, found = Limits(run), np.random.default_rng(run.seed), list[Array | None]()
    builder = Builder(problem, 1 + len(problem.network.head), limits.halt, run.threads)

    def construct() -> None:
        if problem.max_total is None:
            found.append(builder.fill(builder.zero_cost, problem.capacity, _MOST_ROUNDS, random, math.inf))
        else:
            found.extend((builder.meet_target(problem.max_total, random, math.inf), problem.deletable))

    limits.supervise(construct, lambda: None)
    return next((mask.copy() for mask in found if mask is not None and problem.feasible(mask)), None)


def fill(
    problem: CompactProblem,
    deleted: Array,
    candidates: Array,
    capacity: float | None = None,
    enough: float = math.inf,
) -> Array:
    """Delete each candidate that the budget, or else `capacity`, still allows, until `enough` is spent.

    Side rows are met if greed can meet them, so check the mask.
    """
    left = (problem.capacity if capacity is None else capacity) - problem.cost(deleted)
    if problem.rows is not None:
        return fill_within_rows(problem, problem.rows, deleted, candidates, left, enough)
    cheapest, spent = problem.costs[candidates].min(initial=np.inf), 0.0
    for element in candidates:
        cost = problem.costs[element]
        if left - spent < cheapest or (spent and spent + cost > enough * (1 + 1e-12)):
            break
        if spent + cost <= left and not deleted[element]:
            deleted[element] = True
            spent += cost
    return deleted


class Builder:
    """Greedy construction and evaluation from scratch, for one search."""

    def __init__(self, problem: CompactProblem, search_work: float, halt: Array, threads: int) -> None:
        self.problem, self.halt, self.threads, self.search_work = problem, halt, threads, search_work
        affordable = problem.deletable & (problem.costs <= problem.capacity)
        self.costs = np.where(affordable, problem.costs, np.inf)
        self.zero_cost = problem.zero_cost
        # Moves are ranked by worth per cost, so what is free but limited by a row gets a trace of a cost.
        limited = (self.costs == 0) & ~self.zero_cost
        least = self.costs[self.costs > 0].min(initial=problem.costs.max(initial=0) or 1)
        self.cost_allowance = 1e-11 * least if limited.any() else 0.0  # More than all of them together.
        self.costs[limited] = self.cost_allowance / (1 + limited.sum())
        self.candidates = np.flatnonzero(affordable & ~self.zero_cost)
        self.sources = np.flatnonzero(problem.weights.source)

    def total(self, deleted: Array) -> float:
        """The total from scratch; infinite if the search is halted in the middle of a long evaluation."""
        try:
            with watched_by(self._raise_if_halted):
                return self.problem.total(deleted, self.threads)
        except Stopped:
            return math.inf

    def _raise_if_halted(self) -> None:
        if self.halt[0]:
            raise Stopped

    def traffic(self, deleted: Array, random: np.random.Generator, samples: float = math.inf) -> Array:
        """An estimate of the part of the total whose shortest paths use each element."""
        problem, sources = self.problem, self.sources
        samples = int(min(samples, max(24, _TRAFFIC_WORK / self.search_work)))
        if samples < len(sources):
            sources = random.choice(sources, samples, replace=False)
        load = path_load(
            TRAFFIC, problem.network, problem.decay, problem.weights, deleted, sources, self.halt
        )
        if len(sources) == len(self.sources):
            return load.total
        # In a sample, what lies next to a source would look busy on that source's word alone.
        return (load.total - 0.99 * load.peak) * len(self.sources) / len(sources)

    def ranked(self, scores: Array, deleted: Array) -> Array:
        """The candidates that remain, best score per cost first."""
        remaining = self.candidates[~deleted[self.candidates]]
        return remaining[np.argsort(-scores[remaining] / self.costs[remaining], kind="stable")]

    def extend(self, deleted: Array, scores: Array, capacity: float, share: float = 1.0) -> Array:
        """A new mask that spends a share of the budget left over, on at least one element if any fits."""
        enough = share * (capacity - self.problem.cost(deleted)) or math.inf
        return fill(self.problem, deleted.copy(), self.ranked(scores, deleted), capacity, enough)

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
        problem, rows, deleted, order = (
            self.problem,
            self.problem.rows,
            self.zero_cost.copy(),
            self.candidates[:0],
        )
        growth = 0.25 if self.search_work * len(self.sources) < 1e6 else 1.0
        while self.total(deleted) > target or (rows is not None and not rows.hold(deleted)):
            ranked, before = self.ranked(self.traffic(deleted, random, samples), deleted), deleted.copy()
            batch = ranked[: 1 + int(growth * np.count_nonzero(deleted & ~self.zero_cost))]
            fill(problem, deleted, ranked, math.inf, problem.costs[batch].sum())
            if self.halt[0] or np.array_equal(deleted, before):
                return None
            order = batch if rows is None else order
        while len(order) > 1 and not self.halt[0]:  # Bisect the last batch.
            trial, half = deleted.copy(), len(order) // 2
            trial[order[half:]] = False
            deleted, order = (trial, order[:half]) if self.total(trial) <= target else (deleted, order[half:])
        return deleted
