"""What the usual rules of thumb achieve: deleting by degree, by betweenness, or at random."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..graph.compact import Network
from ..graph.compiled.jit import Array, leaf_kernel
from ..graph.searches import Ball, clear, make_ball, search
from ..heuristics.greedy import fill
from ..heuristics.mending import fill_within_rows
from ..problem import plain
from ..problem.compact import CompactProblem
from ..run import Run

RANDOM_DRAWS = 20
# Arc visits for all the betweenness of one comparison: some seconds. Beyond it, sources are sampled
# and deletions are made in batches.
_BETWEENNESS_WORK = 5e8
_FEWEST_SOURCES, _FEWEST_ROUNDS = 128, 20
_REMEMBERED_SCORES = 2e7
_TIE = 1e-9


class Baselines:
    """The rules, on problems that differ only in their budget. Scores are shared between budgets.

    A rule takes the element with the highest score per cost that is not protected and still fits.
    """

    def __init__(self, problems: Sequence[CompactProblem], run: Run) -> None:
        self.run = run
        self.problem = widest = max(problems, key=lambda problem: problem.capacity)
        random = np.random.default_rng(run.seed)
        self._shuffles = [random.permutation(np.flatnonzero(widest.deletable)) for _ in range(RANDOM_DRAWS)]
        self._ball = make_ball(widest.network)
        self._scores: dict[tuple[str, bytes], Array] = {}

        steps = 1 + int((np.cumsum(np.sort(widest.costs[widest.deletable])) <= widest.capacity).sum())
        searches = _BETWEENNESS_WORK / (1 + len(widest.network.head))
        self._sample = sources = min(max(int(searches / steps), _FEWEST_SOURCES), widest.node_count)
        self._batch = min(math.ceil(steps * sources / searches), max(1, steps // _FEWEST_ROUNDS))
        self.notes = []
        if sources < widest.node_count:
            self.notes.append(f"Betweenness was estimated from {sources} of {widest.node_count} nodes.")
        if self._batch > 1:
            self.notes.append(f"The rules of thumb were recomputed after every {self._batch} deletions.")

    def at(self, problem: CompactProblem) -> tuple[dict[str, float], list[Array]]:
        """The value of each rule within the problem's budget, and the sets behind them.

        There are no values if a rule cannot meet the side rows.
        """
        masks = {}
        for name, scorer in (("degree", self.degree), ("betweenness", self.betweenness)):
            masks[name] = fill(problem, problem.nothing(), self._ranked(problem, problem.nothing(), scorer))
            masks[f"{name}_recomputed"] = self._recomputed(problem, scorer)
        draws = [fill(problem, problem.nothing(), order) for order in self._shuffles]
        if problem.rows is not None and not all(map(problem.feasible, [*masks.values(), *draws])):
            return {}, [*masks.values(), *draws]
        values = {name: self._value(mask) for name, mask in masks.items()}
        values["random"] = math.fsum(map(self._value, draws)) / RANDOM_DRAWS
        return {name: plain(value) for name, value in values.items()}, [*masks.values(), *draws]

    def degree(self, deleted: Array) -> Array:
        """A node's links in what remains, in and out; for an edge, the product of its ends' degrees."""
        ends, on_nodes = self.problem.ends, self.problem.network.on_nodes
        remaining = ends[~(deleted[ends].any(axis=1) if on_nodes else deleted)]
        links = np.bincount(remaining.ravel(), minlength=self.problem.node_count).astype(float)
        return links if on_nodes else links[ends].prod(axis=1)

    def betweenness(self, deleted: Array) -> Array:
        """Shortest-path betweenness in what remains (Brandes 2001), over ordered pairs."""
        scores, work = np.zeros(self.problem.element_count), np.zeros((3, self.problem.node_count))
        network, sources = self.problem.network, np.arange(self.problem.node_count)
        sources = sources[~deleted] if network.on_nodes else sources
        if self._sample < len(sources):
            # A new sample each time: deletions chosen on one sample soon cut just its nodes off.
            random = np.random.default_rng([self.run.seed, int(deleted.sum())])
            sources = random.choice(sources, self._sample, replace=False)
            scores += 1e-6 * self.degree(deleted)  # Ranks what the sample does not reach.
        for start in range(0, len(sources), 256):
            self.run.raise_if_stopped()
            _add_betweenness(network, deleted, sources[start : start + 256], self._ball, *work, scores)
        return scores

    def _value(self, deleted: Array) -> float:
        self.run.raise_if_stopped()
        return self.problem.value(deleted, self.run.threads)

    def _recomputed(self, problem: CompactProblem, scorer: Callable[[Array], Array]) -> Array:
        deleted = problem.nothing()
        while len(order := self._ranked(problem, deleted, scorer)):
            self.run.raise_if_stopped()
            if problem.rows is None:
                fill(problem, deleted, order[: self._batch])
                continue
            size, left = deleted.sum(), problem.capacity - problem.cost(deleted)
            enough = problem.costs[order[: self._batch]].sum()
            if fill_within_rows(problem, problem.rows, deleted, order, left, enough).sum() == size:
                break
        return deleted

    def _ranked(self, problem: CompactProblem, deleted: Array, scorer: Callable[[Array], Array]) -> Array:
        """The elements that fit, best first. Ties go to the first in the graph."""
        fits = problem.costs <= problem.capacity - problem.cost(deleted)
        candidates = np.flatnonzero(problem.deletable & ~deleted & fits)
        if not len(candidates):
            return candidates
        key = scorer.__name__, np.packbits(deleted).tobytes()
        scores = self._scores[key] if key in self._scores else scorer(deleted)
        if len(self._scores) * len(scores) < _REMEMBERED_SCORES:
            self._scores[key] = scores
        # Rounded, so that the order of a sum does not break a tie.
        rounded, costs = scores[candidates].astype(np.float32), problem.costs[candidates]
        worth = np.divide(rounded, costs, out=np.full(len(costs), np.inf), where=costs > 0)
        return candidates[np.argsort(-worth, kind="stable")]


@leaf_kernel
def _add_betweenness(
    network: Network,
    deleted: Array,
    sources: Array,
    ball: Ball,
    rank: Array,
    paths: Array,
    load: Array,
    scores: Array,
) -> None:
    for source in sources:
        count = search(network, deleted, source, np.inf, ball)
        for place in range(count):
            node = ball.order[place]
            rank[node], paths[node], load[node] = place, place == 0, 0.0
        # Outwards to count the shortest paths, then inwards to share out the pairs among them.
        for step in range(2 * count):
            outwards = step < count
            tail = ball.order[step if outwards else 2 * count - 1 - step]
            for arc in range(network.first[tail], network.first[tail + 1]):
                head = network.head[arc]
                # Ranks give an edge of length 0 one direction, so that paths cannot circle.
                if deleted[network.element[arc]] or rank[head] <= rank[tail]:
                    continue
                if ball.distance[tail] + network.length[arc] > ball.distance[head] * (1 + _TIE):
                    continue
                if outwards:
                    paths[head] += paths[tail]
                    continue
                share = paths[tail] / paths[head] * (1 + load[head])
                load[tail] += share
                if not network.on_nodes:
                    scores[network.element[arc]] += share
            if network.on_nodes and not outwards and tail != source:
                scores[tail] += load[tail]
        clear(ball, count)
