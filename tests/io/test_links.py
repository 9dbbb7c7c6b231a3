"""A file's links as written, before any is merged."""

import pytest

import pyomo_dcndp as dcndp
from pyomo_dcndp.io.graphs import read_links
from pyomo_dcndp.io.parsed import Options
from pyomo_dcndp.io.source import Source

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.errors.InputWarning")


def links(tmp_path, text, **options):
    path = tmp_path / "links.txt"
    path.write_text(text)
    return read_links(Source(path), Options(**options))


def test_twins_keep_their_ids_whichever_way_they_are_written(tmp_path):
    graph = links(tmp_path, "from,to,Link ID,km\na,b,p1,2\nb,a,p2,3\nb,c,p3,1\nc,c,p4,\n", length="km")
    problem = dcndp.Problem(graph, parallel="keep", length="km", cutoff=None)
    assert problem.options()["length"] == {("a", "b", "p1"): 2, ("a", "b", "p2"): 3, ("b", "c", "p3"): 1}
    assert problem.notes == ("Dropped 1 loop(s).",)


def test_a_one_way_link_is_not_taken_for_the_way_back_of_its_twin(tmp_path):
    graph = links(tmp_path, "from,to,oneway\na,b,no\nb,a,yes\n", oneway="oneway")
    problem = dcndp.Problem(graph, parallel="keep", oneway="oneway")
    assert set(problem.edges) == {("a", "b", 0), ("b", "a", 0), ("b", "a", 1)}


def test_a_link_listed_from_both_ends_is_one_link(tmp_path):
    assert list(links(tmp_path, "0: 1 2\n1: 0\n2: 0\n").edges) == [(0, 1, 0), (0, 2, 0)]


def test_an_edge_among_arcs_runs_both_ways(tmp_path):
    graph = links(tmp_path, "*Vertices 3\n*Arcs\n1 2\n2 1\n*Edges\n2 3\n1 2\n", directed=True)
    assert set(graph.edges) == {(1, 2, 0), (2, 1, 0), (2, 3, 0), (3, 2, 0), (1, 2, 1), (2, 1, 1)}
