"""A Pyomo model, as it is now, read into a program whose leading columns the engine understands."""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr.visitor import replace_expressions

from ..compact_problem import ROUNDING
from ..errors import InputError
from ..formulations.indexing import Model
from ..formulations.lazy import GUARD
from ..graph.jit import Array
from ..problem import Problem
from ..separation.family import Family
from ..separation.rows import Row, Rows
from ..solvers.program import Columns, Program

# Rows that hold for the true connectivity whatever is deleted go in a component of this name.
VALID_CUTS = "valid_cuts"
_UNDERSTOOD = (
    *(pyo.Block, pyo.Var, pyo.BooleanVar, pyo.Constraint, pyo.Objective, pyo.Expression, pyo.Param),
    *(pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.Suffix, pyo.BuildAction, pyo.BuildCheck, pyo.ExternalFunction),
)


class ModelReading:
    """Columns are x, then the connectivity variables of the lazy family, then any others.

    The program always minimises: the model's objective is `sign * (cost @ z + offset)`.
    """

    def __init__(self, model: Model, relaxed: bool = False) -> None:
        if not isinstance(getattr(model, "problem", None), Problem) or not model.is_constructed():
            raise InputError(
                "Give a Problem, or a model from dcndp.build, or from create_instance on a dcndp "
                "abstract model."
            )
        self.model, self.problem = model, model.problem
        lazy = model.lazy_family
        self.family: Family | None = lazy.separator if lazy else None
        own = list(model.component(lazy.variable).values()) if lazy else []
        self.columns = Columns([*model.x.values(), *own])
        self.x = slice(0, len(model.x))
        self.own = slice(len(model.x), len(self.columns.variables))

        self.objective = _only_objective(model)
        self.sign = 1 if self.objective.is_minimizing() else -1
        columns, values, constant = self.columns.linear(self.objective.expr, self.objective)
        self.offset = self.sign * constant
        rows, equal, self.user_rows = self._read_rows(lazy.own_rows if lazy else ())
        self.has_other_variables = len(self.columns.variables) > self.own.stop
        self.columns.closed = True
        cost = np.bincount(np.array(columns, np.int64), values, len(self.columns.variables)) * float(
            self.sign
        )
        lower, upper, integer = self.columns.bounds()
        upper[self.x] = np.minimum(upper[self.x], 1)
        self.program = Program(cost, lower, upper, integer, Rows.of(rows), np.array(equal, np.bool_))

        if (cost[self.own] < 0).any():
            raise _met_falsely(f"The objective `{self.objective.name}`")
        if (lower[self.own] > 0).any():
            raised = self.columns.variables[self.own.start + int(lower[self.own].argmax())]
            raise _met_falsely(f"The lower bound or fixing of `{raised.name}`")
        fractional = ~integer[self.x] & ((lower != upper) | (lower != np.round(lower)))[self.x]
        if (fractional.any() and not relaxed) or (lower[self.x] < 0).any():
            raise InputError("Every x must be binary. For the bound of the LP relaxation, use dcndp.bound.")
        self._split_objective()

    def _read_rows(self, own_rows: tuple[str, ...]) -> tuple[list[Row], list[bool], Rows]:
        model = self.model
        for component in model.component_objects(active=True):
            if component.ctype not in _UNDERSTOOD:
                raise InputError(
                    f"`{component.name}` is a {component.ctype.__name__}, which would be ignored. Write it "
                    "as linear rows, or apply the Pyomo transformation that does so."
                )
        rows: list[Row] = []
        equal: list[bool] = []
        user_rows: list[Row] = []
        for component in model.component_objects(pyo.Constraint, active=True):
            if component.name == GUARD:
                continue
            trusted = component.name in own_rows
            for constraint in component.values():
                if not constraint.active:
                    continue
                found, is_equation = self.columns.rows(
                    constraint.to_bounded_expression(), constraint, not trusted
                )
                rows += found
                equal += [is_equation] * len(found)
                if not trusted:
                    user_rows += found
                    if component.name != VALID_CUTS and self.rewards_connectivity(Rows.of(found)).any():
                        raise _met_falsely(f"The row `{constraint.name}`")
        return rows, equal, Rows.of(user_rows)

    def rewards_connectivity(self, rows: Rows) -> Array:
        """Which rows a larger connectivity variable would help to meet."""
        own = (rows.column >= self.own.start) & (rows.column < self.own.stop)
        return rows.sum_by_row(own & (rows.value > 0)) > 0

    def _split_objective(self) -> None:
        """Write the objective as a multiple of `connectivity` plus the rest, to see what is known of it."""
        compact, program = self.problem.compact, self.program
        stand_in = pyo.Var()
        stand_in.construct()
        named = self.model.component("connectivity") if self._connectivity_is_ours else None
        expression = self.objective.expr
        if named is not None:
            expression = replace_expressions(expression, {id(named): stand_in}, remove_named_expressions=True)
        terms = Columns([*self.columns.variables, stand_in])
        columns, values, self._constant = terms.linear(expression, self.objective)
        dense = np.bincount(np.array(columns, np.int64), values, len(terms.variables)).astype(np.float64)
        self._rest, self._multiple = dense[: len(program.cost)], float(dense[len(program.cost)])
        whole = program.integer.copy()
        if self.model.component("LEVELS") is not None:
            whole[self.own] = True
        self.objective_is_connectivity = self.sign * self._multiple > 0 and not self._rest.any()
        self.whole_objective = bool(
            (self._multiple == 0 or (compact.whole_valued and self._multiple % 1 == 0))
            and ((self._rest == 0) | (whole & (self._rest % 1 == 0))).all()
            and self._constant % 1 == 0
        )

    def true_objective(self, point: Array) -> float:
        """The model's objective with `connectivity` taken from the graph."""
        compact, deleted = self.problem.compact, point[self.x] > 0.5
        rest = math.fsum(self._rest * point)
        if compact.penalty is not None and (self._multiple, self._constant) == (-1, compact.ceiling):
            return compact.value(deleted) + rest
        return self._constant + rest + (self._multiple * compact.total(deleted) if self._multiple else 0.0)

    def misses_target(self, deleted: Array) -> bool:
        """Judged on the graph: the row `target` is blurred by a large penalty, or by a wrong formulation."""
        compact, target = self.problem.compact, self.model.component("target")
        if target is None or not target.active or not self._connectivity_is_ours:
            return False
        if target.is_indexed() or target.body is not self.model.connectivity or target.ub is None:
            return False
        if target.ub == compact.max_total:
            return not compact.meets_target(deleted)
        return bool(compact.total(deleted) > target.ub * (1 + ROUNDING))

    @property
    def _connectivity_is_ours(self) -> bool:
        """Whether `connectivity` is still the sum over the graph that `add_goal` made it."""
        named, stated = self.model.component("connectivity"), getattr(self.model, "stated_connectivity", ())
        return named is not None and any(named.expr is expression for expression in stated)

    def load(self, point: Array | None) -> None:
        """Put values in the model's variables, or clear them."""
        values = [None] * len(self.columns.variables) if point is None else point.tolist()
        for variable, value in zip(self.columns.variables, values, strict=True):
            if not variable.fixed:
                variable.set_value(value, skip_validation=True)


def _only_objective(model: Model) -> Any:
    active = list(model.component_data_objects(pyo.Objective, active=True))
    if len(active) != 1:
        raise InputError(
            f"The model has {len(active)} active objectives. Keep one: "
            "model.objective.deactivate() drops ours."
        )
    return active[0]


def _met_falsely(what: str) -> InputError:
    return InputError(
        f"{what} rewards a larger connectivity variable. Those variables only bound connectivity from "
        "below, so it would be met falsely, by raising one for a pair that is cut. To keep two nodes "
        "connected, fix x to 0 along a path between them. If it is a valid inequality, add it to a "
        f"ConstraintList named `{VALID_CUTS}`, or return it from a separator."
    )
