"""The commands that diagnose formulations and solvers."""

import dataclasses
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import InputError
from .options import Callbacks, Json, ModelFile
from .output import say, say_json, say_table, working
from .problem_options import ProblemOptions

Method = Annotated[str, typer.Option(help="The formulation: pbm, pbml, ecm, subdivision or benders.")]
Solver = Annotated[
    str, typer.Option(help="The solver: auto, scip, highs, gurobi, cplex, or another that Pyomo knows.")
]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Stop after this long, and give what has been found.")
]
OddHoles = Annotated[
    bool,
    typer.Option("--odd-holes", help="Add the thesis's odd-hole cuts, which come from cycles of odd length."),
]


def bound(
    question: ProblemOptions,
    method: Method = "pbm",
    solver: Solver = "auto",
    time_limit: TimeLimit = None,
    odd_holes: OddHoles = False,
    model: ModelFile = None,
    callback: Callbacks = None,
    as_json: Json = False,
) -> None:
    """Compute a formulation's LP bound: its optimum when deletions may be fractional.

    Example: dcndp bound kite --budget 3 --method pbml
    """
    from ..methods.mip import relaxation
    from ..result import number_text

    with _loaded(question, model, callback) as (subject, separators):
        found = relaxation.bound(
            subject, method, solver=solver, time_limit=time_limit, separators=separators, odd_holes=odd_holes
        )
    if as_json:
        say_json(found.to_dict())
        return
    work = f"{found.method} on {found.solver}: {found.rounds} LPs, {found.cuts} rows added"
    lines = [("Bound", number_text(found.bound)), ("Method", f"{work}, {found.seconds:.2f} s")]
    say_table([*lines, *(("Note", note) for note in found.notes)])


def compare(
    question: ProblemOptions,
    method: Annotated[
        list[str] | None,
        typer.Option(help="A formulation to compare. Repeatable. By default, all that take the problem."),
    ] = None,
    solver: Annotated[
        list[str] | None, typer.Option(help="A solver to compare. Repeatable. By default scip and highs.")
    ] = None,
    model: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="A Python file with your own model. Repeatable.")
    ] = None,
    callback: Callbacks = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="The time allowed for each solve.")
    ] = 60,
    seed: Annotated[int, typer.Option(help="The seed of every random choice.")] = 0,
    odd_holes: OddHoles = False,
    warm_start: Annotated[
        bool, typer.Option(help="Start from a heuristic's set, and round LP solutions to find better ones.")
    ] = True,
    presolve: Annotated[
        bool | None, typer.Option(help="Let the solver simplify the model before it searches.")
    ] = None,
    solver_cuts: Annotated[bool | None, typer.Option(help="Let the solver add cuts of its own.")] = None,
    as_json: Json = False,
) -> None:
    """Compare the size, bounds and solving time of formulations and solvers on one problem.

    Example: dcndp compare kite --budget 2 --solver scip
    """
    from ..diagnostics import comparison
    from ..io import user_files

    with working(), user_files.blaming([*(callback or ()), *(model or ())]):
        separators, heuristics = user_files.load_callbacks(callback or ())
        names = _split(method)
        files = {str(path): user_files.load_formulation(path) for path in model or ()}
        table = comparison.compare(
            question.load(),
            {name: name for name in names} | files or None,
            _split(solver) or None,
            time_limit=time_limit,
            seed=seed,
            separators=separators,
            heuristics=heuristics,
            odd_holes=odd_holes,
            warm_start=warm_start,
            presolve=presolve,
            solver_cuts=solver_cuts,
        )
    _show(table, as_json)


def trace(
    question: ProblemOptions,
    method: Method = "pbm",
    integer: Annotated[
        bool, typer.Option("--integer", help="Solve the integer program in each round, instead of the LP.")
    ] = False,
    rows: Annotated[
        int, typer.Option(help="How many of the most violated constraints to show in each round.")
    ] = 3,
    max_rounds: Annotated[int | None, typer.Option(help="Stop after this many rounds.")] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the rounds in this .png, .svg or .pdf file.")
    ] = None,
    block: Annotated[
        str | None, typer.Option(metavar="NAME", help="The block to draw, if the model has several.")
    ] = None,
    solver: Solver = "auto",
    time_limit: TimeLimit = None,
    odd_holes: OddHoles = False,
    model: ModelFile = None,
    callback: Callbacks = None,
    as_json: Json = False,
) -> None:
    """Show how violated path constraints are found and added, round by round.

    Example: dcndp trace kite --budget 3 --cutoff 2
    """
    from ..diagnostics import tracing
    from ..io import destinations

    if plot:
        destinations.checked_suffix(plot, destinations.PLOT_SUFFIXES)
    with _loaded(question, model, callback) as (subject, separators):
        found = tracing.trace(
            subject,
            method,
            integer=integer,
            rows=rows,
            max_rounds=max_rounds,
            solver=solver,
            time_limit=time_limit,
            separators=separators,
            odd_holes=odd_holes,
        )
    _show(found, as_json)
    if plot:
        found.plot(plot, block=block)


def check(
    method: Method = "pbm",
    model: ModelFile = None,
    callback: Callbacks = None,
    max_nodes: Annotated[int, typer.Option(help="Try every graph with up to this many nodes.")] = 5,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            help="What to vary besides the graph and the budget. Repeatable. The default is objective, "
            "protect and costs. There are also lengths, demand, directed, edges, target, all and none."
        ),
    ] = None,
    objective: Annotated[str | None, typer.Option(help="Check only with this objective.")] = None,
    cutoff: Annotated[
        str | None, typer.Option("--cutoff", "-k", help="Check only with this cut-off.")
    ] = None,
    delete: Annotated[
        str | None, typer.Option(help="Check only the deletion of nodes, or only that of edges.")
    ] = None,
    optimum_only: Annotated[
        bool,
        typer.Option(
            "--optimum-only", help="Let cuts exclude feasible sets, as long as an optimal one is left."
        ),
    ] = False,
    solver: Solver = "auto",
    time_limit: TimeLimit = None,
    seed: Annotated[int, typer.Option(help="The seed of the random costs, lengths and other data.")] = 0,
    as_json: Json = False,
) -> None:
    """Test a model or cuts on all small graphs, against trying every set.

    The graphs' nodes are numbered from 0. If your rows forbid some sets on purpose, your file must also
    define allowed(problem, deleted), which says whether a set is permitted. The exit status is 1 if a
    counter-example is found.

    Example: dcndp check --model my_model.py
    """
    from ..diagnostics import checker, small_cases
    from ..io import user_files

    files = [*(callback or ()), *([model] if model else [])]
    given: dict[str, Any] = {"objective": objective, "cutoff": cutoff, "delete": delete}
    with working(), user_files.blaming(files):
        separators = user_files.load_callbacks(callback or ())[0]
        if callback and not separators:
            raise InputError("A heuristic needs no check: every set that it gives is judged on the graph.")
        verdict = checker.check(
            user_files.load_formulation(model) if model else method,
            separators=separators,
            allowed=user_files.load_rule(files),
            optimum_only=optimum_only,
            max_nodes=max_nodes,
            vary=[name for name in _split(vary) if name != "none"] if vary else small_cases.USUAL_FEATURES,
            solver=solver,
            time_limit=time_limit,
            seed=seed,
            **{name: value for name, value in given.items() if value is not None},
        )
    _show(verdict, as_json)
    if not verdict:
        raise typer.Exit(1)


def export(
    question: ProblemOptions,
    out: Annotated[Path, typer.Argument(metavar="OUT", help="The file to write: .lp or .mps.")],
    method: Annotated[str, typer.Option(help="The formulation: pbm, pbml, ecm or subdivision.")] = "pbm",
    model: ModelFile = None,
) -> None:
    """Write a model with all its path constraints to a file that any MIP solver can read.

    Example: dcndp export karate karate.lp --budget 3
    """
    from ..io import model_files

    with _loaded(question, model, None) as (subject, _):
        model_files.export(subject, out, method)
    say(f"Wrote {out}")


def solvers(as_json: Json = False) -> None:
    """List the solvers that are installed, and what their licences allow."""
    from ..solvers.choice import available_solvers

    with working():
        found = available_solvers()
    if as_json:
        say_json([dataclasses.asdict(solver) for solver in found])
        return
    rows = [("solver", "version", "licence", "cuts by")]
    for solver in found:
        limit = f": {solver.size_limit:,} variables and rows" if solver.licence == "size-limited" else ""
        rows.append(
            (solver.name, solver.version or "not installed", (solver.licence or "") + limit, solver.cuts_by)
        )
    say_table(rows)


@contextmanager
def _loaded(question: ProblemOptions, model: Path | None, callbacks: list[Path] | None) -> Iterator[Any]:
    """The problem or its model, and the separators. An error in one of the files names its line."""
    from ..io.user_files import blaming, load_callbacks, load_model

    with working(), blaming([*(callbacks or ()), model]):
        problem = question.load()
        yield load_model(model, problem) if model else problem, load_callbacks(callbacks or ())[0]


def _split(given: list[str] | None) -> list[str]:
    """The values of a repeatable option, which may also be joined by commas."""
    return [name.strip() for names in given or () for name in names.split(",")]


def _show(found: Any, as_json: bool) -> None:
    if as_json:
        say_json(found.to_dict())
    else:
        say(found)


COMMANDS = (bound, compare, trace, check, export, solvers)
