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

Method = Annotated[str, typer.Option(help="ecm, pbml, pbm, subdivision or benders.")]
Solver = Annotated[str, typer.Option(help="auto, scip, highs, gurobi, cplex, or a Pyomo name.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="Then give what there is so far.")]
OddHoles = Annotated[bool, typer.Option("--odd-holes", help="Add odd-hole cuts.")]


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
    """A formulation's LP bound, with all its path rows and nothing added."""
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
        list[str] | None, typer.Option(help="A formulation; repeatable. By default, all that apply.")
    ] = None,
    solver: Annotated[
        list[str] | None, typer.Option(help="A solver; repeatable. By default scip and highs.")
    ] = None,
    model: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="A Python file with a model; repeatable.")
    ] = None,
    callback: Callbacks = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each solve.")] = 60,
    seed: Annotated[int, typer.Option(help="For every random choice.")] = 0,
    odd_holes: OddHoles = False,
    warm_start: Annotated[bool, typer.Option(help="Our own start and rounding.")] = True,
    presolve: Annotated[bool | None, typer.Option(help="The solver's presolve.")] = None,
    solver_cuts: Annotated[bool | None, typer.Option(help="The solver's own cuts.")] = None,
    as_json: Json = False,
) -> None:
    """Size, LP bound, tree nodes, cuts and time, by formulation and solver."""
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
    integer: Annotated[bool, typer.Option("--integer", help="Solve a MIP in each round, not an LP.")] = False,
    rows: Annotated[int, typer.Option(help="How many rows to show per round, the most violated first.")] = 3,
    max_rounds: Annotated[int | None, typer.Option(help="Stop after this many rounds.")] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the rounds, as .png, .svg or .pdf.")
    ] = None,
    block: Annotated[str | None, typer.Option(metavar="NAME", help="Which block of a model to draw.")] = None,
    solver: Solver = "auto",
    time_limit: TimeLimit = None,
    odd_holes: OddHoles = False,
    model: ModelFile = None,
    callback: Callbacks = None,
    as_json: Json = False,
) -> None:
    """The cutting loop, round by round: the point, the violated paths and the bound."""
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
            help="objective, protect, costs (these by default), lengths, demand, directed, edges, target, "
            "all or none; repeatable."
        ),
    ] = None,
    objective: Annotated[str | None, typer.Option(help="Only this objective.")] = None,
    cutoff: Annotated[str | None, typer.Option("--cutoff", "-k", help="Only this cut-off.")] = None,
    delete: Annotated[str | None, typer.Option(help="Only nodes, or only edges.")] = None,
    optimum_only: Annotated[
        bool, typer.Option("--optimum-only", help="Cuts may remove feasible sets, if an optimum is left.")
    ] = False,
    solver: Solver = "auto",
    time_limit: TimeLimit = None,
    seed: Annotated[int, typer.Option(help="For the data that is drawn.")] = 0,
    as_json: Json = False,
) -> None:
    """Test a model or cuts against enumeration. The exit status is 1 if there is a counter-example."""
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
    method: Annotated[str, typer.Option(help="ecm, pbml, pbm or subdivision.")] = "pbm",
    model: ModelFile = None,
) -> None:
    """Write a complete model, with every path row, for any solver."""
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
