"""`dcndp solve` and `evaluate`."""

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
    start_edge: Annotated[list[str] | None, edge_list("--start-edge", "Or from these edges.")] = None,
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
        list[str] | None, edge_list("--remove-edge", "An edge to delete; repeatable.")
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


def _typed_elements(problem: Any, nodes: list[str] | None, edges: list[Any] | None, flag: str) -> list[Any]:
    import networkx as nx

    from ..io.tables import find_node

    if nodes if problem.delete == "edges" else edges:
        wanted = f"{flag}-edge U V" if problem.delete == "edges" else f"{flag} NODE"
        raise InputError(f"This problem deletes {problem.delete}. Use {wanted}, or change --delete.")
    labels = nx.empty_graph(problem.nodes)
    found_edges = [tuple(find_node(end, labels, f"{flag}-edge") for end in edge) for edge in edges or ()]
    return [find_node(node, labels, flag) for node in nodes or ()] + found_edges


COMMANDS = (solve, evaluate)
