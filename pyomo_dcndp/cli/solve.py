"""`dcndp solve` and `evaluate`."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import DcndpError, InputError
from ..io.destinations import RESULT_SUFFIXES
from .options import Callbacks, Json, ModelFile, edge_list
from .output import say, say_json, working
from .output_files import LossesFile, OutputFiles, ReportFile, Title, Units, answer_option
from .problem_options import ProblemOptions
from .solver_options import SolverOptions

if TYPE_CHECKING:
    from ..problem import Problem
    from ..result import Evaluation, Result

_Explain = Annotated[
    bool, answer_option("--explain", metavar=None, help="Show what each deleted element contributes.")
]
_Output = Annotated[
    list[Path] | None,
    answer_option(
        "--output",
        "-o",
        help="Write the answer to this .json, .csv, .graphml, .geojson or .gpkg file. Repeatable.",
    ),
]
_Plot = Annotated[
    Path | None, answer_option(help="Draw the network before and after, in this .png, .svg or .pdf file.")
]
_PlotDistances = Annotated[Path | None, answer_option(help="Draw a chart of the distances before and after.")]


def solve(
    question: ProblemOptions,
    how: SolverOptions,
    model: ModelFile = None,
    callback: Callbacks = None,
    start: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NODE", help="Put this node in the set that the search starts from. Repeatable."
        ),
    ] = None,
    start_edge: Annotated[
        list[str] | None,
        edge_list("--start-edge", "Put this edge in the set that the search starts from. Repeatable."),
    ] = None,
    explain: _Explain = False,
    alternatives: Annotated[
        int, answer_option(metavar="N", help="Explain the answer, and find the N next-best sets.")
    ] = 0,
    output: _Output = None,
    losses: LossesFile = None,
    plot: _Plot = None,
    plot_distances: _PlotDistances = None,
    plot_progress: Annotated[
        Path | None, answer_option(help="Draw a chart of the best value and the bound during the search.")
    ] = None,
    report: ReportFile = None,
    title: Title = None,
    units: Units = None,
    as_json: Json = False,
) -> None:
    """Find the nodes or edges whose deletion does the most damage.

    Example: dcndp solve roads.csv --length km --cutoff 60 --delete edges --budget 3
    """
    files = OutputFiles(question)
    files.outputs(output, RESULT_SUFFIXES)
    files.losses(losses)
    files.plot(plot, "plot_network")
    files.plot(plot_distances, "plot_distances")
    files.plot(plot_progress, "plot_progress")
    files.report(report, title)

    from ..analysis.explanation import alternative_count
    from ..io.user_files import solve_with_files

    if alternative_count(alternatives) and callback:
        raise InputError("--alternatives would ignore the rows of --callback. Give one or the other.")
    with working() as progress:
        problem = question.load()
        files.check(problem)
        first = elements_from_flags(problem, start, start_edge, "--start") if start or start_edge else None
        result = solve_with_files(
            problem,
            model_file=model,
            callback_files=callback or (),
            start=first,
            progress=progress,
            **how.keywords(),
        )
        if explain or alternatives:
            result = _explained(result, alternatives, how)
    result = result.described(title, units)
    with files.after_printing(result):
        if as_json:
            say_json(result.to_dict())
        else:
            say(result)


def _explained(result: "Result", alternatives: int, how: SolverOptions) -> "Result":
    """Whatever goes wrong here, the answer is still given."""
    from ..analysis.explanation import explain

    options = {
        name: how.keywords()[name]
        for name in ("solver", "time_limit", "gap", "threads", "seed", "log", "options")
    }
    try:
        return explain(result, 0 if result.status == "interrupted" else alternatives, **options)
    except (DcndpError, KeyboardInterrupt) as error:
        note = f"The answer was not explained. {str(error) or 'The explanation was interrupted.'}"
        return dataclasses.replace(result, notes=[*result.notes, note])


def evaluate(
    question: ProblemOptions,
    remove: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NODE", help="Delete this node, this group, or the link with this id. Repeatable."
        ),
    ] = None,
    remove_edge: Annotated[
        list[str] | None, edge_list("--remove-edge", "Delete the edge between these two nodes. Repeatable.")
    ] = None,
    explain: _Explain = False,
    output: _Output = None,
    losses: LossesFile = None,
    plot: _Plot = None,
    plot_distances: _PlotDistances = None,
    report: ReportFile = None,
    title: Title = None,
    units: Units = None,
    as_json: Json = False,
) -> None:
    """Measure the damage from a deletion that you name, or from each scenario.

    Example: dcndp evaluate karate --remove 0 --remove 33
    """
    files = OutputFiles(question)
    files.outputs(output, RESULT_SUFFIXES)
    files.losses(losses)
    files.plot(plot, "plot_network")
    files.plot(plot_distances, "plot_distances")
    files.report(report, title, "Losses")

    from ..analysis.explanation import explain as with_contributions
    from ..result import evaluate as score

    if remove_edge and question.delete is None:
        question.delete = "edges"
    with working():
        problem = question.load()
        files.check(problem)
        found = score(problem, elements_from_flags(problem, remove, remove_edge, "--remove"))
        found = with_contributions(found) if explain else found
    notes = [*problem.notes, *_breaches(problem, found)]
    found = found.described(title, units)
    with files.after_printing(found):
        if as_json:
            say_json(found.to_dict() | {"notes": notes})
        else:
            say("\n".join([str(found), *(f"{'Note':<10} {note}" for note in notes)]))


def _breaches(problem: "Problem", found: "Evaluation") -> list[str]:
    """Why `solve` could not have given this set."""
    compact, deleted = problem.compact, problem.mask(found.deleted)
    breaches = {
        "costs more than the budget": compact.cost(deleted) > compact.capacity,
        "deletes something protected": (deleted & ~compact.deletable).any(),
        "misses the target": compact.max_total is not None and compact.total(deleted) > compact.max_total,
    }
    return [f"The set {breach}." for breach, holds in breaches.items() if holds]


def elements_from_flags(
    problem: Any, nodes: list[str] | None, edges: list[Any] | None, flag: str
) -> list[Any]:
    from ..io.option_values import typed_elements

    if edges and problem.delete == "nodes":
        raise InputError(f"This problem deletes nodes. Use {flag} NODE, or change --delete.")
    try:
        return typed_elements(problem, [*(nodes or ()), *(edges or ())], flag)
    except InputError as error:  # A note may say why, as when only the largest component was kept.
        graph = problem.parts.graph
        may_be_link = problem.delete == "nodes" and (
            graph.edge_names or any("id" in data for data in graph.edge_data)
        )
        hint = ["To name a link, add --delete edges."] if may_be_link else []
        raise InputError(" ".join([str(error), *hint, *problem.notes])) from None


COMMANDS = (solve, evaluate)
