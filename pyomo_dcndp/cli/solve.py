"""`dcndp solve`, `evaluate`, `bound` and `solvers`."""

import dataclasses
from typing import Annotated, Any

import typer

from ..errors import InputError
from .options import Callbacks, Json, ModelFile, ProblemOptions, SolverOptions, edge_list
from .output import say, say_json, say_table, working


def solve(
    question: ProblemOptions,
    how: SolverOptions,
    model: ModelFile = None,
    callback: Callbacks = None,
    start: Annotated[
        list[str] | None, typer.Option(metavar="NODE", help="Start from these; repeatable.")
    ] = None,
    start_edge: Annotated[list[object] | None, edge_list("--start-edge", "Or from these edges.")] = None,
    as_json: Json = False,
) -> None:
    """Find the best nodes or edges to delete."""
    from ..plugins import solve_with_files

    with working() as progress:
        problem = question.load()
        first = _typed_elements(problem, start, start_edge, "--start") if start or start_edge else None
        result = solve_with_files(
            problem,
            model_file=model,
            callback_files=callback or (),
            start=first,
            progress=progress,
            **how.keywords(),
        )
    if as_json:
        say_json(result.to_dict())
    else:
        say(result)


def evaluate(
    question: ProblemOptions,
    remove: Annotated[
        list[str] | None, typer.Option(metavar="NODE", help="A node to delete; repeatable.")
    ] = None,
    remove_edge: Annotated[
        list[object] | None, edge_list("--remove-edge", "An edge to delete; repeatable.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Score your own set."""
    from ..result import describe_change, number_text
    from ..result import evaluate as score

    if remove_edge and question.delete is None:
        question.delete = "edges"
    with working():
        problem = question.load()
        found = score(problem, _typed_elements(problem, remove, remove_edge, "--remove"))
    if as_json:
        say_json(found.to_dict() | {"notes": list(problem.notes)})
        return
    lines = [
        ("Objective", describe_change(found.objective, found.initial_objective)),
        ("Cost", number_text(found.cost)),
    ]
    say_table([*lines, *(("Note", note) for note in problem.notes)])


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


def _typed_elements(problem: Any, nodes: list[str] | None, edges: list[Any] | None, flag: str) -> list[Any]:
    import networkx as nx

    from ..io.tables import find_node

    if nodes if problem.delete == "edges" else edges:
        wanted = f"{flag}-edge U V" if problem.delete == "edges" else f"{flag} NODE"
        raise InputError(f"This problem deletes {problem.delete}. Use {wanted}, or change --delete.")
    labels = nx.empty_graph(problem.nodes)
    found_edges = [tuple(find_node(end, labels, f"{flag}-edge") for end in edge) for edge in edges or ()]
    return [find_node(node, labels, flag) for node in nodes or ()] + found_edges
