"""The built models within a Pyomo model, and the record of what each was built from."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from ..problem import Problem

Model = Any  # Pyomo has no type information.


class PathMode(Enum):
    """What becomes of the path rows. If nobody says, as under `pyomo solve`, they are written out."""

    WRITTEN = auto()
    LAZY = auto()  # An edit that contradicts them is refused.
    LAZY_IF_RECOGNISED = auto()  # An edit that contradicts them has them written out.


@dataclass
class AsBuilt:
    """The value of `model.as_built`."""

    formulation: str
    paths: PathMode | None = None
    variants: set[str] = field(default_factory=set)  # Those that the rows are declared to follow.
    problem: Problem | None = None
    components: dict[str, Any] = field(default_factory=dict)
    members: dict[str, tuple[Any, ...]] = field(default_factory=dict)  # Of the sets that we fill.


def is_built(model: Model) -> bool:
    return isinstance(getattr(model, "as_built", None), AsBuilt) and model.is_constructed()


def built_blocks(model: Model) -> list[Model]:
    """The active blocks that come from `build` or `create_instance`, the model itself included."""
    if not hasattr(model, "block_data_objects") or not model.is_constructed():
        return []
    return [block for block in model.block_data_objects(active=True) if is_built(block)]
