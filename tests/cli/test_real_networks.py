"""Whole jobs on published networks, each by one command."""

import json
import math

import pytest
from support.analyst import command
from support.shared_data import data_path

import pyomo_dcndp as dcndp


@pytest.fixture
def run(monkeypatch, capfd):
    monkeypatch.chdir(data_path("real"))

    def run(line, *more):
        status, out, errors = command(capfd, *line.split(), *more, "--json")
        assert status == 0, errors
        return json.loads(out)

    return run


def test_two_closures_cut_44700_people_off_from_sioux_falls_facilities(run):
    result = run(
        "solve SiouxFalls_net.tntp --length free_flow_time --facility 3 --facility 10 --facility 20 "
        "--cutoff 10 --population SiouxFalls_population.csv --delete edges --budget 2"
    )
    assert (result["status"], result["initial_objective"], result["objective"]) == ("optimal", 360600, 315900)


def test_anaheims_trips_avoid_the_zones_and_five_roads_close_both_ways(run, tmp_path):
    trips = (
        "Anaheim_net.tntp --directed --length free_flow_time --demand Anaheim_trips.tntp --objective wiener"
    )
    assert run(f"evaluate {trips}")["objective"] == pytest.approx(1248129.43, abs=0.005)
    result = run(
        f"solve {trips} --delete edges --both-ways --candidates connector=0 --budget 5 --method memetic "
        "--iterations 1 --time-limit 3 --output",
        tmp_path / "r.json",
    )
    roads = {frozenset(road) for road in result["deleted"]}
    assert len(roads) == 5 and min(map(min, roads)) >= 39 and result["objective"] > 1248130
    assert dcndp.load_result(tmp_path / "r.json").objective == result["objective"]


def test_londons_answer_has_names(run, tmp_path):
    run(
        "solve london.connections.csv --node-table london.stations.csv --length time --objective harary "
        "--budget 5 --method memetic --iterations 3 --output",
        tmp_path / "r.json",
    )
    result = dcndp.load_result(tmp_path / "r.json")
    assert sorted(map(result.problem.names.get, result.deleted)) == [
        "Baker Street",
        "Earl's Court",
        "King's Cross St. Pancras",
        "Notting Hill Gate",
        "Warren Street",
    ]


@pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")
def test_openflights_airports_name_and_place_the_routes():
    columns = {"source_column": 3, "target_column": 5, "node_id": 5, "names": 2, "node_x": 8, "node_y": 7}
    table = data_path("real", "airports.dat.gz")
    problem = dcndp.read(data_path("real", "routes.dat.gz"), node_table=table, **columns)
    heathrow = problem.graph.nodes["LHR"]
    assert len(problem.nodes) == 3425 and problem.names["LHR"] == "London Heathrow Airport"
    assert math.dist((heathrow["x"], heathrow["y"]), (-0.46, 51.47)) < 0.01
