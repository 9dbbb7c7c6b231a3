"""Changes that Pyomo accepts but that never reach the rows. Each is refused by name."""

from typing import Any

import pyomo.environ as pyo

from ..dat import schema
from ..errors import InputError
from ..problem.views import variant_features
from .blocks import Model
from .indexing import LabelSet
from .path_cuts import PathCuts

_FIXED_DATA = {*schema.NAMES, "distance", "best", "drop", "intact", "P", "d"} - {"B"}
# Names of the format that a model may well want for data of its own.
_COMMON_WORDS = ("M", "p", "beta", "floor", "source", "sink", "label", "length", "demand")
_REBUILD = "Change the problem, as with problem.replace(...), and build the model again."


def record(model: Model) -> None:
    """Note the components of a model that has just been built."""
    kinds = (pyo.Set, pyo.Param, pyo.Var, pyo.Expression, pyo.Constraint)
    model.as_built.components = parts = dict(model.component_map(kinds).items())
    filled = (name for name in parts if isinstance(parts[name], LabelSet) or name in ("LEVELS", "GROUPS"))
    model.as_built.members |= {name: tuple(parts[name]) for name in filled if parts[name].ctype is pyo.Set}


def refuse_new_data(model: Model, declared_again: list[str]) -> None:
    for name in declared_again:
        if name not in _COMMON_WORDS and model.component(name).ctype in (pyo.Set, pyo.Param):
            raise InputError(
                f"The model declares `{name}` again, which would be ignored: its value comes from the "
                "problem. Give it in the .dat file or as an option, or choose another name."
            )


def check_meaning(model: Model) -> None:
    """Refuse a model whose rows do not follow its problem, or no longer follow its sets and parameters."""
    built = model.as_built
    if model.problem is not built.problem:
        raise InputError(f"`{model.name}.problem` has been replaced, but its rows have not. {_REBUILD}")
    _check_variants(model)
    for name, members in built.members.items():
        now = model.component(name)
        if now is not None and tuple(now) != members:
            raise InputError(
                f"`{now.name}` has been changed, but the rows do not follow it. {_REBUILD} To protect an "
                "element in this model, call model.x[element].fix(0)."
            )
    for name, before in built.components.items():
        now = model.component(name)
        if now is None or now is before or before.ctype in (pyo.Set, pyo.Constraint):
            continue
        if (before.ctype is pyo.Param and name in _FIXED_DATA) or _is_used(before, model):
            mutable = getattr(before, "mutable", False)
            raise InputError(
                f"`{now.name}` has been declared a second time, but the rows still use the old one. "
                + ("Assign values to the old one instead, as in model.B = 2." if mutable else _REBUILD)
            )
    budget = model.component("B")
    if model.problem.budget is None and budget is built.components["B"] and budget.value is not None:
        if not _is_used(budget, model):
            raise InputError(f"`B` has been set, but this model has a target and no budget row. {_REBUILD}")


def _check_variants(model: Model) -> None:
    if any(isinstance(separator, PathCuts) for separator in model.separators):
        return
    present = variant_features(model.problem)
    if unknown := [name for name in present if name not in model.as_built.variants]:
        words = " or ".join(present[name] for name in unknown)
        raise InputError(
            f"The model `{model.name}` cannot take {words}, since it does "
            f"not declare that its rows follow them. If they do, call dcndp.refuse(model, takes={unknown})."
        )


def _is_used(component: Any, model: Model) -> bool:
    """Whether any active row or objective, in the model or its parents, refers to the component."""
    wanted = {id(part) for part in component.values()} | {id(component)}
    rows = model.model().component_data_objects((pyo.Constraint, pyo.Objective), active=True)
    pending = [row.expr for row in rows]
    while pending:
        node = pending.pop()
        if id(node) in wanted:
            return True
        if hasattr(node, "is_expression_type") and node.is_expression_type():
            pending += node.args
    return False
