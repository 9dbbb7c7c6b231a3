"""Where the lines of a layer join."""

import random
import re
from itertools import pairwise

import networkx as nx
import pytest
import shapely
from support.maps import layer, saved

import pyomo_dcndp as dcndp

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.errors.InputWarning")

WEST, MIDDLE, EAST, SOUTH, NORTH = (-100, 0), (0, 0), (300, 0), (0, -100), (0, 100)
CROSS = [[WEST, MIDDLE, EAST], [SOUTH, MIDDLE, NORTH]]


@pytest.fixture
def read(tmp_path):
    def problem(frame, name="streets.geojson", **options):
        return dcndp.read(saved(frame, tmp_path / name), **{"length": "length", "cutoff": None} | options)

    return problem


def pieces(problem):
    return nx.number_connected_components(problem.graph.to_undirected())


def values(problem, name="length"):
    return sorted(round(value, 1) for *_, value in problem.graph.edges(data=name))


def at_height(height, *points):
    return shapely.LineString([(*point, height) for point in points])


@pytest.mark.parametrize("seed", range(5))
def test_unsplit_ways_give_the_distances_of_the_grid_that_they_follow(read, seed):
    """Walks overlap, cross themselves and repeat a vertex."""
    chance, grid, walks = random.Random(seed), nx.grid_2d_graph(5, 5), []
    for _ in range(6):
        walks.append(walk := [chance.choice(list(grid))])
        for _ in range(chance.randint(2, 7)):
            walk.append(chance.choice([step for step in grid[walk[-1]] if step not in walk[-2:]]))
        at = chance.randrange(len(walk))
        walk.insert(at, walk[at])
    drawn = nx.Graph(step for walk in walks for step in pairwise(walk))
    graph = read(layer([[(100 * x, 100 * y) for x, y in walk] for walk in walks])).graph
    places = layer([(100 * x, 100 * y) for x, y in drawn]).geometry
    corner = {(round(p.x, 7), round(p.y, 7)): node for p, node in zip(places, drawn, strict=True)}
    corners = {node: corner[round(at["x"], 7), round(at["y"], 7)] for node, at in graph.nodes(data=True)}
    assert {node for node in drawn if len(set(drawn[node]) - {node}) > 2} <= set(corners.values())
    for node, reached in nx.shortest_path_length(graph, weight="length"):
        steps = nx.shortest_path_length(drawn, corners[node])
        expected = {other: 100 * steps[at] for other, at in corners.items() if at in steps}
        assert reached == pytest.approx(expected, abs=0.1)


def test_a_ring_is_cut_where_roads_meet_it_and_nowhere_else(read):
    ring = [(-30, 0), (0, -40), (30, 0), (0, 40), (-30, 0)]
    problem = read(layer([ring, [(0, -140), (0, -40)], [(0, 40), (0, 240)], [(30, 0), (330, 0)]]))
    assert pieces(problem) == 1 and values(problem) == [50, 50, 100, 100, 200, 300]


def test_a_line_that_is_drawn_twice_gains_no_junction(read):
    bent = [WEST, NORTH, EAST]
    assert len(read(layer([bent, bent[::-1]])).nodes) == 2


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg", "a.shp"])
def test_lines_at_different_heights_do_not_join(read, name):
    def crossing(height):
        bridge = [at_height(height, WEST, MIDDLE), at_height(height, MIDDLE, EAST)]
        return layer([*bridge, at_height(0, SOUTH, MIDDLE), at_height(0, MIDDLE, NORTH)])

    apart = read(crossing(10), name)
    assert pieces(apart) == 2 and ["heights or levels differ" in note for note in apart.notes] == [True]
    assert pieces(read(crossing(0.05), name)) == 1


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"bridge": ["yes", None]}, 2),
        ({"tunnel": ["T", "F"], "layer": [0, 0]}, 2),
        ({"layer": ["2", "1"], "bridge": ["yes", "viaduct"]}, 2),
        ({"bridge": ["yes", "yes"]}, 1),
        ({"tunnel": ["building_passage", None], "layer": ["roads", "lanes"]}, 1),
    ],
)
def test_tags_part_lines_that_cross_but_a_bridge_ends_on_the_ground(read, tags, expected):
    assert pieces(read(layer(CROSS, **tags))) == expected
    assert pieces(read(layer([[WEST, MIDDLE], CROSS[1]], **tags))) == 1


def test_columns_may_give_the_level_of_each_end(read):
    arms = [[WEST, MIDDLE], [MIDDLE, EAST], [SOUTH, MIDDLE], [MIDDLE, NORTH]]
    assert pieces(read(layer(arms, F_ZLEV=[0, 1, 0, 0], T_ZLEV=[1, 0, 0, 0]))) == 2


@pytest.mark.parametrize("road", [CROSS[0], shapely.MultiLineString([[WEST, MIDDLE], [MIDDLE, EAST]])])
def test_the_links_of_one_feature_share_its_times_but_not_its_width(read, road):
    frame = layer([road, [MIDDLE, NORTH]], effort=[10, 1], minutes=[8, 1], width_m=[7, 3], length=[400, 100])
    problem = read(frame, length="effort")
    assert values(problem, "effort") == [1, 2.5, 7.5] and values(problem, "minutes") == [1, 2, 6]
    assert values(problem, "width_m") == [3, 7, 7] and values(problem, "layer_length") == [100, 100, 300]
    assert values(dcndp.Problem(frame, length="effort", cutoff=None), "effort") == [1, 2.5, 7.5]
    assert not any("differs" in note for note in read(frame).notes)


def test_a_snap_joins_ends_to_ends_and_to_the_middle_of_a_line(read):
    frame = layer([[WEST, MIDDLE], [(1.5, 0), EAST], [(-60, 0.4), (-60, 80.4)]], "EPSG:3857")
    notes = " ".join(read(frame, "a.gpkg").notes)
    assert re.search(r"1 near miss.*1\.5 m apart.*--snap 2\.", notes)
    assert re.search(r"1 end\(s\) touch the middle.*--snap 1\.", notes)
    assert [pieces(read(frame, "a.gpkg", snap=snap)) for snap in (None, 0.3, 1.4, 1.6)] == [3, 3, 2, 1]
    assert values(read(frame, "a.gpkg", snap=2)) == [40, 60, 80, 298.5]
    with pytest.raises(dcndp.InputError, match="--snap"):
        read(frame, snap=-1)


def test_a_snap_joins_nothing_to_a_bridge_above(read):
    assert pieces(read(layer([at_height(8, WEST, EAST), at_height(0, (0, 0.4), NORTH)]), snap=1)) == 2


def test_a_shapefile_that_does_not_state_its_encoding(tmp_path):
    def without_cpg(encoding):
        path = saved(layer([CROSS[0]], name=["Žižkova"]), tmp_path / "a.shp", encoding=encoding)
        path.with_suffix(".cpg").unlink()
        return path

    assert list(dcndp.read(without_cpg("utf-8")).names.values()) == ["Žižkova"]
    with pytest.raises(dcndp.InputError, match="--encoding"):
        dcndp.read(without_cpg("cp1250"))
    assert list(dcndp.read(tmp_path / "a.shp", encoding="cp1250").names.values()) == ["Žižkova"]
