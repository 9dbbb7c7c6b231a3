"""The options that name a graph and state a problem, made from the tables in `options`."""

from dataclasses import dataclass, make_dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..options import FILE, FLAGS, NETWORK, PROBLEM, SCENARIOS
from .options import edge_list, in_panel

if TYPE_CHECKING:
    from ..problem import Problem


@dataclass
class _Graph:
    graph: Annotated[str, typer.Argument(metavar="GRAPH", help="A file, or a built-in graph such as karate.")]


def _with_flags(base: type, *panels: str) -> Any:
    fields: list[Any] = []
    for keyword, flag in FLAGS.items():
        if flag.panel in panels:
            option = in_panel(flag.panel)(*flag.spelling.split(), help=flag.help, metavar=flag.metavar)
            fields.append((keyword, Annotated[flag.type | None, option], None))
    return make_dataclass("Flags", fields, bases=(base,))


_GraphFlags: Any = _with_flags(_Graph, FILE, NETWORK)


class GraphOptions(_GraphFlags):
    model = None  # The command's --model, whose data a .dat file may hold. It is not an option of this group.

    def keywords(self) -> dict[str, Any]:
        """What was given, as keywords of `read`."""
        return {name: value for name, value in vars(self).items() if value is not None and name != "graph"}

    def load(self, **overrides: Any) -> "Problem":
        from ..experiments.instances.catalogue import locate
        from ..io.loading import read

        return read(locate(self.graph), **self.keywords() | overrides)


_ProblemFlags: Any = _with_flags(GraphOptions, PROBLEM, SCENARIOS)


@dataclass
class ProblemOptions(_ProblemFlags):
    """With two flags that add to `protect` and `facilities`, and are no keywords themselves."""

    protect_edge: Annotated[
        list[str] | None, edge_list("--protect-edge", "Never delete this edge. Repeatable.", PROBLEM)
    ] = None
    facility: Annotated[
        list[str] | None, in_panel(PROBLEM)(metavar="NODE", help="Make this node a facility. Repeatable.")
    ] = None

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
