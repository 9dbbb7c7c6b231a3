"""Water networks from EPANET."""

import pytest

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
