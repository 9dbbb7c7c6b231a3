"""The classical problem's graphs with their node costs, from files that the user has fetched."""

import hashlib
import json
from pathlib import Path, PurePosixPath

from ...errors import InputError
from ...io.graphs import read_graph
from ...io.source import Source
from .downloads import in_data_folder
from .entries import Entry


def own_files(known: Entry) -> tuple[Path, Path] | None:
    """The adjacency lists and the costs, if DCNDP_DATA has both: as published, or compressed."""
    graph = _published(known.file) or in_data_folder("classical", f"{known.short_name}.txt.gz")
    costs = _published(known.cost_file) or in_data_folder("classical", f"{known.short_name}.costs.csv.gz")
    return (graph, costs) if graph and costs else None


def _published(file: str) -> Path | None:
    path = PurePosixPath(file)
    return in_data_folder(path.parent.name, path.name)


def is_converted(text: bytes, known: Entry) -> bool:
    """Whether the text holds just the catalogue's nodes, edges and costs."""
    return hashlib.sha256(text).hexdigest().startswith(known.content_digest)


def converted(known: Entry) -> str:
    """As node-link JSON, with the costs in the attribute `cost`."""
    if (files := own_files(known)) is None:
        raise InputError(
            f"{known.name} is not downloaded for you. Fetch {known.source}. Then set DCNDP_DATA to a folder "
            "that holds both, or to that repository's folder `data`."
        )
    text = _node_link(*files)
    if not is_converted(text.encode(), known):
        raise InputError(
            f"{files[0]} and {files[1]} are not the graph and the costs of the catalogue's {known.name}. "
            f"Replace them with {known.source}."
        )
    return text


def _node_link(graph_file: Path, cost_file: Path) -> str:
    """Sorted, so that neither the digest nor a seeded run depends on how the files were written."""
    graph = read_graph(graph_file, format="adjacency")
    # A line is a cost, or `node,cost`; either way the nodes come in order, from 0.
    cells = [line.rpartition(",")[2] for _, line in Source(cost_file, None).content_lines(("node",))]
    try:
        nodes = [{"id": node, "cost": float(cost)} for node, cost in zip(sorted(graph), cells, strict=True)]
    except ValueError:
        raise InputError(
            f"{cost_file} does not give one cost for each of the {len(graph)} nodes of {graph_file}. "
            "Fetch both again."
        ) from None
    edges = sorted(map(sorted, graph.edges))
    return json.dumps({"nodes": nodes, "edges": edges}, separators=(",", ":"))
