"""What a person reads names things as they do, and its figures are the oracle's."""

import dataclasses
import io
import json
import math
import re

import networkx as nx
import pytest
from pytest import approx
from support import variants
from support.analyst import town

import pyomo_dcndp as dcndp
from pyomo_dcndp.cli.output import printable
from pyomo_dcndp.result import stranding
from pyomo_dcndp.result.access import access
from pyomo_dcndp.result.text import amount, describe_change, label_text, rounded_text


def streets(**options):
    graph = nx.MultiDiGraph()
    for u, v, name in [(1, 2, "High St"), (2, 3, "High St"), (3, 4, "Mill Lane"), (4, 5, None), (4, 5, None)]:
        graph.add_edge(u, v, name=name, oneway=u == 4)
    nx.set_node_attributes(graph, {1: "Cross", 2: "Cross", 3: "Mill", 4: "5"}, "name")
    return dcndp.Problem(graph, **{"parallel": "keep", "delete": "edges"} | options)


def lines(answer):
    return dict(answer.summary())


def test_things_go_by_their_names_and_no_two_by_the_same():
    problem = streets(directed=False)
    assert lines(dcndp.evaluate(problem, problem.elements))["Deleted"] == (
        "High St (Cross (1), Cross (2)), High St (Cross (2), Mill), Mill Lane, (5 (4), 5, 0), (5 (4), 5, 1)"
    )
    assert lines(dcndp.evaluate(streets(delete="nodes"), [2, 3]))["Deleted"] == "Cross (2), Mill"
    named = dcndp.Problem(nx.path_graph(2), names={0: "Paris, Texas", 1: "Rome"})
    assert lines(dcndp.evaluate(named, [0, 1]))["Deleted"] == "Paris, Texas; Rome"


def test_directions_groups_and_delays_are_worded_as_such():
    def said(element, **options):
        return dcndp.evaluate(streets(**options), [element]).summary()[0]

    assert said((4, 3), oneway="oneway", both_ways=False) == ("Deleted", "Mill Lane (5 (4), Mill)")
    assert said((4, 3), oneway="oneway", both_ways=True) == ("Deleted", "Mill Lane both ways")
    assert said("High St", groups="name") == ("Deleted", "High St")
    assert said((3, 4), delay=2, cutoff=3, directed=False) == ("Delayed", "Mill Lane")


def test_names_title_and_units_are_in_the_json_only_if_there_are_any_and_come_back(tmp_path):
    assert not {"names", "title", "units"} & dcndp.solve(dcndp.read("kite", budget=1)).to_dict().keys()
    problem = dcndp.Problem(nx.path_graph(3), 1, names={1: "Mill"})
    result = dcndp.solve(problem).described(title="Bridges", units="stops")
    assert (result.to_dict()["deleted"], result.to_dict()["names"]) == ([1], ["Mill"])
    dcndp.save_result(result, tmp_path / "whole.json")
    (tmp_path / "printed.json").write_text(json.dumps(result.to_dict()))
    for name in ("whole.json", "printed.json"):
        loaded = dcndp.load_result(tmp_path / name)
        assert loaded.to_dict() == result.to_dict()
        assert (lines(loaded)["Deleted"], lines(loaded)["Title"]) == ("Mill", "Bridges")
    assert lines(result)["Measure"] == "pairs connected within 3 stops"


def test_the_summary_splits_the_damage_and_shows_the_penalty():
    graph = nx.cycle_graph(4)
    graph.add_edge(0, 4)
    said = lines(dcndp.evaluate(dcndp.Problem(graph, objective="wiener", delete="edges"), [(0, 4), (1, 2)]))
    assert said["Objective"] == "30 (from 16, +87.5%)"
    assert said["Stranded"] == "+12 from 4 of 10 pairs left with no route, at the default penalty of 5 each"
    assert said["Detoured"] == "+2 from longer routes"


def test_a_large_graph_is_not_searched_again_for_a_summary(monkeypatch):
    monkeypatch.setattr(stranding, "_MOST_ARC_VISITS", 0)
    said = lines(dcndp.evaluate(dcndp.Problem(nx.path_graph(4), objective="wiener", penalty=9), [0]))
    assert said["Stranded"] == "3 of 6 pairs left with no route, at a penalty of 9 each"
    assert "dcndp.losses" in said["Detoured"]
    unsearched = dcndp.Problem(nx.path_graph(4), objective="wiener", penalty=9)
    assert lines(dcndp.Evaluation([0], 31, 10, 1, unsearched))["Penalty"] == "9 for a pair with no route"


def test_facility_answers_count_people():
    problem = dcndp.Problem(nx.path_graph(4), facilities=[0], population={1: 5, 2: 70, 3: 900}, cutoff=2)
    said = lines(dcndp.evaluate(problem, [2]))
    assert said["Measure"] == "people within 2 hops of a facility"
    assert said["Stranded"] == "70 of 75 people left with no facility within 2 hops"


def test_a_population_with_fractions_is_not_called_people():
    mains = dcndp.Problem(nx.path_graph(4), facilities=[0], population={1: 0.5, 2: 7.25}, cutoff=2)
    said = lines(dcndp.evaluate(mains, [2]).described(units="km"))
    assert said["Measure"] == "units of demand within 2 km of a facility"
    assert said["Stranded"] == "7.25 of 7.75 units of demand left with no facility within 2 km"
    summed = dcndp.evaluate(mains.replace(objective="wiener", penalty=9, cutoff=None), [2])
    assert lines(summed)["Measure"] == "sum of distances to a facility (weighted by demand)"
    named = dcndp.evaluate(mains.replace(cutoff=None), [2]).described(units="l/s")
    assert lines(named)["Stranded"] == "7.25 of 7.75 l/s left with no facility"


@pytest.mark.parametrize("seed", range(60))
def test_the_stranded_are_those_that_the_oracle_stops_counting(seed):
    case = variants.random_case(seed)
    problem = dcndp.Problem(case.graph, **case.options)
    said = lines(found := dcndp.evaluate(problem, case.elements[:2]))
    assert ("Stranded" in said) == (problem.penalty is not None or "facilities" in case.options)
    if problem.penalty is not None and "facilities" not in case.options:
        parts = [float(said[heading].split()[0]) for heading in ("Stranded", "Detoured")]
        assert sum(parts) == approx(case.score(case.elements[:2]) - case.score([]), rel=1e-4, abs=1e-9)
    if "Stranded" in said and problem.objective not in ("harary", "path"):
        reach = min(math.inf if limit is None else limit for limit in (problem.cutoff, problem.penalty))
        counting = variants.Case(case.graph, case.options | {"objective": "pairs", "cutoff": reach, "p": 0.5})
        before, counts = counting.score([]), re.search(r"([\d.]+) of ([\d.]+)", said["Stranded"])
        counts = list(map(float, counts.groups())) if counts else [0, before]
        assert counts == approx([before - counting.score(found.deleted), before], rel=1e-4, abs=1e-9)


def test_numbers_are_rounded_but_never_so_that_two_look_the_same():
    numbers = [1 / 3, 2545.6789, 3176000.4, 12345678901, 1.23456789e-7, 99999.7, -0.0]
    texts = ["0.33333", "2545.7", "3176000", "12345678901", "1.2346e-07", "100000", "0"]
    assert list(map(rounded_text, numbers)) == texts and amount(3176000.4) == "3,176,000"
    assert describe_change(1000.001, 1000.004) == "1000.001 (from 1000.004, -0.0003%)"


@pytest.mark.parametrize("seed", range(60))
def test_the_summary_names_its_measure_and_counts_what_had_no_route_to_begin_with(seed):
    case = variants.random_case(seed)
    case.graph.add_node("island", **case.graph.nodes[next(iter(case.graph))])
    problem = dcndp.Problem(case.graph, **case.options)
    said = lines(dcndp.evaluate(problem))
    assert said["Measure"]
    if problem.objective not in ("harary", "path"):
        options = case.options | {"objective": "wiener", "cutoff": "none"}
        low, high = (variants.Case(case.graph, options | {"penalty": m}).score([]) for m in (1e4, 1e4 + 1))
        assert float(said.get("No route", "0").split()[0]) == approx(high - low, rel=1e-4, abs=1e-6)


def test_with_facilities_the_people_come_first_in_the_words_of_the_source():
    assert dcndp.evaluate(town(), [(2, 3), (5, 7)]).summary()[:5] == [
        ("Deleted", "High St between Mill Lane and Quay Road, the service road off Mill Lane"),
        ("Stranded", "40 of 150 people left with no school; each counts a penalty of 30 minutes"),
        ("Detoured", "100 people delayed by 2 minutes"),
        ("Objective", "1620 (from 340, +376.5%)"),
        ("Measure", "sum of distances in minutes to a school (over all people)"),
    ]
    said = lines(dcndp.evaluate(town(penalty=3.5), [(2, 3), (5, 7)]))["Stranded"]
    assert said.startswith(
        "140 of 150 people left with no school within 3.5 minutes, 40 of them with no route at all"
    )


def test_the_stranded_and_the_delayed_account_for_all_of_the_damage():
    cases = [case for case in map(variants.random_case, range(150)) if "facilities" in case.options]
    for case in cases:
        options = case.options | {
            "objective": "wiener",
            "penalty": 7,
            "cutoff": "none",
            "reduce_to": None,
            "p": None,
        }
        problem, oracle = dcndp.Problem(case.graph, **options), variants.Case(case.graph, options)
        found = access(problem, problem.mask(chosen := case.elements[:2]))
        penalties = found.people[found.stranded] @ (7 - found.before[found.stranded])
        delays = found.weight(found.detours > 0) * found.mean_detour
        assert penalties + delays == approx(oracle.score(chosen) - oracle.score([]), abs=1e-9)
    assert len(cases) > 15


@pytest.mark.parametrize(
    ("length", "population", "units", "words"),
    [
        ("km", "homes", None, "homes within 2 km"),
        ("length_m", "total_pop", None, "people within 2 metres"),
        ("w", "w", None, "units of demand within a distance of 2"),
        ("km", "w", "GPM", "demand in gallons a minute (GPM) within 2 km"),
        ("w", "w", "l/s", "demand in litres a second (l/s) within a distance of 2"),
        ("km", "homes", "leagues", "homes within 2 leagues"),
        ("w", "w", "distance=km, weight=tonnes", "tonnes within 2 km"),
    ],
)
def test_distance_and_weight_each_have_their_own_unit(length, population, units, words):
    graph = nx.path_graph(3)
    nx.set_edge_attributes(graph, 1, length)
    nx.set_node_attributes(graph, 0.5, population)
    problem = dcndp.Problem(graph, length=length, cutoff=2, facilities=[0], population=population)
    assert lines(dcndp.evaluate(problem).described(units=units))["Measure"] == f"{words} of a facility"


def test_numbered_corners_and_their_roads_are_called_after_the_streets_and_no_two_alike():
    problem = town()
    assert lines(dcndp.evaluate(problem, problem.elements))["Deleted"].split(", ") == [
        "High St near Mill Lane",
        "High St between Mill Lane and Quay Road",
        "Mill Lane",
        "High St near Quay Road",
        "Quay Road between High St and Mill Lane (1 of 2)",
        "Quay Road between High St and Mill Lane (2 of 2)",
        "the service road off Mill Lane",
    ]
    corners = dcndp.evaluate(town(delete="nodes", protect=None), [2, 7])
    assert lines(corners)["Deleted"] == "High St / Mill Lane (2), off Mill Lane (7)"


def test_only_what_would_disturb_the_line_around_a_label_is_spelt_out():
    assert label_text(kept := "東京\u3000駅 St\u00a0Ives می\u200cخانه 👩\u200d🔧") == kept
    assert printable(kept, io.StringIO()) == kept
    assert label_text("a\tb\u202ec\u2028\ud800") == r"a\tb\u202ec\u2028\ud800"


def test_the_header_of_a_population_table_says_what_is_counted(tmp_path):
    (tmp_path / "zones.csv").write_text("node,population\n1,28.4\n2,30.7\n")
    problem = dcndp.read(nx.path_graph(3), facilities=[0], population=tmp_path / "zones.csv")
    assert lines(dcndp.evaluate(problem, [2]))["Stranded"] == "30.7 of 59.1 people left with no facility"


def test_the_names_of_an_osmnx_export_are_read_as_names():
    problem = town(protect=None)
    graph = problem.graph.copy()
    graph.edges[5, 7]["name"], graph.edges[2, 5]["name"] = "nan", "['Mill Lane', 'Mill Row']"
    assert dcndp.evaluate(dcndp.Problem(graph, delete="edges"), [(2, 5), (5, 7)]).names == [
        "Mill Lane / Mill Row",
        "the service road off Mill Lane / Mill Row",
    ]


def test_a_models_own_objective_comes_first_even_if_it_equals_the_cost():
    result = dcndp.solve(dcndp.read("kite", budget=1))
    assert "Optimised" not in lines(result)
    assert dataclasses.replace(result, model_objective=result.cost).summary()[2] == ("Optimised", "1")
