"""`dcndp info` and `convert`."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from .options import Json
from .output import say, say_json, say_table, working
from .problem_options import GraphOptions, ProblemOptions

_PROBLEM_SUFFIXES = (".dat", ".lp", ".mps")


def info(source: GraphOptions, as_json: Json = False) -> None:
    """Show what is read from a file: size, components, degrees, and what was changed on the way in."""
    from ..graph.facts import graph_facts

    with working():
        problem = source.load(objective="pairs", cutoff=None, budget=None)
        compact = problem.compact
        facts = graph_facts(compact.node_count, compact.ends, compact.network) | {
            "directed": problem.directed
        }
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
        Path, typer.Argument(metavar="OUT", help="The file to write; its suffix names the format.")
    ],
    method: Annotated[str, typer.Option(help="For .lp and .mps: the formulation to write out.")] = "pbm",
) -> None:
    """Write the problem as .dat, its model as .lp or .mps, or the graph in another format."""
    from ..io.writers import writable_format, write_graph

    suffix = out.suffix.lower()
    if suffix not in _PROBLEM_SUFFIXES:
        writable_format(out, _PROBLEM_SUFFIXES)
    for given in (question.graph, question.costs, question.demand, question.coordinates):
        with suppress(OSError):
            if given and out.samefile(given):
                raise InputError(f"{out} is being read, and converting may drop part of it. Give a new name.")
    with working():
        if suffix == ".dat":
            from ..io.dat.writer import write_dat

            problem = question.load()
            write_dat(problem, out)
        elif suffix in (".lp", ".mps"):
            from ..io.model_files import export

            problem = question.load()
            export(problem, out, method)
        else:
            problem = question.load(objective="pairs", cutoff=None, budget=None)
            graph = problem.graph
            graph.graph["dcndp_length"] = question.length or "weight"
            write_graph(graph, out)
    for note in problem.notes:
        say(f"Note: {note}")
    say(f"Wrote {out}: {len(problem.nodes)} nodes, {len(problem.compact.ends)} edges.")


COMMANDS = (info, convert)
