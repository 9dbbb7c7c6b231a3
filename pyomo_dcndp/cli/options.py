"""The groups of options that several commands share."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand
from typer.models import OptionInfo

from ..errors import InputError

if TYPE_CHECKING:
    from ..problem import Problem

_EDGE = "U V"
_JOINT = "\0"  # No argument can contain it.


def _in_panel(panel: str) -> Callable[..., Any]:
    def option(*names: str, help: str, **more: Any) -> OptionInfo:
        return typer.Option(*names, help=help, rich_help_panel=panel, show_default=False, **more)

    return option


_file, _problem, _solver, _switch = map(_in_panel, ("Reading the file", "The problem", "Solving", "Switches"))

Json = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
Callbacks = Annotated[
    list[Path] | None,
    _solver("--callback", metavar="FILE", help="A Python file of cuts or a heuristic; repeatable."),
]
ModelFile = Annotated[
    Path | None, _solver("--model", metavar="FILE", help="A Python file with a model to solve.")
]


def edge_list(name: str, help: str, panel: str | None = None) -> Any:
    """An option that takes two nodes and may be repeated, in a `Command`."""
    return typer.Option(name, metavar=_EDGE, help=help, rich_help_panel=panel, show_default=False)


class Command(TyperCommand):
    """Typer has no repeatable option with two values, so the two travel through it as one."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        flags = {flag for parameter in self.params if parameter.metavar == _EDGE for flag in parameter.opts}
        joined, rest = [], iter(args)
        for word in rest:
            flag, _, attached = word.partition("=")
            if flag not in flags:
                joined.append(word)
                continue
            ends = [attached] if attached else []
            ends += islice(rest, 2 - len(ends))
            if len(ends) < 2 or ends[1].startswith("--"):
                raise InputError(f"{flag} takes the two ends of an edge. Write it as {flag} U V.")
            joined += [flag, _JOINT.join(ends)]
        return super().parse_args(ctx, joined)


@dataclass
class GraphOptions:
    graph: Annotated[str, typer.Argument(metavar="GRAPH", help="A file, or a built-in graph such as karate.")]
    format: Annotated[str | None, _file(help="The file's format, if it is not recognised.")] = None
    source_column: Annotated[str | None, _file(help="The column with one end of each edge.")] = None
    target_column: Annotated[str | None, _file(help="The column with the other end.")] = None
    sheet: Annotated[str | None, _file(help="The sheet of a workbook.")] = None
    network: Annotated[str | None, _file(help="Which network, in a file with several.")] = None
    delimiter: Annotated[str | None, _file(help="What separates the columns.")] = None
    header: Annotated[bool | None, _file(help="Whether the first row names the columns.")] = None
    encoding: Annotated[str | None, _file(help="The text's encoding.")] = None
    coordinates: Annotated[Path | None, _file(metavar="FILE", help="node,x,y for plots and maps.")] = None
    largest_component: Annotated[bool, _file("--largest-component", help="Keep only the largest part.")] = (
        False
    )
    length: Annotated[str | None, _problem(metavar="COLUMN", help="Measure distance by this, not hops.")] = (
        None
    )
    directed: Annotated[bool | None, _problem("--directed/--undirected", help="Links are one-way.")] = None

    model = None  # The command's --model, whose data a .dat file may hold. It is not an option of this group.

    def keywords(self) -> dict[str, Any]:
        """What was given, as keywords of `read`."""
        return {name: value for name, value in vars(self).items() if value is not None and name != "graph"}

    def load(self, **overrides: Any) -> "Problem":
        from ..experiments.catalogue import locate
        from ..io.loading import read

        return read(locate(self.graph), **self.keywords() | overrides)


@dataclass
class ProblemOptions(GraphOptions):
    budget: Annotated[str | None, _problem("--budget", "-b", help="The most to spend, as 3 or 10%.")] = None
    reduce_to: Annotated[
        float | None, _problem(help="Or: the cheapest way down to this share of the value.")
    ] = None
    raise_to: Annotated[
        float | None, _problem(help="Or, for wiener and path: the cheapest way up to this.")
    ] = None
    objective: Annotated[str | None, _problem(help="pairs (the default), harary, power, wiener or path.")] = (
        None
    )
    cutoff: Annotated[
        str | None,
        _problem("--cutoff", "-k", help="Pairs further apart are cut: a number, diameter or none."),
    ] = None
    p: Annotated[float | None, _problem("--p", help="The base of power; 0.5 by default.")] = None
    penalty: Annotated[float | None, _problem(help="What a cut pair adds to wiener and path.")] = None
    source: Annotated[str | None, _problem(metavar="NODE", help="One end, for path.")] = None
    target: Annotated[str | None, _problem(metavar="NODE", help="The other end.")] = None
    delete: Annotated[str | None, _problem(help="nodes (the default) or edges.")] = None
    costs: Annotated[
        str | None, _problem(metavar="FILE", help="node,cost or source,target,cost; or a column.")
    ] = None
    protect: Annotated[list[str] | None, _problem(metavar="NODE", help="Never delete it; repeatable.")] = None
    protect_edge: Annotated[
        list[str] | None, edge_list("--protect-edge", "Never delete this edge; repeatable.", "The problem")
    ] = None
    demand: Annotated[Path | None, _problem(metavar="FILE", help="origin,destination,weight.")] = None
    infected: Annotated[
        list[str] | None, _problem(metavar="NODE", help="Count pairs from it; repeatable.")
    ] = None

    def keywords(self) -> dict[str, Any]:
        keywords = super().keywords()
        if self.protect and (self.protect_edge or self.delete == "edges"):
            raise InputError("--protect is for deleting nodes. With --delete edges, use --protect-edge U V.")
        if "protect_edge" in keywords:
            keywords["protect"] = keywords.pop("protect_edge")
        return keywords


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


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass parameter as options, and hand the command the dataclass."""
    parameters = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: given.annotation
        for name, given in parameters.items()
        if dataclasses.is_dataclass(given.annotation)
    }
    flat = [
        field.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name, given in parameters.items()
        for field in (inspect.signature(groups[name]).parameters.values() if name in groups else [given])
    ]

    @functools.wraps(command)
    def call(**values: Any) -> None:
        for name, given in values.items():
            if isinstance(given, list) and given and _JOINT in str(given[0]):
                values[name] = [tuple(edge.split(_JOINT)) for edge in given]
        built = {
            name: group(**{field.name: values.pop(field.name) for field in dataclasses.fields(group)})
            for name, group in groups.items()
        }
        for group in built.values():
            if isinstance(group, GraphOptions) and values.get("model"):
                group.model = values["model"]
        command(**built, **values)

    call.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    call.__annotations__ = {field.name: field.annotation for field in flat}
    return call
