"""The options that choose a method and its settings."""

from dataclasses import dataclass
from typing import Annotated, Any

from ..errors import InputError
from .options import in_panel

_solver, _switch = map(in_panel, ("Solving", "Switches"))


@dataclass
class SolverOptions:
    method: Annotated[
        str,
        _solver(
            help="auto (the default), tree, benders, pbm, pbml, ecm, subdivision, memetic, centrality "
            "or exhaustive."
        ),
    ] = "auto"
    solver: Annotated[
        str, _solver(help="auto (the default), scip, highs, gurobi, cplex, or a Pyomo name.")
    ] = "auto"
    time_limit: Annotated[float | None, _solver(metavar="SECONDS", help="Then give the best set so far.")] = (
        None
    )
    gap: Annotated[float, _solver(help="Stop at this relative gap, such as 0.01.")] = 0.0
    threads: Annotated[int, _solver(help="Cores to use; 1 by default.")] = 1
    seed: Annotated[int, _solver(help="For every random choice; 0 by default.")] = 0
    log: Annotated[bool, _solver("--log", help="Show the solver's own log, on standard error.")] = False
    option: Annotated[
        list[str] | None, _solver(metavar="NAME=VALUE", help="A native option; repeatable.")
    ] = None
    iterations: Annotated[int | None, _solver(help="Heuristics: stop after this many.")] = None
    stagnation: Annotated[int | None, _solver(help="Heuristics: stop after this many with no gain.")] = None
    parents: Annotated[int, _switch(help="centrality: 3 (the default) or 2 parents.")] = 3
    separation: Annotated[str, _switch(help="exact (the default), or trees for Algorithm 1.")] = "exact"
    cut_limit: Annotated[int | None, _switch(help="The most path rows per round.")] = None
    odd_holes: Annotated[bool, _switch("--odd-holes", help="Add odd-hole cuts.")] = False
    primal_heuristic: Annotated[bool, _switch("--primal-heuristic", help="The LP-guided heuristic.")] = False
    leaf_fixing: Annotated[bool, _switch("--leaf-fixing", help="Keep leaves where that is valid.")] = False
    reductions: Annotated[bool, _switch(help="The reductions of auto, tree and benders.")] = True
    warm_start: Annotated[bool, _switch(help="Our own start and rounding.")] = True
    presolve: Annotated[bool | None, _switch(help="The solver's presolve.")] = None
    solver_cuts: Annotated[bool | None, _switch(help="The solver's own cuts.")] = None

    def keywords(self) -> dict[str, Any]:
        """As keywords of `solve`."""
        keywords = dict(vars(self))
        keywords["options"] = dict(map(_native_option, keywords.pop("option") or ()))
        return keywords


def _native_option(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--option {text} has no value. Write it as NAME=VALUE.")
    for convert in (int, float):
        try:
            return name, convert(value)
        except ValueError:
            continue
    return name, {"true": True, "false": False}.get(value.lower(), value)
