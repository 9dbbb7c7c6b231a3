"""What a model may hold. Anything that a solve would otherwise ignore is refused here, by its name."""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from ...errors import InputError
from ...formulations.indexing import Model
from ...formulations.lazy import GUARD

# `bound` leaves its rows under this name, to go with their duals. They are found afresh by each solve.
GENERATED = "generated_rows"
BRANCHING_SUFFIXES, LP_SUFFIXES = ("priority", "direction"), ("dual", "rc")
# By name, so that the packages that define them need not be imported.
_UNDERSTOOD = (
    *("Block", "Var", "BooleanVar", "Constraint", "Objective", "Expression", "Param", "Suffix", "Port"),
    *("Set", "RangeSet", "SetOf", "ContinuousSet", "BuildAction", "BuildCheck", "ExternalFunction"),
)
_TRANSFORMATIONS = {
    "LogicalConstraint": "core.logical_to_linear",
    "Disjunct": "gdp.bigm",
    "Disjunction": "gdp.bigm",
    "Complementarity": "mpec.simple_disjunction",
    "DerivativeVar": "dae.finite_difference",
    "Integral": "dae.finite_difference",
    "Arc": "network.expand_arcs",
}
_NEEDS_A_SOLVER = "Only a MIP solver takes it, on a model that is solved by its own formulation."


def written_rows(model: Model) -> Iterator[Any]:
    """Every active row, but for the guards and the rows that `bound` has left."""
    for component in model.component_objects(pyo.Constraint, active=True):
        if component.local_name not in (GUARD, GENERATED):
            yield from (row for row in component.values() if row.active)


def active_rows(model: Model) -> Iterator[Any]:
    """The written rows, for a caller that takes nothing else. Whatever else the model holds is refused."""
    check_components(model, for_solver=False)
    return written_rows(model)


def check_components(model: Model, for_solver: bool) -> None:
    """A MIP solver can also be given special ordered sets and branching suffixes."""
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


def suffixes(model: Model, *names: str) -> list[Any]:
    """The active Suffixes of these names, on any block."""
    return [each for each in model.component_objects(pyo.Suffix, active=True) if each.local_name in names]


def only_objective(model: Model) -> Any:
    active = list(model.component_data_objects(pyo.Objective, active=True))
    if len(active) != 1:
        ours = [each.name for each in active if each.local_name == "objective"] or ["objective"]
        calls = " and ".join(f"model.{name}.deactivate()" for name in ours[:3])
        raise InputError(f"The model has {len(active)} active objectives. Keep one: {calls} drops ours.")
    return active[0]
