"""Attributes that come from beside the graph: a table of nodes, and what things are called."""

import dataclasses
from collections.abc import Iterator, Mapping
from typing import Any

from ..errors import InputError, nearest
from ..graph.labelled import LabelledGraph, Values, is_blank


def annotated(graph: LabelledGraph, node_table: Any, names: Values | None, notes: list[str]) -> LabelledGraph:
    if node_table is not None:
        graph = _joined(graph, node_records(node_table), "`node_table`", notes)
    if isinstance(names, str):
        if not any(names in record for records in (graph.node_data, graph.edge_data) for record in records):
            raise InputError(
                f"No node or edge has the attribute {names!r} (given in `names`)."
                f"{nearest(names, graph.node_data[0])} Name the one that holds their names."
            )
        return dataclasses.replace(graph, name_attribute=names)
    if names is not None:
        if not hasattr(names, "items"):
            raise InputError(
                f"`names` is a {type(names).__name__}. Give an attribute's name, or a mapping by node."
            )
        graph = _joined(graph, ((node, {"name": name}) for node, name in names.items()), "`names`", notes)
    return graph


def node_records(table: Any) -> Iterator[tuple[Any, Mapping[str, Any]]]:
    if hasattr(table, "itertuples"):
        by_index = table.index.name is not None or table.index.dtype.kind not in "iu"
        columns = list(table.columns if by_index else table.columns[1:])
        for node, *cells in table.itertuples(index=by_index, name=None):
            yield node, dict(zip(columns, cells, strict=True))
    elif isinstance(table, Mapping) and all(isinstance(record, Mapping) for record in table.values()):
        yield from table.items()
    else:
        raise InputError(
            f"`node_table` is a {type(table).__name__}. Give a data frame, or a mapping from each node to "
            "its attributes. For a file, use dcndp.read."
        )


def _joined(
    graph: LabelledGraph, records: Iterator[tuple[Any, Mapping[str, Any]]], role: str, notes: list[str]
) -> LabelledGraph:
    data, seen, strays = list(graph.node_data), set(), []
    for node, record in records:
        if not graph.has_node(node):
            strays.append(node)
            continue
        if node in seen:
            raise InputError(f"The node {node!r} is twice in {role}. Keep one of its rows.")
        seen.add(node)
        at = graph.node_position(node, role)
        data[at] = data[at] | {name: value for name, value in record.items() if not is_blank(value)}
    if strays and not seen:
        raise InputError(
            f"{role} has none of the graph's nodes: it has {strays[0]!r}, and they look like "
            f"{graph.nodes[0]!r}. Put the column with their labels first."
        )
    if strays:
        notes.append(
            f"{len(strays)} row(s) of {role} are for nodes that the graph lacks, such as {strays[0]!r}."
        )
    return dataclasses.replace(graph, node_data=data)
