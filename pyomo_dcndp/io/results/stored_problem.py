"""A problem as JSON values, and back. It is part of the saved result's format."""

import json
import math
import warnings
from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np

from ...errors import InputError, InputWarning
from ...graph.metadata import TO_FACILITY
from ...options import MAPPINGS, OPTIONS
from ...problem.definition import Problem, from_parts
from ...problem.links import stored_link_keywords
from ...problem.restatement import rows_aside, with_rows
from ...problem.scenarios.listing import Scenario
from ...problem.stored import stored_options
from ...result import json_value

_STATED = ("cutoff", "penalty", "budget")


def problem_to_json(problem: Problem) -> dict[str, Any]:
    """The graph with its plain attributes, and the keywords of `Problem` with mappings as rows."""
    if len({label_from_json(json_value(node)) for node in problem.nodes}) < len(problem.nodes):
        raise InputError(
            "Two nodes would have the same label in JSON, which holds numbers, text and tuples. Rename one."
        )
    graph, options = problem.parts.graph, stored_options(problem)
    options["objective"] = problem.objective
    for name, value in options.items():
        if isinstance(value, dict):
            options[name] = list(value.items())
    # So that `replace` can work them out again.
    defaults = {name: given for name, given in problem.parts.stated.items() if _is_derived(name, given)}
    rows = [
        [[problem.elements[at] for at in columns], values, lower]
        for columns, values, lower in problem.parts.model_rows
    ]
    return json_value(
        {
            "nodes": [
                [node, plain_attributes(data)]
                for node, data in zip(graph.nodes, graph.node_data, strict=True)
            ],
            "edges": [
                [*edge, plain_attributes(data) | _geometry(data)]
                for edge, data in zip(graph.edges, graph.edge_data, strict=True)
            ],
            **{name: graph.graph[name] for name in ("crs", "water") if name in graph.graph},
            **({"metadata": metadata} if (metadata := graph.metadata.to_json()) else {}),
            "options": options,
            "stated": defaults,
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
    for name, value in options.items():
        options[name] = label_from_json(value)
        if name in OPTIONS and OPTIONS[name].shape in MAPPINGS and isinstance(value, list):
            options[name] = dict(options[name])
    if "scenarios" in options:
        options["scenarios"] = [Scenario(*fields) for fields in options["scenarios"]]
    kinds = (nx.MultiGraph, nx.MultiDiGraph) if options.get("parallel") == "keep" else (nx.Graph, nx.DiGraph)
    graph: Any = kinds[bool(options["directed"])]()
    graph.add_nodes_from((label_from_json(node), dict(data)) for node, data in stored["nodes"])
    graph.add_edges_from(
        (*label_from_json([u, v, *key]), dict(data) | _geometry(data)) for u, v, *key, data in stored["edges"]
    )
    graph.graph.update({"crs": str(stored["crs"])} if "crs" in stored else {})
    graph.graph.update({"water": _lines(stored["water"])} if "water" in stored else {})
    graph.graph["dcndp_metadata"] = json.dumps(stored.get("metadata", {}))
    graph.graph["parallel"] = options.get("parallel")
    options = stored_link_keywords(options, graph)
    options.setdefault("paths", TO_FACILITY if "facilities" in options else None)
    graph.graph["dcndp_notes"] = list(map(str, stored["notes"]))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # They were given when the problem was first read.
        problem = Problem(graph, **options)
    stated = {name: given for name, given in stored.get("stated", {}).items() if name in _STATED}
    if "facilities" in options and stated.get("cutoff") == "default" and problem.cutoff is not None:
        del stated["cutoff"]  # It was 3 hops in the releases that wrote version 2.
    problem = from_parts(problem.parts, stated={**problem.parts.stated, **stated})
    return _with_stored_rows(problem, stored["side_rows"]) if "side_rows" in stored else problem


def _with_stored_rows(problem: Problem, stored: list[Any]) -> Problem:
    """Each row is its elements, their coefficients, and the least that their sum may be."""
    labels = {element for elements, _, _ in stored for element in label_from_json(elements)}
    place = {label: int(problem.mask([label], "its side rows").argmax()) for label in labels}
    rows = [
        ([place[element] for element in label_from_json(elements)], list(map(float, values)), float(lower))
        for elements, values, lower in stored
    ]
    return rows_aside(with_rows(problem, rows))


def _is_derived(name: str, given: Any) -> bool:
    """Whether it is a default, a diameter or a percentage."""
    return isinstance(given, str) or (name == "penalty" and given is None)


def _geometry(data: dict[Any, Any]) -> dict[str, Any]:
    """A link's line, as points."""
    line: Any = data.get("geometry")
    is_line = isinstance(line, tuple | list) and all(isinstance(point, tuple | list) for point in line)
    return {"geometry": tuple(map(tuple, line))} if is_line else {}


def _lines(stored: Any) -> list[list[list[float]]]:
    return [[[float(x), float(y)] for x, y in line] for line in stored]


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
