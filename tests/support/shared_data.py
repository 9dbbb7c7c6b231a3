"""The benchmark graphs and published values, from the folder in DCNDP_DATA."""

import csv
import gzip
import os
from pathlib import Path

import networkx as nx
import pytest

ROOT = Path(__file__).parents[2]


def data_path(*parts):
    folder = os.environ.get("DCNDP_DATA")
    if not folder or not Path(folder, "published.csv").is_file():
        pytest.skip("DCNDP_DATA does not name the folder of benchmark data")
    return Path(folder, *parts)


def instance(name):
    """Read without the package's own readers."""
    graph = nx.Graph()
    for line in data_path("instances", f"{name}.edges").read_text(encoding="utf-8").splitlines():
        fields = [] if line.startswith("#") else line.split()
        graph.add_nodes_from(map(int, fields[:2]))
        if len(fields) > 1:
            graph.add_edge(int(fields[0]), int(fields[1]), weight=float(fields[2]) if fields[2:] else 1)
    return graph


def classical_lines(name):
    return gzip.decompress(data_path("classical", name).read_bytes()).decode().splitlines()


def classical(short_name):
    """The graph and its node costs."""
    graph = nx.parse_adjlist(
        [line.replace(":", "") for line in classical_lines(f"{short_name}.txt.gz")[1:]], nodetype=int
    )
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    rows = csv.DictReader(classical_lines(f"{short_name}.costs.csv.gz"))
    return graph, {int(row["node"]): float(row["cost"]) for row in rows}


def published(source):
    """The rows whose source contains the text, less those marked SUSPECT."""
    with data_path("published.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return [row for row in rows if source in row["source"] and not row["note"].startswith("SUSPECT")]
