"""What a solver adapter offers, and what it may ask of its caller."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Protocol

from ..errors import InputError, LicenceError
from ..graph.compiled.clock import seconds_compiling
from ..graph.compiled.jit import Array
from ..run import Run
from ..separation.rows import Rows
from .objective_options import Units, plain_name, restated
from .program import Program
from .turns import in_turn

Ending = Literal["finished", "infeasible", "unbounded", "time_limit", "interrupted", "stopped", "full"]
Answer = Callable[[], list[float]]  # Gives the best point after a search, or nothing if there is none.


class Hooks(Protocol):
    """The caller's part in a search. Points and rows are over the columns of the loaded program.

    A subclass inherits methods that leave the search alone.
    """

    def check(self, point: Array) -> Rows:
        """Rows that an integer candidate violates. With none, the candidate stands."""
        return Rows.of()

    def tighten(self, point: Array, node: int, root: bool) -> Rows:
        """Rows that an LP point violates, if they are worth adding at this tree node."""
        return Rows.of()

    def suggest(self, point: Array) -> Array | None:
        """A feasible point that the solver has not been given yet, perhaps made from this LP point."""
        return None

    def progress(self, bound: float, root: bool) -> bool:
        """Take note of the solver's bound, and of whether it is at the root. Say whether it should stop."""
        return False


@dataclass(frozen=True)
class NoHooks(Hooks):
    """The solver solves just the rows that it has, for as long as the run lasts."""

    run: Run

    def progress(self, bound: float, root: bool) -> bool:
        return self.run.stopped


def finite(bound: float) -> float:
    """A solver's bound. Each spells "none" as some huge number."""
    return bound if abs(bound) < 1e19 else -math.inf


class Guard:
    """Keeps a callback's exception from the solver, which may swallow it and call a relaxation optimal."""

    failure: BaseException | None = None
    asked_to_stop = False

    def stops(self, step: Callable[..., Any], *arguments: Any) -> bool:
        """Run a step that returns whether to stop, unless one has failed. True if the solver must stop."""
        if self.failure is None:
            try:
                self.asked_to_stop |= bool(step(*arguments))
            except BaseException as error:
                self.failure = error
        return self.asked_to_stop or self.failure is not None

    def raise_failure(self) -> None:
        if self.failure is not None:
            raise self.failure


@dataclass(frozen=True)
class Tuning:
    """Settings with one spelling for every solver. Time, threads, seed and log are in the `Run`."""

    absolute_gap: float = 0.0
    whole_objective: bool = False
    presolve: bool = True
    solver_cuts: bool = True
    solver_heuristics: bool = True
    most_bytes: float = math.inf  # Of SCIP's own memory. The search then ends as `full`.
    options: Mapping[str, Any] = field(default_factory=dict)  # Native names; they have the last word.
    units: Units = Units()  # For those of the options that speak of the objective.


@dataclass(frozen=True)
class Outcome:
    """How one call of a solver ended. `stopped` is at the hooks' request, or at a native limit."""

    ending: Ending
    point: Array | None = None
    bound: float = -math.inf
    nodes: int = 0
    root: bool = False  # Whether it is known to have ended without branching.
    other_points: tuple[Array, ...] = ()  # Integer points met on the way, by a solver with no callback.


class _BelowCutoff:
    """Hooks that hear no bound above a cut-off, since the solver has not looked there."""

    def __init__(self, hooks: Hooks, cutoff: float) -> None:
        self.check, self.tighten, self.suggest = hooks.check, hooks.tighten, hooks.suggest
        self.progress = lambda bound, root: hooks.progress(
            min(bound, cutoff) if bound < math.inf else bound, root
        )


class Adapter(ABC):
    """One program, loaded into one solver."""

    name: str
    has_callbacks: bool
    thread_safe = False  # Whether it may search while another thread does.
    limitations: Mapping[str, str] = {}  # By switch of `Tuning`: what happens if it cannot be turned off.

    def __init__(self, program: Program, tuning: Tuning, run: Run) -> None:
        self.program, self.tuning, self.run = program, tuning, run
        self.options, self._cutoff = restated(self.name, tuning.options, tuning.units, run)
        self.row_count = len(program.rows)
        self.guard = Guard()

    def solve(self, hooks: Hooks | None = None, start: Array | None = None) -> Outcome:
        """Solve the MIP, with hooks; or, without, its LP relaxation. An error in a hook is raised here."""
        if self.run.stopped:
            return Outcome("stopped")
        if hooks is not None and self._cutoff < math.inf:
            hooks = _BelowCutoff(hooks, self._cutoff)
        with nullcontext() if self.thread_safe else in_turn(self.run):
            compiling = seconds_compiling()
            outcome = self._solve_relaxation() if hooks is None else self._solve(hooks, start)
        self.guard.raise_failure()
        if outcome.ending == "time_limit" and seconds_compiling() > compiling and not self.run.stopped:
            return self.solve(hooks, start)  # The solver's own clock ran on while a callback compiled.
        if outcome.ending == "interrupted" and self.guard.asked_to_stop:
            outcome = replace(outcome, ending="stopped")
        return outcome if self._cutoff == math.inf else self._within_cutoff(outcome)

    def _within_cutoff(self, outcome: Outcome) -> Outcome:
        """A search that finds nothing below its cut-off has proven only that."""
        bounded = math.isfinite(self.program.least)
        if outcome.ending == "infeasible" or (outcome.ending == "unbounded" and bounded):
            outcome = Outcome("stopped", bound=math.inf, nodes=outcome.nodes)
        if outcome.bound > self._cutoff + 1e-3 + 1e-5 * abs(self._cutoff):
            self.run.notes.append(
                "No set is as good as the objective cut-off in the solver's options, so the search ended."
            )
        return replace(outcome, bound=min(outcome.bound, self._cutoff))

    def add_rows(self, rows: Rows) -> None:
        """Add rows between solves."""
        self.row_count += len(rows)
        self._add_rows(rows)

    def close(self) -> None:  # noqa: B027  Only some solvers hold a licence or memory to give back.
        """Release the native model."""

    @abstractmethod
    def _solve(self, hooks: Hooks, start: Array | None) -> Outcome: ...

    @abstractmethod
    def _solve_relaxation(self) -> Outcome: ...

    @abstractmethod
    def _add_rows(self, rows: Rows) -> None: ...

    def _set_options(self, set_one: Callable[[str, Any], Any], required: Mapping[str, Any]) -> None:
        """Pass on the user's native options, and then the values that the lazy rows require."""
        needed = {plain_name(name): value for name, value in required.items()}
        for name, value in (*self.options.items(), *required.items()):
            try:
                set_one(name, value)
            except Exception as error:
                raise InputError(
                    f"{self.name} does not take the option {name} = {self.tuning.options.get(name)!r} "
                    f"({error}). Check its name and value in the solver's manual."
                ) from error
            if needed.get(plain_name(name), value) != value:
                self.run.notes.append(
                    f"The option {name} was overridden, because the lazy rows need another value of it."
                )

    def _too_large(self, limit: int) -> LicenceError:
        variables = len(self.program.cost)
        variables -= variables != limit + 1  # The spare column is ours, so count it only if it is the cause.
        return LicenceError(
            f"The model has {variables:,} variables and {self.row_count:,} rows, but this "
            f"size-limited {self.name} licence allows {limit:,} of each. Use the free solver scip "
            "(--solver scip), the smaller model of --method auto, or a full licence."
        )
