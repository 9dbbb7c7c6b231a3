"""What the plots draw is what networkx computes."""

import collections
import itertools
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from pytest import approx
from support import oracle
from support.analyst import FLOODS, command, hostile_problem, random_problem, town

import pyomo_dcndp as dcndp
from pyomo_dcndp.analysis import distances
from pyomo_dcndp.report.node_losses import node_losses
from pyomo_dcndp.report.plots.geometry import Geometry


def _bars(figure):
    return [
        {round(bar.get_center()[0]): bar.get_height() for bar in bars} for bars in figure.axes[0].containers
    ]


def _labelled(ax):
    handles, labels = ax.get_legend_handles_labels()
    return dict(zip(labels, handles, strict=True))


def test_the_bars_count_the_pairs_at_each_distance():
    graph = nx.karate_club_graph()
    figure = dcndp.plot_distances(dcndp.evaluate(dcndp.Problem(graph), [0, 33]))
    no_path = figure.axes[0].get_xticks()[-1]
    for bars, rest in zip(_bars(figure), (graph, nx.restricted_view(graph, [0, 33], [])), strict=True):
        hops = dict(nx.all_pairs_shortest_path_length(rest))
        assert bars == collections.Counter(
            hops.get(u, {}).get(v, no_path) for u, v in itertools.combinations(graph, 2)
        )


@pytest.mark.parametrize("seed", range(30))
def test_the_bars_left_of_the_cut_off_add_up_to_the_pairs_within_it(seed):
    graph, options, problem = random_problem(seed)
    if problem.objective == "path":
        options["demand"] = [(options.pop("source"), options.pop("target"), 1)]
    options = {name: options[name] for name in options.keys() - {"p", "penalty", "reduce_to", "raise_to"}}
    options["objective"], chosen = "pairs", list(problem.elements[:1])
    ax = dcndp.plot_distances(dcndp.evaluate(dcndp.Problem(graph, **options), chosen)).axes[0]
    line = (
        ax.lines[0].get_xdata()[0]
        if ax.lines
        else ax.get_xticks()[-1] - 0.49 * abs(ax.get_xlim()[1] - ax.get_xticks()[-1])
    )
    for bars, deleted in zip(ax.containers, ([], chosen), strict=True):
        near = sum(bar.get_height() for bar in bars if bar.get_center()[0] < line)
        assert near == approx(oracle.value(graph, options, deleted))
        assert sum(bars.datavalues) == approx(sum(w for *_, w in oracle.pair_weights(graph, options)))


def test_a_sample_of_origins_is_scaled_up_and_announced(monkeypatch):
    """Every node of a cycle sees the same distances, so the sample is exact."""
    monkeypatch.setattr(distances, "_MOST_PAIRS", 20)
    figure = dcndp.plot_distances(dcndp.evaluate(dcndp.Problem(nx.cycle_graph(9))))
    assert _bars(figure)[0] == approx({1: 9, 2: 9, 3: 9, 4: 9})
    assert "from 3 of 9 origins" in figure.axes[0].get_title("left")


def test_a_nodes_colour_is_the_share_of_its_pairs_that_it_lost():
    problem = dcndp.Problem(nx.union(nx.path_graph(5), nx.empty_graph("z")), cutoff=2)
    lost = node_losses(problem, problem.mask([1])).values
    assert lost == approx([1, 1, 2 / 4, 1 / 3, 0, np.nan], nan_ok=True)


@pytest.mark.parametrize(("scale", "up"), [(1000, 1), (0.1, -1)])
def test_nodes_stand_on_their_coordinates_and_y_points_down_in_pajeks_square(scale, up):
    graph = nx.path_graph(4)
    nx.set_node_attributes(graph, {v: {"x": v * scale, "y": v * v * scale} for v in (0, 1, 3)})
    places = Geometry(dcndp.Problem(graph)).places / scale
    assert places[[0, 1, 3]] == approx([0, 1 + up * 1j, 3 + up * 9j])
    assert np.isnan(places[2])


def test_the_deleted_are_marked_in_their_place_and_named():
    graph = nx.path_graph("abcde")
    nx.set_node_attributes(graph, {node: (100 * at, 0) for at, node in enumerate(graph)}, "pos")
    before, after = dcndp.plot_network(dcndp.evaluate(dcndp.Problem(graph), ["b"])).axes
    assert _labelled(before)["Deleted"].get_offsets().tolist() == [[0.25, 0]]
    assert [text.get_text() for text in before.texts if text.get_text()] == ["b"]
    assert [len(c.get_segments()) for c in after.collections if isinstance(c, LineCollection)] == [2]
    before, _ = dcndp.plot_network(dcndp.evaluate(dcndp.Problem(graph, delete="edges"), [("d", "c")])).axes
    assert _labelled(before)["Deleted"].get_segments()[0].tolist() == [[0.5, 0], [0.75, 0]]


def test_a_layout_of_5000_nodes_keeps_neighbours_close_and_all_apart():
    problem = dcndp.Problem(nx.disjoint_union(nx.grid_2d_graph(70, 70), nx.star_graph(99)))
    places = Geometry(problem).places
    grid, star, ends = places[:4900], places[4900:], problem.compact.ends
    assert np.abs(np.diff(places[ends[ends[:, 0] < 4900]])).max() < np.ptp(grid.real) / 25
    assert np.abs(star[:, None] - grid).min() > 0.5
    assert len(np.unique(np.round(places * 500 / np.ptp(places.real)))) > 4950


def test_the_sweep_and_the_progress_show_their_results():
    problem = dcndp.read("karate", budget=3)
    results = dcndp.sweep(problem, [3, 1]) + dcndp.sweep(problem, [2], "centrality")
    lines = _labelled(dcndp.plot_sweep(results).axes[0])
    assert lines["Proven best"].get_xydata().tolist() == [[1, 324], [3, 147]]
    assert lines["Best found, not proven"].get_xdata() == [2]
    assert list(lines["Degree"].get_ydata()) == [432, 279, 147]

    own, result = Figure(), dcndp.solve(problem)
    assert dcndp.plot_progress(result, ax=own.subplots()) is own
    best, bound = (line.get_ydata() for line in own.axes[0].lines)
    assert best[-1] == bound[-1] == 147 and np.nanmin(best) == np.nanmax(bound) == 147


def test_labels_are_not_mathtext(tmp_path):
    """matplotlib raises on this label if it parses it."""
    result = dcndp.solve(hostile_problem(objective="path", source=r"$\frac{$", target="4-0", budget=1))
    for plot in (dcndp.plot_network, dcndp.plot_progress):
        plot(result, tmp_path / "p.svg")
        assert r"$\frac{$" in (tmp_path / "p.svg").read_text("utf-8")


def test_the_commands_write_each_plot_in_its_format(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    for words in (
        "solve -b 1 --plot a.png --plot-distances b.SVG --plot-progress c.pdf",
        "sweep --budgets 1..2 --plot d.jpg",
        "evaluate --remove 3 --plot e.png",
    ):
        assert command(capfd, *words.split(), "kite")[0] == 0
    starts = [path.read_bytes()[:4] for path in sorted(tmp_path.iterdir())]
    assert starts == [b"\x89PNG", b"<?xm", b"%PDF", b"\xff\xd8\xff\xe0", b"\x89PNG"]


def test_a_notebook_gets_a_picture_without_pyplot_or_scipy():
    script = (
        "import sys, pyomo_dcndp as d; sys.modules['scipy'] = sys.modules['matplotlib.pyplot'] = None;"
        "print(d.plot_network(d.evaluate(d.read('kite'), [3]))._repr_png_()[1:4])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "b'PNG'\n"


def test_crowded_names_at_the_edge_of_a_map_are_all_drawn_apart():
    graph, crowd = nx.Graph(), [f"International airport {at}" for at in range(6)]
    for at, node in enumerate(crowd):
        graph.add_node(node, x=1000 - 70 * at, y=500 + 50 * (at % 2))
    graph.add_node("south", x=0, y=0)
    graph.add_node("north", x=0, y=1000)
    figure = dcndp.plot_network(dcndp.evaluate(dcndp.Problem(graph), crowd))
    figure.draw_without_rendering()
    boxes = {text.get_text(): text.get_window_extent() for text in figure.axes[0].texts if text.get_text()}
    assert set(boxes) == set(crowd)
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes.values(), 2))


def test_whatever_is_drawn_from_openstreetmap_credits_its_contributors(tmp_path):
    result = dcndp.solve(town(budget=1))
    for plot in (dcndp.plot_network, dcndp.plot_distances):
        plot(result, tmp_path / "p.svg")
        assert "© OpenStreetMap contributors" in (tmp_path / "p.svg").read_text("utf-8")
    assert ("Data", "© OpenStreetMap contributors") in result.summary()


def test_the_plot_of_a_reinforcement_names_its_case():
    figure = dcndp.plot_network(dcndp.fortify(town(scenarios=FLOODS, protect=None), defence=1))
    titles = [ax.get_title() for ax in figure.axes[:2]]
    assert titles == ["Before: 340", "With the failures, and 1 road reinforced: 345.5"]
