"""Tables and layers as other programs and people write them."""

import json

import networkx as nx
import pandas as pd
import pytest

import pyomo_dcndp as dcndp
from pyomo_dcndp import InputError
from pyomo_dcndp.io.destinations import refuse_input_as_output

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.errors.InputWarning")

PATH = nx.path_graph("abc")


@pytest.fixture
def saved(tmp_path):
    def save(text, name="table.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


@pytest.fixture
def layer(saved):
    def save(*features, kind="LineString"):
        """Each is its points, in thousandths of a degree, and its values."""
        shapes = [[[x / 1000, y / 1000] for x, y in points] for points, _ in features]
        listed = [
            {"type": "Feature", "properties": values, "geometry": {"type": kind, "coordinates": shape}}
            for shape, (_, values) in zip(shapes, features, strict=True)
        ]
        return saved(json.dumps({"type": "FeatureCollection", "features": listed}), f"{kind}.geojson")

    return save


@pytest.mark.parametrize("cell", ["n/a", "inf", "?", "<5"])
def test_an_unreadable_population_is_refused_only_where_it_is_used(saved, cell):
    given = {"node_table": saved(f"id,people\na,5\nb,{cell}\nc,7\n"), "facilities": ["a"]}
    dcndp.read(PATH, **given)
    with pytest.raises(InputError, match=r"table.csv, line 3: 'people' is .* leave the cell empty"):
        dcndp.read(PATH, population="people", **given)


def test_what_r_writes_for_an_empty_cell_is_no_facility_no_candidate_and_nobody(saved):
    roads = saved("from,to,bridge\na,b,1\nb,c,NA\n", "roads.csv")
    towns = saved("id,people,clinic\na,5,TRUE\nb,NA,NA\nc,7,FALSE\n")
    named = {"facilities": "clinic", "population": "people", "candidates": "bridge"}
    found = dcndp.read(roads, node_table=towns, delete="edges", **named).options()
    assert [found[name] for name in named] == [["a"], {"a": 5, "c": 7}, [("a", "b")]]


def test_a_list_with_marks_on_some_rows_picks_those(saved):
    problem = dcndp.read(PATH, facilities=saved("id,facility\na,x\nb,\nc,no\n"))
    assert problem.options()["facilities"] == ["a"]


def test_two_households_of_one_size_are_not_taken_for_one(saved):
    with pytest.raises(InputError, match="line 3: 'b' is also on line 2"):
        dcndp.read(PATH, facilities=["a"], population=saved("home,node,population\n1,b,4\n2,b,4\n"))


@pytest.mark.parametrize("make", [dcndp.read, dcndp.Problem])
def test_the_header_of_a_data_frame_says_which_column_is_which(make):
    graph = nx.path_graph([1, 2, 3], nx.DiGraph)
    trips = pd.DataFrame({"destination": [3], "origin": [1], "trips": [5]})
    assert make(graph, demand=trips).options()["demand"] == {(1, 3): 5}
    towns = pd.DataFrame({"zone": [1, 2], "node_id": [2, 3], "people": [5, 9]})
    problem = make(graph, node_table=towns, facilities=[3], population="people")
    assert problem.options()["population"] == {2: 5, 3: 9}


def test_a_data_frame_of_costs_is_read_as_its_file_would_be():
    costs = pd.DataFrame({"cost": [4, 5, 6], "node": list("abc")})
    assert dcndp.read(PATH, costs=costs).options()["costs"] == {"a": 4, "b": 5, "c": 6}
    with pytest.raises(InputError, match="default.cost"):
        dcndp.read(PATH, costs=costs[:2])


@pytest.mark.parametrize(
    ("names", "rows", "arcs"),
    [
        ("status,km", ("Open,1", "Out of service,1"), {"ab": 1, "ba": 1}),
        ("closed,km", ("no,1", "yes,1"), {"ab": 1, "ba": 1}),
        ("active,km", ("True,1", "False,1"), {"ab": 1, "ba": 1}),
        ("closed,km", ("2,1", "1,1"), {"ab": 1, "ba": 1, "bc": 1, "cb": 1}),
        ("direction,km", ("Two way,1", "One way,1"), {"ab": 1, "ba": 1, "bc": 1}),
        ("trafdir,km", ("B,1", "TF,1"), {"ab": 1, "ba": 1, "cb": 1}),
        ("cost,reverse_cost,km", ("1,1,1", "1,1000000,1"), {"ab": 1, "ba": 1, "bc": 1}),
        ("cost,reverse_cost,km", ("2000000,1,1", "1,1000000,1"), {"ab": 1, "ba": 1, "bc": 1, "cb": 1}),
        ("r,x,status,km", ("1,1,1,1", "1,1,0,1"), {"ab": 1, "ba": 1}),
        ("Dir,BA_Time,AB_Time", ("0,2,1", "-1,4,"), {"ab": 1, "ba": 2, "cb": 4}),
        ("oneway,TF_Minutes,FT_Minutes", (",2,1", "TF,4,9"), {"ab": 1, "ba": 2, "cb": 4}),
    ],
)
def test_columns_that_close_a_link_or_one_of_its_directions(saved, names, rows, arcs):
    length = names.split(",")[-1]
    roads = saved("from,to,{}\na,b,{}\nb,c,{}\n".format(names, *rows))
    graph = dcndp.read(roads, length=length, cutoff=None).graph.to_directed()
    assert {u + v: value for u, v, value in graph.edges(data=length)} == arcs


def test_the_links_of_one_line_share_the_time_of_its_way_back(layer):
    main = [(0, 0), (1, 0), (2, 0)], {"time_ab": 10, "time_ba": 20}
    lines = layer(main, ([(1, 0), (1, 1)], {"time_ab": 1, "time_ba": 2}))
    graph = dcndp.read(lines, length="time_ab", cutoff=None).graph
    assert sorted(round(time) for *_, time in graph.edges(data="time_ab")) == [1, 2, 5, 5, 10, 10]


@pytest.mark.parametrize(("names", "kind"), [(("F_ELEV", "T_ELEV"), int), (("F_ZLEV", "T_ZLEV"), str)])
def test_ends_at_different_levels_stay_apart(layer, names, kind):
    low, high = (dict.fromkeys(names, kind(level)) for level in (0, 1))
    assert len(dcndp.read(layer(([(0, 0), (1, 0)], low), ([(1, 0), (2, 0)], high))).nodes) == 4


@pytest.mark.parametrize("text", ["id,name,lat,lon\n1,Clinic,0,0.002\n", "id,WKT\n1,POINT (0.002 0)\n"])
def test_a_table_of_places_goes_by_place_and_not_by_its_own_ids(layer, saved, text):
    streets, table = layer(([(0, 0), (1, 0)], {}), ([(1, 0), (2, 0)], {})), saved(text)
    for given in (table, pd.read_csv(table)):
        assert dcndp.read(streets, facilities=given).options()["facilities"] == [3]
    with pytest.raises(InputError, match="line 2: .*in degrees"):
        dcndp.read(streets, facilities=saved("id,x,y\n1,500000,30000\n"))


def test_each_point_of_a_multipoint_is_a_facility(layer):
    streets = layer(([(0, 0), (1, 0)], {}), ([(1, 0), (2, 0)], {}))
    clinics = layer(([(0, 0), (2, 0)], {}), kind="MultiPoint")
    assert dcndp.read(streets, facilities=clinics).options()["facilities"] == [1, 3]


@pytest.mark.parametrize(
    ("setting", "rest", "links"), [(50, "", 1), (0, "", 0), (0, "LINK V 30 AT TIME 2", 1)]
)
def test_a_positional_valve_that_is_never_open_passes_no_water(saved, setting, rest, links):
    text = f"[JUNCTIONS]\nJ 0 1\n[RESERVOIRS]\nR 9\n[VALVES]\nV R J 9 PCV {setting}\n[CONTROLS]\n{rest}\n"
    assert len(dcndp.read(saved(text, "a.inp")).edges) == links


def test_a_cell_that_says_none_marks_no_facility(saved):
    table = saved("id,hospital\na,St Mary\nb,NA\nc,none\n")
    assert dcndp.read(PATH, node_table=table, facilities="hospital").options()["facilities"] == ["a"]


def test_a_place_of_two_kinds_is_of_each(saved):
    table = saved("id,amenity\na,pharmacy;clinic\nb,cafe\nc,clinic\n")
    found = dcndp.read(PATH, node_table=table, facilities="amenity=clinic")
    assert found.options()["facilities"] == ["a", "c"]


def test_a_closed_link_that_was_included_stays_when_the_problem_is_stated_again(saved):
    problem = dcndp.read(saved("source,target,status\na,b,open\nb,c,closed\n"), include_closed=True)
    assert len(dcndp.Problem(problem.graph, **problem.options()).edges) == 2


@pytest.mark.parametrize("keyword", ["costs", "population"])
def test_a_data_frame_in_place_of_a_mapping_is_refused_with_the_way_out(keyword):
    table = pd.DataFrame({"node": list("abc"), "value": [4, 5, 6]})
    with pytest.raises(InputError, match="set_index.*dcndp.read"):
        dcndp.Problem(PATH, facilities=["a"], **{keyword: table})


@pytest.mark.parametrize(
    ("ends", "rest", "wet"), [("R J", "", False), ("J R", "", True), ("R J", "[STATUS]\nV OPEN", True)]
)
def test_a_flow_control_valve_set_to_nothing_passes_water_only_backwards(saved, ends, rest, wet):
    text = f"[JUNCTIONS]\nJ 0 1\n[RESERVOIRS]\nR 9\n[VALVES]\nV {ends} 9 FCV 0\n{rest}\n"
    assert nx.has_path(dcndp.read(saved(text, "a.inp")).graph, "R", "J") == wet


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("from,to,closed\na,b,True\nb,c,True\na,c,False\n", "conducting"),
        ("from,to,r_ohm,status\na,b,1,closed\nb,c,1,open\n", "conducting"),
        ("from,to,direction\na,b,forward\nb,c,bothh\n", "bothh"),
    ],
)
def test_a_column_that_may_mean_two_things_is_refused(saved, text, complaint):
    with pytest.raises(InputError, match=complaint):
        dcndp.read(saved(text))
    assert dcndp.read(saved(text), include_closed=True, directed=False).edges


def test_a_facility_without_a_name_is_not_dropped(saved):
    with pytest.raises(InputError, match="line 3: cannot tell whether this row counts"):
        dcndp.read(PATH, facilities=saved("node,facility\na,General\nb,\n"))
    whole = saved("node,facility\na,General\nb,\nc,\n")
    assert dcndp.read(PATH, facilities=whole).options()["facilities"] == ["a"]


@pytest.mark.parametrize(("other", "names"), [("North", {"North"}), ("EU", {"EU", "NA"})])
def test_na_is_a_group_only_among_codes(saved, other, names):
    table = saved(f"node,group\na,{other}\nb,NA\nc,NA\n")
    for given in ({"groups": table}, {"node_table": table, "groups": "group"}):
        assert set(dcndp.read(PATH, **given).options()["groups"]) == names


@pytest.mark.parametrize("make", [dcndp.read, dcndp.Problem])
def test_the_text_ids_of_a_data_frame_match_numbered_nodes(make):
    towns = pd.DataFrame({"town": ["1", "2"], "people": [5, 9]})
    problem = make(nx.path_graph(3), node_table=towns, facilities=[0], population="people")
    assert problem.options()["population"] == {1: 5, 2: 9}


def test_a_table_of_places_goes_on_the_map_that_a_node_table_gives(saved):
    nodes = saved("id,lon,lat\n1,0,0\n2,0.001,0\n3,0.002,0\n", "nodes.csv")
    problem = dcndp.read(
        nx.path_graph([1, 2, 3]), node_table=nodes, facilities=saved("id,lon,lat\n1,0.002,0\n")
    )
    assert problem.options()["facilities"] == [3]


def test_no_part_of_a_shapefile_is_written_over(saved, tmp_path):
    (tmp_path / "out.csv").symlink_to(saved("", "roads.dbf"))
    with pytest.raises(InputError, match="one of the inputs"):
        refuse_input_as_output(tmp_path / "out.csv", [saved("", "roads.shp")])


def test_the_places_of_a_drawing_are_no_map(saved):
    graph = nx.path_graph([1, 2, 3])
    nx.set_node_attributes(graph, {node: {"x": node / 10, "y": 0} for node in graph})
    assert dcndp.read(graph, facilities=saved("id,lon,lat\n1,10,50\n")).options()["facilities"] == [1]
