"""The random families against the thesis's description and its own draws."""

import statistics

import networkx as nx
import pytest
from support.shared_data import instance
from typer.testing import CliRunner

from pyomo_dcndp import InputError, random_graph, read_graph
from pyomo_dcndp.cli import app

# Nodes and mean edges, from Table 3.2 of Alozie 2021.
TABLE = {
    "ba1": (100, 475),
    "ba2": (100, 900),
    "er1": (80, 470),
    "er2": (200, 1004),
    "gnm1": (200, 1000),
    "gnm2": (300, 1500),
    "gnm3": (300, 2000),
}


@pytest.mark.parametrize("family", TABLE)
def test_sizes_are_those_of_the_thesis(family):
    nodes, edges = TABLE[family]
    graphs = [random_graph(family, seed) for seed in range(10)]
    assert {len(graph) for graph in graphs} == {nodes}
    sizes = [graph.size() for graph in graphs]
    assert statistics.mean(sizes) == pytest.approx(edges, rel=0.04 if family.startswith("er") else 0)


@pytest.mark.parametrize("family", TABLE)
def test_degrees_spread_as_in_the_thesis_own_draws(family):
    def spread(graphs):
        return statistics.pstdev(degree for graph in graphs for _, degree in graph.degree)

    theirs = spread(instance(f"{family}-{draw}") for draw in range(1, 11))
    assert spread(random_graph(family, seed) for seed in range(10)) == pytest.approx(theirs, rel=0.1)


@pytest.mark.parametrize("family", ["ba1", "er1", "gnm1"])
def test_the_seed_decides_the_graph(family):
    assert nx.utils.graphs_equal(random_graph(family, 4), random_graph(family, 4))
    assert not nx.utils.graphs_equal(random_graph(family, 4), random_graph(family, 5))


@pytest.mark.parametrize("family", ["ba1", "er2", "gnm2"])
def test_another_size_keeps_the_mean_degree(family):
    graph = random_graph(family, nodes=2000)
    assert len(graph) == 2000
    assert 2 * graph.size() / 2000 == pytest.approx(10, rel=0.05)


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"family": "ba3"}, "Use one of: ba1"),
        ({"family": "ba1", "seed": -1}, "The seed"),
        ({"family": "ba2", "nodes": 10}, "Give more nodes"),
        ({"family": "er1", "nodes": 12}, "Give more nodes"),
        ({"family": "gnm3", "nodes": 14}, "Give more nodes"),
    ],
)
def test_impossible_requests_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        random_graph(**arguments)


def test_the_command_writes_the_same_graph(tmp_path):
    CliRunner().invoke(app, ["generate", "er1", str(tmp_path / "g.edges"), "--seed", "2"])
    assert nx.utils.edges_equal(read_graph(tmp_path / "g.edges").edges, random_graph("er1", 2).edges)
