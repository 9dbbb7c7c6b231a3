"""`dcndp sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from ..analysis.budgets import listed_budgets
from ..io.destinations import SWEEP_SUFFIXES
from .options import Json, ModelFile
from .output import say, say_json, working
from .output_files import OutputFiles, ReportFile, Title, Units, answer_option
from .problem_options import ProblemOptions
from .solver_options import SolverOptions


def sweep(
    question: ProblemOptions,
    how: SolverOptions,
    budgets: Annotated[
        str,
        typer.Option(
            help="The budgets: a range as 1..10 or 1%..10%, a range with a step as 0..50:5, or a list as "
            "1,2,5. A time limit applies to each budget."
        ),
    ],
    model: ModelFile = None,
    baselines: Annotated[
        bool, typer.Option(help="Compare with deleting by degree, by betweenness and at random.")
    ] = True,
    output: Annotated[
        list[Path] | None,
        answer_option("--output", "-o", help="Write the answers to this .json or .csv file. Repeatable."),
    ] = None,
    plot: Annotated[
        Path | None, answer_option(help="Draw the damage at each budget, in this .png, .svg or .pdf file.")
    ] = None,
    report: ReportFile = None,
    title: Title = None,
    units: Units = None,
    as_json: Json = False,
) -> None:
    """Solve the problem at each of several budgets, and compare with simple rules of thumb.

    Example: dcndp sweep karate --budgets 1..5
    """
    from ..analysis.sweeps import Rebuilt
    from ..analysis.sweeps import sweep as run_sweep
    from ..io.user_files import blaming, load_model

    steps, files = listed_budgets(budgets), OutputFiles(question)
    files.outputs(output, SWEEP_SUFFIXES)
    files.plot(plot, "plot_sweep")
    files.report(report, title)
    with working() as progress, blaming([model]):
        problem = question.load()
        subject = Rebuilt(problem, lambda step: load_model(model, step)) if model else problem
        results = run_sweep(subject, steps, baselines=baselines, progress=progress, **how.keywords())
    results = results.described(title, units)
    with files.after_printing(results):
        if as_json:
            say_json(results.to_dicts())
        else:
            say(results)


COMMANDS = (sweep,)
