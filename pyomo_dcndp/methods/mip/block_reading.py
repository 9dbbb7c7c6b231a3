"""One built model as it is now: its present data, and how far it is still a known formulation."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ...errors import InputError, check_magnitude
from ...formulations.base import goal_constants, pair_weights
from ...formulations.blocks import Model, PathMode
from ...formulations.ignored_edits import check_meaning
from ...formulations.indexing import ElementParam, deletion_variables
from ...formulations.lazy_paths import write_paths
from ...graph.compact import CONSTANT
from ...graph.compiled.jit import Array
from ...graph.labelled import collector_paused
from ...problem import Problem
from ...problem.compact import ROUNDING
from ...problem.restatement import with_costs, with_weights
from ...separation.family import Family
from ...separation.paths import PathRows
from .recognition import Recognition, RowReader, Terms

# Rows that hold for the true connectivity whatever is deleted go in a component of this name.
VALID_CUTS = "valid_cuts"


class ReadAgain(Exception):
    """A block's path rows have been written out, so what has been read of the model is out of date."""


class BlockReading:
    """`x` and `own` are its columns in a `ModelReading`: the deletion and the connectivity variables.

    It is `exact` while those can take their values from the graph with no loss. That needs the rows of a
    known formulation, and ends with any `edit` that could move the variables off their true values.
    """

    x: slice
    own: slice

    @collector_paused()
    def __init__(self, model: Model) -> None:
        check_meaning(model)
        self.model, self.name = model, model.name
        self.formulation = model.as_built.formulation if model.parent_block() is not None else model.name
        self.x_variables = deletion_variables(model)
        own = _connectivity_variables(model)
        self.family: Family | None = None if own is None else model.lazy_family.separator
        self.own_variables = own or []
        self._reader = RowReader(self.x_variables, self.own_variables)
        self._known_terms: dict[int, Terms | None] = {}
        self.edit: str | None = None
        found = self._recognise()
        # An edit of `path` itself is refused, since it may have been meant for the rows that were not there.
        if found.missing not in (None, "path") and self._wrote_paths():
            found = self._recognise()
        self.own_rows = found.own_rows
        if found.missing and (self.family or self.lazy):
            self.note_edit(f"`{model.name}.{found.missing}` differs from the built-in one")
        self.problem = self._present_problem()

    @property
    def lazy(self) -> bool:
        return bool(self.model.lazy_family and self.model.lazy_family.lazy)

    @property
    def exact(self) -> bool:
        return self.family is not None and self.edit is None

    def note_edit(self, edit: str) -> None:
        """Stop trusting the graph over the model. A lazy model has no other source for its rows."""
        if self.lazy:
            whole = "it" if isinstance(self.model.lazy_family.separator, PathRows) else "`pbm`"
            raise InputError(
                f"{edit}, but this model has lazy rows, which would be added in their usual form all the "
                f"same. Build {whole} with lazy=False, so that every row is there to edit."
            )
        self.edit = self.edit or edit

    def note_reward(self, what: str) -> None:
        """Something would rather have a connectivity variable above its true value."""
        if self._wrote_paths():
            raise ReadAgain
        if self.lazy:
            raise InputError(
                f"{what} rewards a larger connectivity variable. The path rows only bound those from below, "
                "so the solver would raise one falsely, for a pair that is cut. Use `ecm`, which bounds them "
                "on both sides. To name a sum that you minimise, write z >= the sum and not an equation. A "
                f"valid inequality goes in a ConstraintList named `{VALID_CUTS}`."
            )
        self.edit = self.edit or f"{what} rewards a larger connectivity variable"

    def check_bounds(self, lower: Array, integer: Array) -> None:
        """Take note of bounds and domains that keep the connectivity variables from their true values."""
        if lower.any() and self._wrote_paths():
            raise ReadAgain
        if (lower > 0).any():
            self.note_reward(f"The lower bound or fixing of `{self.own_variables[lower.argmax()].name}`")
        if (lower < 0).any():
            self.note_edit(f"`{self.own_variables[lower.argmin()].name}` may be negative")
        if integer.any() and not self.has_binary_values:
            self.edit = self.edit or f"`{self.own_variables[integer.argmax()].name}` must be whole"

    @property
    def has_binary_values(self) -> bool:
        """Whether each connectivity variable is truly 0 or 1."""
        rows = self.family
        return isinstance(rows, PathRows) and (rows.levels is not None or rows.problem.decay.kind == CONSTANT)

    @property
    def has_negative_data(self) -> bool:
        """Only a changed domain lets `cost` or `weight` be so."""
        return bool(
            (self._costs < 0).any() or (isinstance(self.family, PathRows) and (self._weights < 0).any())
        )

    @cached_property
    def states_connectivity(self) -> bool:
        """Whether the expression `connectivity` is the sum of w g(d)."""
        part = self.model.component("connectivity")
        return _is_scalar(part, pyo.Expression) and self._is_connectivity(self._terms(part))

    @cached_property
    def budget(self) -> float | None:
        """The limit of the row `budget`, if that row limits just the cost."""
        terms, limit = self._limited("budget")
        return limit if self._is_cost(terms) else None

    @cached_property
    def target(self) -> float | None:
        """The limit of the row `target`, if that row limits just the connectivity."""
        terms, limit = self._limited("target")
        return limit if self._is_connectivity(terms) else None

    @cached_property
    def has_problems_target(self) -> bool:
        most = goal_constants(self.model)[1]
        return most is not None and self.target == pyo.value(most)

    def is_problems_objective(self, objective: Any) -> bool:
        terms = self._terms(objective)
        if self.problem.budget is None:
            return objective.is_minimizing() and self._is_cost(terms)
        if self.problem.penalty is None:
            return objective.is_minimizing() and self._is_connectivity(terms)
        ceiling = pyo.value(goal_constants(self.model)[0])
        if (
            terms is None
            or objective.is_minimizing()
            or not math.isclose(terms.constant, ceiling, rel_tol=1e-14)
        ):
            return False
        return self._is_connectivity(terms._replace(own=-terms.own, constant=0))

    def misses_target(self, deleted: Array) -> bool:
        """Judged on the graph, since a large penalty blurs the row `target`."""
        compact = self.problem.compact
        if not self.exact or self.target is None:
            return False
        if self.has_problems_target:
            return not compact.meets_target(deleted)
        return bool(compact.total(deleted) > self.target * (1 + ROUNDING))

    def _recognise(self) -> Recognition:
        model, family = self.model, self.model.lazy_family
        if self.family is None:
            return Recognition(family and family.variable, set())
        found = self._reader.recognise(model, family)
        if self.lazy and isinstance(self.family, PathRows):  # These decide the unwritten rows too.
            if model.component("path") is not model.as_built.components["path"] or not model.path.active:
                return found._replace(missing="path")
            if self.family.levels is not None and list(model.LEVELS) != self.family.levels.tolist():
                return found._replace(missing="LEVELS")
        return found

    def _wrote_paths(self) -> bool:
        """A page's rows were left lazy on our own initiative, so an edit that this cannot serve undoes it."""
        model = self.model
        optional = self.lazy and model.as_built.paths is PathMode.LAZY_IF_RECOGNISED
        if not optional or model.lazy_family.name != "paths":
            return False
        write_paths(model)
        return True

    def _terms(self, part: Any) -> Terms | None:
        """Of an expression or objective. `connectivity` is long, and is often all that another one holds."""
        while getattr(part, "ctype", None) in (pyo.Expression, pyo.Objective) and part.expr is not None:
            part = part.expr
        if id(part) not in self._known_terms:
            self._known_terms[id(part)] = self._reader.terms(part)
        return self._known_terms[id(part)]

    def _limited(self, name: str) -> tuple[Terms | None, float | None]:
        """The two sides of an active row that has only an upper limit."""
        row = self.model.component(name)
        if not (_is_scalar(row, pyo.Constraint) and row.active):
            return None, None
        lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
        return (self._reader.terms(body), upper) if lower is None else (None, None)

    def _is_cost(self, terms: Terms | None) -> bool:
        shown = np.arange(len(self._costs)) < len(self.model.problem.elements)
        return _equals(terms, self._costs * shown, np.zeros(len(self.own_variables)))

    def _is_connectivity(self, terms: Terms | None) -> bool:
        rows, factors = self.family, np.ones(len(self.own_variables))
        if isinstance(rows, PathRows):
            factors = self._weights[rows.pair_of]
            if rows.levels is not None:
                factors = factors * self.model.level_table[1][np.searchsorted(rows.levels, rows.level_of)]
        return rows is not None and _equals(terms, np.zeros(len(self.x_variables)), factors)

    @cached_property
    def _costs(self) -> Array:
        costs = self.model.problem.compact.costs.copy()
        if isinstance(self.model.component("cost"), ElementParam):
            costs[: len(self.model.cost)] = [cost.value for cost in self.model.cost.values()]
        return costs

    @cached_property
    def _weights(self) -> Array:
        mutable = pair_weights(self.model)
        return (
            self.model.pair_table.weight if mutable is None else np.array([w.value for w in mutable], float)
        )

    def _present_problem(self) -> Problem:
        problem, pairs = self.model.problem, getattr(self.model, "pair_table", None)
        if not np.array_equal(self._costs, problem.compact.costs):
            check_magnitude(self._costs.max(), "The largest cost")
            problem = with_costs(problem, self._costs)
        if pairs is not None and not np.array_equal(self._weights, pairs.weight):
            if problem.parts.scenarios is not None:
                raise InputError(
                    "`weight` cannot be changed under scenarios. Give the problem a demand instead."
                )
            check_magnitude(self._weights.max(), "The largest weight")
            ends = zip(pairs.source.tolist(), pairs.partner.tolist(), strict=True)
            problem = with_weights(problem, dict(zip(ends, self._weights.tolist(), strict=True)))
        if problem.budget is not None and self.budget is not None and 0 <= self.budget != problem.budget:
            problem = problem.replace(budget=self.budget)
        return problem


def _connectivity_variables(model: Model) -> list[Any] | None:
    """None unless the model has just the variables of the formulation that it may be."""
    family = model.lazy_family
    variable = family and model.component(family.variable)
    if getattr(variable, "ctype", None) is not pyo.Var or variable.is_reference():
        return None
    return list(variable.values()) if tuple(variable.keys()) == family.keys else None


def _is_scalar(component: Any, ctype: Any) -> bool:
    return getattr(component, "ctype", None) is ctype and not component.is_indexed() and len(component) > 0


def _equals(terms: Terms | None, x: Array, own: Array) -> bool:
    if terms is None or terms.has_others or terms.constant:
        return False
    return np.array_equal(terms.x, x) and np.allclose(terms.own, own, rtol=1e-13, atol=0)
