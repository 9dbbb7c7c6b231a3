"""Keeping one of Pyomo's persistent solver objects in step with its model.

Such an object holds a copy, and solves that copy even if the model has changed. Pyomo has no public way to
ask what is in it, so this uses the private names that its Gurobi and CPLEX interfaces share.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.core.base.sos import SOSConstraintData
from pyomo.repn import generate_standard_repn

from ..errors import InputError

if TYPE_CHECKING:
    from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver as Interface
else:
    Interface = object


@contextmanager
def deactivated(components: list[Any]) -> Iterator[None]:
    for component in components:
        component.deactivate()
    try:
        yield
    finally:
        for component in components:
            component.activate()


class InStep(Interface):
    """A mix-in that remembers each row, variable and objective as it was when the solver got it."""

    _is_left_out: Callable[[Any], bool]  # Whether a row is one that the solver must never get.

    def _set_instance(self, model: Any, keywords: dict[str, Any]) -> None:
        self._as_loaded = ComponentMap()
        self._removed: set[Any] = set()
        self._held = ComponentSet()  # Counted as used, since Pyomo loads no value for any other variable.
        super()._set_instance(model, keywords)

    def _add_var(self, variable: Any, *batch: Any) -> None:
        super()._add_var(variable, *batch)
        self._as_loaded[variable] = _variable_state(variable)

    def update_var(self, var: Any) -> None:
        super().update_var(var)
        self._as_loaded[var] = _variable_state(var)

    def remove_var(self, var: Any) -> None:
        if var in self._held:
            self._held.remove(var)
            self._referenced_variables[var] -= 1
        super().remove_var(var)

    def _add_constraint(self, row: Any, *batch: Any) -> None:
        if row.active and not self._is_left_out(row):
            super()._add_constraint(row, *batch)
            self._as_loaded[row] = _row_state(row)
            self._removed.discard(row)

    def remove_constraint(self, con: Any) -> None:
        if not self._is_left_out(con):
            super().remove_constraint(con)
            self._removed.add(con)

    def _set_objective(self, objective: Any) -> None:
        super()._set_objective(objective)
        self._objective_as_loaded = _objective_state(objective)

    def _with_edits_to_the_solver(self) -> AbstractContextManager[None]:
        """For a while, deactivate what the user took out of the solver but left in the model."""
        model = self._pyomo_model
        # A row that is out of both comes back when it is activated.
        self._removed &= set(model.component_data_objects(pyo.Constraint, active=True))
        absent = list(self._removed)
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if any(objective is self._objective for objective in objectives):
            absent += [objective for objective in objectives if objective is not self._objective]
        return deactivated(absent)

    def _catch_up(self, needed: list[Any]) -> None:
        """Pass on the edits to the model that the solver has not been told of."""
        model, variables = self._pyomo_model, self._pyomo_var_to_solver_var_map
        for variable in needed:
            if variable in self._as_loaded and variable not in variables:
                raise InputError(
                    f"`{variable.name}` was removed from the solver, but the model still uses it. "
                    "Deactivate its block, or call dcndp.attach again."
                )
            if variable not in variables:
                self._add_var(variable)  # `add_var` refuses the x of a dummy, which is in no model.
            if not variable.fixed and variable not in self._held:  # It may be in lazy rows only.
                self._held.add(variable)
                self._referenced_variables[variable] += 1
        for variable in variables:
            if self._as_loaded.get(variable) != _variable_state(variable):
                self.update_var(variable)

        wanted = dict.fromkeys(model.component_data_objects(pyo.Constraint, active=True))
        for row in list(self._pyomo_con_to_solver_con_map):
            if isinstance(row, SOSConstraintData):
                self.remove_sos_constraint(row)
            elif row not in wanted or self._as_loaded.get(row) != _row_state(row):
                super().remove_constraint(row)
        for row in wanted:
            if row not in self._pyomo_con_to_solver_con_map and (row.has_lb() or row.has_ub()):
                self.add_constraint(row)
        for ordered_set in model.component_data_objects(pyo.SOSConstraint, active=True):
            self.add_sos_constraint(ordered_set)

        objective = next(model.component_data_objects(pyo.Objective, active=True))
        if objective is not self._objective or self._objective_as_loaded != _objective_state(objective):
            self.set_objective(objective)


def _variable_state(variable: Any) -> tuple[Any, ...]:
    return variable.bounds, variable.is_integer(), variable.value if variable.fixed else None


def _row_state(row: Any) -> tuple[Any, ...]:
    lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
    return lower, upper, *_terms(body)


def _objective_state(objective: Any) -> tuple[Any, ...]:
    return objective.sense, *_terms(objective.expr)


def _terms(expression: Any) -> tuple[Any, ...]:
    terms = generate_standard_repn(expression)
    variables = [*terms.linear_vars, *(variable for pair in terms.quadratic_vars for variable in pair)]
    return list(map(id, variables)), list(terms.linear_coefs), list(terms.quadratic_coefs), terms.constant
