"""Layers of points and outlines as facilities, population and tables of nodes."""

import random

import networkx as nx
import pandas
import pytest
import shapely
from support.analyst import command
from support.maps import LOCAL, layer, saved
from support.shared_data import ROOT, data_path

import pyomo_dcndp as dcndp
from pyomo_dcndp import InputError

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.errors.InputWarning", "ignore:'crs' was not")

SOUTH, CENTRE, NORTH = 1, 2, 3  # The nodes of the fork.
HOMES = {"shapes": [(8, 550), (16, 550), (24, 550), (8, -550)], "people": [40, 40, 40, 50]}


@pytest.fixture
def read(tmp_path):
    """Two roads from one corner. A GeoDataFrame among the options goes through a file."""

    def problem(streets=None, **options):
        fork = layer([[(0, 0), (0, 550)], [(0, 0), (0, -550)]], name=["North Rd", "South Rd"])
        for name, frame in options.items():
            if hasattr(frame, "geometry"):
                options[name] = saved(frame, tmp_path / f"{name}.gpkg")
        return dcndp.read(
            saved(fork if streets is None else streets, tmp_path / "streets.geojson"), **options
        )

    return problem


def sites(problem):
    return problem.options()["facilities"]


@pytest.mark.parametrize("as_table", [False, True])
def test_the_homes_at_one_corner_add_up(read, as_table):
    homes = layer(**HOMES)
    people = {"node_table": homes, "population": "people"} if as_table else {"population": homes}
    problem = read(facilities=layer([(0, 0)]), delete="edges", budget=1, **people)
    result = dcndp.solve(problem, "exhaustive")
    assert (problem.names[result.deleted[0]], result.objective, result.initial_objective) == (
        "North Rd",
        50,
        170,
    )


def test_geodataframes_serve_as_files_do():
    streets = layer([[(0, 0), (0, 550)], [(0, 0), (0, -550)]], "EPSG:3857")
    for make in (dcndp.read, dcndp.Problem):
        options = make(streets, facilities=layer([(3, 3)], "EPSG:25832"), population=layer(**HOMES)).options()
        assert (options["facilities"], options["population"]) == ([CENTRE], {SOUTH: 50, NORTH: 120})
        table = make(streets, facilities=[CENTRE], node_table=layer(**HOMES), population="people")
        assert table.options()["population"] == options["population"]
    assert sites(table.replace(facilities=layer([(3, 500)]).geometry)) == [NORTH]


def test_a_node_is_a_facility_if_any_of_its_points_is(read):
    places = layer(
        [(8, 0), (24, 0), (0, 550), (0, -550), (9, -550)],
        amenity=["cafe", "clinic", "clinic", "cafe", "bar"],
        grade=[1, 2, 2, 1, 1],
    )
    assert sites(read(node_table=places, facilities="amenity=clinic")) == [CENTRE, NORTH]
    assert sites(read(node_table=places, facilities="grade=2")) == [CENTRE, NORTH]  # Not where 1 + 1 is 2.


def test_a_hospital_in_the_middle_of_a_block_goes_to_the_nearer_end(read):
    problem = read(facilities=layer([(0, 0), (4, -390)], name=["Clinic", "Hospital"]))
    assert dict(problem.graph.nodes(data="facility")) == {SOUTH: "Hospital", CENTRE: "Clinic", NORTH: None}
    assert sites(problem) == [SOUTH, CENTRE]


def test_an_outline_counts_by_its_edge_and_not_its_centre(read):
    grounds = shapely.box(30, 400, 2000, 600), shapely.MultiPolygon([shapely.box(-20, -500, 20, -450)])
    assert sites(read(facilities=layer([*grounds, (2, 2)]))) == [SOUTH, CENTRE, NORTH]


def test_each_point_goes_to_the_nearer_end_of_its_nearest_link_on_the_ground(read):
    """At 60 degrees north, the nearest in degrees is often another."""
    chance = random.Random(0)
    lines = [[(chance.uniform(0, 900), chance.uniform(0, 900)) for _ in range(3)] for _ in range(12)]
    points = [shapely.Point(chance.uniform(0, 900), chance.uniform(0, 900)) for _ in range(200)]
    problem = read(layer(lines), facilities=[1], population=layer(points))
    expected = {}
    for point in points:
        line = min(map(shapely.LineString, lines), key=point.distance)
        end = tuple(map(round, line.coords[-(line.project(point, normalized=True) > 0.5)]))
        expected[end] = expected.get(end, 0) + 1
    people, nodes = problem.options()["population"], problem.graph.nodes
    corners = (
        layer([(nodes[v]["x"], nodes[v]["y"]) for v in people], None).set_crs(4326).to_crs(LOCAL).geometry
    )
    assert {
        (round(at.x), round(at.y)): count for at, count in zip(corners, people.values(), strict=True)
    } == expected


def test_what_is_far_from_every_link_is_refused_unless_a_reach_is_given(read):
    places = layer([(0, 0), (620, 500)], name=["Clinic", "Outpost"])
    with pytest.raises(
        InputError, match=r"facilities.gpkg: 1 of 2 .* over 500 m .*Outpost.* 620 m .*--reach"
    ):
        read(facilities=places)
    assert sites(read(facilities=places, reach=700)) == [CENTRE, NORTH]
    near = read(facilities=places, reach=100)
    assert sites(near) == [CENTRE] and "Left out 1 feature(s) that are over 100 m" in " ".join(near.notes)
    with pytest.raises(InputError, match="has no place"):
        read(facilities=layer([(0, 0), None]))


def test_the_snap_is_for_lines_only(capfd, tmp_path):
    clinics = layer([(-19.974733, 45.200353), (-19.964945, 45.200663)], None).set_crs(4326)
    given = ("--facilities", saved(clinics, tmp_path / "clinics.geojson"), "--snap", 2)
    status, out, _ = command(capfd, "evaluate", ROOT / "examples/streets.geojson", *given)
    assert status == 0 and "Put 2 place(s)" in out and "Left out" not in out


def test_points_go_to_the_largest_component_if_that_is_within_reach(read):
    streets = [[(0, 0), (0, 200)], [(0, 200), (0, 400)], [(90, 0), (90, 50)], [(3000, 0), (3000, 50)]]
    problem = read(layer(streets), facilities=layer([(85, 0), (3000, 0)]), largest_component=True)
    assert sites(problem) == [1] and "1 feature(s) that are outside the largest" in " ".join(problem.notes)


def test_the_column_of_people(read):
    def people(**columns):
        problem = read(facilities=[CENTRE], population=layer(HOMES["shapes"], **columns))
        return problem.options()["population"]

    assert people(uID=[7, 8, 9, 10], kind=list("abcd")) == {SOUTH: 1, NORTH: 3}
    assert people(storeys=[1, 2, 3, 4], POP_2021=["5", "6", None, "8"]) == {SOUTH: 8, NORTH: 11}
    with pytest.raises(InputError, match="'storeys'.*--node-table"):
        people(storeys=[1, 2, 3, 4])
    homes = layer(HOMES["shapes"], people=[4000, -999, 1, 1])
    for options in ({"population": homes}, {"node_table": homes, "population": "people"}):
        with pytest.raises(InputError, match="-999"):
            read(facilities=[CENTRE], **options)


def test_points_go_by_their_ids_only_if_those_mean_nodes(read, tmp_path):
    def beds(problem):
        return {node: count for node, count in problem.graph.nodes(data="beds") if count}

    labelled = layer([[(0, 0), (300, 0)], [(300, 0), (700, 0)]], u=[1, 2], v=[2, 3])
    hospitals = layer([(700, 20), (300, 8)], id=[1, 2], beds=[70, 30])
    assert beds(read(labelled, node_table=hospitals)) == {3: 70, 2: 30}
    assert beds(read(labelled, node_table=hospitals, node_id="id")) == {1: 70, 2: 30}
    assert beds(read(labelled, node_table=hospitals.rename(columns={"id": "node"}))) == {1: 70, 2: 30}
    assert beds(dcndp.read(nx.path_graph(3), node_table=tmp_path / "node_table.gpkg")) == {1: 70, 2: 30}
    with pytest.raises(InputError, match="column `node`"):
        dcndp.read(nx.path_graph("ab"), node_table=hospitals)


def test_a_table_may_give_the_places_that_points_go_by(tmp_path):
    (towns := tmp_path / "towns.csv").write_text("node,lon,lat\na,10,60\nb,10.01,60\nc,10.02,60\n")
    roads = pandas.DataFrame({"source": ["a", "b"], "target": ["b", "c"]})
    assert sites(dcndp.read(roads, node_table=towns, facilities=layer([(1000, 50)]))) == ["c"]


def test_the_nodes_of_anaheim_lie_where_its_lines_end():
    drawn = dcndp.read(data_path("real/anaheim.geojson")).graph
    points = data_path("real/anaheim_nodes.geojson")
    for node, data in dcndp.read(data_path("real/Anaheim_net.tntp"), coordinates=points).graph.nodes.items():
        assert (data["x"], data["y"]) == pytest.approx((drawn.nodes[node]["x"], drawn.nodes[node]["y"]))
