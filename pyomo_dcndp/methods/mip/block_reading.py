"""One built model as it is now: its present data, and how far its formulation has been edited."""

import numpy as np
import pyomo.environ as pyo

from ...errors import InputError, check_magnitude
from ...formulations.indexing import ElementParam, Model, deletion_variables
from ...formulations.pair_sets import path_rows
from ...graph.compact import CONSTANT
from ...graph.compiled.jit import Array
from ...problem import Problem
from ...problem.compact import ROUNDING
from ...problem.restatement import with_costs, with_weights
from ...separation.family import Family
from .components import written_rows

# Rows that hold for the true connectivity whatever is deleted go in a component of this name.
VALID_CUTS = "valid_cuts"


class BlockReading:
    """`x` and `own` are its columns in a `ModelReading`: the deletion and the connectivity variables.

    It is `exact` while those can take their values from the graph with no loss. That ends with an `edit`
    to the formulation, and never holds for a formulation of the user's.
    """

    x: slice
    own: slice

    def __init__(self, model: Model) -> None:
        self.model, self.name = model, model.name
        self.formulation = model.as_built.formulation if model.parent_block() is not None else model.name
        stated, self._parts = model.lazy_family, model.as_built.parts
        self.family: Family | None = stated.separator if stated else None
        self.lazy: bool = bool(stated and stated.lazy)
        self.edit: str | None = None
        self.x_variables = deletion_variables(model)
        own = self._parts.get(stated.variable) if stated else None
        self.own_variables = list(own.values()) if own is not None else []
        self.own_rows = {id(row) for rows in model.as_built.rows.values() for row in rows}
        if stated:
            self._find_edits(stated.variable, stated.own_rows)
        self.problem = self._present_problem()

    @property
    def exact(self) -> bool:
        return self.family is not None and self.edit is None

    def is_as_built(self, name: str) -> bool:
        """Whether a named expression, row or objective still has the expression that we gave it."""
        part = self.model.component(name)
        return name in self._parts and getattr(part, "expr", None) is self._parts[name]

    def note_edit(self, edit: str) -> None:
        """Stop trusting the graph over the model. A lazy model has no other source for its rows."""
        if self.lazy:
            whole = "pbm" if self.formulation == "benders" else self.formulation
            raise InputError(
                f"{edit}, but this model has lazy rows, which would be added in their built-in form all the "
                f"same. Build it as `{whole}` with lazy=False, so that every row is there to edit; or "
                "write your own on dcndp.base_model, with its lazy rows in `model.separators`."
            )
        self.edit = self.edit or edit

    def note_reward(self, what: str) -> None:
        """Something would rather have a connectivity variable above its true value."""
        if self.lazy:
            raise InputError(
                f"{what} rewards a larger connectivity variable. The lazy rows only bound those from below, "
                "so it would be met falsely, by raising one for a pair that is cut. To keep two nodes "
                "connected, use `ecm`, which bounds them on both sides, or fix x to 0 along a path. If it "
                f"is a valid inequality, add it to a ConstraintList named `{VALID_CUTS}`, or return it from "
                "a separator. With lazy=False it is solved as written."
            )
        self.edit = self.edit or f"{what} rewards a larger connectivity variable"

    def check_bounds(self, lower: Array, integer: Array) -> None:
        """Take note of bounds and domains that keep the connectivity variables from their true values."""
        if (lower > 0).any():
            self.note_reward(f"The lower bound or fixing of `{self.own_variables[lower.argmax()].name}`")
        if (lower < 0).any():
            self.note_edit(f"`{self.own_variables[lower.argmin()].name}` may be negative")
        if integer.any() and not self.has_binary_values:
            self.edit = self.edit or f"`{self.own_variables[integer.argmax()].name}` must be whole"

    @property
    def has_binary_values(self) -> bool:
        """Whether each connectivity variable is truly 0 or 1."""
        if self._parts.get("y") is None:
            return False
        return path_rows(self.model).levels is not None or self.problem.compact.decay.kind == CONSTANT

    def misses_target(self, deleted: Array) -> bool:
        """Judged on the graph, since a large penalty blurs the row `target`."""
        compact, target = self.problem.compact, self.model.component("target")
        if target is None or not (target.active and self.exact and self.is_as_built("connectivity")):
            return False
        if self.is_as_built("target"):
            return not compact.meets_target(deleted)
        limit = self.limit_of("target", "connectivity")
        return limit is not None and bool(compact.total(deleted) > limit * (1 + ROUNDING))

    def limit_of(self, row_name: str, body_name: str) -> float | None:
        """The right side of an active row that says just `body <= limit`."""
        row = self.model.component(row_name)
        if (
            getattr(row, "ctype", None) is not pyo.Constraint
            or row.is_indexed()
            or not (row.active and len(row))
        ):
            return None
        as_built = row.body is self.model.component(body_name) and self.is_as_built(body_name)
        return row.ub if as_built and row.lb is None else None

    def _find_edits(self, variable: str, own_rows: tuple[str, ...]) -> None:
        model = self.model
        for name in ("x", variable, "cost", "weight"):
            if name not in self._parts or model.component(name) is not self._parts[name]:
                self.note_edit(f"`{name}` has been replaced")
        present = {id(row.expr) for row in written_rows(model)}
        for name in own_rows:
            built = model.as_built.rows.get(name)
            component = model.component(name)
            # With no single-edge rows to miss, a deactivated component still says what the user wants.
            dropped = not built and (component is None or not component.active)
            if built is None or dropped or not present.issuperset(map(id, built)):
                self.note_edit(f"Rows of `{model.name}.{name}` have been changed or dropped")

    def _present_problem(self) -> Problem:
        model, problem = self.model, self.model.problem
        if isinstance(model.component("cost"), ElementParam):
            costs = np.array([cost.value for cost in model.cost.values()], np.float64)
            if not np.array_equal(costs, problem.compact.costs[: len(costs)]):
                check_magnitude(costs.max(), "The largest cost")
                problem = with_costs(problem, costs)
        if self.family and self._parts.get("weight") is not None:
            pairs = path_rows(model).pairs
            weights = [float(weight.value) for weight in self._parts["weight"].values()]
            if not np.array_equal(weights, pairs.weight):
                check_magnitude(max(weights), "The largest weight")
                ends = zip(pairs.source.tolist(), pairs.partner.tolist(), strict=True)
                problem = with_weights(problem, dict(zip(ends, weights, strict=True)))
        budget = self.limit_of("budget", "spent")
        if problem.budget is not None and budget is not None and 0 <= budget != problem.budget:
            problem = problem.replace(budget=budget)
        return problem
