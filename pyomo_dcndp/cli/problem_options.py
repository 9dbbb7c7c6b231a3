"""The options that name a graph and state a problem."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .options import edge_list, in_panel

if TYPE_CHECKING:
    from ..problem import Problem

_TABLE = "FILE|COLUMN"
_file, _problem, _chance = map(in_panel, ("Reading the file", "The problem", "Scenarios"))


@dataclass
class GraphOptions:
    graph: Annotated[str, typer.Argument(metavar="GRAPH", help="A file, or a built-in graph such as karate.")]
    format: Annotated[str | None, _file(help="The file's format, if it is not recognised.")] = None
    source_column: Annotated[str | None, _file(help="The column with one end of each edge.")] = None
    target_column: Annotated[str | None, _file(help="The column with the other end.")] = None
    sheet: Annotated[str | None, _file(help="The sheet of a workbook.")] = None
    network: Annotated[
        str | None, _file(help="Which network of several; for OpenStreetMap, drive, bike or walk.")
    ] = None
    delimiter: Annotated[str | None, _file(help="What separates the columns.")] = None
    header: Annotated[bool | None, _file(help="Whether the first row names the columns.")] = None
    encoding: Annotated[str | None, _file(help="The text's encoding.")] = None
    layer: Annotated[str | None, _file(help="Which layer, in a GIS file with several.")] = None
    snap: Annotated[float | None, _file(metavar="METRES", help="Join the ends of lines this close.")] = None
    reach: Annotated[
        float | None, _file(metavar="METRES", help="Leave out points and outlines farther from every link.")
    ] = None
    speeds: Annotated[
        Path | None, _file(metavar="FILE", help="highway,speed in km/h, for OpenStreetMap.")
    ] = None
    node_table: Annotated[
        Path | None, _file(metavar="FILE", help="The nodes' names, places and other columns.")
    ] = None
    node_id: Annotated[str | None, _file(metavar="COLUMN", help="Its column of nodes, or its number.")] = None
    node_x: Annotated[str | None, _file(metavar="COLUMN", help="Its column of x, or longitude.")] = None
    node_y: Annotated[str | None, _file(metavar="COLUMN", help="Its column of y, or latitude.")] = None
    names: Annotated[str | None, _file(metavar="COLUMN", help="What to call nodes or edges.")] = None
    coordinates: Annotated[Path | None, _file(metavar="FILE", help="node,x,y for plots and maps.")] = None
    largest_component: Annotated[bool, _file("--largest-component", help="Keep only the largest part.")] = (
        False
    )
    length: Annotated[str | None, _problem(metavar="COLUMN", help="Measure distance by this, not hops.")] = (
        None
    )
    directed: Annotated[
        bool | None,
        _problem(
            "--directed/--undirected",
            help="Take each row for an arc, or ignore direction. By default, as the file says.",
        ),
    ] = None
    oneway: Annotated[
        str | None, _problem(metavar="COLUMN", help="Which links are one-way, if it has no usual name.")
    ] = None
    parallel: Annotated[str | None, _problem(help="merge parallel links, or keep each as an edge.")] = None
    include_closed: Annotated[
        bool | None, _problem("--include-closed", help="Keep the links that are out of service.")
    ] = None
    no_through: Annotated[
        list[str] | None, _problem(metavar="NODE", help="Paths may end there, but not pass; repeatable.")
    ] = None
    through_zones: Annotated[
        bool | None, _problem("--through-zones", help="Let paths pass through the file's zones.")
    ] = None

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
        str | None, _problem(metavar=_TABLE, help="node,cost, source,target,cost or group,cost.")
    ] = None
    default_cost: Annotated[float | None, _problem(help="The cost of whatever --costs leaves out.")] = None
    protect: Annotated[
        list[str] | None, _problem(metavar="NODE", help="Never delete this node, group or link; repeatable.")
    ] = None
    protect_edge: Annotated[
        list[str] | None, edge_list("--protect-edge", "Never delete this edge; repeatable.", "The problem")
    ] = None
    demand: Annotated[Path | None, _problem(metavar="FILE", help="origin,destination,weight.")] = None
    infected: Annotated[
        list[str] | None, _problem(metavar="NODE", help="Count pairs from it; repeatable.")
    ] = None
    candidates: Annotated[
        str | None, _problem(metavar=_TABLE, help="Only these can be deleted; also COLUMN=VALUE,VALUE.")
    ] = None
    groups: Annotated[
        str | None, _problem(metavar=_TABLE, help="group,node or group,source,target: deleted whole.")
    ] = None
    whole_roads: Annotated[
        bool | None,
        _problem(help="Delete each run of links between two junctions whole; the default for OpenStreetMap."),
    ] = None
    both_ways: Annotated[
        bool | None,
        _problem("--both-ways/--each-way", help="Delete an arc with its way back, or each direction alone."),
    ] = None
    facility: Annotated[
        list[str] | None, _problem(metavar="NODE", help="Count each node's way to the nearest; repeatable.")
    ] = None
    facilities: Annotated[
        str | None, _problem(metavar=_TABLE, help="The same, for many; also COLUMN=VALUE,VALUE.")
    ] = None
    population: Annotated[
        str | None, _problem(metavar=_TABLE, help="node,population: who needs a facility.")
    ] = None
    paths: Annotated[
        str | None, _problem(help="to-facility, as people travel, or from-facility, as water flows.")
    ] = None
    delay: Annotated[
        str | None, _problem(metavar="NUMBER|COLUMN", help="Lengthen a chosen edge by this, not remove it.")
    ] = None
    scenarios: Annotated[
        Path | None,
        _chance(metavar="FILE", help="Rows of scenario,probability and a node or link that fails."),
    ] = None
    hazard: Annotated[
        list[str] | None,
        _chance(
            metavar="[YEARS=]SOURCE",
            help="A GeoTIFF of depths, polygons or a column of depths, with its return period; repeatable.",
        ),
    ] = None
    depth: Annotated[
        float | None, _chance(help="A link fails where a hazard is deeper than this. By default 0.3.")
    ] = None
    failure: Annotated[
        str | None, _chance(metavar="P|COLUMN", help="Each link fails by itself with this probability.")
    ] = None
    success: Annotated[
        str | None, _chance(metavar="P|COLUMN", help="A deletion works only with this probability.")
    ] = None
    samples: Annotated[
        int | None, _chance(help="How many scenarios to draw for --failure and --success. By default 100.")
    ] = None
    risk: Annotated[
        str | None, _chance(help="mean (the default), worst, or cvar:0.9 for the mean of the worst tenth.")
    ] = None
    seed: Annotated[int | None, _chance(help="For the samples, and every other random choice.")] = None

    def keywords(self) -> dict[str, Any]:
        keywords = super().keywords()
        if "protect_edge" in keywords:
            keywords["protect"] = [*keywords.get("protect", ()), *keywords.pop("protect_edge")]
        if "facility" in keywords:
            keywords.setdefault("facilities", keywords.pop("facility"))
        return keywords

    def load(self, **overrides: Any) -> "Problem":
        from ..io.tables.labels import find_node

        problem = super().load(**overrides)
        if not (self.facility and self.facilities):
            return problem
        graph = problem.graph
        more = [find_node(typed, graph, "--facility") for typed in self.facility]
        return problem.replace(facilities=[*problem.options()["facilities"], *more])
