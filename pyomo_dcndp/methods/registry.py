"""The methods. Help reads this, so it imports nothing heavy and names each runner as text."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

from .settings import used_by

# `gap` is among the settings here, since a method with no bound cannot use it.
TREE, MODEL = used_by("tree") | {"gap"}, used_by("model") | {"gap"}
PATH_ROWS, HEURISTIC = used_by("paths"), used_by("heuristic")
PAIR_MODEL = MODEL | PATH_ROWS | used_by("pairs")


@dataclass(frozen=True)
class Method:
    """A way to solve a problem."""

    runner: str  # "module:function". It takes the problem, the settings, and the incumbent to improve.
    uses: frozenset[str] = frozenset()  # Any other setting that is given gets a note.
    cannot_take: tuple[str, ...] = ()  # Features of a problem, as in `formulations.scope`.
    kind: str = "search"  # Or "heuristic", which proves nothing; or "formulation", which has a Pyomo model.
    takes_rows: bool = True  # Whether the runner keeps to a model's side rows.

    def load(self) -> Callable[..., None]:
        module, function = self.runner.split(":")
        return getattr(import_module(module, __package__), function)


def _formulation(uses: frozenset[str], *refused: str, runner: str = ".runners:formulation") -> Method:
    """`refused` is what the formulation's page refuses, so that it is known without Pyomo."""
    return Method(runner, uses, refused, "formulation", takes_rows=False)


METHODS = {
    "auto": Method(".runners:auto", TREE | {"solver"}),
    "tree": Method(".runners:tree", TREE),
    "pbm": _formulation(PAIR_MODEL),
    "pbml": _formulation(PAIR_MODEL, "fractional lengths"),
    "ecm": _formulation(
        PAIR_MODEL - PATH_ROWS, "edge deletion", "facilities", "groups", "scenarios", "lengths"
    ),
    "subdivision": _formulation(PAIR_MODEL, "node deletion"),
    "benders": _formulation(MODEL | TREE, runner=".auto:solve_by_solver"),
    "memetic": Method(".runners:memetic", HEURISTIC, kind="heuristic"),
    "centrality": Method(
        ".runners:centrality",
        HEURISTIC | used_by("centrality"),
        ("edge deletion", "costs", "target"),
        "heuristic",
        takes_rows=False,
    ),
    "exhaustive": Method(".runners:exhaustive"),
}


def substitutes(name: str, kind: str) -> list[str]:
    """The other methods of a kind that take every problem, to suggest beside `auto`."""
    able = (other for other, method in METHODS.items() if method.kind == kind and not method.cannot_take)
    return [other for other in able if other not in (name, "auto")]
