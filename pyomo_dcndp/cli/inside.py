"""The commands that look inside the formulations and solvers."""

import dataclasses
from typing import Annotated

import typer

from .options import Callbacks, Json, ModelFile, ProblemOptions
from .output import say_json, say_table, working


def bound(
    question: ProblemOptions,
    method: Annotated[str, typer.Option(help="ecm, pbml, pbm, subdivision or benders.")] = "pbm",
    solver: Annotated[str, typer.Option(help="The LP solver.")] = "auto",
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Then give the bound so far.")
    ] = None,
    odd_holes: Annotated[bool, typer.Option("--odd-holes", help="Add odd-hole cuts.")] = False,
    model: ModelFile = None,
    callback: Callbacks = None,
    as_json: Json = False,
) -> None:
    """A formulation's LP bound, with all its path rows and nothing added."""
    from .. import plugins, relaxation
    from ..result import number_text

    with working(), plugins.blaming([*(callback or ()), *([model] if model else [])]):
        problem = question.load()
        found = relaxation.bound(
            plugins.load_model(model, problem) if model else problem,
            method,
            solver=solver,
            time_limit=time_limit,
            separators=plugins.load_callbacks(callback or ())[0],
            odd_holes=odd_holes,
        )
    if as_json:
        say_json(found.to_dict())
        return
    work = f"{found.method} on {found.solver}: {found.rounds} LPs, {found.cuts} rows added, {found.seconds:.2f} s"
    say_table(
        [("Bound", number_text(found.bound)), ("Method", work), *(("Note", note) for note in found.notes)]
    )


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


COMMANDS = (bound, solvers)
