"""Hazard maps and columns of depths give the links that fail. DCNDP_RASTERS draws more random rasters."""

import csv
import functools
import json
import os
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from support.analyst import command
from support.shared_data import data_path

import pyomo_dcndp as dcndp
from pyomo_dcndp.experiments.batch.plan import read_plan

rasterio, shapely, pyproj = map(pytest.importorskip, ("rasterio", "shapely", "pyproj"))
pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning", "ignore:Use `@` matmul")

UTM, MERCATOR, DEGREES, EUROPE = "EPSG:32632", "EPSG:3857", "EPSG:4326", "EPSG:3035"
EAST, NORTH = 430_000, 5_250_000


transformer = functools.cache(pyproj.Transformer.from_crs)


def moved(points, start, end):
    return np.column_stack(transformer(start, end, always_xy=True).transform(*points.T))


def write_raster(path, cells, transform=None, crs=UTM, **profile):
    """By default its cells are 100 m wide, and the road runs along the middle of its first row."""
    cells = np.array(cells, profile.pop("dtype", "float32"), ndmin=3)
    tags = {name: [profile.pop(name)] for name in ("scales", "offsets", "units") if name in profile}
    profile |= dict(zip(("count", "height", "width"), cells.shape, strict=True))
    transform = transform or rasterio.Affine(100, 0, EAST, 0, -100, NORTH + 50)
    with rasterio.open(
        path, "w", "GTiff", dtype=cells.dtype, crs=crs, transform=transform, **profile
    ) as file:
        file.write(cells)
        for name, value in tags.items():
            setattr(file, name, value)
    return path


def road(crs=UTM):
    """Four links of 100 m, going east."""
    graph = nx.path_graph(5)
    places = np.array([(EAST + 100 * node, NORTH) for node in graph], float)
    for node, (x, y) in enumerate(moved(places, UTM, crs or UTM).tolist()):
        graph.nodes[node].update(x=x, y=y)
    graph.graph |= {"crs": crs} if crs else {}
    return graph


def failed(graph, hazard, **options):
    """The first node of each link that fails."""
    (first, *_) = dcndp.evaluate(dcndp.Problem(graph, hazard=hazard, **options)).scenarios
    return [link[0] for link in first.failed]


@pytest.mark.parametrize("crs", [UTM, DEGREES, None])
@pytest.mark.parametrize(
    ("cells", "profile"),
    [
        ([0.3, 0.31, 0, 2], {}),
        ([9999, 1, np.nan, 1], {"nodata": 9999}),
        ([3.4e38, 1, -9999, 1], {}),
        ([13, 14, 255, 20], {"dtype": "uint8", "nodata": 255, "scales": 0.1, "offsets": -1}),
        ([30, 31, 1, 200], {"dtype": "int16", "units": "cm"}),
    ],
)
def test_a_link_fails_where_a_stated_depth_is_over_the_limit(tmp_path, crs, cells, profile):
    assert failed(road(crs), write_raster(tmp_path / "f.tif", cells, **profile)) == [1, 3]


def test_centimetres_are_not_taken_for_metres(tmp_path):
    path = write_raster(tmp_path / "f.tif", [20, 80, 0, 31], dtype="int16")
    with pytest.raises(dcndp.InputError, match="30 for centimetres"):
        failed(road(), path)
    assert (failed(road(), path, depth=30), failed(road(), path, depth=0.3)) == ([1, 3], [0, 1, 3])
    with rasterio.open(path, "r+") as file:
        file.update_tags(1, units="cm")
    assert failed(road(), path) == [1, 3]
    assert failed(road(), write_raster(tmp_path / "mask.tif", [0, 255, 0, 255], dtype="uint8")) == [1, 3]


def test_links_beyond_the_raster_stay_dry_with_a_note(tmp_path):
    path = write_raster(tmp_path / "f.tif", [1, 0.4])
    assert (failed(road(), path), failed(road(), path, depth=0.5)) == ([0, 1], [0])
    assert "2 link(s) lie outside the map" in dcndp.Problem(road(), hazard=path).notes[0]


def test_a_flood_that_closes_nothing_says_how_deep_it_gets(tmp_path):
    problem = dcndp.Problem(road(), hazard=write_raster(tmp_path / "f.tif", [0, 0.25, 0, 0]))
    assert "the greatest depth on any is 0.25" in problem.notes[0] and "no data" not in problem.notes[0]
    patchy = write_raster(tmp_path / "g.tif", [0, 0.25, -9999, 0], nodata=-9999)
    assert "no data for 1 of the 4 links" in dcndp.Problem(road(), hazard=patchy).notes[0]


def test_longitudes_may_run_to_360(tmp_path):
    graph = nx.Graph([(0, 1), (1, 2)])
    nx.set_node_attributes(graph, {0: (-80.8, 25.5), 1: (-80.2, 25.5), 2: (-79.5, 25.5)}, "pos")
    assert failed(
        graph, write_raster(tmp_path / "f.tif", [0, 1], rasterio.Affine(1, 0, 279, 0, -1, 26), DEGREES)
    ) == [1]


@pytest.mark.parametrize("seed", range(int(os.environ.get("DCNDP_RASTERS", 8))))
def test_depths_agree_with_a_dense_sampling(tmp_path, monkeypatch, seed):
    """A point every 1/200 of a cell can miss only a corner, which those beside the line then find."""
    from pyomo_dcndp.io.hazards import cells, raster
    from pyomo_dcndp.io.hazards.link_lines import link_lines

    monkeypatch.setattr(raster, "_WINDOW", 7000)
    monkeypatch.setattr(cells, "_BATCH", 100)
    chance, systems = np.random.default_rng(seed), (UTM, DEGREES, MERCATOR, EUROPE)
    of_roads, of_raster = systems[seed % 4], systems[seed // 2 % 4]
    (left, bottom), (right, top) = moved(np.array([(EAST, NORTH), (EAST + 6e3, NORTH + 6e3)]), UTM, of_raster)
    transform = rasterio.transform.from_bounds(left, bottom, right, top, 48, 40)
    transform *= rasterio.Affine.rotation(15 * (seed % 3 == 2))
    depths = np.where(chance.random((40, 48)) < 0.3, 99, chance.random((40, 48))).astype("float32")
    blocks = {"tiled": True, "blockxsize": 16, "blockysize": 16} if seed % 2 else {}
    path = write_raster(tmp_path / "f.tif", depths, transform, of_raster, nodata=99, **blocks)
    graph = nx.Graph(crs=of_roads)
    for link in range(25):
        walk = chance.uniform(-300, 6300, 2) + np.cumsum(chance.normal(0, 200, (3, 2)), axis=0)
        line = moved(walk + (EAST, NORTH), UTM, of_roads)
        graph.add_edge(2 * link, 2 * link + 1, geometry=line.tolist())
    problem = dcndp.Problem(graph)
    found = raster.greatest_depths(path, link_lines(problem.parts.graph), [])

    def deepest(columns, rows):
        columns, rows = np.floor([columns, rows]).astype(int)
        inside = (columns >= 0) & (columns < 48) & (rows >= 0) & (rows < 40)
        values = depths[rows[inside], columns[inside]]
        return values[values != 99].max(initial=-np.inf)

    exact = 0
    for edge, depth in zip(problem.edges, found, strict=True):
        line = np.array(graph.edges[edge]["geometry"])
        points = np.linspace(line[:-1], line[1:], 2000).reshape(-1, 2)
        columns, rows = ~transform * moved(points, of_roads, of_raster).T
        beside = (deepest(columns + x, rows + y) for x in (-0.005, 0.005) for y in (-0.005, 0.005))
        assert deepest(columns, rows) <= depth <= max(beside)
        exact += depth == deepest(columns, rows)
    assert exact >= 23 and np.isfinite(found).sum() > 10


def test_a_raster_far_larger_than_memory_is_read_in_windows(tmp_path):
    size, transform = 100_000, rasterio.Affine(1, 0, EAST, 0, -1, NORTH + 0.5)
    profile = {"dtype": "float32", "crs": UTM, "transform": transform, "tiled": True, "sparse_ok": True}
    with rasterio.open(tmp_path / "f.tif", "w", "GTiff", size, size, 1, **profile) as file:
        file.write(np.ones((1, 1, 1)), window=rasterio.windows.Window(70_000, 70_000, 1, 1))
    graph = road()
    graph.nodes[0].update(x=EAST + 0.5)
    graph.add_node(9, x=EAST + size - 0.5, y=NORTH - size + 1)
    graph.add_edge(0, 9)
    tracemalloc.start()
    try:
        assert failed(graph, tmp_path / "f.tif") == [0] and tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("crs", [UTM, DEGREES, None])
@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", None])
def test_a_link_fails_if_it_touches_a_polygon(tmp_path, crs, suffix):
    ring = shapely.box(-50, -50, 200, 50).difference(shapely.box(-10, -10, 110, 10))  # Link 0 is in its hole.
    frame = pytest.importorskip("geopandas").GeoDataFrame(
        geometry=[shapely.transform(ring, lambda xy: xy + (EAST, NORTH)), None], crs=UTM
    )
    if suffix:
        frame.to_file(tmp_path / f"f{suffix}")
    assert failed(road(crs), tmp_path / f"f{suffix}" if suffix else frame) == [1, 2]


@pytest.mark.parametrize(("gap", "links"), [(1, []), (-1, [0, 1, 2, 3])])
def test_a_long_border_is_straight_in_the_projection_of_its_map(gap, links):
    boxes = [shapely.box(EAST - 5e4, NORTH + gap, EAST + 5e4, NORTH + 900), shapely.box(0, 0, 1, 1)]
    assert failed(road(DEGREES), pytest.importorskip("geopandas").GeoSeries(boxes, crs=UTM)) == links


def flooded_road():
    graph = road()
    for edge, often, seldom in zip(graph.edges, (None, "NA", 0.2, 0.4), (0.1, "0.9", 0.3, 2), strict=True):
        graph.edges[edge].update(RP10=often, RP100=seldom)
    return graph


@pytest.mark.parametrize(
    "hazard", [["100=RP100", "10=rp10"], {10: "RP10", 100: "RP100"}, [(10, "RP10"), (100, "RP100")]]
)
def test_columns_of_depths_with_return_periods(hazard):
    found = dcndp.evaluate(dcndp.Problem(flooded_road(), hazard=hazard)).scenarios
    assert [(each.name, each.probability, each.failed) for each in found] == [
        ("10 years", 0.045, [(3, 4)]),
        ("100 years", 0.055, [(1, 2), (3, 4)]),
        ("intact", 0.9, []),
    ]


def test_a_new_hazard_takes_the_place_of_stored_scenarios(tmp_path):
    problem = dcndp.Problem(flooded_road(), hazard="RP10")
    dcndp.write_dat(problem, tmp_path / "p.dat")
    (tmp_path / "xy.csv").write_text("".join(f"{at},{EAST + 100 * at},{NORTH}\n" for at in range(5)))
    path = write_raster(tmp_path / "f.tif", [0, 0, 0, 1])
    for other in (
        problem.replace(hazard="RP100", depth=1),
        dcndp.read(tmp_path / "p.dat", hazard=path, coordinates=tmp_path / "xy.csv"),
    ):
        assert [each.failed for each in dcndp.evaluate(other).scenarios] == [[(3, 4)]]


def test_mistakes_are_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_raster("far.tif", [1, 1], crs=MERCATOR), write_raster("photo.tif", np.ones((3, 2, 2)))
    (tmp_path / "cut.tif").write_bytes(write_raster(tmp_path / "f.tif", np.ones((90, 90))).read_bytes()[:500])
    (tmp_path / "t.csv").write_text("id,depth\n1,2\n")
    graph = flooded_road()
    graph.edges[0, 1]["RP10"] = "deep"
    for options, message in [
        ({"hazard": "far.tif"}, "far.tif: the map does not overlap the network"),
        ({"hazard": shapely.box(0, 0, 9, 9)}, "the map does not overlap the network"),
        ({"hazard": shapely.Point(EAST, NORTH)}, "no polygons"),
        ({"hazard": "photo.tif"}, "3 bands"),
        ({"hazard": "cut.tif"}, "cut.tif: cannot be read as a GeoTIFF"),
        ({"hazard": "10=fr.tif"}, "no such file. Did you mean"),
        ({"hazard": "t.csv"}, "give --scenarios"),
        ({"hazard": "100yr=RP100"}, "a plain number of years"),
        ({"hazard": "RP1000"}, "Did you mean 'RP100'"),
        ({"hazard": "RP10"}, r"the link \(0, 1\) is 'deep'"),
        ({"hazard": ["f.tif", "10=RP100"]}, "each needs its return period"),
        ({"hazard": ["10=f.tif", "10=RP100"]}, "Two hazards"),
        ({"hazard": "0.1=f.tif"}, "1 year or more"),
        ({"hazard": "f.tif", "depth": -1}, "--depth"),
        ({"hazard": shapely.box(0, 0, 1e7, 1e7), "depth": 1}, "does not apply to polygons"),
        ({"depth": 1}, "Give --hazard too"),
    ]:
        with pytest.raises(dcndp.InputError, match=message):
            dcndp.Problem(graph, **options)
    with pytest.raises(dcndp.InputError, match="--coordinates"):
        dcndp.Problem(nx.path_graph(3), hazard="f.tif")


def test_evaluate_writes_each_scenario_as_a_table_and_as_a_layer(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    dcndp.write_graph(road(DEGREES), "road.graphml")
    write_raster("often.tif", [0, 0, 0, 1]), write_raster("seldom.tif", [0, 1, 0, 1])
    line = "evaluate road.graphml --facility 0 --hazard 10=often.tif --hazard 100=seldom.tif"
    assert command(capfd, *line.split(), "-o", "t.csv", "-o", "t.geojson", "-o", "t.gpkg")[0] == 0
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    assert [(row["loss"], row["cut_off_nodes"]) for row in rows] == [
        ("1", "[4]"),
        ("3", "[2, 3, 4]"),
        ("0", "[]"),
    ]
    assert float(rows[0]["expected_loss"]) == pytest.approx(0.045 * 1 + 0.055 * 3)
    features = [
        feature["properties"] for feature in json.loads((tmp_path / "t.geojson").read_text())["features"]
    ]
    assert [node["cut_off_probability"] for node in features[:5]] == [0, 0, 0.055, 0.055, 0.1]
    assert [edge["failed 100 years"] for edge in features[5:]] == [False, True, False, True]


def test_a_batch_keeps_its_maps_and_the_files_beside_them(tmp_path):
    dcndp.write_graph(road(DEGREES), tmp_path / "road.graphml")
    write_raster(tmp_path / "f.tif", [7, 0, 0, 1])
    (tmp_path / "s.csv").write_text("scenario,probability,node\nfire,0.5,2\n")
    beside = tmp_path / "f.tif.aux.xml"
    beside.write_text(
        '<PAMDataset><PAMRasterBand band="1"><NoDataValue>7</NoDataValue></PAMRasterBand></PAMDataset>'
    )
    plan = tmp_path / "plan.toml"
    plan.write_text('instances = ["road.graphml"]\nbudget = 1\nhazard = ["10=f.tif"]\nscenarios = "s.csv"\n')
    (job,) = read_plan(plan)
    beside.unlink()
    assert read_plan(plan)[0].id != job.id
    (tmp_path / "f.tif").unlink(), (tmp_path / "s.csv").unlink()
    assert [each.failed for each in dcndp.evaluate(job.load()).scenarios] == [[2], [(3, 4)], []]


def test_miami_has_the_mean_that_a_separate_program_found():
    problem = dcndp.read(
        data_path("floods", "miami.gpkg"),
        directed=False,
        hazard={years: f"RP{years}_me" for years in (1, 20, 100)},
        depth=0.5,
        facilities=[99109961, 4243822668, 99079069, 99214203, 99094778],
    )
    assert dcndp.evaluate(problem).objective == pytest.approx(460.73, abs=0.005)
