"""No output destroys anything but the thing that it names."""

import json
import os
import sqlite3
from contextlib import closing, contextmanager

import geopandas
import numpy as np
import pyogrio
import pytest
from support.analyst import command
from support.maps import layer, saved

import pyomo_dcndp as dcndp
from pyomo_dcndp.io.geo import geopackage

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.errors.InputWarning")

STREETS = [[(0, 0), (300, 0)], [(300, 0), (700, 0)], [(700, 0), (900, 0)]]


def answer(budget=1):
    return dcndp.solve(dcndp.Problem(layer(STREETS), budget, delete="edges"), "exhaustive")


def project(tmp_path, *names):
    for name in names:
        wells = layer([(5, 5)], depth=[name])
        saved(wells, tmp_path / "project.gpkg", layer=name, dataset_metadata={"author": "Ada"})
    return tmp_path / "project.gpkg"


def layer_names(path):
    return sorted(pyogrio.list_layers(path)[:, 0])


@contextmanager
def disk_with_room_for(size):
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_a_geopackage_keeps_its_other_layers_and_replaces_an_earlier_answer(tmp_path):
    path = project(tmp_path, "wells")
    for budget in (1, 2):
        dcndp.save_result(answer(budget), path)
    assert layer_names(path) == ["edges", "nodes", "wells"]
    assert list(geopandas.read_file(path, layer="wells").depth) == ["wells"]
    edges = geopandas.read_file(path, layer="edges")
    assert (len(edges), edges.deleted.sum()) == (3, 2)
    dcndp.save_result(dcndp.rank(answer().problem), path)
    moved = path.rename(tmp_path / "moved.gpkg")  # Away from the .aux.xml in which a reader kept metadata.
    metadata = pyogrio.read_info(moved, layer="edges")["dataset_metadata"]
    assert metadata == {"author": "Ada", "initial_objective": "6"}


def test_the_users_own_layer_called_edges_is_kept(tmp_path):
    path = project(tmp_path, "Edges")
    for _ in range(2):
        with pytest.warns(dcndp.InputWarning, match="`dcndp_nodes` and `dcndp_edges`"):
            dcndp.save_result(answer(), path)
    assert layer_names(path) == ["Edges", "dcndp_edges", "dcndp_nodes"]
    assert list(geopandas.read_file(path, layer="Edges").depth) == ["Edges"]


def test_a_geopackage_that_a_gis_has_open_keeps_its_latest_edits(tmp_path, monkeypatch):
    monkeypatch.setattr(geopackage, "_LOCK_SECONDS", 0.01)
    path = project(tmp_path, "wells")
    with closing(sqlite3.connect(path, isolation_level=None)) as gis:
        gis.executescript("PRAGMA journal_mode=WAL; CREATE TABLE remarks (remark TEXT); BEGIN;")
        gis.execute("INSERT INTO remarks VALUES ('dry')")
        with pytest.raises(dcndp.InputError, match="locked"):
            dcndp.save_result(answer(), path)
        gis.execute("COMMIT")
        dcndp.save_result(answer(), path)
        assert gis.execute("SELECT count(*) FROM edges").fetchone() == (3,)
        assert gis.execute("SELECT * FROM remarks").fetchall() == [("dry",)]
        assert gis.execute("PRAGMA integrity_check").fetchone() == ("ok",)


def test_a_geopackage_with_only_rasters_keeps_them(tmp_path):
    rasterio = pytest.importorskip("rasterio")
    grid = {"width": 2, "height": 2, "count": 1, "dtype": "uint8", "crs": "EPSG:4326"}
    path, cells = tmp_path / "project.gpkg", rasterio.Affine(1, 0, 10, 0, -1, 60)
    with rasterio.open(path, "w", "GPKG", transform=cells, **grid) as raster:
        raster.write(np.full((1, 2, 2), 7, np.uint8))
    dcndp.save_result(answer(), path)
    with rasterio.open(path) as raster:
        assert raster.read(1).tolist() == [[7, 7], [7, 7]] and layer_names(path) == ["edges", "nodes"]


@pytest.mark.parametrize("name", ["project.gpkg", "a.pdf"])
def test_a_full_disk_gives_a_message_and_changes_nothing(tmp_path, name):
    (tmp_path / "a.pdf").write_text("old")
    project(tmp_path, "wells")
    result, write = answer(), dcndp.plot_network if name == "a.pdf" else dcndp.save_result
    write(result, tmp_path / f"roomy-{name}")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with disk_with_room_for(len(before[tmp_path / name]) + 1000):
        with pytest.raises(dcndp.InputError, match=f"Cannot write .*{name}"):
            write(result, tmp_path / name)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_input_is_not_written_over_by_another_path(capfd, tmp_path, link):
    path = saved(layer(STREETS), tmp_path / "streets.geojson")
    link(path, other := tmp_path / "other.geojson")
    status, _, said = command(capfd, "rank", path, "-o", other)
    assert status == 2 and "one of the inputs" in said
    assert len(json.loads(other.read_text())["features"]) == 3
