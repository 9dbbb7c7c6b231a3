"""OpenStreetMap extracts."""

import bz2
import json
import re

import geopandas
import networkx as nx
import osmium
import pyogrio
import pytest
from support.analyst import command
from support.shared_data import ROOT, data_path

import pyomo_dcndp as dcndp
from pyomo_dcndp import InputError
from pyomo_dcndp.io.geo.osm.profiles import SPEEDS

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.errors.InputWarning")

WESTHAVEN = ROOT / "examples" / "westhaven.osm"
KM = 1 / 111.319491  # In degrees along the equator.
THERE, BACK, BOTH, CLOSED = {(1, 2)}, {(2, 1)}, {(1, 2), (2, 1)}, set()


def tagged(text):
    return "".join('<tag k="{}" v="{}"/>'.format(*tag.split("=")) for tag in text.split("|") if tag)


def node(number, east, north=0.0, tags=""):
    """So many kilometres from where the equator meets the prime meridian."""
    return f'<node id="{number}" lon="{east * KM:.7f}" lat="{north * KM:.7f}">{tagged(tags)}</node>'


def way(number, nodes, tags="highway=residential"):
    return f'<way id="{number}">{"".join(f"""<nd ref="{ref}"/>""" for ref in nodes)}{tagged(tags)}</way>'


def relation(number, tags, **members):
    listed = (f'<member type="way" ref="{ref}" role="{role}"/>' for role in members for ref in members[role])
    return f'<relation id="{number}">{"".join(listed)}{tagged(tags)}</relation>'


@pytest.fixture
def read(tmp_path):
    def problem(*objects, **options):
        (tmp_path / "a.osm").write_text(f'<osm version="0.6">{"".join(objects)}</osm>', "utf-8")
        return dcndp.read(tmp_path / "a.osm", **options)

    return problem


def one_link(read, tags, **options):
    """The arcs between the nodes 1 and 2, which are a kilometre apart, with their minutes."""
    others = node(8, 5), node(9, 6), way(9, [8, 9])
    graph = read(node(1, 0), node(2, 1), way(1, [1, 2], tags), *others, **options).graph.to_directed()
    return {(u, v): minutes for u, v, minutes in graph.edges(data="minutes") if u < 8}


def as_pbf(source, path):
    with osmium.SimpleWriter(path) as writer:
        for thing in osmium.FileProcessor(source):
            writer.add(thing)
    return path


@pytest.mark.parametrize(
    ("tags", "drive", "bike", "walk"),
    [
        ("highway=residential", BOTH, BOTH, BOTH),
        ("highway=residential|oneway=yes", THERE, THERE, BOTH),
        ("highway=residential|oneway=-1", BACK, BACK, BOTH),
        ("highway=residential|oneway=yes|oneway:bicycle=no", THERE, BOTH, BOTH),
        ("highway=residential|oneway=yes|cycleway:left=opposite_lane", THERE, BOTH, BOTH),
        ("highway=residential|oneway=alternating", BOTH, BOTH, BOTH),
        ("highway=residential|oneway=reversible", CLOSED, CLOSED, BOTH),
        ("highway=residential|motor_vehicle:forward=no", BACK, BOTH, BOTH),
        ("highway=primary|junction=roundabout", THERE, THERE, BOTH),
        ("highway=motorway", THERE, CLOSED, CLOSED),
        ("highway=motorway|oneway=no|bicycle=yes", BOTH, BOTH, CLOSED),
        ("highway=trunk|motorroad=yes", BOTH, CLOSED, CLOSED),
        ("highway=service|access=private", CLOSED, CLOSED, CLOSED),
        ("highway=service|access=no|motorcar=destination", BOTH, CLOSED, CLOSED),
        ("highway=service|vehicle=no|bicycle=yes", CLOSED, BOTH, BOTH),
        ("highway=service|motor_vehicle=agricultural;forestry", CLOSED, BOTH, BOTH),
        ("highway=footway|access=yes", CLOSED, CLOSED, BOTH),
        ("highway=track|motor_vehicle=yes", BOTH, BOTH, BOTH),
        ("highway=construction|motor_vehicle=yes", CLOSED, CLOSED, CLOSED),
        ("highway=service|area=yes", CLOSED, CLOSED, CLOSED),
        ("route=ferry|motor_vehicle=yes|foot=yes", BOTH, BOTH, BOTH),
        ("route=ferry|foot=yes|bicycle=no", CLOSED, CLOSED, BOTH),
        ("route=ferry|foot=no", BOTH, BOTH, CLOSED),
        ("route=ferry|ferry=footway", CLOSED, BOTH, BOTH),
        ("highway=residential|oneway=yes|cycleway:left:oneway=-1", THERE, BOTH, BOTH),
        ("highway=residential|smoothness=impassable", CLOSED, CLOSED, BOTH),
        ("highway=service|service=emergency_access", CLOSED, BOTH, BOTH),
        ("highway=steps|conveying=backward", CLOSED, CLOSED, BACK),
    ],
)
def test_who_may_use_a_way_and_in_which_direction(read, tags, drive, bike, walk):
    assert [set(one_link(read, tags, network=name)) for name in ("drive", "bike", "walk")] == [
        drive,
        bike,
        walk,
    ]


@pytest.mark.parametrize(
    ("tags", "minutes"),
    [
        ("highway=primary|maxspeed=40", 1.5),
        ("highway=primary|maxspeed=30 mph", 60 / 48.28032),
        ("highway=primary|maxspeed=DE:zone30", 2),
        ("highway=primary|maxspeed=60;20", 3),
        ("highway=residential|maxspeed=RU:urban", 1),
        ("route=ferry|duration=P1DT0.5H", 1470),
        ("highway=primary|maxspeed=50|maxspeed:forward=20|oneway=yes", 3),
        *((f"highway=residential|maxspeed={text}", 2) for text in ("none", "FI:urban", "0", "nan", "")),
        *((f"route=ferry|duration={text}", 90) for text in ("01:30", "90", "1:30:00", "PT1H30M")),
    ],
)
def test_minutes(read, tags, minutes):
    assert one_link(read, tags)[1, 2] == pytest.approx(minutes, rel=1e-4)


def test_the_user_may_replace_speeds_and_so_open_or_close_a_class(read, tmp_path):
    (speeds := tmp_path / "speeds.csv").write_text("highway;speed\ntrack;7,5\nservice;0\n")
    assert one_link(read, "highway=track", speeds=speeds)[1, 2] == pytest.approx(8, rel=1e-4)
    assert not one_link(read, "highway=service", speeds=speeds)
    assert one_link(read, "highway=path", network="walk", speeds={"path": 3})[1, 2] == pytest.approx(
        20, rel=1e-4
    )
    with pytest.raises(InputError, match="'primry'.*primary"):
        one_link(read, "highway=track", speeds={"primry": 50})


def test_the_manual_shows_the_speeds():
    shown = {}
    for line in (ROOT / "docs" / "openstreetmap.md").read_text("utf-8").splitlines():
        if row := re.fullmatch(r"\| (`.*`) \| ?(\d*) \| ?(\d*) \| ?(\d*) \|", line):
            speeds = tuple(int(cell) if cell else None for cell in row.groups()[1:])
            shown |= dict.fromkeys(re.findall(r"`(\w+)`", row[1]), speeds)
    assert shown == SPEEDS


def test_ways_join_where_they_share_a_node_and_not_where_they_cross(read):
    corners = node(1, 0), node(2, 1), node(3, 2), node(4, 1, 1), node(5, 1, -1), node(6, 1)
    over = read(*corners, way(1, [1, 2, 3]), way(2, [4, 6, 5], "highway=primary|bridge=yes|layer=1"))
    assert {edge[:2] for edge in over.edges} == {(1, 3), (4, 5)}
    level = read(*corners, way(1, [1, 2, 2, 3]), way(2, [4, 2, 5], "highway=primary|layer=1"))
    assert {edge[:2] for edge in level.edges} == {(1, 2), (2, 3), (2, 4), (2, 5)}


@pytest.mark.parametrize(
    ("tags", "passes"),
    [("barrier=bollard", False), ("barrier=gate", True), ("barrier=gate|access=private|foot=yes", False)],
)
def test_a_barrier_stops_cars_but_not_walkers(read, tags, passes):
    objects = node(1, 0), node(2, 1, tags=tags), node(3, 2), way(1, [1, 2, 3])
    assert nx.has_path(read(*objects).graph, 1, 3) == passes
    assert nx.has_path(read(*objects, network="walk").graph, 1, 3)


def test_a_hospital_behind_a_gate_is_reached_at_the_gate(read):
    town = node(1, 0), node(2, 1), way(1, [1, 2]), node(3, 1.1, tags="barrier=gate|access=private")
    grounds = node(4, 1.2), way(2, [2, 3, 4], "highway=service"), node(5, 1.2, 0.01, "amenity=hospital")
    assert dcndp.evaluate(read(*town, *grounds, facilities="amenity=hospital"), []).objective == 3


@pytest.mark.parametrize(("tunnel", "site"), [("yes", 2), ("building_passage", 4)])
def test_a_school_is_not_entered_from_the_tunnel_below_it(read, tunnel, site):
    street = node(1, 0), node(2, 1), way(1, [1, 2])
    below = node(4, 1, 0.1), way(2, [1, 4], f"highway=service|tunnel={tunnel}")
    problem = read(*street, *below, node(5, 0.9, 0.09, "amenity=school"), facilities="amenity=school")
    assert problem.options()["facilities"] == [site]


@pytest.mark.parametrize(
    ("tags", "north", "site"),
    [
        ("highway=motorway", 0.1, 2),
        ("highway=service", 0.1, 2),
        ("highway=primary|bridge=yes", 0.1, 2),
        ("route=ferry", 0.1, 2),
        ("highway=residential", 0.1, 4),
        ("highway=motorway", 0.9, 4),
    ],
)
def test_a_school_is_entered_from_a_street_if_one_is_within_reach(read, tags, north, site):
    street = node(1, 0), node(2, 1), way(1, [1, 2])
    beside = node(3, -1, north), node(4, 2, north), way(2, [3, 4], tags)
    problem = read(*street, *beside, node(5, 0.9, north, "amenity=school"), facilities="amenity=school")
    assert problem.options()["facilities"] == [site]


def test_each_direction_has_its_own_speed_and_the_road_is_one_element(read):
    tags = "highway=primary|maxspeed:forward=60|maxspeed:backward=20"
    assert one_link(read, tags, length="minutes", cutoff=9) == pytest.approx({(1, 2): 1, (2, 1): 3}, 1e-4)
    problem = read(node(1, 0), node(2, 1), way(1, [1, 2], tags), length="minutes", cutoff=9, delete="edges")
    assert len(problem.elements) == 1


def test_a_locked_gate_stops_cars(read):
    problem = read(node(1, 0), node(2, 1, tags="barrier=gate|locked=yes"), node(3, 2), way(1, [1, 2, 3]))
    assert not nx.has_path(problem.graph, 1, 3)


@pytest.mark.parametrize(("access", "site"), [("private", 3), ("no", 5)])
def test_a_school_beyond_a_private_way_is_reached_at_its_entrance(read, access, site):
    nodes = (node(number, number / 10) for number in range(1, 6))
    ways = way(1, [1, 2]), way(2, [2, 3]), way(3, [3, 4], f"highway=service|access={access}"), way(4, [4, 5])
    problem = read(*nodes, *ways, node(9, 0.5, 0.01, "amenity=school"), facilities="amenity=school")
    assert problem.options()["facilities"] == [site]


def test_a_table_of_places_is_not_read_by_numbers_that_happen_to_be_nodes(read, tmp_path):
    (tmp_path / "sites.csv").write_text(f"id,beds,lon,lat\n1,2,{2 * KM},0\n")
    roads = node(1, 0), node(2, 1), node(3, 2), way(1, [1, 2]), way(2, [2, 3])
    assert read(*roads, facilities=tmp_path / "sites.csv").options()["facilities"] == [3]


def test_a_download_that_overpass_gave_up_on_is_refused(read):
    with pytest.raises(InputError, match="cut short.*timed out"):
        read(node(1, 0), node(2, 1), way(1, [1, 2]), "<remark> runtime error: Query timed out </remark>")


def test_the_only_school_may_be_cut_open_by_the_edge_of_the_extract(read):
    school = node(3, 0.9, 0.1), node(4, 1, 0.1), way(2, [3, 4, 77, 3], "amenity=school")
    problem = read(node(1, 0), node(2, 1), way(1, [1, 2]), *school, facilities="amenity=school")
    assert problem.options()["facilities"] == [2]


def test_a_file_needs_no_version(tmp_path):
    (tmp_path / "a.osm").write_text(f"<osm>{node(1, 0)}{node(2, 1)}{way(1, [1, 2])}</osm>")
    assert len(dcndp.read(tmp_path / "a.osm").edges) == 1


def test_a_school_at_the_far_end_of_a_bridge_stays_there(read):
    roads = node(1, 0), node(2, 1), node(3, 1.2), way(1, [1, 2]), way(2, [2, 3], "highway=primary|bridge=yes")
    problem = read(*roads, node(5, 1.21, tags="amenity=school"), facilities="amenity=school")
    assert problem.options()["facilities"] == [3]


def test_a_way_that_leaves_the_extract_and_returns_keeps_its_parts(read):
    problem = read(*(node(number, number) for number in (2, 3, 5, 6, 7, 9)), way(1, range(1, 10)))
    assert [(u, v, round(m)) for u, v, m in problem.graph.edges(data="length")] == [
        (2, 3, 1000),
        (5, 7, 2000),
    ]
    assert "1 way(s) run out of the extract" in problem.notes[0]


def test_files_from_editors_and_from_overpass(read):
    """Ids may be negative, and ways may come first, be marked as deleted, or hold their nodes' places."""
    with_places = f'<way id="1"><nd ref="1" lat="0" lon="0"/><nd ref="2" lat="0" lon="{KM:.7f}"/>'
    for objects in (
        (way(-1, [-5, 7]), node(7, 0), node(-5, 1)),
        (way(1, [9, 2]), node(9, 0), node(5, 3), node(2, 1)),
        (
            node(1, 0),
            node(2, 1),
            node(3, 3),
            way(1, [1, 2]),
            way(2, [2, 3]).replace(">", " action='delete'>", 1),
        ),
        (with_places, tagged("highway=road"), "</way>"),
    ):
        assert [round(length) for *_, length in read(*objects).graph.edges(data="length")] == [1000]


def test_facilities_and_buildings_are_nodes_outlines_or_multipolygons(read):
    street = [*(node(at, at) for at in range(1, 6)), *(way(at, [at, at + 1]) for at in range(1, 5))]
    plots = [node(10 * at + k, at + k % 2 / 50, 0.02 + k // 2 / 50) for at in range(1, 6) for k in range(4)]
    places = [
        node(91, 1, 0.01, "amenity=school;kindergarten|name=Infants"),
        node(92, 1, 0.01, "building=no"),
        way(12, [20, 21, 23, 22, 20], "amenity=school|building=school"),
        way(13, [30, 31, 33], ""),
        way(14, [30, 32, 33], ""),
        relation(1, "type=multipolygon|amenity=school|building=yes|name=Ölberg", outer=[13, 14], inner=[77]),
        way(15, [40, 41, 999, 42, 40], "amenity=school|building=yes"),  # The extract's edge cuts it.
        way(16, [50, 51, 53, 52, 50], "building=house"),
        node(93, 5, -0.01, "building=hut"),
    ]
    problem = read(*street, *plots, *places, facilities="amenity=school", population="buildings")
    assert problem.options()["facilities"] == [1, 2, 3, 4]
    assert problem.options()["population"] == {2: 1, 3: 1, 4: 1, 5: 2}
    assert [name for _, name in problem.graph.nodes(data="facility") if name] == ["Infants", "Ölberg"]
    homes = read(*street, *plots, *places, facilities=[1], population="building=house,hut")
    assert homes.options()["population"] == {5: 2}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"facilities": "amenity=clinics"}, r"amenity=clinics.*values of amenity are: clinic \(1\)"),
        ({"facilities": "amenity=clinic,school"}, "amenity=school"),
        ({"facilities": "amenty=clinic"}, "'amenity'.*keys are"),
        ({"facilities": [1], "population": "people"}, "`buildings`"),
        ({"network": "car"}, "drive"),
        ({"snap": 2}, "--snap does not apply"),
    ],
)
def test_a_tag_that_matches_nothing_is_refused_with_what_there_is(options, message):
    with pytest.raises(InputError, match=message):
        dcndp.read(WESTHAVEN, **options)


def test_each_form_of_an_extract_is_one_network_and_a_truncated_one_is_refused(tmp_path):
    (tmp_path / "a.osm.bz2").write_bytes(bz2.compress(WESTHAVEN.read_bytes()))
    (tmp_path / "a.xml").write_bytes(WESTHAVEN.read_bytes())
    as_pbf(WESTHAVEN, tmp_path / "a.osm.pbf")
    expected = dcndp.read(WESTHAVEN, length="minutes", cutoff=None).options()
    for path in tmp_path.iterdir():
        assert dcndp.read(path, length="minutes", cutoff=None).options() == expected
        whole = path.read_bytes()
        for size in range(70, len(whole) - 1, len(whole) // 15):
            path.write_bytes(whole[:size])
            with pytest.raises(InputError, match=f"{path.name}.*(cut short|is whole)"):
                dcndp.read(path)


def test_whatever_is_written_credits_the_contributors(capfd, tmp_path):
    question = WESTHAVEN, "--delete", "edges", "-b", 1
    names = ["a.json", "a.csv", "a.geojson", "a.gpkg", "a.graphml"]
    assert command(capfd, "solve", *question, *(w for name in names for w in ("-o", tmp_path / name)))[0] == 0
    for name in (converted := ["a.dat", "b.csv", "b.graphml", "b.json"]):
        assert command(capfd, "convert", *question, tmp_path / name)[0] == 0
    assert command(capfd, "rank", WESTHAVEN, "-o", tmp_path / "ranks.json")[0] == 0
    for name in [*names, *converted, "ranks.json"]:
        assert b"OpenStreetMap contributors" in (tmp_path / name).read_bytes(), name
    assert (
        "OpenStreetMap" in pyogrio.read_info(tmp_path / "a.gpkg", layer="edges")["layer_metadata"]["credit"]
    )
    for problem in (dcndp.read(tmp_path / "a.dat"), dcndp.load_result(tmp_path / "a.json").problem):
        assert "OpenStreetMap" in problem.parts.graph.metadata.credit
    roads = geopandas.read_file(tmp_path / "a.gpkg", layer="edges")
    assert (list(roads.name).count("Old Bridge"), list(roads.name).count("Beacon Crescent")) == (1, 1)
    assert len(dcndp.load_result(tmp_path / "a.json").problem.graph.graph["water"]) == 1
    assert json.loads((tmp_path / "a.geojson").read_text())["result"]["credit"]


def test_helsinki_whose_ways_are_clipped_is_mostly_one_network():
    extract = data_path("real/Helsinki.osm.pbf")
    problem = dcndp.read(extract, length="minutes", facilities="amenity=school", population="buildings")
    assert len(max(nx.strongly_connected_components(problem.graph), key=len)) > 0.6 * len(problem.nodes)
    assert sum(problem.options()["population"].values()) > 400
