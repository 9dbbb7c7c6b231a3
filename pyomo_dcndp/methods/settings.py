"""The choices of one solve, beyond its limits: each with its default, its users and its help."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from ..errors import InputError, one_of, whole_number

Callback = Callable[[Any, Any], Iterable[Any] | None]
REDUCTIONS = ("fixing", "inseparable", "simplicial", "dominance", "chains")


def _setting(default: Any, users: str, help: str = "", panel: str = "Switches") -> Any:
    """`users` names the groups of `used_by` that it belongs to. A setting with no help has no flag."""
    return field(default=default, metadata={"users": users.split(), "help": help, "panel": panel})


@dataclass
class Settings:
    """See `solve` for their meaning. Those of type `Any` are given in several forms, and kept in one."""

    solver: str = _setting("auto", "model", "scip, highs, gurobi, cplex, or a Pyomo name.", "Solving")
    options: Any = _setting(None, "model")  # A dictionary.
    separators: Any = _setting((), "model")  # A list of callbacks, like the next.
    heuristics: Any = _setting((), "model")
    iterations: int | None = _setting(None, "heuristic", "Heuristics: stop after this many.", "Solving")
    stagnation: int | None = _setting(
        None, "heuristic", "Heuristics: stop after this many with no gain.", "Solving"
    )
    parents: int = _setting(3, "centrality", "centrality: 3 or 2 parents.")
    separation: str = _setting("exact", "paths", "exact, or trees for Algorithm 1.")
    cut_limit: int | None = _setting(None, "paths", "The most path rows per round.")
    odd_holes: bool = _setting(False, "pairs", "Add odd-hole cuts.")
    primal_heuristic: bool = _setting(False, "model", "The LP-guided heuristic.")
    leaf_fixing: bool = _setting(False, "tree model", "Keep leaves where that is valid.")
    reductions: Any = _setting(True, "tree", "The reductions of auto, tree and benders.")  # Of `REDUCTIONS`.
    warm_start: bool = _setting(True, "tree model", "Our own start and rounding.")
    presolve: bool | None = _setting(None, "model", "The solver's presolve.")
    solver_cuts: bool | None = _setting(None, "model", "The solver's own cuts.")

    def __post_init__(self) -> None:
        self.options = dict(self.options or {})
        self.separators, self.heuristics = _listed(self.separators), _listed(self.heuristics)
        chosen = REDUCTIONS if self.reductions is True else self.reductions or ()
        self.reductions = [one_of(name, REDUCTIONS, "reduction") for name in _listed(chosen)]
        one_of(self.separation, ("exact", "trees"), "separation")
        for name, least in (("cut_limit", 1), ("iterations", 0), ("stagnation", 1)):
            if getattr(self, name) is not None:
                whole_number(getattr(self, name), f"`{name}`", least)
        whole_number(self.parents, "`parents`", 2, 3)
        for callback in (*self.separators, *self.heuristics):
            if not callable(callback):
                raise InputError(f"{callback!r} is not a callback. Give a function of (model, point).")

    @classmethod
    def among(cls, keywords: Mapping[str, Any]) -> "Settings":
        return cls(**{one.name: keywords[one.name] for one in fields(cls) if one.name in keywords})

    def only(self, *names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names}

    def given(self) -> list[str]:
        """The names of those that differ from their defaults."""
        return [name for name, default in vars(Settings()).items() if getattr(self, name) != default]

    def unused_notes(self, user: str, uses: Collection[str], gap: float) -> list[str]:
        given = self.given() + ["gap"] * bool(gap)
        return [f"{user} does not use `{name}`." for name in given if name not in uses]


def used_by(group: str) -> frozenset[str]:
    """The settings of the tree, of any model, of one with pairs or paths, or of the heuristics."""
    return frozenset(one.name for one in fields(Settings) if group in one.metadata["users"])


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
