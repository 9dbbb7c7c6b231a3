"""The built models within a Pyomo model, and the record that tells whether they have been edited."""

from dataclasses import dataclass, field
from typing import Any

from ..problem import Problem

Model = Any  # Pyomo has no type information.


@dataclass
class AsBuilt:
    """The parts that our code made. Pyomo's expressions never change, so an edit puts another in place."""

    formulation: str
    rows: dict[str, list[Any]] = field(default_factory=dict)  # By constraint: the expression of each row.
    parts: dict[str, Any] = field(default_factory=dict)  # By name: a component, or else its expression.


def is_built(model: Model) -> bool:
    return isinstance(getattr(model, "problem", None), Problem) and model.is_constructed()


def built_blocks(model: Model) -> list[Model]:
    """The active blocks that come from `build` or `create_instance`, the model itself included."""
    if not hasattr(model, "block_data_objects") or not model.is_constructed():
        return []
    return [block for block in model.block_data_objects(active=True) if is_built(block)]


def ours(component: Any) -> Any:
    """Mark a component of an abstract model, so that a user's replacement is not taken for it."""
    component.declared_by_dcndp = True
    return component


def is_ours(component: Any) -> bool:
    return getattr(component, "declared_by_dcndp", False)
