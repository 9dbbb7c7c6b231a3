"""Changes that Pyomo accepts but that never reach the rows. Each is refused by name."""

import math
from collections.abc import Collection
from numbers import Real
from typing import Any

import pyomo.environ as pyo

from ..dat import schema
from ..errors import InputError
from ..problem.views import variant_features
from .blocks import AsBuilt, Model
from .indexing import ElementParam, LabelSet
from .lazy import check_guard
from .path_cuts import PathCuts

_FIXED_DATA = {*schema.NAMES, "distance", "best", "drop", "intact", "P", "d"} - {"B"}
# Names of the format that a model may well want for data of its own.
_COMMON_WORDS = ("M", "p", "beta", "floor", "source", "sink", "label", "length", "demand")
_REBUILD = "Change the problem, as with problem.replace(...), and build the model again."
_AS_DATA = "Give its value in the .dat file, or as an option of the problem."


def record(model: Model, built: AsBuilt) -> None:
    """Note the components of a model that has just been built."""
    kinds = (pyo.Set, pyo.Param, pyo.Var, pyo.Expression, pyo.Constraint)
    built.components = parts = dict(model.component_map(kinds).items())
    filled = (name for name in parts if isinstance(parts[name], LabelSet) or name in ("LEVELS", "GROUPS"))
    built.members |= {name: tuple(parts[name]) for name in filled if parts[name].ctype is pyo.Set}


def mark_derived(model: Model, *names: str) -> None:
    """Data for these components would reach some rows and not others."""
    for name in names:
        model.component(name).follows_problem = True


def check_declarations(abstract: Model, given: Collection[str]) -> None:
    """Refuse an abstract model that sets or replaces what the problem states. The data gives these names."""
    names = list(abstract.component_map())
    later = set(names[names.index("read_problem") :])
    for name, part in abstract.component_map((pyo.Set, pyo.Param)).items():
        if name in schema.NAMES and name in later and not _is_own(part, given):
            raise InputError(
                f"The model declares `{name}` again, but the problem would not follow it. {_AS_DATA} If it "
                "means something else, choose another name."
            )
        if name in given and hasattr(part, "follows_problem"):
            raise InputError(
                f"The data gives `{name}`, which follows from the problem. Leave it out. Lengths go in "
                "`length`, costs in `node_cost` or `edge_cost`, and what may be deleted in `CANDIDATE_NODES` "
                "or `CANDIDATE_EDGES`."
            )
        is_ours = name not in later and name in schema.NAMES or isinstance(part, ElementParam)
        if is_ours and part.ctype is pyo.Param and (part._data or part.default() not in (None, part.NoValue)):
            raise InputError(
                f"The model sets `{name}` before it is built, which would be ignored. {_AS_DATA}"
            )
    for name in ("budget", "target", "objective"):
        if name in vars(abstract) and name not in names and "state_goal" in names:
            raise InputError(f"The model sets `{name}`, which is the name of a part of its goal. {_AS_DATA}")
    for name in ("ELEMENTS", "cost", "x"):
        if "spent" in names and name in names[names.index("spent") :]:
            raise InputError(
                f"The model declares `{name}` again, but base_model has declared it already. Use that one, "
                "or choose another name."
            )


def _is_own(part: Any, given: Collection[str]) -> bool:
    """Whether a component with a name of the format cannot have been meant for the problem."""
    on_pairs = part.is_indexed() and part.index_set().local_name in ("EDGES", "PAIRS")
    return part.local_name in _COMMON_WORDS and part.local_name not in given and not on_pairs


def check_meaning(model: Model) -> None:
    """Refuse a model whose rows do not follow its problem, or no longer follow its sets and parameters."""
    built = model.as_built
    if model.problem is not built.problem:
        raise InputError(f"`{model.name}.problem` has been replaced, but its rows have not. {_REBUILD}")
    check_variants(model)
    check_guard(model)
    check_unchanged(model, built)
    _check_goal(model)


def check_unchanged(model: Model, built: AsBuilt) -> None:
    """Refuse a set that has been changed, and a component that has been replaced but is still in rows."""
    variable = "x" if "x" in built.components else "y"
    for name, members in built.members.items():
        now = model.component(name)
        if now is not None and tuple(now) != members:
            raise InputError(
                f"`{now.name}` has been changed, but the rows do not follow it. {_REBUILD} To rule out an "
                f"element in this model, call model.{variable}[element].fix(0)."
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


def _check_goal(model: Model) -> None:
    has_budget, budget = model.problem.budget is not None, model.component("B")
    row = model.component("budget" if has_budget else "target")
    if row is not None and row.ctype is not pyo.Constraint and model.component("state_goal") is not None:
        raise InputError(
            f"`{row.name}` has been declared as a {row.ctype.__name__}, so the model has lost its row of "
            "that name. Choose another name for yours."
        )
    if budget is not model.as_built.components["B"]:
        return
    value = budget(exception=False)
    if has_budget and not (isinstance(value, Real) and not math.isnan(value)):
        raise InputError(f"`{budget.name}` has been set to {value!r}. Give it a number.")
    if not has_budget and value is not None and not _is_used(budget, model):
        raise InputError(f"`B` has been set, but this model has a target and no budget row. {_REBUILD}")


def check_variants(model: Model) -> None:
    if any(isinstance(separator, PathCuts) for separator in model.separators):
        return
    present = variant_features(model.problem)
    if unknown := [name for name in present if name not in model.as_built.variants]:
        words = " or ".join(present[name] for name in unknown)
        raise InputError(
            f"The model `{model.name}` cannot take {words}, since it does "
            f"not declare that its rows follow them. If they do, call dcndp.refuse(model, takes={unknown})."
        )


class Snapshot:
    """A model's rows, objectives, limits and mutable parameters as they are now."""

    def __init__(self, model: Model) -> None:
        kinds = (pyo.Var, pyo.Constraint, pyo.SOSConstraint, pyo.Objective, pyo.Expression, pyo.Param)
        self._model, self._held = model, []
        for block in model.block_data_objects(active=True):
            for component in block.component_objects(kinds, descend_into=False):
                if component.ctype is not pyo.Param:
                    self._held += [(part, _state(part)) for part in component.values()]
                elif component.mutable:
                    self._held += [(part, _state(part)) for part in component.sparse_values()]
            self._held.append((block, _state(block)))

    def changed(self) -> Any:
        """A part that has changed since. A parameter that no row uses, such as a counter, is free to."""
        changed = (part for part, before in self._held if _state(part)[0] != before[0])
        for part in {id(part.parent_component()): part for part in changed}.values():
            if part.ctype is not pyo.Param or _is_used(part.parent_component(), self._model):
                return part
        return None


def _state(part: Any) -> tuple[Any, Any]:
    """What to compare, and the expression, which is held so that its id stays its own."""
    if part.ctype is pyo.Var:
        return (part.bounds, part.is_integer(), part.value if part.fixed else None), None
    if part.ctype is pyo.Param:
        return [part(exception=False)], None  # In a list, NaN equals itself.
    expression = part.expr if part.ctype in (pyo.Constraint, pyo.Objective, pyo.Expression) else None
    sense = part.sense if part.ctype is pyo.Objective else None
    return (getattr(part, "active", True), id(expression), sense), expression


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
