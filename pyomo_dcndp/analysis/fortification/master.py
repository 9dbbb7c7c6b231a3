"""Defences that hit the pool, from the Pyomo master problem as it now stands and a MIP solver."""

import dataclasses
from collections.abc import Callable, Iterator
from contextlib import closing

import numpy as np
import pyomo.environ as pyo

from ...errors import InputError, SolverError
from ...formulations.indexing import Model
from ...graph.compiled.jit import Array
from ...methods.mip.components import active_rows
from ...problem.side_rows import SideRows
from ...run import Run
from ...separation.rows import Row, Rows
from ...solvers import choice
from ...solvers.base import NoHooks, Tuning
from ...solvers.program import Columns, Program
from ...solvers.scaling import Scaling
from .pool import Pool
from .savings import Savings

_SOLVER_ERROR = 1e-5


class Master:
    """The model's rows as a program whose first columns are y."""

    def __init__(self, model: Model, solver: str) -> None:
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if any(goal.expr is not model.spent or not goal.is_minimizing() for goal in objectives):
            raise InputError(
                "`fortify` finds the defence with the least worst damage, and would ignore the model's "
                "objective. State your aim as a row, or write the loop as in models/fortification.py."
            )
        self.solver, self._count = solver, len(model.problem.elements)
        self._y = [model.y[element] for element in model.problem.elements]
        self._elements = model.problem.compact.element_count
        columns = Columns(self._y)
        rows = [
            row
            for each in active_rows(model)
            for row in columns.rows(each.to_bounded_expression(), each, True)[0]
        ]
        lower, upper, integer = columns.bounds()
        y = slice(self._count)
        if not (
            (integer[y] | (lower[y] == upper[y]) & (lower[y] % 1 == 0)) & (lower[y] >= 0) & (upper[y] <= 1)
        ).all():
            raise InputError("Every y must be binary.")
        equal = np.zeros(len(rows), np.bool_)
        self._program = Program(np.zeros(len(lower)), lower, upper, integer, Rows.of(rows), equal)
        # A solver's tolerance could let a defence overspend, so rows on y alone are checked exactly.
        on_y = [row for row in rows if max(row[0], default=0) < self._count]
        self._exact, self._only_y = SideRows(on_y, self._count), len(on_y) == len(rows)

    def allows(self, defence: Array, run: Run) -> bool:
        """Whether the model has a solution with just these elements protected."""
        program, y = self._program, defence[: self._count]
        lower, upper = program.lower.copy(), program.upper.copy()
        if (y < lower[: len(y)]).any() or (y > upper[: len(y)]).any() or not self._exact.hold(y):
            return False
        lower[: len(y)] = upper[: len(y)] = y
        fixed = dataclasses.replace(program, lower=lower, upper=upper)
        return self._only_y or next(self._solutions(fixed, lambda: [], run), None) is not None

    @property
    def columns(self) -> int:
        return len(self._program.cost)

    def by_element(self, point: Array) -> Array:
        """The point's y, by element of the compact problem."""
        return np.pad(point[: self._count], (0, self._elements - self._count))

    def extended(self, cost: Array, upper: Array, rows: list[Row]) -> Program:
        """With more rows, and more columns: continuous, from 0 to `upper`, and the whole of the objective."""
        program, zeros = self._program, np.zeros(len(cost))
        return Program(
            np.r_[program.cost, cost],
            np.r_[program.lower, zeros],
            np.r_[program.upper, upper],
            np.r_[program.integer, zeros.astype(bool)],
            Rows.stack([program.rows, Rows.of(rows)]),
            np.r_[program.equal, np.zeros(len(rows), np.bool_)],
        )

    def best_defence(self, program: Program, run: Run) -> Array | None:
        """The defence in the best solution that is found within the run."""
        scaling = Scaling(program, 1.0)
        with closing(choice.load(self.solver, scaling.seen, Tuning(), run)) as solver:
            point = solver.solve(NoHooks(run)).point
        return None if point is None else self.by_element(scaling.point_from_solver(point)) > 0.5

    def hitting_sets(self, pool: Pool, savings: Savings, run: Run) -> Iterator[Array]:
        """As `branching.hitting_sets`. The objective only steers, towards the elements of many attacks."""
        cost, popularity = self._program.cost.copy(), pool.popularity[: self._count]
        cost[: self._count] = np.where(popularity > 0, -popularity / popularity.max(initial=1), 0.01)
        added = set[int]()

        def fresh_rows() -> list[Row]:
            fresh = sorted(set(np.flatnonzero(pool.to_hit).tolist()) - added)
            added.update(fresh)
            return [row for attack in fresh for row in _rows_against(attack, pool, savings)]

        return self._solutions(dataclasses.replace(self._program, cost=cost), fresh_rows, run)

    def load(self, defence: Array | None) -> None:
        for at, variable in enumerate(self._y):
            if not variable.fixed:
                variable.set_value(None if defence is None else int(defence[at]), skip_validation=True)

    def _solutions(self, program: Program, fresh_rows: Callable[[], list[Row]], run: Run) -> Iterator[Array]:
        if (program.lower > program.upper).any():
            return
        scaling = Scaling(program, 1.0)
        with closing(choice.load(self.solver, scaling.seen, Tuning(absolute_gap=0.25), run)) as solver:
            rows: list[Row] = []
            while True:
                if rows := rows + fresh_rows():
                    solver.add_rows(scaling.rows_to_solver(Rows.of(rows)))
                outcome, rows = solver.solve(NoHooks(run)), []
                if outcome.ending in ("infeasible", "unbounded"):  # The objective is bounded.
                    return
                run.interrupted |= outcome.ending == "interrupted"
                if outcome.point is None:
                    run.time_limit = run.seconds if outcome.ending == "time_limit" else run.time_limit
                    run.raise_if_stopped()
                    raise SolverError(f"{solver.name} gave up on the master problem. Try another --solver.")
                y = scaling.point_from_solver(outcome.point)[: self._count] > 0.5
                if self._exact.hold(y):
                    yield self.by_element(y)
                else:
                    rows = [(np.arange(len(y)), np.where(y, -1.0, 1.0), 1.0 - y.sum())]


def _rows_against(attack: int, pool: Pool, savings: Savings) -> list[Row]:
    """A defence that beats the threshold protects some of the attack, and enough to make up its score."""
    mask, needed = pool.attack(attack), pool.threshold - pool.scores[attack]
    members = np.flatnonzero(mask)
    rows: list[Row] = [(members, np.ones(len(members)), 1.0)]
    if (
        needed > 0
        and (shares := np.minimum(savings.of(mask) / needed + _SOLVER_ERROR, 1.0)).min(initial=1) < 1
    ):
        rows.append((members, shares, 1.0))
    return rows
