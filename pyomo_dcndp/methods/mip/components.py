"""What a model may hold. Anything that a solve would otherwise ignore is refused here, by its name."""

from collections.abc import Iterator
from itertools import product
from numbers import Real
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.core.base.component import Component
from pyomo.core.base.constraint import IndexedConstraint
from pyomo.core.expr.relational_expr import RelationalExpression
from pyomo.core.kernel.constraint import IConstraint

from ...errors import InputError
from ...formulations.blocks import Model, is_built
from ...formulations.lazy import Separators
from ...graph.compiled.jit import Array
from ...solvers.program import Columns, Sos

BRANCHING_SUFFIXES, LP_SUFFIXES = ("priority", "direction"), ("dual", "rc")
# By name, so that the packages that define them need not be imported.
_UNDERSTOOD = (
    "Block",
    "Var",
    "BooleanVar",
    "Constraint",
    "Objective",
    "Expression",
    "Param",
    "Suffix",
    "Port",
    "Set",
    "RangeSet",
    "SetOf",
    "ContinuousSet",
    "BuildAction",
    "BuildCheck",
    "ExternalFunction",
)
_TRANSFORMATIONS = {
    "LogicalConstraint": "contrib.logical_to_disjunctive",
    "Disjunct": "gdp.bigm",
    "Disjunction": "gdp.bigm",
    "Complementarity": "mpec.simple_disjunction",
    "DerivativeVar": "dae.finite_difference",
    "Integral": "dae.finite_difference",
    "Arc": "network.expand_arcs",
}
_NOT_SETTINGS = {"bounds", "lb", "ub", "lower", "upper", "fixed", "within"}  # Of a whole indexed Var.
_NEEDS_A_SOLVER = (
    "It can be used only when dcndp.solve gives the model to a MIP solver, so call that with no method."
)


class GeneratedRows(IndexedConstraint):
    """The rows that `bound` leaves to go with their duals. They may not outlast an edit, so none is read."""


def is_left_out(component: Any) -> bool:
    """Whether a Constraint is a guard or was generated, and so is no part of what the model says."""
    return hasattr(component, "written_as_guard") or isinstance(component, GeneratedRows)


def remove_generated_rows(model: Model) -> None:
    for component in list(model.component_objects(pyo.Constraint)):
        if isinstance(component, GeneratedRows):
            component.parent_block().del_component(component)


def written_rows(model: Model) -> Iterator[Any]:
    """Every active row, but for the guards and the rows that `bound` has left."""
    for component in model.component_objects(pyo.Constraint, active=True):
        if type(component).__name__ == "MatrixConstraint":  # Its rows have no expression.
            raise InputError(f"`{component.name}` is a MatrixConstraint. Write its rows as a Constraint.")
        if not is_left_out(component):
            yield from (row for row in component.values() if row.active)


def active_rows(model: Model) -> Iterator[Any]:
    """The written rows, for a caller that takes nothing else. Whatever else the model holds is refused."""
    check_components(model, for_solver=False)
    return written_rows(model)


def check_components(model: Model, for_solver: bool) -> None:
    """A MIP solver can also be given special ordered sets and branching suffixes."""
    for block, kind in product(model.block_data_objects(active=True), ("separators", "heuristics")):
        if block is not model and not is_built(block) and own_callbacks(block, kind):
            raise InputError(
                f"`{block.name}.{kind}` would be ignored. Put them on the model that you solve, or on a "
                "block from dcndp.build."
            )
    _check_attributes(model)
    for component in model.component_objects(active=True):
        kind = component.ctype.__name__
        if kind == "Suffix":
            _check_suffix(component, for_solver)
        elif kind not in _UNDERSTOOD and not (kind == "SOSConstraint" and for_solver):
            parts = component.values() if component.is_indexed() else [component]
            if any(getattr(part, "active", True) for part in parts):
                way_out = _NEEDS_A_SOLVER if kind == "SOSConstraint" else "Write it as linear rows."
                if kind in _TRANSFORMATIONS:
                    way_out = f'First call TransformationFactory("{_TRANSFORMATIONS[kind]}").apply_to(model).'
                raise InputError(f"`{component.name}` is a {kind}, which would be ignored. {way_out}")


def _check_attributes(model: Model) -> None:
    """Pyomo keeps `model.c = model.x[1] <= 0` as a plain attribute, and no solver sees it."""
    for block in model.block_data_objects(active=True):
        for name, value in vars(block).items():
            if isinstance(value, pyo.Var) and (stray := _NOT_SETTINGS & vars(value).keys()):
                raise InputError(
                    f"`{value.name}.{min(stray)}` has been assigned, which Pyomo ignores. Use setlb, setub, "
                    "fix or `domain`."
                )
            if isinstance(value, RelationalExpression | IConstraint):
                if not any(row.expr is value for row in model.component_data_objects(pyo.Constraint)):
                    raise InputError(
                        f"`{block.name}.{name}` is not a Constraint, so it would be ignored. Write "
                        f"model.{name} = pyo.Constraint(expr=...)."
                    )


def _check_suffix(suffix: Any, for_solver: bool) -> None:
    if suffix.local_name in BRANCHING_SUFFIXES:
        if len(suffix) and not for_solver:
            raise InputError(f"The Suffix `{suffix.name}` would be ignored. {_NEEDS_A_SOLVER}")
    elif suffix.local_name in LP_SUFFIXES and suffix.import_enabled():
        return
    elif suffix.import_enabled() or (suffix.export_enabled() and len(suffix)):
        raise InputError(
            f"The Suffix `{suffix.name}` would be ignored, so deactivate it. `priority` and `direction` "
            "are passed to the solver, and dcndp.bound fills in `dual` and `rc`."
        )


def own_callbacks(holder: Model, kind: str) -> list[Any]:
    """The `separators` or `heuristics` that a block holds, as a list or as a single function."""
    functions = getattr(holder, kind, None)
    if isinstance(functions, Component) and not isinstance(functions, Separators):
        return []  # A set or rows of the user's, which have the name by chance.
    return [functions] if callable(functions) else list(functions or ())


def suffixes(model: Model, *names: str) -> list[Any]:
    """The active Suffixes of these names, on any block."""
    return [each for each in model.component_objects(pyo.Suffix, active=True) if each.local_name in names]


def ordered_sets(model: Model, columns: Columns) -> tuple[Sos, ...]:
    found = []
    for each in model.component_data_objects(pyo.SOSConstraint, active=True):
        if each.level not in (1, 2):
            raise InputError(f"`{each.name}` is of type {each.level}. Solvers take only SOS1 and SOS2.")
        members = [columns.number(v, each) for v, _ in sorted(each.get_items(), key=lambda item: item[1])]
        if len(members) > each.level:
            found.append(Sos(each.name, each.level, np.array(members)))
    return tuple(found)


def branching(model: Model, variables: list[Any]) -> dict[str, Array]:
    """Each branching Suffix that has values, as one for each variable."""
    given: dict[str, Any] = {}
    for suffix in suffixes(model, *BRANCHING_SUFFIXES):
        least, most = (0, 2**31 - 1) if suffix.local_name == "priority" else (-1, 1)
        # What is said of one variable overrides what is said of all that are indexed with it.
        for key, value in sorted(suffix.items(), key=lambda item: not item[0].is_indexed()):
            is_whole = isinstance(value, Real) and float(value).is_integer()
            if not (key.ctype is pyo.Var and is_whole and least <= value <= most):
                raise InputError(
                    f"`{suffix.name}` gives {value!r} for `{key.name}`. It takes variables, and whole "
                    f"numbers from {least} to {most}."
                )
            members = key.values() if key.is_indexed() else [key]
            given.setdefault(suffix.local_name, ComponentMap()).update((each, value) for each in members)
    return {name: np.array([values.get(v, 0) for v in variables], np.int64) for name, values in given.items()}


def only_objective(model: Model) -> Any:
    active = list(model.component_data_objects(pyo.Objective, active=True))
    if not active:
        raise InputError("The model has no active objective. Give it one, as dcndp.add_goal does.")
    if len(active) > 1:
        ours = [each.name for each in active if each.local_name == "objective"] or ["objective"]
        calls = " and ".join(f"model.{name}.deactivate()" for name in ours[:3])
        raise InputError(f"The model has {len(active)} active objectives. Keep one: {calls} drops ours.")
    return active[0]
