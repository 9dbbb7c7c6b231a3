"""Good sets by adding whole paths. One link at a time would miss a district that is several links away."""

import numpy as np

from ...graph.compiled.jit import Array
from .credits import Gains
from .design import Design
from .gains import Crediting, path_to

_SCENARIOS, _PATHS = 4, 12  # That propose paths at each step, and that are then evaluated.
_TIE = 1e-3  # The mean counts for so much beside the risk, which may not move until several scenarios gain.
_NOISE = 0.4


def promising_paths(
    crediting: Crediting, opened: Array, costs: Array, left: float, random: np.random.Generator | None = None
) -> list[Array]:
    """Affordable lists of closed items, by their credit for their cost."""
    failures = crediting.failures
    scores = failures.scores(opened)
    weights = failures.weights(scores) + _TIE * failures.probabilities
    stakes = weights * (failures.best_possible - scores)
    if random:
        stakes = stakes * random.lognormal(0, 1, len(stakes))
    proposing = np.argsort(-stakes, kind="stable")[:_SCENARIOS].tolist()
    credit, paths = np.zeros(len(costs)), set[tuple[int, ...]]()
    for at in np.flatnonzero(stakes > 0).tolist():
        gains = crediting.gains(at, opened, costs, left)
        credit += weights[at] * gains.credit * (1 if at in proposing else gains.before < 0)
        if at in proposing:
            paths.update(_paths_in(gains, costs))
    paths.update(
        (item,) for item in np.argsort(-credit / costs.clip(1e-12))[: _PATHS // 3].tolist() if credit[item]
    )
    found = [np.array(path) for path in sorted(paths)]
    found = [path for path in found if costs[path].sum() <= left]
    ratios = np.array([credit[path].sum() / costs[path].sum() for path in found])
    if random:
        ratios *= random.lognormal(0, _NOISE, len(ratios))
    return [found[at] for at in np.argsort(-ratios, kind="stable")[:_PATHS].tolist()]


def by_promise(gains: Gains, costs: Array) -> list[int]:
    """The items that have a credit, by that credit for the cost of the path to them."""
    ratios = gains.credit / (gains.spent + costs).clip(1e-12)
    return np.argsort(-ratios, kind="stable")[: np.count_nonzero(ratios > 0)].tolist()


def _paths_in(gains: Gains, costs: Array) -> list[tuple[int, ...]]:
    return [tuple(sorted(path_to(item, gains.before))) for item in by_promise(gains, costs)[: 2 * _PATHS]]


class PathSearch:
    """Greedy construction, and then again and again from the present set with some of it taken out."""

    def __init__(self, design: Design, seed: int) -> None:
        self.design, self._random = design, np.random.default_rng(seed)
        self._present, self.rounds = design.best, 0

    def search(self, steps: float) -> None:
        """At least one round, and more for about so much work."""
        design, failures, random = self.design, self.design.failures, self._random
        end = failures.steps + steps
        if not self.rounds:
            self._present, self.rounds = self._filled(design.best, None), 1
        while failures.steps < end and not design.is_done:
            failures.run.raise_if_stopped()
            failures.steps += failures.step_count  # A round that finds every score remembered takes time too.
            self.rounds += 1
            start = design.best if random.random() < 0.05 else self._present
            kept = start & (random.random(len(start)) > random.uniform(0.1, 0.7)) | (design.costs == 0)
            found = self._filled(self._useful(kept), random)
            gained = self._merit(design.best) - self._merit(design.costs == 0)
            if self._merit(found) >= self._merit(start) - random.exponential(0.01) * gained:
                self._present = found

    def _merit(self, opened: Array) -> float:
        failures = self.design.failures
        scores = failures.scores(opened)
        return failures.risk_of(scores) + _TIE * float(failures.probabilities @ scores)

    def _useful(self, opened: Array) -> Array:
        """Without the items that now lead nowhere."""
        merit = self._merit(opened)
        for item in np.flatnonzero(opened & (self.design.costs > 0)):
            opened[item] = False
            opened[item] = self._merit(opened) < merit
        return opened

    def _filled(self, opened: Array, random: np.random.Generator | None) -> Array:
        design = self.design
        while True:
            design.offer(opened)
            merit, choice, most = self._merit(opened), None, 0.0
            for path in promising_paths(design.crediting, opened, design.costs, design.left(opened), random):
                larger = opened.copy()
                larger[path] = True
                design.offer(larger)
                ratio = (self._merit(larger) - merit) / design.costs[path].sum()
                if (ratio := ratio * (random.lognormal(0, _NOISE) if random else 1)) > most:
                    choice, most = larger, ratio
            if choice is None:
                return opened
            opened = choice
