"""Water networks from EPANET."""

import pytest
from support.shared_data import data_path

import pyomo_dcndp as dcndp
from pyomo_dcndp import InputError

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.errors.InputWarning")

NET = """[TITLE]
Mühlbach
[JUNCTIONS]
 a 10 2.5 ; a comment
 b 10 0
 c 10 7
[RESERVOIRS]
 lake 50
[PIPES]
 p1 a b 1000 12 100 0 Open
 p2 b a 500 8 100 0 Closed
[PUMPS]
 lift lake a POWER 5
[VALVES]
 v b c 6 PRV 40 0
[DEMANDS]
 b 1
 b 3
[CONTROLS]
 what only a later version knows
[COORDINATES]
 a 1 2
 b 5 2
[VERTICES]
 p2 3 4
[END]
"""


def links(tmp_path, text, encoding="utf-8"):
    (path := tmp_path / "net.inp").write_text(text, encoding)
    return dcndp.read(path, include_closed=True, directed=False).graph


@pytest.mark.parametrize(("units", "metres"), [("", 304.8), ("[options]\nunits lps\n", 1000)])
def test_every_link_is_read_whatever_its_status(tmp_path, units, metres):
    graph = links(tmp_path, NET.replace("[END]", units), "cp1252")
    by_id = {key: data for *_, key, data in graph.edges(keys=True, data=True)}
    assert {key: (data["kind"], data["oneway"]) for key, data in by_id.items()} == {
        "p1": ("pipe", False),
        "p2": ("pipe", False),
        "lift": ("pump", True),
        "v": ("valve", True),
    }
    assert [by_id[key]["length"] for key in ("p1", "lift")] == [metres, 0]
    assert by_id["p2"]["status"] == "closed" and by_id["p2"]["geometry"] == ((5, 2), (3, 4), (1, 2))
    assert dict(graph.nodes(data="base_demand")) == {"a": 2.5, "b": 4, "c": 7, "lake": 0}
    assert graph.nodes["lake"] == {
        "kind": "reservoir",
        "base_demand": 0,
        "demand": 0,
        "supply": True,
    }  # And no place.


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("p2 b a", "p1 b a", "line 11: the link 'p1' is also on line 10"),
        ("lake 50", "a 50", "line 8: the node 'a' is also on line 4"),
        ("v b c", "v b d", "line 15: the link 'v' ends at 'd'"),
        ("1000 12", "long 12", "line 10: the pipe's length is 'long'"),
        (" 500 8 100 0 Closed", "", "line 11: "),
        ("Open\n", "Open", "line 10: 16 values"),
        ("[PUMPS]", "[PUMSP]", "line 12: .* is not a section"),
        ("[PUMPS]", "[CONDUITS]", "this is a SWMM"),
        (NET[NET.index("[PIPES]") :], "", "no pipes"),
    ],
    ids=range(9),
)
def test_a_damaged_file_gets_a_message(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        links(tmp_path, NET.replace(old, new))


FORK = """[JUNCTIONS]
A 0 10
B 0 1
[RESERVOIRS]
R 100
[PIPES]
P1 R A 100 200 100
P2 R B 100 200 100
"""


def water(tmp_path, text, **options):
    (path := tmp_path / "net.inp").write_text(text)
    usual = {"facilities": "kind=reservoir,tank", "population": "demand", "delete": "edges"}
    return dcndp.read(path, **usual | options)


@pytest.mark.parametrize(
    ("link", "a_to_b", "b_to_a"),
    [
        ("X A B 100\n[COORDINATES]\nA", True, True),
        ("X A B 100 200 100 0 Closed", False, False),
        ("X A B 100 200 100 0 CV", True, False),
        ("X A B 100 200 100 cv", True, False),
        ("X A B 100 200 100\n[STATUS]\nX CLOSED", False, False),
        ("X A B 100 200 100\n[STATUS]\nW Y CLOSED", False, False),
        ("X A B 100 200 100 Closed\n[CONTROLS]\nLINK X OPEN AT TIME 3", True, True),
        ("X A B 100 200 100 Closed\n[CONTROLS]\nLINK X OPEN AT TIME 3 DISABLED", False, False),
        ("X A B 100 200 100 Closed\n[CONTROLS]\nLINK X CLOSED AT TIME 3", False, False),
        (
            "X A B 1 2 3 Closed\n[RULES]\nRULE 1\nIF LINK X STATUS IS OPEN\nTHEN PIPE P1 STATUS IS OPEN",
            False,
            False,
        ),
        (
            "X A B 1 2 3 Closed\n[RULES]\nRULE 1\nIF SYSTEM TIME > 3\nTHEN PIPE P1 STATUS IS OPEN\n"
            "AND PIPE X STATUS IS OPEN\nPRIORITY 1",
            True,
            True,
        ),
        ("[PUMPS]\nX A B POWER 5", True, False),
        ("[PUMPS]\nX A B POWER 5 SPEED 0", False, False),
        ("[PUMPS]\nX A B POWER 5\n[STATUS]\nX 0\n[CONTROLS]\nLINK X 1.2 AT TIME 3", True, False),
        ("[PUMPS]\nX A B POWER 5 PATTERN night\n[STATUS]\nX CLOSED\n[PATTERNS]\nnight 0 1", True, False),
        ("[VALVES]\nX A B 200 PRV 40", True, False),
        ("[VALVES]\nX A B 200 PSV 40\n[STATUS]\nX OPEN", True, True),
        ("[VALVES]\nX A B 200 FCV 40 0", True, True),
        ("[VALVES]\nX A B 200 PCV 50 0 curve\n[OPTIONS]\nUnits CMS\n[LEAKAGE]\nP1 1 0", True, True),
    ],
    ids=range(19),
)
def test_water_passes_a_link_as_in_epanet(tmp_path, link, a_to_b, b_to_a):
    problem = water(tmp_path, FORK + link)
    supplied = [dcndp.evaluate(problem, [main]).objective for main in ("P2", "P1")]
    assert supplied == [10 + a_to_b, 1 + 10 * b_to_a]


def test_a_closed_pipe_counts_if_it_is_asked_for(tmp_path):
    text = FORK + "X A B 100 200 100 0 Closed"
    results = [dcndp.solve(water(tmp_path, text, budget=1, include_closed=flag)) for flag in (False, True)]
    assert [(result.objective, result.initial_objective) for result in results] == [(1, 11), (11, 11)]


def test_demand_is_the_mean_flow_and_an_inflow_has_none(tmp_path):
    text = FORK.replace("B 0 1", 'B 0 1 plant\n"Old Well" 0 -8\nD 0 99') + (
        'P3 "Old Well" B 1 2 3\nP4 D B 1 2 3\n[DEMANDS]\nD 2 plant\nD 3\n'
        "[PATTERNS]\n1 1 3\nplant 100\nplant 300\n"
        "[OPTIONS]\nUnits SI\nDemand Model PDA\nDemand Multiplier 0.5\n"
    )
    problem = water(tmp_path, text)
    assert dict(problem.graph.nodes(data="demand")) == {"A": 10, "B": 100, "Old Well": 0, "D": 203, "R": 0}
    assert problem.parts.graph.metadata.unit_of("population") == "LPS"
    assert dcndp.evaluate(water(tmp_path, text, population="base_demand"), []).objective == 16
    assert water(tmp_path, text, facilities="supply").options()["facilities"] == ["Old Well", "R"]
    with pytest.raises(InputError, match="No node has kind = tnak"):
        water(tmp_path, text, facilities="kind=reservoir,tnak")


def test_water_does_not_run_backwards_through_the_pump_of_net1():
    problem = dcndp.read(data_path("real/Net1.inp"), facilities="kind=reservoir", population="base_demand")
    backwards = problem.replace(paths="to-facility")
    assert [dcndp.evaluate(each, []).objective for each in (problem, backwards)] == [1100, 0]


def test_net6_needs_no_options_to_follow_the_flow():
    asked = {
        "facilities": "kind=reservoir,tank",
        "population": "demand",
        "candidates": "kind=pipe",
        "delete": "edges",
    }
    plain, spelt_out = (
        dcndp.read(data_path("real/Net6.inp.gz"), **asked, **more)
        for more in ({}, {"oneway": "oneway", "both_ways": True})
    )
    assert plain.options() == spelt_out.options()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["Net1.inp", "Net2.inp", "ky4.inp"])
def test_no_junction_that_is_cut_off_gets_water_in_a_simulation(name, tmp_path):
    pytest.importorskip("wntr")
    from support.water import compared

    found = list(compared(data_path("real", name), tmp_path, closures=4))
    assert any(each.cut_off for each in found) and not any(each.cut_off - each.dry for each in found)
