"""The best set and the best bound of a solve, and the rule for calling the set optimal."""

import math
from dataclasses import dataclass, field
from typing import Any

from ..graph.compiled.jit import Array
from ..problem import Problem, plain
from ..problem.compact import OPTIMALITY_TOLERANCE, ROUNDING, CompactProblem
from ..result import Result, relative_gap
from ..run import Run, Stopped

_UNPROVEN = (
    "The solver finished, but its bound does not prove this set optimal. Either a native option let it "
    "stop early, or the numbers span too wide a range for its tolerances."
)
_NOT_EVALUATED = (
    "The value is the one that the search kept, because there was no time to compute it again on the graph."
)


@dataclass
class Incumbent:
    """Values are those of `model_objective` times `sign`, so that less is always better."""

    run: Run
    sign: int
    whole: bool  # Every feasible set has an integer value.
    deleted: Array | None = None
    value: float = math.inf
    objective: float | None = None  # The set's value on the graph, if that is known.
    bound: float = -math.inf  # On every set that is better than `deleted`. Infinite if there is none.
    method: str = ""  # For `auto`, what it ran last.
    solver: str | None = None
    cuts_by: str | None = None
    limit_reached: str | None = None  # The status, if a solver stopped at a limit of its own.
    resolution: float = 0.0  # How near a bound must come to a value that rests on a solver's variables.
    statistics: dict[str, Any] = field(default_factory=dict)
    stated: CompactProblem | None = None  # From `of`. With scenarios, a method may get copies of its graph.
    _intact: float = math.inf  # The value of deleting nothing, after `prove_damage`.

    def __post_init__(self) -> None:
        self.run.maximise = self.sign < 0

    @classmethod
    def of(cls, problem: CompactProblem, run: Run, method: str = "") -> "Incumbent":
        """For the problem's own objective."""
        maximised = problem.penalty is not None and problem.max_total is None
        return cls(run, -1 if maximised else 1, problem.whole_scores, method=method, stated=problem)

    def record(self, deleted: Array, value: float, objective: float | None = None) -> bool:
        """Keep a feasible set if it is the best so far."""
        if value >= self.value:
            return False
        self.deleted, self.value, self.objective = deleted.copy(), value, objective
        self.run.report(incumbent=self.sign * value)
        return True

    def offer(self, problem: CompactProblem, deleted: Array | None) -> bool:
        """Check and record a set, under the problem's own objective."""
        if deleted is None or not problem.feasible(deleted):
            return False
        objective = problem.value(deleted, self.run.threads)
        own = objective if problem.max_total is None else rounded_cost(problem, deleted)
        return self.record(deleted, self.sign * own, objective)

    def offer_found(self, problem: CompactProblem, deleted: Array | None) -> bool:
        """Offer a heuristic's set. If its evaluation is cut short, the value that it reported stands."""
        try:
            return self.offer(problem, deleted)
        except Stopped:
            claimed = self.run.history[-1].incumbent if self.run.history else None
            if deleted is not None and claimed is not None and problem.max_total is None:
                if self.record(deleted, self.sign * claimed, claimed):
                    self.run.notes.append(_NOT_EVALUATED)
            raise

    def raise_bound(self, bound: float) -> None:
        if self.whole and math.isfinite(bound):
            bound = math.ceil(bound)
        if bound > self.bound:
            self.bound = bound
            self.run.report(bound=self.sign * min(bound, self.value))

    def note_root_bound(self) -> None:
        """Record the bound as it stands before any branching."""
        if math.isfinite(least := min(self.bound, self.value)):
            self.statistics["root_bound"] = plain(self.sign * least)

    def raise_score_bound(self, problem: CompactProblem, score: float) -> None:
        """Take a bound on `problem.score`, allowing for the rounding of the sums behind it."""
        self.raise_bound(
            self.sign * problem.reported(score - 1e-11 * abs(score) if score < math.inf else score)
        )

    @property
    def proven(self) -> bool:
        if self.deleted is None:
            return self.bound == math.inf
        allowed = 0.5 if self.whole else max(OPTIMALITY_TOLERANCE * abs(self.value), self.resolution)
        return self.value - self.bound <= allowed

    @property
    def within_gap(self) -> bool:
        return self.deleted is not None and self.value - self.bound <= self.run.gap * abs(self.value)

    def prove_damage(self, problem: CompactProblem) -> None:
        """Be done only once the damage is proven, and not just the value.

        The penalty of pairs that never had a route can so dwarf the damage that any set would pass.
        """
        if problem.max_total is None and not self.whole:
            self._intact = self.sign * problem.value(problem.nothing(), self.run.threads)

    @property
    def done(self) -> bool:
        allowed = OPTIMALITY_TOLERANCE * max(self._intact - self.value, 0.0) + ROUNDING * abs(self.value)
        settled = self.proven and (self.deleted is None or self.value - self.bound <= allowed)
        return settled or self.within_gap or self.run.stopped

    def count(self, what: str, number: int = 1) -> None:
        self.statistics[what] = self.statistics.get(what, 0) + number

    def result(self, problem: Problem | None, heuristic: bool = False, part: slice = slice(None)) -> Result:
        """The set is that of the problem, which is this `part` of `deleted`. It is valued on the graph."""
        run, status = self.run, self._status(heuristic)
        value = None if self.deleted is None else plain(self.sign * self.value)
        least = min(self.bound, self.value)
        bound = plain(self.sign * least) if math.isfinite(least) and self.bound > -math.inf else None
        deleted = objective = initial = cost = None
        if problem is not None:
            compact = problem.compact
            if self.deleted is not None:
                mask = self.deleted[part]
                deleted, cost = problem.labels(mask), plain(rounded_cost(compact, mask))
                objective = plain(
                    compact.value(mask, run.threads) if self.objective is None else self.objective
                )
            if deleted is not None or not run.interrupted or compact.knows(compact.nothing()):
                initial = plain(compact.value(compact.nothing(), run.threads))
            problem.check_objective()
        notes = [*(problem.notes if problem else ()), *run.notes]
        return Result(
            status=status,
            deleted=deleted,
            objective=objective,
            initial_objective=initial,
            cost=cost,
            model_objective=value,
            bound=bound,
            gap=relative_gap(value, bound),
            method=self.method,
            solver=self.solver,
            cuts_by=self.cuts_by,
            seconds=run.seconds,
            notes=list(dict.fromkeys(notes + [_UNPROVEN] * (status == "feasible" and not heuristic))),
            statistics=self.statistics,
            history=run.history,
            problem=problem,
        )

    def _status(self, heuristic: bool) -> str:
        if self.proven:
            return "infeasible" if self.deleted is None else "optimal"
        if self.run.interrupted:
            return "interrupted"
        if self.within_gap:
            return "gap_limit"
        if self.deleted is not None and (heuristic or not (self.run.stopped or self.limit_reached)):
            return "feasible"
        return self.limit_reached or "time_limit"


def rounded_cost(problem: CompactProblem, deleted: Array) -> float:
    """The cost as people would add it up: 0.1 + 0.2 is 0.3."""
    return float(f"{problem.cost(deleted):.15g}")
