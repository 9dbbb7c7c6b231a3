"""From a file, or the name of a graph, to a `Problem`."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from ..dat.overrides import overridden, override_notes, within, without_default_penalty
from ..dat.own_data import OwnData
from ..dat.reader import is_dat, read_dat
from ..errors import InputError, InputWarning, nearest
from ..graph.builtin import BUILT_IN
from ..graph.stated.attributes import closed_links
from ..graph.stated.building import build_graph
from ..graph.stated.record import LinkOptions, StatedGraph
from ..options import FILE_OPTIONS, FLAGS, OPTIONS, TABLE_OPTIONS, Shape
from ..problem import Problem
from ..problem.definition import from_parts
from ..problem.elements import CostTable
from ..problem.links import link_options
from ..problem.restatement import with_note
from ..problem.selection import marked_nodes
from . import graphs
from .geo.points import as_layer, layers_among, with_coordinates, with_layers, with_node_table
from .gis_paths import names_file
from .objects import as_stated, is_geo_frame
from .option_values import add_node_table, resolved
from .parsed import Options
from .source import Source
from .tables.frames import in_order
from .tables.node_table import NodeColumns
from .tables.side_tables import read_coordinates


def read(
    graph: Any,
    /,
    *,
    largest_component: bool = False,
    coordinates: str | Path | None = None,
    through_zones: bool = False,
    reach: float | None = None,
    model: Any = None,
    **options: Any,
) -> Problem:
    """Read a network from a file, and return a `Problem` on it.

    For example, ``read("roads.csv", length="km", cutoff=60, budget=3)``. In place of a file, you can give
    the name of a built-in graph, or any graph that `Problem` takes. A `.dat` file states a whole problem.

    The keywords are those of `Problem`, which override what a `.dat` file says, and those for reading a
    file: ``format``, ``source_column``, ``target_column``, ``sheet``, ``network``, ``delimiter``,
    ``header``, ``encoding``, ``layer``, ``snap`` and ``speeds``. Those that hold a list or a table may name
    a file, as may ``coordinates``. ``node_id``, ``node_x`` and ``node_y`` pick the columns of a
    ``node_table``. Points and outlines that are over ``reach`` metres from every link are left out.

    ``no_through`` adds to the zones of a TNTP file, unless ``through_zones`` opens those.

    ``model`` is an abstract model with sets and parameters of its own. A `.dat` file may then hold their
    data too, which `build` gives to that model.
    """
    if unknown := next((name for name in options if name not in FLAGS), None):
        raise InputError(f"Unknown option {unknown!r}.{nearest(unknown, FLAGS)}")
    file_options = {name: value for name in FILE_OPTIONS if (value := options.pop(name, None)) is not None}
    columns = NodeColumns(*(options.pop(name, None) for name in NodeColumns._fields))
    if through_zones and options.get("no_through") is None:
        options["no_through"] = False
    encoding = file_options.get("encoding")
    if not names_file(graph) and any(map(names_file, (coordinates, *map(options.get, TABLE_OPTIONS)))):
        file_options.pop("encoding", None)  # It is for the tables alone.
    if isinstance(graph, str | os.PathLike):
        opened, stored, own_data = _open(os.fspath(graph), file_options, options, model)
    elif is_geo_frame(graph) and "encoding" not in file_options:
        from .geo.frames import stated_frame

        opened, stored, own_data = stated_frame(graph, _how(None, file_options, options)), {}, None
    else:
        _refuse(file_options, "a graph in memory")
        opened, stored, own_data = graph, {}, None
    if options.get("whole_roads") is True and options.get("delete") is None:
        options["delete"] = "edges"  # As in `Problem`, but the tables must know it first.
    stated = as_stated(opened)
    kept = without_default_penalty(stored, opened) if "penalty" in stored else stored
    try:
        if (places := as_layer(coordinates, encoding)) is not None:
            stated, coordinates = with_coordinates(stated, places), None
        by_place = None if any(columns) else stated
        if (table := as_layer(options.get("node_table"), encoding, by_place)) is not None:
            stated, columns = with_node_table(stated, table, reach, *columns), NodeColumns()
            del options["node_table"]
        layers, uncut = layers_among(kept | options, stated, encoding), None
        options = {name: value for name, value in options.items() if name not in layers}
        given = options = options | in_order(options, stated.nodes)
        if largest_component or coordinates or any(columns) or _needs_networkx(options):
            network = _looked_up(stated, kept | options)
            network.graph["dcndp_encoding"] = encoding
            is_placed_later = coordinates is not None or options.get("node_table") is not None
            add_node_table(network, options, columns)
            if largest_component:
                whole, uncut = network, _taken_over(stated, network)
                stated = _largest_component(uncut, network)
                kept = within(kept, whole.subgraph(stated.nodes))
                network = _looked_up(stated, kept | options)
                # Tables may name what was left out, which is no mistake.
                left_out = [node for node in whole if node not in network]
                network.graph = (
                    whole.graph | network.graph | {"dcndp_whole": whole, "dcndp_left_out": left_out}
                )
            if coordinates is not None:
                for node, (x, y) in read_coordinates(coordinates, network).items():
                    network.nodes[node].update(x=x, y=y)
            if is_placed_later:  # A table of places may only now have a map to go on.
                layers |= layers_among(kept | options, _taken_over(stated, network), encoding)
                options = {name: value for name, value in options.items() if name not in layers}
            given = resolved(options, kept, network)
            metadata = stated.metadata.using(population=network.graph.pop("dcndp_counted", None))
            stated = replace(_taken_over(stated, network), metadata=metadata)
        if reach is not None and table is None and not layers:
            raise InputError("--reach is for points and outlines, and none are given. Leave it out.")
        stated, named = with_layers(stated, layers, reach, uncut)
        given = given | named
        if isinstance(given.get("costs"), Mapping) and not isinstance(options["costs"], Mapping):
            given["costs"] = CostTable(given["costs"])
        if given.get("no_through") and not through_zones:
            given["no_through"] = _with_zones(given["no_through"], stated)
        problem = Problem(stated, **overridden(kept, given))
    except InputError as error:
        if not stored or str(error).startswith(str(graph)):
            raise
        raise InputError(f"{graph}: {error}") from None
    for note in override_notes(stored, given, problem) if stored else ():
        warnings.warn(note, InputWarning, stacklevel=2)
        problem = with_note(problem, note)
    return from_parts(problem.parts, own_data=own_data)


def _how(format: str | None, file_options: dict[str, Any], options: dict[str, Any]) -> Options:
    named = {name: options[name] for name in ("length", "costs") if isinstance(options.get(name), str)}
    return Options(format, **file_options | named)


def _looked_up(stated: StatedGraph, options: dict[str, Any]) -> "nx.Graph[Any]":
    """The graph that the problem will have, in which labels are looked up and to which tables are added."""
    network = build_graph(stated, link_options(options)).to_networkx()
    network.graph["dcndp_closed"] = set() if options.get("include_closed") else closed_links(stated)
    network.graph |= stated.attributes | {"dcndp_notes": list(stated.notes)}
    return network


def _taken_over(stated: StatedGraph, network: "nx.Graph[Any]") -> StatedGraph:
    """With what was added to the nodes and the notes of the graph that `_looked_up` gave."""
    node_data = [network.nodes[node] for node in stated.nodes]
    return replace(stated, node_data=node_data, notes=tuple(network.graph["dcndp_notes"]))


def _largest_component(stated: StatedGraph, network: "nx.Graph[Any]") -> StatedGraph:
    nodes = graphs.largest_component(network)
    if len(nodes) == len(network):
        return stated
    part = stated.with_nodes(np.array([node in nodes for node in stated.nodes]))
    return replace(
        part, notes=(*part.notes, f"Kept the largest component: {len(nodes)} of {len(network)} nodes.")
    )


def _needs_networkx(options: dict[str, Any]) -> bool:
    """Whether an option names nodes, edges or columns, which are looked up in a networkx graph."""
    return any(
        OPTIONS[name].shape not in (Shape.VALUE, Shape.SWITCH)
        for name, value in options.items()
        if value is not None and value is not False and name not in ("length", "oneway")
    )


def _with_zones(chosen: Any, stated: StatedGraph) -> Any:
    if chosen is True or not (zones := stated.attributes.get("no_through")):
        return chosen
    graph = build_graph(stated, LinkOptions(directed=False))
    closed = compress(graph.nodes, marked_nodes(graph, chosen, "`no_through`"))
    return [*filter(graph.has_node, zones), *closed]


def _refuse(file_options: dict[str, Any], what: str) -> None:
    for name in file_options:
        raise InputError(f"--{name.replace('_', '-')} does not apply to {what}. Leave it out.")


def _open(
    name: str, file_options: dict[str, Any], options: dict[str, Any], model: Any
) -> tuple[Any, dict[str, Any], OwnData | None]:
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
    if format == "dat" or (format is None and source.is_text and is_dat(source.text)):
        _refuse(file_options, f"the problem file {name}")
        graph, stored, own_data = read_dat(source.text, source.name, options, for_model=model is not None)
        if own_data and hasattr(model, "component_map"):  # A model's file is run later, and checked then.
            from ..dat.portal import own_declarations

            own_data.read(own_declarations(model))
        return graph, stored, own_data
    return graphs.read_stated(source, _how(format, file_options, options)), {}, None
