"""Defaults that go stale, sums that lose their small terms, and numbers out of an objective's range."""

import networkx as nx
import pytest

import pyomo_dcndp as dcndp


def road(km):
    graph = nx.path_graph(5)
    nx.set_edge_attributes(graph, km, "km")
    return graph


@pytest.mark.parametrize(
    ("options", "changes"),
    [
        ({"objective": "wiener"}, {"length": "km"}),
        ({"objective": "wiener", "delete": "edges"}, {"delay": 7}),
        ({"objective": "harary", "cutoff": "diameter"}, {"length": "km"}),
        ({}, {"objective": "harary"}),
        ({"budget": "40%"}, {"costs": {0: 6}}),
        ({"objective": "wiener", "penalty": 9}, {"length": "km", "penalty": 90}),
    ],
)
def test_replace_gives_the_problem_as_if_stated_directly(options, changes, tmp_path):
    options = {"budget": 1} | options
    problem, direct = dcndp.Problem(road(10), **options), dcndp.Problem(road(10), **options | changes)
    dcndp.save_result(dcndp.solve(problem, "exhaustive"), tmp_path / "r.json")
    for first in (problem, dcndp.load_result(tmp_path / "r.json").problem):
        assert first.replace(**changes).options() == direct.options()


def test_the_default_penalty_follows_new_lengths(tmp_path):
    problem, path = dcndp.Problem(road(10), 1, objective="wiener"), tmp_path / "p.dat"
    assert dcndp.solve(problem.replace(length="km")).objective == 420
    dcndp.write_dat(problem, path)
    lengths = dict.fromkeys(problem.edges, 10)
    with pytest.warns(dcndp.InputWarning, match="penalty of 5 was the default, which is now 50"):
        assert dcndp.solve(dcndp.read(path, length=lengths)).objective == 420
    assert dcndp.read(path).replace(length=lengths).penalty == 50
    dcndp.write_dat(problem.replace(penalty=99), path)
    assert dcndp.read(path, length=lengths).penalty == 99


def test_a_files_cut_off_does_not_outlive_its_purpose_in_silence(tmp_path):
    problem, path = dcndp.Problem(road(10), 1), tmp_path / "p.dat"
    dcndp.write_dat(problem, path)
    with pytest.raises(dcndp.InputError, match="needs a cut-off in the same unit"):
        dcndp.read(path, length=dict.fromkeys(problem.edges, 10))
    with pytest.warns(dcndp.InputWarning, match="cut-off of 3 still applies"):
        assert dcndp.read(path, objective="harary").cutoff == 3


@pytest.mark.parametrize(
    "method", ["auto", "tree", "exhaustive", "memetic", "centrality", "benders", "pbm", "pbml", "ecm"]
)
def test_wiener_keeps_a_small_demand_beside_a_huge_one(method):
    graph, demand = nx.Graph(["AB", "CD", "DE"]), {("A", "B"): 2e12, ("C", "E"): 1}
    problem = dcndp.Problem(graph, 1, objective="wiener", penalty=100, demand=demand, protect=["A", "B"])
    result = dcndp.solve(problem, method, **({"iterations": 5} if method == "memetic" else {}))
    assert (result.objective, result.initial_objective) == (2000000000100, 2000000000002)


def test_power_refuses_lengths_that_underflow():
    with pytest.raises(dcndp.InputError, match="underflows"):
        dcndp.Problem(road(2000), reduce_to=0.5, objective="power", length="km")
    with pytest.raises(dcndp.InputError, match="underflows"):  # No edge is too long, but the only pair is.
        dcndp.Problem(road(400), 1, objective="power", length="km", demand={(0, 4): 1})
    with pytest.warns(dcndp.InputWarning, match="underflows to 0 for the farthest pairs"):
        dcndp.Problem(road(400), 1, objective="power", length="km")


@pytest.mark.parametrize("options", [{"objective": "wiener"}, {"objective": "wiener", "facilities": [0]}])
def test_a_penalty_below_an_intact_distance_gets_a_note(options):
    with pytest.warns(dcndp.InputWarning, match="below the intact distance"):
        problem = dcndp.Problem(road(10), 1, penalty=25, length="km", **options)
    assert any("below the intact" in note for note in dcndp.solve(problem, "exhaustive").notes)
    assert dcndp.Problem(road(10), 1, penalty=40, length="km", **options).notes == ()


@pytest.mark.parametrize("share, cost", [(1 / 3, 1), (0.3333333333, 2), (0, 2), (1, 0)])
def test_a_share_that_is_a_fraction_is_met_exactly(share, cost):
    assert dcndp.solve(dcndp.Problem(nx.complete_graph(3), reduce_to=share)).cost == cost
