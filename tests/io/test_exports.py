"""Results for other programs, read back by those programs' own libraries."""

import csv
import json
import sys

import geopandas
import networkx as nx
import pyogrio
import pytest
import shapely
from support.maps import LOCAL, layer

import pyomo_dcndp as dcndp
from pyomo_dcndp.io.results.maps import result_geojson

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.errors.InputWarning")

A, B, C, D = (0, 0), (300, 0), (700, 0), (900, 0)
BEND = [C, (500, 150), B]


def town(**options):
    """The hospital is at A. Two streets in one trench lead from B to C, and the first cannot be closed."""
    frame = layer(
        [[A, B], [B, C], BEND, [C, D]],
        "EPSG:3857",
        fid=[11, 12, 13, 14],
        NAME=["High", "=Low", "Bend", None],
        trench=[None, "east", "east", None],
        source=["survey"] * 4,
        lanes=[2, None, 1, 1],
    )
    options = {"delete": "edges", "facilities": [1], "cutoff": None, "protect": ["High"]} | options
    return dcndp.solve(dcndp.Problem(frame, **options), "exhaustive")


def written(result, path):
    dcndp.save_result(result, path)
    return path


def rows(result, tmp_path):
    return list(csv.DictReader(written(result, tmp_path / "r.csv").read_text().splitlines()))


@pytest.mark.parametrize("suffix", ["geojson", "gpkg"])
@pytest.mark.parametrize(
    "options", [{"budget": 2}, {"budget": 1, "groups": "trench"}], ids=["twins", "group"]
)
def test_a_map_has_each_links_own_line_and_who_is_cut_off(tmp_path, suffix, options):
    path = written(town(**options), tmp_path / f"a!b.{suffix}").rename(tmp_path / f"r.{suffix}")
    if suffix == "gpkg":
        nodes, edges = (geopandas.read_file(path, layer=name) for name in ("nodes", "edges"))
        assert pyogrio.read_info(path, layer="nodes")["dataset_metadata"]["status"] == "optimal"
    else:
        features = geopandas.read_file(path)
        nodes, edges = (features[features.geom_type == kind] for kind in ("Point", "LineString"))
    assert edges.crs == "EPSG:4326"
    edges = edges.set_index("key")
    assert list(edges.index[edges.deleted]) == [12, 13]
    assert edges.to_crs(LOCAL).geometry[13].equals_exact(shapely.LineString(BEND[::-1]), 0.01)
    assert list(edges.loc[13, ["source", "target", "given_source", "name"]]) == [2, 3, "survey", "Bend"]
    assert list(edges.lanes.isna()) == [False, True, False, False]
    assert list(nodes.node[nodes.cut_off == 1]) == [3, 4] and list(nodes.after) == [1, 1, 0, 0]
    assert not nodes.deleted.any()


def test_a_table_tells_twins_apart_and_lists_a_groups_members(tmp_path):
    twins = [
        [row[name] for name in ("source", "target", "key", "name")] for row in rows(town(budget=2), tmp_path)
    ]
    assert twins == [["2", "3", "12", "'=Low"], ["2", "3", "13", "Bend"]]
    (row,) = rows(town(budget=1, groups="trench", costs={"east": 0.5}), tmp_path)
    assert (row["group"], row["source"], row["cost"], row["objective"]) == ("east", "", "0.5", "2")
    assert json.loads(row["members"]) == [[2, 3, 12], [2, 3, 13]]


def test_a_road_closed_both_ways_is_marked_both_ways(tmp_path):
    graph = nx.MultiDiGraph([(0, 1), (1, 0), (1, 2), (2, 1), (1, 2), (2, 1)])
    problem = dcndp.Problem(graph, 1, delete="edges", directed=True, both_ways=True, parallel="keep")
    result = dcndp.solve(problem, "exhaustive")
    back = nx.read_graphml(written(result, tmp_path / "r.graphml"))
    assert back.size() == len({key for *_, key in back.edges}) == 6
    assert [(u, v) for u, v, deleted in back.edges(data="deleted") if deleted] == [("0", "1"), ("1", "0")]
    assert json.loads(rows(result, tmp_path)[0]["members"]) == [[0, 1, 0], [1, 0, 0]]


def test_a_group_of_nodes_is_marked_with_its_edges(tmp_path):
    graph = nx.path_graph(6)
    problem = dcndp.Problem(graph, 1, groups={"middle": [2, 3]}, names={2: "Mill"})
    back = nx.read_graphml(written(dcndp.solve(problem, "exhaustive"), tmp_path / "r.graphml"))
    assert back.nodes["2"] == {"name": "Mill", "group": "middle", "deleted": True}
    assert [deleted for *_, deleted in back.edges(data="deleted")] == [False, True, True, True, False]


def test_a_projected_graph_is_written_in_degrees_with_extra_values():
    graph = nx.Graph([(0, 1, {"geometry": shapely.LineString(BEND)})], crs=LOCAL)
    nx.set_node_attributes(graph, {0: {"x": 700, "y": 0}, 1: {"x": 300, "y": 0}})
    result = dcndp.solve(dcndp.Problem(graph, 1), "exhaustive")
    point, _, line = json.loads(result_geojson(result, {0: {"beds": 3}}, {(0, 1): {"rank": 1}}))["features"]
    assert shapely.geometry.shape(line["geometry"]).equals_exact(layer([BEND]).geometry[0], 1e-9)
    assert (point["properties"]["beds"], line["properties"]["rank"]) == (3, 1)


@pytest.mark.parametrize("suffix", ["geojson", "gpkg"])
def test_projected_graphml_from_osmnx_is_mapped_in_degrees_with_its_shapes(tmp_path, suffix):
    """It has each direction of a two-way street, and all its values are text."""
    graph, line = nx.MultiDiGraph(crs=LOCAL), shapely.LineString(BEND)
    graph.add_nodes_from((node, {"x": str(x), "y": str(y)}) for node, (x, y) in enumerate((C, B, A)))
    graph.add_edge(0, 1, osmid="7", oneway="False", geometry=line.wkt)
    graph.add_edge(1, 0, osmid="7", oneway="False", geometry=line.reverse().wkt)
    graph.add_edge(1, 2, osmid="8", oneway="True")
    nx.write_graphml(graph, tmp_path / "a.graphml")
    result = dcndp.solve(dcndp.read(tmp_path / "a.graphml", budget=1, delete="edges"), "exhaustive")
    features = geopandas.read_file(written(result, tmp_path / f"r.{suffix}"), layer=int(suffix == "gpkg"))
    edges = features[features.geom_type == "LineString"].to_crs(LOCAL)
    assert list(edges.two_way) == [True, False] and edges.geometry.iloc[0].equals_exact(line, 0.01)


def test_a_ranking_and_a_defence_are_marked_on_every_member():
    def links(answer, name):
        lines = json.loads(result_geojson(answer))["features"][4:]
        return [line["properties"].get(name) for line in lines]

    problem = town(budget=1, groups="trench").problem
    assert links(dcndp.rank(problem), "damage") == [None, 2, 2, 1]
    defence = dcndp.fortify(problem, defence=1)
    assert links(defence, "fortified") == [False, True, True, False]
    assert links(defence, "deleted") == [False, False, False, True]


def test_a_geopackage_takes_any_label_and_no_place(tmp_path, monkeypatch):
    graph = nx.empty_graph([(0, 1), "a\0", 2**70])
    graph.nodes[0, 1].update(x=500, y=600, Deleted="long ago")
    result = dcndp.solve(dcndp.Problem(graph, 0), "exhaustive")
    nodes = geopandas.read_file(written(result, tmp_path / "r.gpkg"), layer="nodes")
    assert list(nodes.geometry.isna()) == [False, True, True] and nodes.crs != "EPSG:4326"
    assert nodes.node[2] == str(2**70) and nodes.Deleted_[0] == "long ago" and not nodes.deleted.any()
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(dcndp.InputError, match=r"pip install .*geo"):
        written(result, tmp_path / "r.gpkg")
