"""Sums over the pairs that remain connected after a deletion.

Work is counted in steps, each about one visit to an arc. A kernel returns after so many, since Python sees
Ctrl-C only between calls.
"""

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

import numpy as np

from .compact import CALLBACK, CONSTANT, Decay, Network, PairWeights, decay_at, load_targets, unload_targets
from .compiled.jit import Array, in_threads, leaf_kernel
from .searches import Ball, clear, make_ball, search
from .waves import BATCH, DISTANCE, FARTHEST, LOST, TOTAL, WEIGHT, close_together, make_waves, sums_by_batch

_STEPS_PER_CALL = 10_000_000
_STEPS_PER_HEAP_ENTRY, _STEPS_PER_CALLBACK = 30, 1500
# With less than this to do, a search from each source is over before batches would be set up.
_FEWEST_SOURCES_TO_BATCH, _FEWEST_STEPS_TO_BATCH = 8, 20_000

_watcher: ContextVar[Callable[[], None]] = ContextVar("watcher", default=lambda: None)


class Sums(NamedTuple):
    """The sums of w g(d), w and w d over the pairs within reach, and of w over the other listed pairs."""

    total: float
    weight: float
    distance: float
    lost: float


class EvaluationCost(NamedTuple):
    """What one evaluation takes on one core. The steps are the same on every run and machine."""

    steps: float
    seconds: float


@contextmanager
def watched_by(watcher: Callable[[], None]) -> Iterator[None]:
    """In this thread, a long evaluation calls `watcher` many times a second, which may raise to end it."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def call_watcher() -> None:
    _watcher.get()()


def pair_sums(network: Network, decay: Decay, weights: PairWeights, deleted: Array, threads: int = 1) -> Sums:
    """Evaluate a mask from scratch. The result does not depend on the number of threads."""
    table = _Searches(network, decay, weights, deleted).finish(threads)
    return Sums(*map(math.fsum, table[:, :FARTHEST].T.tolist()))


def pair_sums_cost(network: Network, decay: Decay, weights: PairWeights, deleted: Array) -> EvaluationCost:
    """Scaled up from a random sample of the searches, which takes a fraction of a second."""
    searches = _Searches(network, decay, weights, deleted)
    began = time.perf_counter()
    searches = _Searches(network, decay, weights, deleted)  # Now that its kernel is loaded.
    memory, fixed = searches.memory(), time.perf_counter() - began
    parts = np.random.default_rng(0).permutation(len(searches.table))
    searches.advance(parts[:0], memory)
    began, done, steps = time.perf_counter(), 0, 0
    # A batch that is under way at the end adds its work but not its count, which errs on the long side.
    while done < min(len(parts), 3):
        finished, work = searches.advance(parts[done : max(3, len(parts) * (steps == 0))], memory)
        done, steps = done + finished, steps + work
        call_watcher()
    scale = len(parts) / max(done, 1)
    return EvaluationCost(len(network.head) + steps * scale, fixed + (time.perf_counter() - began) * scale)


class _Searches:
    """The searches of one evaluation, in parts: single sources or batches. Each fills a row of `table`."""

    def __init__(self, network: Network, decay: Decay, weights: PairWeights, deleted: Array) -> None:
        self.network, self.weights, self.given = network, weights, (network, decay, weights, deleted)
        self.calls_python = decay.kind == CALLBACK and network.weighted
        self.sources = np.flatnonzero(weights.source)
        count, own = len(self.sources), weights.source[self.sources]
        self.batched = (
            not network.weighted
            and count >= _FEWEST_SOURCES_TO_BATCH
            and count * len(network.head) >= _FEWEST_STEPS_TO_BATCH
            and bool((own == own[0]).all())
        )
        if self.batched and count > BATCH:
            self.sources = close_together(network, weights.source != 0)
        self.table = np.zeros((-(-count // BATCH) if self.batched else count, FARTHEST + 1))

    def memory(self) -> tuple[Any, ...]:
        if self.batched:
            return (make_waves(self.weights),)
        return make_ball(self.network), self.weights.target.copy()

    def advance(self, parts: Array, memory: tuple[Any, ...]) -> tuple[int, int]:
        """One call's worth of work: how many of the parts it finished, and its steps."""
        fill: Any = sums_by_batch if self.batched else _sums_of_each
        arguments = (*self.given, self.sources, parts, *memory, self.table, _STEPS_PER_CALL)
        if not self.calls_python:
            return fill(*arguments)
        # In the main thread Ctrl-C would be raised in the user's function, and could not leave the kernel.
        with ThreadPoolExecutor(1) as pool:
            return pool.submit(fill, *arguments).result()

    def finish(self, threads: int) -> Array:
        count = len(self.table)
        threads = min(threads, count if self.batched else 1 + count * len(self.network.head) // 500_000)
        shares = [(np.arange(own, count, threads), self.memory()) for own in range(min(threads, count))]
        while shares:
            made = in_threads(lambda share: self.advance(*share)[0], shares, threads)
            shares = [
                (parts[done:], memory)
                for (parts, memory), done in zip(shares, made, strict=True)
                if done < len(parts)
            ]
            if shares:
                call_watcher()
        if self.batched:
            self.table[:, :FARTHEST] *= self.weights.source[self.sources[0]]
        return self.table


@leaf_kernel
def _sums_from(
    network: Network, decay: Decay, weights: PairWeights, deleted: Array, source: int, ball: Ball, row: Array
) -> tuple[float, float, float, float, float, int]:
    """One source's `Sums`, the distance of its farthest pair, and the number of nodes it reaches."""
    count = search(network, deleted, source, decay.reach, ball)
    load_targets(weights, source, row)
    total = weight = distance = lost = farthest = 0.0
    for place in range(1, count):
        node = ball.order[place]
        if row[node] > 0:
            farthest = ball.distance[node]
            total += row[node] * decay_at(decay, farthest)
            weight += row[node]
            distance += row[node] * farthest
    for entry in range(weights.first[source], weights.first[source + 1]):
        if ball.distance[weights.partner[entry]] == np.inf:
            lost += weights.amount[entry]
    unload_targets(weights, source, row)
    clear(ball, count)
    own = weights.source[source]
    return own * total, own * weight, own * distance, own * lost, farthest, count


@leaf_kernel
def _sums_of_each(
    network: Network,
    decay: Decay,
    weights: PairWeights,
    deleted: Array,
    sources: Array,
    parts: Array,
    ball: Ball,
    row: Array,
    sums: Array,
    allowance: int,
) -> tuple[int, int]:
    """As `sums_by_batch`, with one source to a row."""
    work, per_node = 0, 2
    if network.weighted:
        per_node = _STEPS_PER_CALLBACK if decay.kind == CALLBACK else _STEPS_PER_HEAP_ENTRY
    for done in range(len(parts)):
        if work >= allowance:
            return done, work
        own, source = sums[parts[done]], sources[parts[done]]
        own[TOTAL], own[WEIGHT], own[DISTANCE], own[LOST], own[FARTHEST], count = _sums_from(
            network, decay, weights, deleted, source, ball, row
        )
        work += 1 + weights.first[source + 1] - weights.first[source]
        for node in ball.order[:count]:
            work += per_node + network.first[node + 1] - network.first[node]
    return len(parts), work


@leaf_kernel
def sums_by_source(
    network: Network,
    decay: Decay,
    weights: PairWeights,
    deleted: Array,
    sources: Array,
    ball: Ball,
    row: Array,
) -> tuple[float, float, float, float]:
    """The `Sums` of the given sources, in one call. `row` is a copy of `weights.target`."""
    total = weight = distance = lost = 0.0
    for source in sources:
        own = _sums_from(network, decay, weights, deleted, source, ball, row)
        total, weight, distance, lost = total + own[0], weight + own[1], distance + own[2], lost + own[3]
    return total, weight, distance, lost


def balls(
    network: Network, deleted: Array, sources: Array, reach: float
) -> Iterator[tuple[int, Array, Array]]:
    """For each source: the source, the other nodes within reach (nearest first), and their distances."""
    ball = make_ball(network)
    for source in sources.tolist():
        count = search(network, deleted, source, reach, ball)
        reached = ball.order[1:count].copy()
        distances = ball.distance[reached]
        clear(ball, count)
        yield source, reached, distances


def diameter(network: Network, element_count: int, weights: PairWeights | None = None) -> float:
    """The largest finite distance of the intact network, over all pairs or those that have weight."""
    nodes = len(network.first) - 1
    if weights is None:
        no_entries = np.zeros(nodes + 1, np.int32), np.zeros(0, np.int32), np.zeros(0)
        weights = PairWeights(np.ones(nodes), np.ones(nodes), False, *no_entries)
    reach, table = (math.inf, np.zeros(0)) if network.weighted else (float(nodes), np.ones(nodes + 2))
    searches = _Searches(
        network, Decay(CONSTANT, 0.0, reach, table, 0), weights, np.zeros(element_count, np.bool_)
    )
    return float(searches.finish(1)[:, FARTHEST].max(initial=0))
