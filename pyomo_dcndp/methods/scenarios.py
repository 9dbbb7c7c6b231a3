"""Solving under scenarios with the graph stored once, for any risk measure.

The tree takes its cuts from each scenario in turn. The heuristic needs an ordinary problem, so it gets copies
of the graph for a few scenarios, drawn by their weight in the risk of the sets found so far.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from ..graph.compiled.jit import Array
from ..graph.evaluation import watched_by
from ..heuristics.minimal import minimal
from ..problem.compact import CompactProblem
from ..problem.scenarios.problem import ScenarioProblem
from ..run import Run, Stopped
from .exhaustive import improving_sets
from .fallback import Fallback
from .incumbent import Incumbent
from .policy import SLICE
from .settings import Settings
from .tree.search import Tree

_MOST_COPIED_ARCS, _MOST_ARCS_FOR_HEURISTIC, _MOST_SCENARIOS_FOR_HEURISTIC = 4_000_000, 200_000, 20
_HEURISTIC_SHARE, _MOST_IDLE_RUNS = 0.15, 3
_GRACE_SECONDS = 0.5


def suits_copies(problem: ScenarioProblem, method: str) -> bool:
    """Whether the method should see a copy of the graph for each scenario, as an ordinary problem.

    The searches for facilities and for regions of a road map need that. Other cuts are faster without.
    """
    if method not in ("auto", "tree", "memetic", "exhaustive"):
        return True
    network = problem.intact.network
    fits = len(problem.scenarios) * len(network.head) <= _MOST_COPIED_ARCS
    return not problem.scenarios.risk.level and fits and (network.weighted or method == "memetic")


def solve_under_scenarios(
    problem: ScenarioProblem,
    method: str,
    settings: Settings,
    incumbent: Incumbent,
    take_start: Callable[[], None],
) -> None:
    run = incumbent.run
    began = run.seconds
    problem.total(problem.nothing(), run.threads)
    run.evaluation_seconds = run.seconds - began
    take_start()
    incumbent.offer(problem, problem.nothing() if problem.max_total is None else problem.deletable)
    if not problem.meets_target(problem.deletable):
        incumbent.raise_bound(math.inf)
        return

    def keep_the_limit() -> None:
        if run.interrupted or run.seconds > (run.time_limit or math.inf) + _GRACE_SECONDS:
            raise Stopped

    with watched_by(keep_the_limit):
        with suppress(Stopped):
            if method == "exhaustive":
                for deleted in improving_sets(problem, run):
                    incumbent.offer(problem, deleted)
                incumbent.raise_bound(math.inf)
            elif method == "memetic":
                _Heuristic(problem, incumbent).run_until_idle(settings)
            else:
                _search(problem, settings, incumbent)
        with suppress(Stopped):
            if incumbent.deleted is not None and problem.rows is None:
                trimmed = minimal(
                    problem, incumbent.deleted, run.threads, doubtful=_doubtful(problem, incumbent.deleted)
                )
                incumbent.offer(problem, trimmed)
                incumbent.deleted, incumbent.objective = trimmed, problem.value(trimmed)


def _doubtful(problem: ScenarioProblem, deleted: Array) -> Array:
    """The elements that may be needless. Under the mean, one that matters in any scenario is not."""
    doubtful = deleted.copy()
    if problem.max_total is None and not problem.scenarios.risk.level:
        likeliest = problem.scenarios[int(problem.scenarios.probabilities.argmax())]
        value = problem.value_in(likeliest, deleted)
        for at in np.flatnonzero(deleted).tolist():
            rest = deleted.copy()
            rest[at] = False
            doubtful[at] = math.isclose(problem.value_in(likeliest, rest), value)
    return doubtful


def _search(problem: ScenarioProblem, settings: Settings, incumbent: Incumbent) -> None:
    """Slices of the tree that double its work, with a run of the heuristic after each while that gains."""
    heuristic, run = _Heuristic(problem, incumbent), incumbent.run
    incumbent.raise_score_bound(problem, 0.0)
    if problem.penalty:
        incumbent.prove_damage(problem)
    tree = Tree(problem, incumbent, settings.reductions, leaves=False)
    tree.between_steps = Fallback(problem, incumbent, settings.warm_start).offer_if_late
    round_work = tree.bounder.cut_work
    if settings.warm_start and (round_work > SLICE or problem.max_total is not None):
        heuristic.run(work=SLICE)
    tree.tighten_root()
    while not incumbent.done:
        tree.search(max(tree.work, SLICE), run.threads)
        if settings.warm_start and not incumbent.done and heuristic.idle_runs < _MOST_IDLE_RUNS:
            heuristic.run(work=_HEURISTIC_SHARE * tree.work)


class _Unreported:
    """The run, for a search whose values are not the problem's."""

    def __init__(self, run: Run) -> None:
        self._run = run

    def __getattr__(self, name: str) -> Any:
        return getattr(self._run, name)

    def report(self, *_: Any, **__: Any) -> None:
        pass


class _Heuristic:
    def __init__(self, problem: ScenarioProblem, incumbent: Incumbent) -> None:
        self.problem, self.incumbent = problem, incumbent
        self.weights = problem.risk_weights(problem.values(problem.nothing()))
        self.runs = self.idle_runs = 0

    def run_until_idle(self, settings: Settings) -> None:
        run, limits = self.incumbent.run, settings.only("iterations", "stagnation")
        on_the_clock = run.time_limit is not None and not any(limits.values())
        while not run.stopped and (on_the_clock or self.idle_runs < _MOST_IDLE_RUNS):
            self.run(work=SLICE * (1 + self.runs), **limits)

    def run(self, work: float, **limits: Any) -> None:
        from ..heuristics.memetic.population import search

        problem, incumbent, run = self.problem, self.incumbent, self.incumbent.run
        quiet: Any = _Unreported(run)
        some = self._some_scenarios(run.seed + self.runs)
        start = (
            incumbent.deleted if incumbent.deleted is not None and some.feasible(incumbent.deleted) else None
        )
        found = search(some, quiet, start=start, work=work, seed=run.seed + self.runs, **limits)
        self.runs += 1
        self.idle_runs = 0 if incumbent.offer(problem, found) else self.idle_runs + 1
        if found is not None:  # As in fictitious play, the next run answers the average of the worst cases.
            self.weights = self.weights + (problem.risk_weights(problem.values(found)) - self.weights) / (
                self.runs + 1
            )
        incumbent.count("heuristic_turns")

    def _some_scenarios(self, seed: int) -> CompactProblem:
        weights, arcs = self.weights / self.weights.sum(), len(self.problem.intact.network.head)
        count = min(1 + _MOST_ARCS_FOR_HEURISTIC // (1 + arcs), _MOST_SCENARIOS_FOR_HEURISTIC)
        if np.count_nonzero(weights) > count:
            weights = np.random.default_rng(seed).multinomial(count, weights).astype(float)
        return self.problem.under(self.problem.scenarios.weighted(weights)).copies
