"""Layers of lines as networks, and of points as tables of nodes."""

import json
import sys
import zipfile

import pytest
import shapely
from support.maps import layer, saved
from support.shared_data import data_path

import pyomo_dcndp as dcndp
from pyomo_dcndp import InputError
from pyomo_dcndp.io.graphs import as_annotated

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.errors.InputWarning", "ignore:'crs' was not")

A, B, C, D = (0, 0), (300, 0), (700, 0), (900, 0)
# A street, then a straight and a bent one between the same corners, then a turning loop.
STREETS = [[A, B], [B, C], [C, (500, 150), B], [C, (750, 50), (750, -50), C]]


def links(path, **options):
    return as_annotated(dcndp.read(path, cutoff=None, **options).parts.graph)


def notes(graph):
    return "\n".join(graph.graph["dcndp_notes"])


def lengths(graph):
    return sorted(round(length) for *_, length in graph.edges(data="length"))


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:25832", "+proj=utm +zone=32 +units=us-ft"])
@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_lengths_are_metres_on_the_ground_in_any_projection(tmp_path, crs, suffix):
    path = saved(layer(STREETS, crs, NAME=["Ålgata", "B", "C", "D"]), tmp_path / f"a.{suffix}")
    problem = dcndp.Problem(links(path, length="length"), length="length", cutoff=None)
    graph = problem.graph
    assert [edge[:2] for edge in problem.edges] == [(1, 2), (2, 3), (2, 3)]
    assert lengths(graph) == [300, 400, 500]
    assert problem.notes == ("Dropped 1 loop(s).",)
    assert problem.names[problem.edges[0]] == "Ålgata"
    assert graph.nodes[1] == pytest.approx({"x": 10, "y": 60})
    assert sorted(len(line) for *_, line in graph.edges(data="geometry")) == [2, 2, 3]


def test_a_frame_a_zip_and_geojson_in_any_row_order_give_one_network(tmp_path):
    frame = layer(STREETS[:3], "EPSG:3857", link_id=["a", "b", "c"])
    saved(frame, tmp_path / "streets.shp")
    with zipfile.ZipFile(tmp_path / "streets.zip", "w") as archive:
        for part in "shp shx dbf prj".split():
            archive.write(tmp_path / f"streets.{part}", f"town/STREETS.{part.upper()}")
    for graph in (frame, links(tmp_path / "streets.zip"), links(saved(frame[::-1], tmp_path / "s.geojson"))):
        assert set(dcndp.Problem(graph).edges) == {(1, 2, "a"), (2, 3, "b"), (2, 3, "c")}
    assert frame.crs == "EPSG:3857" and frame.geometry[0].length > 590


def test_parts_are_one_link_unless_they_lie_apart_or_meet_another_line(tmp_path):
    def parts(*lines):
        return shapely.MultiLineString([[(*point, 5 + point[0]) for point in line] for line in lines])

    shapes = [parts([B, (100, 0)], [A, (100, 0)]), parts([B, C], [C, D], [(0, 90), (50, 90)]), [C, (700, 70)]]
    graph = links(saved(layer([*shapes, None]), tmp_path / "a.gpkg"))
    assert lengths(graph) == [50, 70, 200, 300, 400]
    assert "1 feature(s), such as 2, meet other lines" in notes(graph)
    assert "Left out 1 feature(s) with no line, such as 4" in notes(graph)


def test_a_street_that_is_drawn_twice_is_one_element(tmp_path):
    path = saved(layer([[A, B], [B, A]]), tmp_path / "a.gpkg")
    assert [len(dcndp.read(path, delete="edges", directed=way).elements) for way in (None, True)] == [1, 1]


def test_one_way_follows_the_direction_of_drawing():
    problem = dcndp.Problem(layer([[B, A], [B, C]], way=["yes", "no"]), oneway="way")
    assert set(problem.edges) == {(2, 1, 0), (2, 3, 1), (3, 2, 1)}


def test_a_column_called_length_is_kept_beside_the_measured_one(tmp_path):
    graph = links(saved(layer([[A, B]], length=[984]), tmp_path / "a.gpkg"), length="length")
    assert lengths(graph) == [300] and graph.edges[1, 2, 1]["layer_length"] == 984
    assert "`layer_length`" in notes(graph)


def test_without_a_coordinate_system_there_are_no_metres(tmp_path):
    for name in ("a.shp", "a.gpkg", "a.geojson"):
        path = saved(layer([[A, (0, 400)]], None), tmp_path / name)
        with pytest.raises(InputError, match="coordinate system.*map_length"):
            links(path, length="length")
        graph = links(path, length="map_length")
        assert next(iter(graph[1][2].values()))["map_length"] == 400 and "map's own units" in notes(graph)


def test_end_columns_name_the_nodes_where_the_map_bears_them_out(tmp_path):
    shapes = [[B, A], [B, C], [C, D]]  # The first is drawn against its columns.
    graph = links(saved(layer(shapes, from_node=[7.0, 8, 9], to_node=[8.0, 9, 5]), tmp_path / "a.gpkg"))
    assert list(graph.edges()) == [(7, 8), (8, 9), (9, 5)] and graph.nodes[7]["x"] == pytest.approx(10)

    houses = layer(shapes, from_left=[1, 101, 201], to_left=[99, 199, 299])
    assert list(links(saved(houses, tmp_path / "b.gpkg"))) == [1, 2, 3, 4]
    path = saved(houses.rename(columns={"from_left": "from", "to_left": "to"}), tmp_path / "c.gpkg")
    with pytest.raises(InputError, match="disagree with the map.*--source-column from.*--snap"):
        links(path)
    assert (len(links(path, snap=1)), len(links(path, source_column="from", target_column="to"))) == (4, 6)


def test_a_frame_with_end_columns_stays_an_edge_table():
    frame = layer([[A, B], [B, A], None], u=[5, 6, 6], v=[6, 5, 7], key=[0] * 3, length=[9, 8, 1])
    problem = dcndp.Problem(frame.set_index(["u", "v", "key"]), length="length", cutoff=None)
    assert problem.options()["length"] == {(5, 6): 8, (6, 7): 1}
    assert problem.graph.edges[5, 6]["ground_length"] == pytest.approx(300)


def test_layers_are_listed_when_the_choice_is_open(tmp_path):
    path = saved(layer([A]), tmp_path / "town.gpkg", layer="wells")
    with pytest.raises(InputError, match="no lines, only: Point"):
        links(path)
    saved(layer([[A, B]]), path, layer="roads")
    assert len(links(path)) == 2
    saved(layer(STREETS), path, layer="paths")
    assert len(links(path, layer="Paths")) == 3
    for name in (None, "road"):
        with pytest.raises(InputError, match=r"Its layers are: .*roads \(LineString\)"):
            links(path, layer=name)


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.geojson"])
def test_a_damaged_file_gets_a_message(tmp_path, name):
    path = saved(layer(STREETS), tmp_path / name)
    whole = path.read_bytes()
    for share in (0.3, 0.6, 0.9):
        path.write_bytes(whole[: int(share * len(whole))])
        with pytest.raises(InputError, match=name):
            links(path)


def test_lines_meet_across_the_antimeridian(tmp_path):
    lines = [[[179.9, 0], [180, 0]], [[-180, 0], [-179.9, 0]]]
    features = [{"type": "Feature", "geometry": {"type": "LineString", "coordinates": at}} for at in lines]
    (path := tmp_path / "a.json").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    assert len(links(path)) == 3 and lengths(links(path)) == [11132, 11132]


def test_without_the_extra_the_message_says_how_to_get_it(tmp_path, monkeypatch):
    path = saved(layer(STREETS), tmp_path / "a.gpkg")
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(InputError, match=r'this is a GeoPackage.*pip install "\.\[geo\]"'):
        links(path)


def test_the_streets_of_bubenec():
    graph = links(data_path("real/bubenec.gpkg"), layer="streets", length="length")
    assert (len(graph), graph.size(), round(graph.size("length"))) == (29, 35, 3817)


def test_anaheim_as_geojson_is_the_network_of_its_tntp_file():
    graph = links(data_path("real/anaheim.geojson"), directed=True)
    published = dcndp.read_graph(data_path("real/Anaheim_net.tntp"), directed=True)
    assert set(graph.edges()) == set(published.edges)


def test_a_shapefile_may_have_a_deleted_row_but_not_a_missing_one(tmp_path):
    path = saved(layer(STREETS[:3], name=list("abc")), tmp_path / "a.shp")
    table = path.with_suffix(".dbf").read_bytes()
    last = table.rindex(b" c ")
    path.with_suffix(".dbf").write_bytes(table[:last] + b"*" + table[last + 1 :])
    assert len(dcndp.read(path).edges) == 2
    path.with_suffix(".dbf").write_bytes(table[:last])
    with pytest.raises(InputError, match="a.shp"):
        dcndp.read(path)
