"""What holds for a problem whatever the method: the time limit is kept or its overrun announced, Ctrl-C is
answered, and the set is no worse than deleting by degree and holds nothing needless."""

import bisect
import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ..graph.compiled.jit import Array
from ..graph.evaluation import watched_by
from ..heuristics.degree import degree_orders, mask_of
from ..heuristics.minimal import minimal
from ..problem.compact import CompactProblem
from ..run import LOG, Stopped
from .incumbent import Incumbent

# An evaluation that is under way gets so long to finish: after Ctrl-C, and past the time limit.
_GRACE_SECONDS, _GRACE_SHARE = 0.5, 0.03
_SLOW_STEPS = 1e7  # An evaluation of so many steps is planned for.
_MINIMAL_STEPS, _MINIMAL_EVALUATIONS = 2e8, 2  # What finding needless elements may take: the larger of these.


def run_safely(
    problem: CompactProblem,
    incumbent: Incumbent,
    take_start: Callable[[], None],
    method: Callable[[], None],
    floor: bool,
) -> None:
    """Run the method. With `floor`, deleting by degree stands in if the method does worse."""
    guard = _Guard(problem, incumbent, floor)
    with watched_by(guard.watch):
        with suppress(Stopped):
            slow = guard.evaluate_intact()
            take_start()
            guard.needed = slow and incumbent.deleted is None
            if slow:
                guard.evaluate_first_sets()
            guard.needed = False
            if not (guard.valued and incumbent.run.stopped):
                method()
        if floor and not incumbent.proven:
            with suppress(Stopped):
                guard.offer_by_degree()
        if incumbent.deleted is not None and problem.rows is None:
            with suppress(Stopped):
                guard.trim(incumbent.deleted)


class _Guard:
    def __init__(self, problem: CompactProblem, incumbent: Incumbent, floor: bool) -> None:
        self.problem, self.incumbent, self.run, self.floor = problem, incumbent, incumbent.run, floor
        self.needed = True  # There can be no answer without the evaluation that is under way.
        self.valued: list[tuple[Array, float]] = []  # The sets by degree, if evaluated beforehand.
        self._announced, self._pressed = False, math.inf

    def late(self) -> bool:
        run = self.run
        if run.interrupted:
            self._pressed = min(self._pressed, run.seconds)
        limit = math.inf if run.time_limit is None or self.needed else run.time_limit * (1 + _GRACE_SHARE)
        return run.seconds > min(limit, self._pressed) + _GRACE_SECONDS

    def watch(self) -> None:
        if self.late():
            raise Stopped

    def evaluate_intact(self) -> bool:
        """Say first if the limit cannot be kept. Returns whether evaluation is slow."""
        problem, run, intact = self.problem, self.run, self.problem.nothing()
        if 10 * np.count_nonzero(problem.weights.source) * len(problem.network.head) < _SLOW_STEPS:
            problem.total(intact)
            return False
        run.evaluation_seconds = problem.evaluation_cost.seconds / run.threads
        if not problem.knows(intact):
            self._announce(2)
            began = run.seconds
            problem.total(intact, run.threads)
            run.evaluation_seconds = run.seconds - began
        self._announce(1)
        return problem.evaluation_cost.steps >= _SLOW_STEPS

    def evaluate_first_sets(self) -> None:
        """So that there is an answer, whenever the method is stopped."""
        problem = self.problem
        if problem.max_total is not None:
            self.incumbent.offer(problem, problem.deletable)
        elif self.floor:
            for mask in self._by_degree():
                if self.needed or not self.run.stopped:
                    self.valued.append((mask, problem.value(mask, self.run.threads)))
                    self.needed = False

    def offer_by_degree(self) -> None:
        problem, incumbent, before = self.problem, self.incumbent, self.incumbent.value
        if problem.max_total is not None:
            self._offer_prefixes()
        elif self.valued:
            for mask, value in self.valued:
                incumbent.record(mask, incumbent.sign * value, value)
        else:
            for mask in self._by_degree():
                incumbent.offer(problem, mask)
        if incumbent.value < before:
            self.run.notes.append(
                f"This set was chosen by the nodes' degrees, because `{incumbent.method}` found none as good."
            )

    def trim(self, deleted: Array) -> None:
        problem, incumbent, run = self.problem, self.incumbent, self.run
        by_cost = problem.max_total is not None
        steps = math.inf
        if run.evaluation_seconds:
            steps = max(_MINIMAL_STEPS, _MINIMAL_EVALUATIONS * problem.evaluation_cost.steps)
        doubtful = problem.costs == 0 if by_cost and incumbent.proven else None
        trimmed = minimal(problem, deleted, run.threads, doubtful=doubtful, steps=steps, stopped=self.late)
        if by_cost and not incumbent.offer(problem, trimmed):
            incumbent.objective = problem.value(trimmed, run.threads)
        incumbent.deleted = trimmed

    def _by_degree(self) -> list[Array]:
        problem = self.problem
        masks = [mask_of(problem, order) for order in degree_orders(problem, problem.capacity, self.late)]
        return list(filter(problem.feasible, masks))

    def _offer_prefixes(self) -> None:
        """For a target, the rule stops as soon as it is met."""
        problem, incumbent = self.problem, self.incumbent
        self.watch()
        for order in degree_orders(problem, incumbent.value * (1 - 1e-9), self.late):

            def meets(count: int, order: list[int] = order) -> bool:
                self.watch()
                incumbent.offer(problem, mask := mask_of(problem, order[:count]))
                return problem.meets_target(mask)

            if meets(len(order)):
                bisect.bisect_left(range(len(order)), True, key=meets)

    def _announce(self, evaluations: int) -> None:
        run, each = self.run, self.run.evaluation_seconds
        end = run.seconds + evaluations * each
        if self._announced or run.time_limit is None or end <= run.time_limit or each < _GRACE_SECONDS / 2:
            return
        self._announced = True
        run.notes.append(
            f"The time limit of {run.time_limit:g} s is too short: expect about {_duration(end)}. An answer "
            f"needs the graph evaluated before and after the deletion, at about {_duration(each)} each. "
            "A smaller cut-off or more threads would be quicker."
        )
        LOG.warning(run.notes[-1])


def _duration(seconds: float) -> str:
    size, unit = (1, "s") if seconds < 120 else (60, "min") if seconds < 7200 else (3600, "h")
    return f"{float(f'{seconds / size:.2g}'):g} {unit}"
