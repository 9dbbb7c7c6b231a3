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

    solver: str = _setting(
        "auto", "model", "The MIP solver: scip, highs, gurobi, cplex, or another that Pyomo knows.", "Solving"
    )
    options: Any = _setting(None, "model")  # A dictionary.
    separators: Any = _setting((), "model")  # A list of callbacks, like the next.
    heuristics: Any = _setting((), "model")
    iterations: int | None = _setting(
        None, "heuristic", "Stop a heuristic after this many iterations.", "Solving"
    )
    stagnation: int | None = _setting(
        None, "heuristic", "Stop a heuristic after this many iterations without improvement.", "Solving"
    )
    parents: int = _setting(
        3, "centrality", "How many sets the method centrality combines at a time: 3 or 2."
    )
    separation: str = _setting(
        "exact",
        "paths",
        "How to find violated path constraints: exact, or trees for the thesis's Algorithm 1.",
    )
    cut_limit: int | None = _setting(None, "paths", "Add at most this many path constraints in each round.")
    odd_holes: bool = _setting(
        False, "pairs", "Add the thesis's odd-hole cuts, which come from cycles of odd length."
    )
    primal_heuristic: bool = _setting(
        False, "model", "Use the thesis's heuristic, which builds sets from LP solutions."
    )
    leaf_fixing: bool = _setting(
        False, "tree model", "Never delete a leaf if deleting its neighbour is at least as good."
    )
    reductions: Any = _setting(  # A list of `REDUCTIONS`.
        True, "tree", "Let auto, tree and benders shrink the problem before they search."
    )
    warm_start: bool = _setting(
        True, "tree model", "Start from a heuristic's set, and round LP solutions to find better ones."
    )
    presolve: bool | None = _setting(None, "model", "Let the solver simplify the model before it searches.")
    solver_cuts: bool | None = _setting(None, "model", "Let the solver add cuts of its own.")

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
