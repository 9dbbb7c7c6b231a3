"""The choices of one solve, beyond its limits."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError, one_of, whole_number

Callback = Callable[[Any, Any], Iterable[Any] | None]
REDUCTIONS = ("fixing", "inseparable", "simplicial", "dominance")


@dataclass(frozen=True)
class Settings:
    """See `solve` for their meaning."""

    solver: str = "auto"
    options: Mapping[str, Any] = field(default_factory=dict)
    separators: Sequence[Callback] = ()
    heuristics: Sequence[Callback] = ()
    separation: str = "exact"
    cut_limit: int | None = None
    odd_holes: bool = False
    primal_heuristic: bool = False
    leaf_fixing: bool = False
    reductions: Sequence[str] = REDUCTIONS
    warm_start: bool = True
    presolve: bool | None = None
    solver_cuts: bool | None = None
    iterations: int | None = None
    stagnation: int | None = None
    parents: int = 3

    def __post_init__(self) -> None:
        one_of(self.separation, ("exact", "trees"), "separation")
        for reduction in self.reductions:
            one_of(reduction, REDUCTIONS, "reduction")
        for name, least in (("cut_limit", 1), ("iterations", 0), ("stagnation", 1)):
            if getattr(self, name) is not None:
                whole_number(getattr(self, name), f"`{name}`", least)
        whole_number(self.parents, "`parents`", 2, 3)
        for callback in (*self.separators, *self.heuristics):
            if not callable(callback):
                raise InputError(f"{callback!r} is not a callback. Give a function of (model, point).")
