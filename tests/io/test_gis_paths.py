"""A layer that is named after its file, and the files that belong with a shapefile."""

import pytest
import shapely
from support.analyst import command
from support.maps import layer

import pyomo_dcndp as dcndp
from pyomo_dcndp import InputError
from pyomo_dcndp.experiments.batch.plan import read_plan

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.errors.InputWarning")

QUESTION = {
    "facilities": "town.gpkg:clinics",
    "population": "town.gpkg:homes",
    "hazard": ["10=town.gpkg:often", "100=town.gpkg:seldom"],
}


@pytest.fixture(autouse=True)
def town(tmp_path, monkeypatch):
    """Two roads from a clinic. The north one floods often, and both do seldom."""
    monkeypatch.chdir(tmp_path)
    layers = {
        "roads": layer([[(0, 0), (0, 550)], [(0, 0), (0, -550)]], name=["North Rd", "South Rd"]),
        "clinics": layer([(1, 0)]),
        "homes": layer([(8, 550), (8, -550)], people=[120, 50]),
        "often": layer([shapely.box(-9, 100, 9, 200)]),
        "seldom": layer([shapely.box(-9, -200, 9, 200)]),
    }
    for name, frame in layers.items():
        frame.to_file("town.gpkg", layer=name)
    return layers


def losses(problem):
    return [(each.name, each.loss) for each in dcndp.evaluate(problem).scenarios]


def test_one_geopackage_gives_the_roads_the_points_and_the_hazards():
    assert losses(dcndp.read("town.gpkg:roads", **QUESTION))[:2] == [("10 years", 120), ("100 years", 170)]
    assert losses(dcndp.read("town.gpkg", **QUESTION | {"hazard": "town.gpkg:often"})) == [("often", 120)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"hazard": "town.gpkg"}, "2 layers hold polygons. Name one after the file, as in town.gpkg:LAYER"),
        ({"facilities": "town.gpkg:clinic"}, "no layer 'clinic'.*clinics"),
        ({"hazard": "town.gpkg:homes"}, "no polygons"),
        ({"hazard": "twon.gpkg:often"}, "twon.gpkg: no such file"),
        ({"layer": "homes"}, "Keep one"),
    ],
)
def test_a_layer_that_is_unclear_or_missing_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        dcndp.read("town.gpkg:roads", **options)


def test_a_file_of_which_one_layer_is_read_is_not_written(capfd, town):
    town["roads"].to_file("roads.geojson")
    code, _, said = command(capfd, *"evaluate roads.geojson --hazard 10=town.gpkg:often -o town.gpkg".split())
    assert code == 2 and "one of the inputs" in said


def test_a_batch_keeps_each_layer_and_every_part_of_a_shapefile(tmp_path, town):
    town["roads"].to_file("roads.shp")
    plan = {"instances": ["roads.shp"], "budget": 1, "delete": "edges"} | QUESTION
    (job,) = read_plan(plan)
    assert read_plan(plan | {"facilities": "town.gpkg:homes"})[0].id != job.id
    town["roads"].assign(name=["A", "B"]).to_file("other.shp")
    (tmp_path / "other.dbf").replace("roads.dbf")
    assert read_plan(plan)[0].id != job.id
    (tmp_path / "town.gpkg").unlink()
    problem = job.load()
    assert {name for *_, name in problem.graph.edges(data="name")} == {"North Rd", "South Rd"}
    assert [loss for _, loss in losses(problem)] == [120, 170, 0]
