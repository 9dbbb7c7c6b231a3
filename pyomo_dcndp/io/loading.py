"""From a file, or the name of a graph, to a `Problem`."""

import inspect
import os
from pathlib import Path
from typing import Any

import networkx as nx

from ..errors import InputError, nearest
from ..formulations.dat.own_data import OwnData, with_data
from ..graph.builtin import BUILT_IN
from ..graph.coercion import as_networkx
from ..graph.labelled import LabelledGraph
from ..problem import Problem
from ..problem.definition import GOALS
from . import graphs
from .dat.reader import is_dat, read_dat
from .parsed import Options, matching_names
from .source import Source
from .tables import side_tables as tables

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
    graph: Any,
    /,
    *,
    largest_component: bool = False,
    coordinates: str | Path | None = None,
    model: Any = None,
    **options: Any,
) -> Problem:
    """The problem in a `.dat` file, or on the graph in any other file or of a built-in name.

    A graph in memory, of any kind that `Problem` takes, may stand in for the file.

    The keywords are those of `Problem`, which override what a `.dat` file says, and those for reading a
    file: ``format``, ``source_column``, ``target_column``, ``sheet``, ``network``, ``delimiter``,
    ``header`` and ``encoding``. ``costs``, ``demand`` and ``coordinates`` may name files.

    ``model`` is an abstract model with sets and parameters of its own. A `.dat` file may then hold their
    data too, which `build` gives to that model.
    """
    known = (*_PROBLEM_OPTIONS, *FILE_OPTIONS)
    if unknown := next((name for name in options if name not in known), None):
        raise InputError(f"Unknown option {unknown!r}.{nearest(unknown, known)}")
    file_options = {name: value for name in FILE_OPTIONS if (value := options.pop(name, None)) is not None}
    if isinstance(graph, str | os.PathLike):
        network, stored, own_data = _open(os.fspath(graph), file_options, options, model)
    else:
        _refuse(file_options, "a graph in memory")
        network, stored, own_data = as_networkx(graph, bool(options.get("directed"))), {}, None
    if isinstance(network, LabelledGraph):
        if not (largest_component or coordinates or _needs_networkx(options)):
            return Problem(network, **options)
        network = graphs.as_annotated(network, None)
    elif network is graph and (coordinates or _needs_networkx(options)):
        network = network.copy()  # Notes and places are about to be added.
    if largest_component:
        network = graphs.largest_component(network)
        stored = _within(stored, network)
    if coordinates is not None:
        for node, (x, y) in tables.read_coordinates(coordinates, network).items():
            network.nodes[node].update(x=x, y=y)
    on_edges = (stored | options).get("delete") == "edges"
    try:
        problem = Problem(network, **_overridden(stored, _resolved(options, network, on_edges)))
    except InputError as error:
        if not stored or str(error).startswith(str(graph)):
            raise
        raise InputError(f"{graph}: {error}") from None
    return with_data(problem, own_data) if own_data else problem


def _needs_networkx(options: dict[str, Any]) -> bool:
    """Whether an option names nodes or edges, which are looked up in a networkx graph."""
    named = ("source", "target", "protect", "infected", "costs", "demand")
    by_edge = not isinstance(options.get("length"), str | None)
    return by_edge or any(options.get(name) is not None for name in named)


def _refuse(file_options: dict[str, Any], what: str) -> None:
    for name in file_options:
        raise InputError(f"--{name.replace('_', '-')} does not apply to {what}. Leave it out.")


def _open(
    name: str, file_options: dict[str, Any], options: dict[str, Any], model: Any
) -> tuple["nx.Graph[Any] | LabelledGraph", dict[str, Any], OwnData | None]:
    """The graph, the keywords of `Problem` that the file itself gives, and its data for the model."""
    if not os.path.isfile(name):  # noqa: PTH113  Unlike Path.is_file, it takes any string.
        if name in BUILT_IN:
            _refuse(file_options, f"the built-in graph {name}")
            return BUILT_IN[name](), {}, None
        if name.isidentifier() and not Path(name).exists():
            raise InputError(
                f"{name}: no such file or built-in graph.{nearest(name, BUILT_IN)} "
                f"The built-in graphs are: {', '.join(BUILT_IN)}."
            )
    source, format = Source(name, file_options.pop("encoding", None)), file_options.pop("format", None)
    format = None if format is None else graphs.format_name(format, (*graphs.FORMATS, "dat"))
    if format == "dat" or (format is None and is_dat(source)):
        _refuse(file_options, f"the problem file {name}")
        graph, stored, own_data = read_dat(source, options, for_model=model is not None)
        if own_data and hasattr(model, "component_map"):  # A model's file is run later, and checked then.
            from ..formulations.portal import own_declarations

            own_data.read(own_declarations(model))
        return graph, stored, own_data
    columns = {name: options[name] for name in ("length", "costs") if isinstance(options.get(name), str)}
    how = Options(format, **file_options, **columns)
    return graphs.read_simple(source, how, bool(options.get("directed"))), {}, None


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
    if isinstance(costs, str) and not os.path.exists(costs):  # noqa: PTH110  It takes any string.
        costs = options["costs"] = _cost_attribute(costs, graph, on_edges) or Path(costs)
    elif isinstance(costs, str):
        costs = Path(costs)
    if isinstance(costs, os.PathLike):
        options["costs"] = tables.read_costs(Path(costs), graph, on_edges=on_edges)
    if isinstance(demand, str | os.PathLike) and (demand not in graph.graph or Path(demand).is_file()):
        options["demand"] = tables.read_demand(Path(demand), graph)
    return options


def _cost_attribute(wanted: str, graph: "nx.Graph[Any]", on_edges: bool) -> str | None:
    """The attribute that --costs names; None if it is rather the name of a missing file."""
    of_nodes, of_edges = (
        list({str(name): None for *_, data in view for name in data})
        for view in (graph.nodes(data=True), graph.edges(data=True))
    )
    names = of_edges if on_edges else of_nodes
    if len(found := matching_names(names, wanted)) == 1:
        return names[found[0]]
    if not on_edges and matching_names(of_edges, wanted):
        raise InputError(f"{wanted!r} holds costs of edges. Give --delete edges, or a table of node,cost.")
    if Path(wanted).suffix:
        return None
    raise InputError(
        f"{wanted!r} (given in --costs) is no file or column.{nearest(wanted, names) or ' Check it.'}"
    )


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
