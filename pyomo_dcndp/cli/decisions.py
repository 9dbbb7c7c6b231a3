"""`dcndp rank` and `fortify`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..analysis.budgets import listed_budgets
from ..errors import InputError, whole_number
from ..io.destinations import RESULT_SUFFIXES, SWEEP_SUFFIXES
from .options import Json, in_panel
from .output import printable, say, say_json, working
from .output_files import LossesFile, OutputFiles, ReportFile, Title, Units, answer_option
from .problem_options import ProblemOptions
from .solver_options import SolverOptions

if TYPE_CHECKING:
    from ..problem import Problem

_defence = in_panel("The defence")
_Output = Annotated[
    list[Path] | None,
    answer_option("--output", "-o", help=".json, .csv, .graphml, .geojson or .gpkg; repeatable."),
]


def rank(
    question: ProblemOptions,
    top: Annotated[
        int | None, answer_option(metavar="N", help="Show only the worst N; --output has all.")
    ] = None,
    threads: Annotated[int, typer.Option(help="Cores to use.")] = 1,
    output: _Output = None,
    plot: Annotated[Path | None, answer_option(help="The ranking on a map: .png, .svg or .pdf.")] = None,
    report: ReportFile = None,
    title: Title = None,
    units: Units = None,
    as_json: Json = False,
) -> None:
    """List every node, edge or group by the damage that it does alone."""
    files = OutputFiles(question)
    files.outputs(output, RESULT_SUFFIXES)
    files.plot(plot, "plot_network")
    files.report(report, title)

    from ..analysis.ranking import rank as rank_elements
    from ..result.ranking import Ranking

    if top is not None:
        whole_number(top, "The number of elements to list", 1)
    with working():
        problem = question.load()
        files.check(problem)
    with _progress_bar() as progress:
        whole = rank_elements(problem, None if output else top, threads=threads, progress=progress)
    ranking = Ranking(whole[:top], problem, whole.initial_objective).described(title, units)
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
        str, _defence(metavar="Q", help="The most to spend on protection, as 3 or 10%; or several, as 0..5.")
    ],
    defence_costs: Annotated[
        str | None,
        _defence(metavar="FILE|COLUMN", help="Like --costs, for protecting; 1 each by default."),
    ] = None,
    baseline: Annotated[bool, _defence(help="Also try protecting the undefended worst set.")] = True,
    output: _Output = None,
    losses: LossesFile = None,
    plot: Annotated[
        Path | None, answer_option(help="The network before and after: .png, .svg or .pdf.")
    ] = None,
    report: ReportFile = None,
    title: Title = None,
    units: Units = None,
    as_json: Json = False,
) -> None:
    """Find what to protect, so that the worst deletion does the least damage."""
    several = ".." in defence or "," in defence
    defences = listed_budgets(defence) if several else [defence]
    if several and (losses or plot):
        raise InputError("--losses and --plot are about one defence. Give --defence one number.")
    files = OutputFiles(question, defence_costs)
    files.outputs(output, SWEEP_SUFFIXES if several else RESULT_SUFFIXES)
    files.losses(losses)
    files.plot(plot, "plot_network")
    files.report(report, title, "What to protect")

    from ..analysis.fortification.fortifying import sweep_defence

    with working() as progress:
        problem = question.load()
        files.check(problem)
        costs, notes = _defence_costs(question, problem, defence_costs) if defence_costs else (None, [])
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


def _defence_costs(question: ProblemOptions, problem: "Problem", given: str) -> tuple[Any, list[str]]:
    """And any notes. The graph is read again with these as its costs, so that they mean all that those do."""
    from ..problem.views import by_element

    try:
        priced = question.load(costs=given)
    except InputError as error:
        raise InputError(str(error).replace("--costs", "--defence-costs")) from None
    notes = [f"In the defence: {note}" for note in priced.notes if note not in problem.notes]
    return by_element(priced, priced.compact.costs), notes


@contextmanager
def _progress_bar() -> Iterator[Callable[[float], None]]:
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as display:
        task = display.add_task("ranking (Ctrl-C stops)", total=1)
        yield lambda share: display.update(task, completed=share)


COMMANDS = (rank, fortify)
