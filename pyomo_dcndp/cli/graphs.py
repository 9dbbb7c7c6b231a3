"""`dcndp info` and `convert`."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError
from ..io.destinations import refuse_input_as_output
from .options import Json
from .output import say, say_json, say_table, working
from .problem_options import GraphOptions, ProblemOptions

if TYPE_CHECKING:
    from ..problem import Problem

_PROBLEM_SUFFIXES = (".dat", ".lp", ".mps")


def info(source: GraphOptions, as_json: Json = False) -> None:
    """Show the size of the network that is read from a file, and what was changed in reading it.

    Example: dcndp info roads.csv --length km
    """
    from ..graph.compact import make_network
    from ..graph.facts import graph_facts

    with working():
        problem = source.load(objective="pairs", cutoff=None, budget=None)
        graph, network, closed = (
            problem.parts.graph,
            problem.compact.network,
            problem.parts.variant.no_through,
        )
        if problem.compact.owner is not None or problem.compact.origin is not None:
            network = make_network(
                len(graph.nodes), graph.ends, graph.lengths, directed=graph.directed, on_nodes=True
            )
        facts = graph_facts(len(graph.nodes), graph.ends, network) | {"directed": problem.directed}
        if closed is not None:
            facts["no_through"] = int(closed.sum())
            if facts.get("diameter") is not None:
                facts["diameter"] = problem.replace(cutoff="diameter").cutoff
    if as_json:
        say_json(facts | {"notes": list(problem.notes)})
        return
    facts["directed"] = "yes" if problem.directed else "no"
    rows = [
        (name.replace("_", " ").capitalize(), f"{value:.10g}" if isinstance(value, float) else value)
        for name, value in facts.items()
        if value is not None
    ]
    say_table([*rows, *(("Note", note) for note in problem.notes)])


def convert(
    question: ProblemOptions,
    out: Annotated[
        Path, typer.Argument(metavar="OUT", help="The file to write. Its suffix chooses the format.")
    ],
    method: Annotated[str, typer.Option(help="The formulation to write, for an .lp or .mps file.")] = "pbm",
) -> None:
    """Write the problem as .dat, its model as .lp or .mps, or the graph in another format.

    Example: dcndp convert karate karate.dat --budget 3
    """
    from ..io.writers import writable_format, write_dat, write_graph

    suffix = out.suffix.lower()
    if suffix not in _PROBLEM_SUFFIXES:
        writable_format(out, _PROBLEM_SUFFIXES)
    refuse_input_as_output(out, vars(question).values())
    notes = []
    with working():
        if suffix == ".dat":
            problem = question.load()
            write_dat(problem, out)
        elif suffix in (".lp", ".mps"):
            from ..io.model_files import export

            problem = question.load()
            export(problem, out, method)
        else:
            problem = _network_alone(question)
            graph = problem.graph
            graph.graph["dcndp_length"] = question.length or "weight"
            write_graph(graph, out)
            notes = _left_behind(problem, question)
    for note in (*problem.notes, *notes):
        say(f"Note: {note}")
    say(f"Wrote {out}: {len(problem.nodes)} nodes, {len(problem.parts.graph.ends)} edges.")


def _network_alone(question: ProblemOptions) -> "Problem":
    """With its parallel links apart if they would be when edges are deleted."""
    problem = question.load(objective="pairs", cutoff=None, budget=None)
    with suppress(InputError):
        if problem.parallel == "merge" and problem.replace(delete="edges").parallel == "keep":
            return question.load(objective="pairs", cutoff=None, budget=None, delete="edges")
    return problem


def _left_behind(problem: "Problem", question: ProblemOptions) -> list[str]:
    """What a file of the graph alone does not say."""
    from ..options import OPTIONS
    from ..problem.stored import stored_options

    in_the_graph = {"length", "directed", "oneway", "parallel", "node_table", "both_ways", "include_closed"}
    usual = {"objective", "cutoff", "delete"}
    stated = (stored_options(problem).keys() - usual | question.keywords().keys()) - in_the_graph
    lost = [f"--{name.replace('_', '-')}" for name in OPTIONS if name in stated]
    notes = (
        [f"The file holds the graph, but not {', '.join(lost)}. To keep those too, write a .dat file."]
        if lost
        else []
    )
    has_parallel_links = len({edge[:2] for edge in problem.edges}) < len(problem.edges)
    return (
        notes
        + ["The graph has parallel links. Unless they have ids, read the new file with --parallel keep."]
        * has_parallel_links
    )


COMMANDS = (info, convert)
