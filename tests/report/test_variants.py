"""Every way of showing an answer works with every option, and shows the user's graph alone."""

import re

import networkx as nx
import numpy as np
import pytest
from matplotlib.collections import LineCollection
from pytest import approx
from support import variants

import pyomo_dcndp as dcndp
from pyomo_dcndp.report.marks import route
from pyomo_dcndp.report.plots.geometry import Geometry


def _segments(ax):
    return [line for c in ax.collections if isinstance(c, LineCollection) for line in c.get_segments()]


def _named_case(seed):
    case = variants.random_case(seed)
    names = {node: f"Town {at}" for at, node in enumerate(case.graph)}
    return case, dcndp.Problem(case.graph, names=names, **case.options)


@pytest.mark.parametrize("seed", range(80))
def test_the_text_of_any_answer_names_all_that_is_chosen(seed):
    _, problem = _named_case(seed)
    result, sweep = dcndp.explain(dcndp.solve(problem, "exhaustive")), dcndp.sweep(problem, [2], "exhaustive")
    for shown, answer in ((result, result), (sweep, sweep[0])):
        assert len(answer.names or ()) == len(answer.deleted or ())
        for name in answer.names or ():
            assert name in str(shown) and name in shown._repr_html_()
            assert re.fullmatch(r"north|south|Town \d|\(Town \d, Town \d(, \d)?\)( both ways)?", name)


@pytest.mark.parametrize("seed", range(100, 108))
def test_any_answer_has_its_plots_and_its_report(seed, tmp_path):
    _, problem = _named_case(seed)
    result, sweep = dcndp.solve(problem, "exhaustive"), dcndp.sweep(problem, [1, 2], "exhaustive")
    if problem.objective != "path":
        assert len(_segments(dcndp.plot_network(result).axes[0])) == len(problem.edges)
    dcndp.write_report((result, sweep, dcndp.rank(problem))[seed % 3], tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert all(f"Town {at}" in page for at in range(len(problem.nodes)))


def test_the_route_that_is_drawn_has_the_length_of_the_answer():
    cases = [case for case in map(variants.random_case, range(300)) if case.options["objective"] == "path"]
    for case in cases:
        options = case.options | {"cutoff": "none", "penalty": 1e6}
        problem, chosen = dcndp.Problem(case.graph, **options), case.deletable()[:1]
        links = [problem.edges[at] for at in route(problem, problem.mask(chosen))]
        data = [problem.graph.edges[link] for link in links]
        hit = [case.on_edges and case.key(link) in map(case.key, chosen) for link in links]
        length = sum(
            case._length(d) + (case._delay(d) if slow else 0) for d, slow in zip(data, hit, strict=True)
        )
        assert (length if links else 1e6) == approx(variants.Case(case.graph, options).score(chosen))
    assert len(cases) > 20


@pytest.mark.parametrize("seed", range(6))
def test_any_trace_has_its_plot(seed):
    _, problem = _named_case(seed)
    ax = dcndp.trace(problem, solver="scip").plot(number=-1).axes[0]
    assert {f"Town {at}" for at in range(len(problem.nodes))} <= {text.get_text() for text in ax.texts}


def _located(places, edges):
    graph = nx.Graph(edges)
    nx.set_node_attributes(graph, {node: {"lon": x, "lat": y} for node, (x, y) in places.items()})
    return graph


def test_a_link_follows_its_own_line_and_a_node_with_no_place_is_left_out():
    graph = _located({"a": (10, 59.99), "b": (10.04, 59.99), "c": (10.04, 60.01)}, ["ab", "bc", "cd"])
    graph.edges["a", "b"]["geometry"] = ((10.04, 59.99), (10, 60.01), (10, 59.99))
    figure = dcndp.plot_network(dcndp.evaluate(dcndp.Problem(graph, facilities=["a"]), ["d"]))
    bent, straight = (line * 2**0.5 for line in _segments(figure.axes[0]))
    # At 60 degrees north, a degree east is half as long as a degree north.
    assert bent == approx(np.array([[0, 0], [0, 1], [1, 0]]), abs=1e-6)
    assert straight == approx(np.array([[1, 0], [1, 1]]), abs=1e-6)
    assert figure.axes[0].get_legend_handles_labels()[1] == ["Facility"]
    assert "1 node and any links there. That hides d." in figure.get_supxlabel()


def test_a_world_map_is_equal_earth_and_its_links_take_the_short_way():
    places = {"Tokyo": (139.8, 35.6), "Lima": (-77.1, -12), "Oslo": (11.1, 60.2), "Perth": (116, -31.9)}
    geometry = Geometry(dcndp.Problem(_located(places, [("Tokyo", "Lima"), ("Oslo", "Perth")])))
    over_the_pacific = geometry.curves[0]
    assert np.isnan(over_the_pacific).sum() == 1 and np.nanmax(np.abs(np.diff(over_the_pacific))) < 0.2
    pyproj = pytest.importorskip("pyproj")
    expected = [complex(*pyproj.Proj("+proj=eqearth +R=1")(*place)) for place in places.values()]
    assert geometry.places == approx(expected)


def test_islands_on_both_sides_of_the_date_line_stay_together():
    graph = _located({"a": (178.5, -18), "b": (-179.5, -18), "c": (179.5, -17)}, ["ab", "bc"])
    places = Geometry(dcndp.Problem(graph)).places
    assert places[1] - places[0] == approx(2 * np.cos(np.radians(17.5)))
