"""Writing a graph or a problem to a file that reads back with the same labels and edges."""

import csv
import gzip
import json
import math
import re
from collections.abc import Callable
from io import BytesIO, StringIO
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import networkx as nx

from ..dat.writer import dat_text
from ..errors import InputError
from ..graph.stated.attributes import direction_columns, is_one_way_by
from ..graph.stated.building import build_graph
from ..graph.stated.record import LinkOptions
from ..problem import Problem
from .atomic import replacing, write_text
from .graphs import format_name, read_stated
from .objects import as_stated
from .parsed import Options
from .source import PACKED_SUFFIXES, Source, content_suffix, shown
from .tables.cells import safe_cell

_FORMAT_BY_SUFFIX = {
    ".edges": "edgelist",
    ".edgelist": "edgelist",
    ".txt": "edgelist",
    ".csv": "csv",
    ".tsv": "tsv",
    ".graphml": "graphml",
    ".gexf": "gexf",
    ".gml": "gml",
    ".net": "pajek",
    ".json": "json",
}


def write_dat(problem: Problem, path: str | Path) -> None:
    """Write a problem as a Pyomo `.dat` file, which `read` and every formulation can load."""
    write_text(path, dat_text(problem))


def write_graph(graph: "nx.Graph[Any]", path: str | Path, *, format: str | None = None) -> None:
    """Write a graph in the format that the suffix names, gzipped if it ends in .gz.

    Labels that the format would change are refused, and the file is then left as it was.
    """
    kind = writable_format(path) if format is None else format_name(format, WRITABLE_FORMATS)
    if not graph:
        raise InputError(f"Cannot write {path}: the graph has no nodes. Give a graph with at least one.")
    plain = _plain_copy(graph)
    way_out = "Rename such nodes" if kind == "json" else "Write a .json file, which keeps labels exactly"
    with replacing(path) as temporary:
        try:
            data = _WRITERS[kind](plain)
            temporary.write_bytes(
                gzip.compress(data, mtime=0) if Path(path).suffix.lower() == ".gz" else data
            )
            as_listed = LinkOptions(graph.is_directed(), oneway=False, parallel="merge", include_closed=True)
            back = build_graph(read_stated(Source(temporary), Options()), as_listed).to_networkx()
        except (ValueError, TypeError, csv.Error, nx.NetworkXError) as error:
            cause = str(error).replace(str(temporary), "it")
            raise InputError(f"Cannot write {path} so that it reads back ({cause}) {way_out}.") from None
        for node in plain:
            if node not in back or set(back[node]) != set(plain[node]) - {node}:
                lost = next((other for other in plain if other not in back), node)
                raise InputError(
                    f"Cannot write {path}: the node {shown(lost)} would not read back unchanged "
                    f"from {kind}. {way_out}."
                )


def writable_format(path: str | Path, other_suffixes: tuple[str, ...] = ()) -> str:
    """The format that a file's name asks for. `other_suffixes` are those that the caller writes itself."""
    if content_suffix(path) not in _FORMAT_BY_SUFFIX or Path(path).suffix.lower() in PACKED_SUFFIXES[1:]:
        suffixes = ", ".join([*other_suffixes, *_FORMAT_BY_SUFFIX])
        raise InputError(f"Cannot tell a format from the name {path}. End it in one of: {suffixes}.")
    return _FORMAT_BY_SUFFIX[content_suffix(path)]


def _plain_copy(graph: "nx.Graph[Any]") -> "nx.Graph[Any]":
    """With Python's own numbers, and just the attributes that any format can hold."""
    plain = graph.__class__()
    plain.graph["length"] = graph.graph.get("dcndp_length", "weight")
    credit = json.loads(graph.graph.get("dcndp_metadata", "{}")).get("credit", "")
    plain.graph["credit"] = " ".join(credit.split())
    label = {node: _plain_label(node) for node in graph}
    plain.add_nodes_from((label[node], _scalars(data)) for node, data in graph.nodes(data=True))
    plain.add_edges_from((label[u], label[v], _scalars(data)) for u, v, data in graph.edges(data=True))
    stated = as_stated(plain)
    # An undirected graph has lost the order of its ends, so a column of directions would now mislead.
    for column in () if graph.is_directed() else direction_columns(stated):
        if is_one_way_by(stated, column):
            for *_, data in plain.edges(data=True):
                data.pop(column, None)
    return plain


def _credit(graph: "nx.Graph[Any]", mark: str = "") -> list[str]:
    """The line that the data's licence asks for, if there is one."""
    return [mark + line for line in [graph.graph["credit"]] if line]


def _whole(graph: "nx.Graph[Any]") -> dict[str, Any]:
    """The attributes of the graph itself. GEXF holds only its name."""
    return {name: line for line in _credit(graph) for name in ("name", "credit")}


def _plain_label(node: Any) -> Any:
    if isinstance(node, tuple):
        return tuple(map(_plain_label, node))
    return int(node) if isinstance(node, Integral) else str(node) if isinstance(node, str) else node


def _scalars(data: dict[Any, Any]) -> dict[str, Any]:
    kept: dict[str, Any] = {}
    for name, value in data.items():
        if isinstance(value, str | bool):
            kept[str(name)] = str(value) if isinstance(value, str) else value
        elif isinstance(value, Integral):
            kept[str(name)] = int(value)
        elif isinstance(value, Real) and math.isfinite(value):
            kept[str(name)] = float(value)
    return kept


def _edge_columns(graph: "nx.Graph[Any]", numeric: bool) -> list[str]:
    """The length first. If `numeric`, only those with a number on every edge."""
    records = [data for *_, data in graph.edges(data=True)]
    names = [
        name
        for name in dict.fromkeys(key for data in records for key in data)
        if name.lower() not in ("source", "target", "from", "to")
    ]
    if numeric:
        names = [name for name in names if all(type(data.get(name)) in (int, float) for data in records)]
    return sorted(names, key=lambda name: name != graph.graph["length"])


def _rows(graph: "nx.Graph[Any]", columns: list[str]) -> list[list[Any]]:
    edges = [[u, v, *map(data.get, columns)] for u, v, data in graph.edges(data=True)]
    return [["source", "target", *columns], *edges, *([node] for node in nx.isolates(graph))]


def _edge_list(graph: "nx.Graph[Any]") -> bytes:
    def word(value: Any) -> str:
        text = str(value)
        return '"' + text.replace('"', '""') + '"' if re.search(r'[\s"#%{,;|:]|^[*<\[/`]', text) else text

    header, *lines = (" ".join(map(word, row)) for row in _rows(graph, _edge_columns(graph, numeric=True)))
    kind = "Directed" if graph.is_directed() else "Undirected"
    return "\n".join([f"# {kind} graph", *_credit(graph, "# "), f"# {header}", *lines, ""]).encode()


def _delimited(graph: "nx.Graph[Any]", delimiter: str) -> bytes:
    if graph.is_directed():
        nx.set_edge_attributes(graph, True, "directed")
    text, rows = StringIO(), _rows(graph, _edge_columns(graph, numeric=False))
    usual, quoting = (
        csv.writer(text, delimiter=delimiter, quoting=mode) for mode in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    )
    for row in rows:
        cells = [safe_cell(value) for value in row] + [""] * (len(rows[0]) - len(row))
        cells += [safe_cell("credit" if row is rows[0] else line) for line in _credit(graph)]
        # Bare, these would start a comment; or a new cell, where a spreadsheet expects semicolons.
        risky = cells[0].startswith(("#", "%", "/", "`")) or any(
            ";" in cell or "\t" in cell for cell in cells
        )
        (quoting if risky else usual).writerow(cells)
    return text.getvalue().encode()


def _pajek(graph: "nx.Graph[Any]") -> bytes:
    number = {node: at for at, node in enumerate(graph, 1)}
    lines = [*_credit(graph, "% "), f"*Vertices {len(graph)}"]
    for node, data in graph.nodes(data=True):
        placed = all(type(data.get(axis)) in (int, float) for axis in "xy")
        lines.append(f'{number[node]} "{node}"' + (f" {data['x']} {data['y']}" if placed else ""))
    lines.append("*Arcs" if graph.is_directed() else "*Edges")
    columns = _edge_columns(graph, numeric=True)
    value = columns[:1] if len(columns) == 1 or graph.graph["length"] in columns else []
    for u, v, data in graph.edges(data=True):
        lines.append(" ".join(map(str, [number[u], number[v], *map(data.get, value)])))
    return "\n".join([*lines, ""]).encode()


def _node_link(graph: "nx.Graph[Any]") -> bytes:
    document: dict[str, Any] = nx.node_link_data(graph, edges="edges") | {"graph": _whole(graph)}
    return json.dumps(document, ensure_ascii=False, allow_nan=False, indent=1).encode()


def _by_networkx(
    write: Callable[..., None], graph: "nx.Graph[Any]", rename: Callable[[str], str] = str
) -> bytes:
    """networkx types an attribute by its first value, so a column of mixed types becomes floats or text."""
    graph = graph.copy()
    graph.graph = _whole(graph)
    for records in (
        [data for _, data in graph.nodes(data=True)],
        [data for *_, data in graph.edges(data=True)],
    ):
        types: dict[str, set[type]] = {}
        for data in records:
            for name, value in data.items():
                types.setdefault(name, set()).add(type(value))
        cast = {
            name: kinds.pop() if len(kinds) == 1 else float if kinds == {int, float} else str
            for name, kinds in types.items()
        }
        for data in records:
            uniform = {rename(name): cast[name](value) for name, value in data.items()}
            data.clear()
            data.update(uniform)
    write(graph, file := BytesIO())
    return file.getvalue()


def _gml_key(name: str) -> str:
    key = re.sub(r"[^A-Za-z0-9_]", "_", name)
    return key if key[:1].isalpha() else f"a{key}"


def _gexf_key(name: str) -> str:
    """GEXF gives these names a meaning of its own."""
    return (
        f"{name}_"
        if name in ("id", "pid", "type", "start", "end", "viz", "spells", "slices", "parents")
        else name
    )


_WRITERS: dict[str, Callable[["nx.Graph[Any]"], bytes]] = {
    "edgelist": _edge_list,
    "csv": lambda graph: _delimited(graph, ","),
    "tsv": lambda graph: _delimited(graph, "\t"),
    "graphml": lambda graph: _by_networkx(nx.write_graphml_xml, graph),
    "gexf": lambda graph: _by_networkx(nx.write_gexf, graph, _gexf_key),
    "gml": lambda graph: _by_networkx(nx.write_gml, graph, _gml_key),
    "pajek": _pajek,
    "json": _node_link,
}
WRITABLE_FORMATS = tuple(_WRITERS)
