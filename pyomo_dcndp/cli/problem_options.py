"""The options that name a graph and state a problem."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError
from .options import edge_list, in_panel

if TYPE_CHECKING:
    from ..problem import Problem

_file, _problem = map(in_panel, ("Reading the file", "The problem"))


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
        from ..experiments.instances.catalogue import locate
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
