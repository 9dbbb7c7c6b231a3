"""A problem as JSON values, and back. It is part of the saved result's format."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np

from ...errors import InputError, InputWarning
from ...problem import Problem
from ...problem.definition import model_rows, rows_aside, with_rows
from ...result import json_value


def problem_to_json(problem: Problem) -> dict[str, Any]:
    """The graph with its plain attributes, and the keywords of `Problem` with mappings as rows."""
    if len({label_from_json(json_value(node)) for node in problem.nodes}) < len(problem.nodes):
        raise InputError(
            "Two nodes would have the same label in JSON, which holds numbers, text and tuples. Rename one."
        )
    graph, options = problem.graph, problem.options()
    options["objective"] = problem.objective
    for name in ("length", "costs", "demand"):
        if name in options:
            options[name] = list(options[name].items())
    rows = [
        [[problem.elements[at] for at in columns], values, lower]
        for columns, values, lower in model_rows(problem)
    ]
    return json_value(
        {
            "nodes": [[node, plain_attributes(data)] for node, data in graph.nodes(data=True)],
            "edges": [[u, v, plain_attributes(graph.edges[u, v])] for u, v in problem.edges],
            "options": options,
            "notes": problem.notes,
            **({"side_rows": rows} if rows else {}),
        }
    )


def problem_from_json(stored: dict[str, Any], function: Callable[[float], float] | None) -> Problem | None:
    """None if the objective was the user's own function and it is not given again."""
    options = dict(stored["options"])
    if options["objective"] == "custom":
        if function is None:
            return None
        options["objective"] = function
    elif function is not None:
        raise InputError(f"its objective is `{options['objective']}`, not a function of yours")
    for name in ("length", "costs", "demand"):
        if name in options:
            options[name] = {label_from_json(key): value for key, value in options[name]}
    for name in ("source", "target", "protect", "infected"):
        if name in options:
            options[name] = label_from_json(options[name])
    graph: nx.Graph[Any] = nx.DiGraph() if options["directed"] else nx.Graph()
    graph.add_nodes_from((label_from_json(node), dict(data)) for node, data in stored["nodes"])
    graph.add_edges_from(
        (label_from_json(u), label_from_json(v), dict(data)) for u, v, data in stored["edges"]
    )
    graph.graph["dcndp_notes"] = list(map(str, stored["notes"]))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # They were given when the problem was first read.
        problem = Problem(graph, **options)
    return _with_stored_rows(problem, stored["side_rows"]) if "side_rows" in stored else problem


def _with_stored_rows(problem: Problem, stored: list[Any]) -> Problem:
    """Each row is its elements, their coefficients, and the least that their sum may be."""
    place = {element: at for at, element in enumerate(problem.elements)}
    if problem.delete == "edges" and not problem.directed:
        place |= {edge[::-1]: at for edge, at in place.items()}
    rows = [
        ([place[element] for element in label_from_json(elements)], list(map(float, values)), float(lower))
        for elements, values, lower in stored
    ]
    return rows_aside(with_rows(problem, rows))


def label_from_json(value: Any) -> Any:
    """A list cannot be a label, so it was a tuple."""
    return tuple(map(label_from_json, value)) if isinstance(value, list) else value


def plain_attributes(data: dict[Any, Any]) -> dict[str, Any]:
    """Those that are text, finite numbers, or short lists of numbers such as `pos`."""
    kept = {}
    for name, value in data.items():
        value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
        parts = json_value(value) if isinstance(value, tuple | list) and len(value) <= 3 else [value]
        if isinstance(value, str) or all(
            isinstance(part, int | float) and abs(part) < math.inf for part in parts
        ):
            kept[str(name)] = json_value(value)
    return kept
