"""From a file, or the name of a graph, to a `Problem`."""

import inspect
import os
from pathlib import Path
from typing import Any

import networkx as nx

from .. import model_data
from ..errors import InputError, nearest
from ..graph.builtin import BUILT_IN
from ..graph.coercion import as_networkx
from ..graph.labelled import LabelledGraph
from ..problem import GOALS, Problem
from . import graphs, tables
from .dat_reader import is_dat, read_dat
from .draft import Options
from .source import Source

FILE_OPTIONS = (
    "format",
    "source_column",
    "target_column",
    "sheet",
    "network",
    "delimiter",
    "header",
    "encoding",
)
_PROBLEM_OPTIONS = tuple(inspect.signature(Problem).parameters)[1:]


def read(
    graph: "str | Path | nx.Graph[Any]",
    /,
    *,
    largest_component: bool = False,
    coordinates: str | Path | None = None,
    **options: Any,
) -> Problem:
    """The problem in a `.dat` file, or on the graph in any other file or of a built-in name.

    The keywords are those of `Problem`, which override what a `.dat` file says, and those for reading a
    file: ``format``, ``source_column``, ``target_column``, ``sheet``, ``network``, ``delimiter``,
    ``header`` and ``encoding``. ``costs``, ``demand`` and ``coordinates`` may name files.
    """
    known = (*_PROBLEM_OPTIONS, *FILE_OPTIONS)
    if unknown := next((name for name in options if name not in known), None):
        raise InputError(f"Unknown option {unknown!r}.{nearest(unknown, known)}")
    file_options = {name: options.pop(name) for name in FILE_OPTIONS if name in options}
    if isinstance(graph, str | os.PathLike):
        network, stored = _open(graph, file_options, options)
    else:
        network, stored = as_networkx(graph, bool(options.get("directed"))), {}
    if isinstance(network, LabelledGraph):
        if not (largest_component or coordinates or _needs_networkx(options)):
            return Problem(network, **options)
        network = graphs.as_annotated(network, None)
    if largest_component:
        network = graphs.largest_component(network)
        stored = _within(stored, network)
    if coordinates is not None:
        network = network.copy()
        for node, (x, y) in tables.read_coordinates(coordinates, network).items():
            network.nodes[node].update(x=x, y=y)
    on_edges = (stored | options).get("delete") == "edges"
    try:
        return Problem(network, **_overridden(stored, _resolved(options, network, on_edges)))
    except InputError as error:
        if not stored or str(error).startswith(str(graph)):
            raise
        raise InputError(f"{graph}: {error}") from None


def _needs_networkx(options: dict[str, Any]) -> bool:
    """Whether an option names nodes or edges, which are looked up in a networkx graph."""
    named = ("source", "target", "protect", "infected", "costs", "demand")
    return any(options.get(name) is not None for name in named) or not isinstance(
        options.get("length"), str | None
    )


def _open(
    name: str | Path, file_options: dict[str, Any], options: dict[str, Any]
) -> tuple["nx.Graph[Any] | LabelledGraph", dict[str, Any]]:
    """The graph, and the keywords of `Problem` that the file itself gives."""
    if not os.path.isfile(name):  # noqa: PTH113  Unlike Path.is_file, it takes any string.
        if name in BUILT_IN:
            return BUILT_IN[str(name)](), {}
        if str(name).isidentifier() and not Path(name).exists():
            raise InputError(
                f"{name}: no such file or built-in graph.{nearest(name, BUILT_IN)} "
                f"The built-in graphs are: {', '.join(BUILT_IN)}."
            )
    source, format = Source(name, file_options.pop("encoding", None)), file_options.get("format")
    if format == "dat" or (format is None and is_dat(source)):
        data = read_dat(source)
        try:
            return model_data.from_data(
                data, **{key: options[key] for key in ("delete", "directed") if key in options}
            )
        except InputError as error:
            raise source.error(str(error)) from None
    length = options.get("length") if isinstance(options.get("length"), str) else None
    return graphs.read_simple(
        source, Options(length=length, **file_options), bool(options.get("directed"))
    ), {}


def _resolved(options: dict[str, Any], graph: "nx.Graph[Any]", on_edges: bool) -> dict[str, Any]:
    """With files read, and nodes that were typed as text turned into the graph's own labels."""

    def node(label: Any, role: str) -> Any:
        return tables.find_node(label, graph, role) if isinstance(label, str) else label

    options = dict(options)
    for end in ("source", "target"):
        if end in options:
            options[end] = node(options[end], f"--{end}")
    for role in ("protect", "infected"):
        if isinstance(options.get(role), list):
            edges = on_edges and role == "protect"
            options[role] = [
                tuple(node(end, "--protect-edge") for end in item)
                if edges and isinstance(item, tuple | list)
                else node(item, f"--{role}")
                for item in options[role]
            ]
    costs, demand = options.get("costs"), options.get("demand")
    if isinstance(costs, str | os.PathLike):
        records = (data for *_, data in (graph.edges(data=True) if on_edges else graph.nodes(data=True)))
        if Path(costs).is_file() or not any(costs in record for record in records):
            options["costs"] = tables.read_costs(Path(costs), graph, on_edges=on_edges)
    if isinstance(demand, str | os.PathLike) and (Path(demand).is_file() or demand not in graph.graph):
        options["demand"] = tables.read_demand(Path(demand), graph)
    return options


def _overridden(stored: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    stale = [*GOALS] if any(goal in given for goal in GOALS) else []
    if "k" in given:
        stale.append("cutoff")
    if given.get("objective", stored.get("objective")) != stored.get("objective"):
        stale += ["p", "source", "target"]
        stale += [] if given["objective"] in ("wiener", "path") else ["penalty"]
    return {name: value for name, value in stored.items() if name not in stale} | given


def _within(stored: dict[str, Any], graph: "nx.Graph[Any]") -> dict[str, Any]:
    """A file's data, less what it says of nodes that are not in the graph."""

    def present(element: Any) -> bool:
        return element in graph or (isinstance(element, tuple) and all(end in graph for end in element[:2]))

    kept = {
        name: list(filter(present, stored[name]))
        for name in ("protect", "infected", "demand")
        if name in stored
    }
    if kept.get("infected") == []:
        raise InputError("No infected node is in the largest component. Leave out --largest-component.")
    costs = {element: cost for element, cost in stored.get("costs", {}).items() if present(element)}
    return stored | kept | ({"costs": costs} if "costs" in stored else {})
