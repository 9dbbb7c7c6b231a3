"""The centrality-based heuristic of Alozie (2021, chapter 4): node deletion, unit costs and a budget.

Three sets chosen by centrality are crossed into one offspring, which two-phase swaps then improve.
"""

import math

import numpy as np

from ..errors import whole_number
from ..graph.betweenness import OFFSPRING, every_pair, path_load
from ..graph.compiled.jit import Array, leaf_kernel
from ..problem.compact import CompactProblem
from ..run import Run
from .greedy import Builder
from .limits import Limits
from .memetic.evaluators.choice import choose_evaluator
from .memetic.evaluators.operations import Evaluator, delete, price, restore

# Table 4.3, and sections 4.3.3 and 4.5.4.
_SELECTION = 0.9
_MAX_IDLE_SWAPS = 100
_GREEDY = 0.7
# The chances of drawing from the nodes of two parents, of one, and of none.
_POOL_CHANCES = {3: (0.5, 0.3, 0.2), 2: (0.0, 0.6, 0.4)}


def search(
    problem: CompactProblem,
    run: Run,
    *,
    start: Array | None = None,
    iterations: int | None = None,
    stagnation: int | None = None,
    parents: int = 3,
) -> Array:
    """The best mask found (Algorithm 2). An iteration is one swap.

    The swaps begin from `start` if it is better than the offspring.
    """
    parents = whole_number(parents, "The number of parents", 2, 3)
    limits = Limits(run, iterations, _MAX_IDLE_SWAPS if stagnation is None else stagnation)
    heuristic = _Heuristic(problem, limits)
    limits.supervise(lambda: heuristic.solve(start, parents), heuristic.report)
    return heuristic.best


def centralities(problem: CompactProblem, deleted: Array, halt: Array) -> tuple[Array, Array, Array]:
    """Degree, k-Katz and k-betweenness (definitions 4.3.1 to 4.3.3) in what remains."""
    # Only the trees of nodes at which some pair begins count towards betweenness.
    pairs = every_pair((problem.weights.source > 0).astype(float), problem.decay.reach)
    load = path_load(OFFSPRING, problem.network, *pairs, deleted, np.arange(problem.node_count), halt)
    return problem.degrees(deleted), problem.gather(load.reached), load.total


class _Heuristic:
    def __init__(self, problem: CompactProblem, limits: Limits) -> None:
        self.problem, self.limits, self.choice = problem, limits, choose_evaluator(problem)
        self.random = np.random.default_rng(limits.run.seed)
        self.builder = Builder(problem, self.choice.search_work, limits.halt, limits.run.threads)
        self.budget = int(min(problem.capacity, int(problem.deletable.sum())))
        self.extension = max(5, int(0.2 * self.budget))
        self.best, self.total = problem.nothing(), math.inf

    def report(self) -> None:
        if self.total < math.inf:
            self.limits.run.report(incumbent=self.problem.reported(max(self.total, 0.0)))

    def solve(self, start: Array | None, parent_count: int) -> None:
        problem, builder = self.problem, self.builder
        # What is returned if time runs out before anything has been evaluated.
        self.best = builder.fill(self.best, self.budget, 1, None, 0)
        start_total = math.inf
        if start is not None and problem.feasible(start):
            self.best = start = builder.fill(start.copy(), self.budget, 1, None, 0)
            start_total = self._offer(start, builder.total(start))
        picks = self._select(problem.nothing(), self.budget + self.extension)
        parents = [self._mask(pick[: self.budget]) for pick in picks]
        for parent in parents:
            if self.limits.halted:
                return
            self._offer(parent, builder.total(parent))
        used = self.random.choice(3, parent_count, replace=False)
        extended = self._mask(np.concatenate([picks[at][self.budget :] for at in used]))
        evaluator, total = self._cross([parents[at] for at in used], extended)
        if self.limits.halted:
            return
        if start is not None and start_total < total:
            evaluator, total = self.choice.make(problem, start, self.limits.halt), start_total
        self._offer(evaluator.deleted, total)
        self._swap(evaluator, total)

    def _offer(self, mask: Array, total: float) -> float:
        if total < self.total:
            self.best, self.total = mask.copy(), total
        return total

    def _mask(self, nodes: Array) -> Array:
        mask = self.problem.nothing()
        mask[nodes] = True
        return mask

    def _select(self, deleted: Array, count: int) -> list[Array]:
        """For each centrality, its top nodes; each is passed over one time in ten (section 4.3.3)."""
        picks = []
        for scores in centralities(self.problem, deleted, self.limits.halt):
            ranking = self.builder.ranked(scores, deleted)
            passed_over = self.random.random(len(ranking)) >= _SELECTION
            picks.append(ranking[np.argsort(passed_over, kind="stable")][:count])
        return picks

    def _cross(self, parents: list[Array], extended: Array) -> tuple[Evaluator, float]:
        """The backbone crossover (section 4.3.4): an evaluator at the offspring, and its total."""
        votes = np.sum(parents, axis=0)
        backbone = votes == len(parents)
        evaluator = self.choice.make(self.problem, backbone, self.limits.halt)
        total = self.builder.total(backbone)
        pools = [votes == 2, votes == 1, extended & (votes == 0)]
        for _ in range(self.budget - np.count_nonzero(backbone)):
            if self.limits.halted:
                break
            left = [np.flatnonzero(pool & ~evaluator.deleted) for pool in pools]
            if self.random.random() < _GREEDY:
                choices = np.concatenate(left)
            else:
                chances = np.array(_POOL_CHANCES[len(parents)]) * [len(pool) > 0 for pool in left]
                choices = self.random.choice(left[self.random.choice(3, p=chances / chances.sum())], 1)
            total -= _delete_best(evaluator, choices, self.limits.halt)
        return evaluator, total

    def _swap(self, evaluator: Evaluator, total: float) -> None:
        """The neighbourhood search (Algorithm 3), which takes the three rankings in turn."""
        picks = np.array(self._select(evaluator.deleted, self.budget + self.extension)).T.ravel()
        record = total
        for node in dict.fromkeys(picks.tolist()):
            if self.limits.reached:
                return
            total -= _delete_best(evaluator, np.array([node]), self.limits.halt)
            total += _restore_cheapest(evaluator, np.flatnonzero(evaluator.deleted), self.limits.halt)
            if self.limits.halted:
                return
            improved = total < record * (1 - 1e-12)
            if improved:
                record = self._offer(evaluator.deleted, total)
            self.limits.count(improved)


@leaf_kernel
def _delete_best(evaluator: Evaluator, choices: Array, halt: Array) -> float:
    """Delete the choice that lowers the total most, and return the fall."""
    best, largest = choices[0], -np.inf
    for place in range(len(choices) if len(choices) > 1 else 0):
        if halt[0]:
            break
        fall = delete(evaluator, choices[place])
        restore(evaluator, choices[place])
        if fall > largest:
            best, largest = choices[place], fall
    return delete(evaluator, best)


@leaf_kernel
def _restore_cheapest(evaluator: Evaluator, choices: Array, halt: Array) -> float:
    """Restore the choice that raises the total least, and return the rise."""
    best, least = choices[0], np.inf
    for node in choices:
        if halt[0]:
            break
        rise = price(evaluator, node)
        if rise < least:
            best, least = node, rise
    restore(evaluator, best)
    return least
