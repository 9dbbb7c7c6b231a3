"""What the usual rules of thumb achieve: deleting by degree, by betweenness, or at random."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..graph.betweenness import BETWEENNESS, every_pair, path_load
from ..graph.compiled.jit import Array
from ..heuristics.greedy import fill
from ..problem import plain
from ..problem.compact import CompactProblem
from ..run import Run

RANDOM_DRAWS = 20
# Arc visits for all the betweenness of one comparison: some seconds. Beyond it, sources are sampled
# and deletions are made in batches.
_BETWEENNESS_WORK = 5e8
_FEWEST_SOURCES, _FEWEST_ROUNDS = 128, 20
_REMEMBERED_SCORES = 2e7


class Baselines:
    """The rules, on problems that differ only in their budget. Scores are shared between budgets.

    A rule takes the element with the highest score per cost that is not protected and still fits.
    """

    def __init__(self, problems: Sequence[CompactProblem], run: Run) -> None:
        self.run = run
        self.problem = widest = max(problems, key=lambda problem: problem.capacity)
        self.graph = graph = widest.intact  # The rules know nothing of what may fail.
        random = np.random.default_rng(run.seed)
        self._shuffles = [random.permutation(np.flatnonzero(widest.deletable)) for _ in range(RANDOM_DRAWS)]
        self._scores: dict[tuple[str, bytes], Array] = {}

        steps = 1 + int((np.cumsum(np.sort(widest.costs[widest.deletable])) <= widest.capacity).sum())
        searches = _BETWEENNESS_WORK / (1 + len(graph.network.head))
        self._sample = sources = min(max(int(searches / steps), _FEWEST_SOURCES), graph.node_count)
        self._batch = min(math.ceil(steps * sources / searches), max(1, steps // _FEWEST_ROUNDS))
        self.notes = []
        if sources < graph.node_count:
            self.notes.append(f"Betweenness was estimated from {sources} of {graph.node_count} nodes.")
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
        return self.graph.degrees(deleted)

    def betweenness(self, deleted: Array) -> Array:
        """Shortest-path betweenness in what remains (Brandes 2001), over ordered pairs."""
        scores, network = np.zeros(self.problem.element_count), self.graph.network
        sources, halt = np.arange(self.graph.node_count), np.zeros(1, np.bool_)
        pairs = every_pair(np.ones(len(sources)), np.inf)
        sources = sources[~deleted[network.owner]] if network.on_nodes else sources
        if self._sample < len(sources):
            # A new sample each time: deletions chosen on one sample soon cut just its nodes off.
            random = np.random.default_rng([self.run.seed, int(deleted.sum())])
            sources = random.choice(sources, self._sample, replace=False)
            scores += 1e-6 * self.degree(deleted)  # Ranks what the sample does not reach.
        for start in range(0, len(sources), 256):
            self.run.raise_if_stopped()
            scores += path_load(
                BETWEENNESS, network, *pairs, deleted, sources[start : start + 256], halt
            ).total
        return scores

    def _value(self, deleted: Array) -> float:
        self.run.raise_if_stopped()
        return self.problem.value(deleted, self.run.threads)

    def _recomputed(self, problem: CompactProblem, scorer: Callable[[Array], Array]) -> Array:
        deleted = problem.nothing()
        while len(order := self._ranked(problem, deleted, scorer)):
            self.run.raise_if_stopped()
            size, batch = deleted.sum(), order[: self._batch]
            candidates = batch if problem.rows is None else order  # A row may ask for others.
            if fill(problem, deleted, candidates, enough=problem.costs[batch].sum()).sum() == size:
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
