"""`dcndp rank`, `fortify` and `repair`."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..analysis.budgets import listed_budgets
from ..errors import InputError, whole_number
from ..io.destinations import RESULT_SUFFIXES, SWEEP_SUFFIXES
from .options import Json, edge_list, in_panel
from .output import printable, say, say_json, working
from .output_files import LossesFile, OutputFiles, ReportFile, Title, Units, answer_option
from .problem_options import ProblemOptions
from .solve import elements_from_flags
from .solver_options import SolverOptions

if TYPE_CHECKING:
    from ..problem import Problem

_GAP = math.pi / 7  # It stands for a cost that a table or a column leaves out.
_defence, _repairs = in_panel("The defence"), in_panel("The repairs")
_Threads = Annotated[int, typer.Option(help="How many cores to use.")]
_Output = Annotated[
    list[Path] | None,
    answer_option(
        "--output",
        "-o",
        help="Write the answer to this .json, .csv, .graphml, .geojson or .gpkg file. Repeatable.",
    ),
]


def rank(
    question: ProblemOptions,
    top: Annotated[
        int | None,
        answer_option(metavar="N", help="Show only the first N. A file from --output still lists them all."),
    ] = None,
    by: Annotated[
        str,
        answer_option(
            metavar="ORDER",
            help="Sort by damage (the default) or, with scenarios, by averted: the loss that reinforcing "
            "it prevents.",
        ),
    ] = "damage",
    threads: _Threads = 1,
    output: _Output = None,
    plot: Annotated[
        Path | None, answer_option(help="Draw the ranking on a map, in this .png, .svg or .pdf file.")
    ] = None,
    report: ReportFile = None,
    title: Title = None,
    units: Units = None,
    as_json: Json = False,
) -> None:
    """List every node, edge or group by the damage that its deletion does alone.

    Example: dcndp rank karate --top 5
    """
    files = OutputFiles(question)
    files.outputs(output, RESULT_SUFFIXES)
    files.plot(plot, "plot_network")
    files.report(report, title)

    from ..analysis.ranking import rank as rank_elements
    from ..result.ranking import Ranking

    if top is not None:
        whole_number(top, "The number of elements to list", 1)
    with working():
        problem = _load(question)
        files.check(problem)
    with _progress_bar() as progress:
        whole = rank_elements(problem, None if output else top, by=by, threads=threads, progress=progress)
    ranking = Ranking(whole[:top], problem, whole.initial_objective, whole.by).described(title, units)
    with files.after_printing(ranking, whole.described(title, units)):
        if as_json:
            say_json(ranking.to_dicts())
        else:
            say(ranking)
        for note in problem.notes:
            print(printable(f"Note: {note}", sys.stderr), file=sys.stderr)


def fortify(
    question: ProblemOptions,
    how: SolverOptions,
    defence: Annotated[
        str,
        _defence(
            metavar="Q",
            help="The most to spend on protection, such as 3 or 10%. A range such as 0..5 tries each amount.",
        ),
    ],
    defence_costs: Annotated[
        str | None,
        _defence(
            metavar="FILE|COLUMN",
            help="What each element costs to protect, given like --costs. By default each costs 1.",
        ),
    ] = None,
    baseline: Annotated[
        bool, _defence(help="Compare with simply protecting what does the most damage.")
    ] = True,
    output: _Output = None,
    losses: LossesFile = None,
    plot: Annotated[
        Path | None,
        answer_option(
            help="Draw the network before and after, or the value at each defence of a range, in this .png, "
            ".svg or .pdf file."
        ),
    ] = None,
    report: ReportFile = None,
    title: Title = None,
    units: Units = None,
    as_json: Json = False,
) -> None:
    """Find what to protect against the worst deletion, or what to reinforce against scenarios.

    Example: dcndp fortify karate --budget 3 --defence 2
    """
    several = ".." in defence or "," in defence
    defences = listed_budgets(defence) if several else [defence]
    if several and losses:
        raise InputError("--losses is about one defence. Give --defence one number.")
    files = OutputFiles(question, defence_costs)
    files.outputs(output, SWEEP_SUFFIXES if several else RESULT_SUFFIXES)
    files.losses(losses)
    files.plot(plot, "plot_sweep" if several else "plot_network")
    files.report(report, title, "What to protect")

    from ..analysis.fortification.fortifying import sweep_defence

    with working() as progress:
        problem = _load(question)
        files.check(problem)
        costs, notes = _amounts(question, problem, defence_costs, "--defence-costs", "the defence")
        results = sweep_defence(
            problem, defences, defence_costs=costs, baseline=baseline, progress=progress, **how.keywords()
        )
    for result in results:
        result.notes.extend(notes)
    results = results.described(title, units)
    answer = results if several else results[0]
    with files.after_printing(answer):
        if as_json:
            say_json(results.to_dicts() if several else results[0].to_dict())
        else:
            say(answer)


def repair(
    question: ProblemOptions,
    remove: Annotated[
        list[str] | None,
        _repairs(
            metavar="NODE", help="This node, this group, or the link with this id has failed. Repeatable."
        ),
    ] = None,
    remove_edge: Annotated[
        list[str] | None,
        edge_list("--remove-edge", "The edge between these two nodes has failed. Repeatable.", "The repairs"),
    ] = None,
    scenario: Annotated[
        str | None,
        _repairs(metavar="NAME", help="The name or return period of the scenario that has happened."),
    ] = None,
    repair_times: Annotated[
        str | None,
        _repairs(
            metavar="FILE|COLUMN",
            help="How long each repair takes, given like --costs. By default each takes 1.",
        ),
    ] = None,
    time_limit: Annotated[
        float | None,
        _repairs(metavar="SECONDS", help="Stop after this long, and give the best order so far."),
    ] = None,
    gap: Annotated[
        float,
        _repairs(help="Stop once the order is proven to be within this share of the optimum, such as 0.01."),
    ] = 0.0,
    threads: _Threads = 1,
    output: _Output = None,
    plot: Annotated[
        Path | None, answer_option(help="Draw the recovery over time, in this .png, .svg or .pdf file.")
    ] = None,
    report: ReportFile = None,
    title: Title = None,
    units: Units = None,
    as_json: Json = False,
) -> None:
    """Find the order in which to reopen what has failed, so that the least is lost over time.

    Example: dcndp repair karate --remove 0 --remove 32 --remove 33
    """
    files = OutputFiles(question, repair_times)
    files.outputs(output, RESULT_SUFFIXES)
    files.plot(plot, "plot_recovery")
    files.report(report, title, "What to repair first")

    from ..analysis.reinforcement.repairing import repair as in_order

    if remove_edge and question.delete is None:
        question.delete = "edges"
    with working():
        problem = _load(question)
        files.check(problem)
        removed = (
            elements_from_flags(problem, remove, remove_edge, "--remove") if remove or remove_edge else None
        )
        problem, times, notes = _with_times(question, problem, repair_times)
        limits: dict[str, Any] = {
            "time_limit": time_limit,
            "gap": gap,
            "threads": threads,
            "seed": question.seed or 0,
        }
        found = in_order(problem, removed, scenario=scenario, repair_times=times, **limits)
    found.notes.extend(notes)
    found = found.described(title, units)
    with files.after_printing(found):
        if as_json:
            say_json(found.to_dict())
        else:
            say(found)


def _load(question: ProblemOptions) -> "Problem":
    """With no attacker and no --delete, the question is about links if only they fail."""
    from ..problem.scenarios.reinforced import what_fails

    if any(
        given is not None
        for given in (question.delete, question.budget, question.reduce_to, question.raise_to)
    ):
        return question.load()
    if question.scenarios is not None or not (question.hazard or question.failure):
        if what_fails(problem := question.load()) != {"edges"}:
            return problem
    question.delete = "edges"
    return question.load()


def _with_times(
    question: ProblemOptions, problem: "Problem", given: str | None
) -> tuple["Problem", Any, list[str]]:
    """If both nodes and links fail and there is no --delete, the times may be those of either."""
    from ..problem.scenarios.reinforced import what_fails

    try:
        return problem, *_amounts(question, problem, given, "--repair-times", "the repair times")
    except InputError as error:
        if question.delete is not None or len(what_fails(problem)) < 2:
            raise
        question.delete = "edges"
        try:
            return _with_times(question, question.load(), given)
        except InputError as other:
            raise InputError(f"Read as nodes: {error}\nRead as links: {other}") from None


def _amounts(
    question: ProblemOptions, problem: "Problem", given: str | None, flag: str, what: str
) -> tuple[Any, list[str]]:
    """And any notes. The graph is read again with these as its costs, so that they mean all that those do."""
    from ..problem.elements import CostTable
    from ..problem.views import by_element

    if not given:
        return None, []
    # Gaps stay gaps, since only the caller knows which elements need an amount: those that fail, perhaps.
    default = _GAP if question.default_cost is None else question.default_cost
    try:
        priced = question.load(costs=given, default_cost=default)
    except InputError as error:
        raise InputError(f"In {what}: {str(error).replace('--costs', flag)}") from None
    notes = [f"In {what}: {note}" for note in priced.notes if note not in problem.notes]
    amounts = by_element(priced, priced.compact.costs)
    return CostTable({element: amount for element, amount in amounts.items() if amount != _GAP}), notes


@contextmanager
def _progress_bar() -> Iterator[Callable[[float], None]]:
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as display:
        task = display.add_task("ranking (Ctrl-C stops)", total=1)
        yield lambda share: display.update(task, completed=share)


COMMANDS = (rank, fortify, repair)
