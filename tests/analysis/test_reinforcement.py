"""Reinforcement and repair on cases that can be checked by hand, their files, and their page in models/."""

import csv
import itertools
import json
import random
import runpy
import signal

import networkx as nx
import pyomo.environ as pyo
import pytest
from support.analyst import command
from support.exact import on_solvers
from support.shared_data import ROOT, data_path

import pyomo_dcndp as dcndp
from pyomo_dcndp.analysis.reinforcement.failures import Failures
from pyomo_dcndp.experiments.batch.plan import read_plan

PAGE, DATA = ROOT / "models/reinforcement.py", ROOT / "instances/reinforcement.dat"
PYOMO_NAMES = {"scip": "scip_direct", "highs": "highs", "gurobi": "gurobi_direct", "cplex": "cplex_direct"}
FLOODED = [("clinic", "farm"), ("clinic", "ford"), ("ford", "town")]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def valley(**options):
    """A farm is one flooded link from the clinic, and a town two."""
    graph = nx.Graph(FLOODED)
    nx.set_node_attributes(graph, {node: {"x": at, "y": at % 2} for at, node in enumerate(graph)})
    given = {"facilities": ["clinic"], "population": {"farm": 10, "town": 100}}
    return dcndp.Problem(graph, **given | {"scenarios": [("flood", 0.5, FLOODED)]} | options)


def flooded_grid(seed, **options):
    rng, graph = random.Random(seed), nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 5))
    nx.set_edge_attributes(graph, {edge: rng.randint(1, 5) for edge in graph.edges}, "km")
    floods = [
        (name, 0.3, rng.sample(list(graph.edges), count)) for name, count in (("low", 14), ("high", 28))
    ]
    people = {node: rng.choice([0, 1, 20]) for node in graph}
    return dcndp.Problem(graph, facilities=[12], population=people, length="km", scenarios=floods, **options)


def test_a_town_two_links_away_beats_the_link_that_averts_most_alone():
    found = dcndp.fortify(valley(), 2)
    assert (found.status, found.fortified, found.deleted) == ("optimal", FLOODED[1:], [])
    assert (found.initial_objective, found.undefended_objective, found.objective) == (110, 55, 105)
    assert (found.baseline_fortified, found.baseline_objective) == (FLOODED[:1], 60)
    assert (found.undefended_expected_loss, found.expected_loss) == (55, 5)
    assert [each.failed for each in found.scenarios] == [FLOODED[:1], []]
    assert [(loss.node, loss.loss) for loss in dcndp.losses(found) if loss.loss] == [("farm", 5)]
    assert [(entry.element, entry.averted) for entry in dcndp.rank(valley(), 1, by="averted")] == [
        (FLOODED[0], 5)
    ]


def test_the_town_is_repaired_first_unless_its_road_takes_long():
    found = dcndp.repair(valley())
    assert (found.status, found.total_loss, found.bound) == ("optimal", 110 + 110 + 10, 230)
    assert found.order[2] == FLOODED[0] and found.recovered_at == 3
    slow = dcndp.repair(valley(), repair_times={("ford", "town"): 20})
    assert (slow.order[0], slow.total_loss) == (FLOODED[0], 110 + 21 * 100)
    curve = dcndp.plot_recovery(slow).axes[0].lines[0]
    assert (curve.get_xdata()[-1], list(curve.get_ydata())) == (22, [0, 10, 10, 110])


@pytest.mark.parametrize(
    "options", [{"cutoff": None}, {"objective": "wiener", "penalty": 60, "risk": "worst"}]
)
def test_the_tree_agrees_with_every_set_of_three_on_a_grid(options):
    problem = flooded_grid(1, delete="edges", **options)
    graph, stated, sign = problem.graph, problem.options(), -1 if "penalty" in options else 1

    def score(chosen):
        values = []
        for each in stated["scenarios"]:
            rest = nx.restricted_view(graph, [], set(each.links) - set(chosen))
            far = nx.single_source_dijkstra_path_length(rest, 12, weight="km")
            people = stated["population"].items()
            values.append(sum(n * (v in far if sign > 0 else -far.get(v, 60)) for v, n in people))
        return min(values) if sign < 0 else 0.3 * sum(values) + 0.4 * sum(stated["population"].values())

    candidates = problem.edges[::2] + problem.edges[15:25]
    found = dcndp.fortify(problem.replace(candidates=candidates), 3)
    best = max(map(score, itertools.combinations(set(candidates), 3)))
    assert (found.status, sign * found.objective) == ("optimal", pytest.approx(best)) and best > score(())


def test_a_rare_flood_is_not_lost_in_the_tolerance():
    """The whole expected loss is a ten-millionth of the objective."""
    problem = valley(scenarios=[("flood", 1e-7, FLOODED)])
    stopped = dcndp.fortify(problem, 2, time_limit=0)
    assert stopped.status == "time_limit" and "no defence can avert more than 100.0%" in str(stopped)
    assert dcndp.fortify(problem, 2).fortified == FLOODED[1:]


def test_with_no_time_the_repairs_still_follow_whole_paths_and_have_a_bound():
    found = dcndp.repair(valley(), time_limit=0)
    assert (found.status, found.total_loss, found.bound) == ("time_limit", 230, 110)


def test_with_no_time_the_jobs_that_change_nothing_are_not_evaluated(monkeypatch):
    graph, calls, score_in = nx.complete_graph(30), [], Failures.score_in
    monkeypatch.setattr(Failures, "score_in", lambda *given: calls.append(1) or score_in(*given))
    found = dcndp.repair(dcndp.Problem(graph, facilities=[0], delete="edges"), graph.edges, time_limit=0)
    assert (len(found.order), found.total_loss) == (435, 435) and len(calls) < 60


def test_links_have_their_times_and_names_where_nodes_fail_too(capfd, tmp_path):
    (tmp_path / "n.csv").write_text("name,source,target,days\nr1,H,A,4\nr2,A,B,1\nr3,H,C,1\n")
    (tmp_path / "s.csv").write_text("scenario,return_period,node,id\nstorm,10,C,\nstorm,10,,r1\n")
    question = ["n.csv", "--facility", "H", "--scenarios", "s.csv"]
    text = command(capfd, "repair", *question, "--repair-times", "days")[1]
    assert "Total loss 11," in text
    problem = dcndp.read("n.csv", facilities=["H"], scenarios="s.csv")
    assert [step.name for step in dcndp.repair(problem, scenario=10.0).steps] == ["r1", "C"]
    assert "3 links in 1 road" in str(dcndp.solve(dcndp.read("n.csv", whole_roads=True, budget=1)))


def test_a_range_of_defences_is_plotted(capfd, tmp_path):
    dcndp.write_dat(valley(), "valley.dat")
    lines = {
        line.get_label(): line
        for line in dcndp.plot_sweep(dcndp.sweep_defence(valley(), "0..2")).axes[0].lines
    }
    assert lines["Proven best"].get_xydata().tolist() == [[0, 55], [1, 60], [2, 105]]
    assert list(lines["By the ranking alone"].get_ydata()) == [55, 60, 60]
    command(capfd, "fortify", "valley.dat", "--defence", "0..1", "--plot", "range.svg")
    assert (tmp_path / "range.svg").exists()


def test_a_batch_draws_its_samples_with_each_run_s_seed():
    plan = {"instances": ["karate"], "budget": 1, "failure": 0.2, "samples": 3, "seeds": [0, 5]}
    assert [job.load().options()["seed"] for job in read_plan(plan)] == [0, 5]
    own = plan | {"instances": [{"graph": "karate", "seed": 2}]}
    assert [job.load().options()["seed"] for job in read_plan(own)] == [2, 2]


def test_a_planner_s_words_are_taken_and_given_back(capfd, tmp_path):
    floods = ROOT / "examples/floods"
    question = [floods / "roads.geojson", "--node-table", floods / "places.geojson", "--facility", "Hospital"]
    question += ["--population", "people", "--hazard", f"100={floods / 'flood_100.tif'}"]
    assert "6 links in 100 years" in command(capfd, "repair", *question, "--scenario", 100)[1]
    command(capfd, "fortify", *question, "--defence", "0..1", "-o", "plans.csv")
    rows = csv.DictReader((tmp_path / "plans.csv").read_text().splitlines())
    assert [(row["names"], row["expected_loss"]) for row in rows] == [("nothing", "28"), ("Mill Bridge", "6")]
    status, _, error = command(capfd, "fortify", *question, "--defence", 3000, "--costs", "length")
    assert status == 2 and "--defence-costs" in error


def test_an_answer_from_samples_says_so_and_is_tried_on_fresh_ones():
    found = dcndp.fortify(valley(scenarios=None, failure=0.5, samples=20, seed=3), 1)
    assert "on these 20 samples" in str(found) and found.fortified[0] in FLOODED[1:]
    assert found.estimate.low < 55 < found.estimate.high


def test_ctrl_c_gives_the_best_so_far_and_ends_a_sweep():
    pressed = []

    def press(_):
        if not pressed:
            pressed.append(True)
            signal.raise_signal(signal.SIGINT)

    (found,) = dcndp.sweep_defence(flooded_grid(2, cutoff=None), [3, 4], progress=press)
    assert found.status == "interrupted" and found.bound > found.objective >= found.undefended_objective
    assert "Stopped after 1 of 2 defence budgets." in found.notes


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dcndp.fortify(valley(budget=1), 1), "both scenarios and an attacker's `budget`"),
        (lambda: dcndp.fortify(valley(default_cost=2), 1), "as --defence-costs"),
        (lambda: dcndp.fortify(valley(reduce_to=0.5), 1), "--reduce-to"),
        (lambda: dcndp.fortify(valley(success=0.5), 1), "has no attacker"),
        (lambda: dcndp.fortify(valley(delete="nodes"), 1), "Give --delete edges"),
        (lambda: dcndp.fortify(valley(scenarios=None), 1), "Give --budget, or one of --scenarios"),
        (lambda: dcndp.defence_model(valley(), 1), "models/reinforcement.py"),
        (lambda: dcndp.rank(valley(scenarios=None), by="averted"), "`averted` needs scenarios"),
        (lambda: dcndp.rank(valley(delete="nodes"), by="averted"), "Give --delete edges"),
        (lambda: dcndp.fortify(valley(), 1, "tre"), "Did you mean 'tree'"),
        (lambda: dcndp.repair(valley(scenarios=None)), "Say what has failed"),
        (lambda: dcndp.repair(valley(), ["farm"]), "not both"),
        (lambda: dcndp.repair(flooded_grid(0, cutoff=None)), "--scenario: low, high"),
        (lambda: dcndp.repair(valley(), scenario="flod"), "no scenario 'flod'"),
        (lambda: dcndp.repair(valley(), repair_times={FLOODED[0]: -1}), "In the repair times"),
        (lambda: dcndp.build(valley(), runpy.run_path(str(PAGE))["model"]), "pyomo solve"),
    ],
)
def test_what_has_no_meaning_is_refused_by_name(call, message):
    with pytest.raises(dcndp.InputError, match=message):
        call()


def test_saved_answers_open_again_and_an_edited_one_is_refused(tmp_path):
    path, sweep = tmp_path / "saved.json", dcndp.sweep_defence(valley(risk="cvar:0.25"), "0..2")
    dcndp.save_result(sweep, path)
    assert dcndp.load_result(path) == sweep and str(dcndp.load_result(path)) == str(sweep)
    for answer, edit in ((sweep[2], {"fortified": []}), (dcndp.repair(valley()), {"total_loss": 1})):
        dcndp.save_result(answer, path)
        assert dcndp.load_result(path) == answer and str(dcndp.load_result(path)) == str(answer)
        path.write_text(json.dumps(json.loads(path.read_text()) | edit))
        with pytest.raises(dcndp.InputError, match="cannot load"):
            dcndp.load_result(path)
        path.write_text(json.dumps(answer.to_dict()))
        assert dcndp.load_result(path) == answer and "optimal" in str(dcndp.load_result(path))


def test_the_commands_are_about_links_if_only_they_fail(capfd, tmp_path):
    (tmp_path / "roads.csv").write_text("source,target,days\nclinic,farm,1\nclinic,ford,1\nford,town,20\n")
    (tmp_path / "places.csv").write_text(
        "node,people,x,y\nclinic,0,0,0\nfarm,10,1,0\nford,0,0,1\ntown,100,0,2\n"
    )
    (tmp_path / "flood.csv").write_text(
        "scenario,probability,source,target\n" + "".join(f"flood,0.5,{u},{v}\n" for u, v in FLOODED)
    )
    question = "roads.csv --node-table places.csv --facility clinic --population people --scenarios flood.csv"

    def run(words, field):
        name, *options = words.split()
        status, out, _ = command(
            capfd, name, *question.split(), *options, "--json", "-o", "a.csv", "-o", "a.geojson"
        )
        features = json.loads((tmp_path / "a.geojson").read_text())["features"]
        mapped = [each["properties"].get(field) for each in features if "source" in each["properties"]]
        assert status == 0
        return json.loads(out), list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines())), mapped

    printed, rows, mapped = run("fortify --defence 2 --defence-costs days", "fortified")
    assert (printed["objective"], printed["expected_loss"], mapped) == (60, 50, [True, False, False])
    assert [row["target"] for row in rows] == ["farm"]
    printed, rows, mapped = run("rank", "averted")
    assert [entry["averted"] for entry in printed] == [float(row["averted"]) for row in rows] == [0, 0, 5]
    assert mapped == [5, 0, 0]
    printed, rows, mapped = run("repair --repair-times days --plot curve.svg", "order")
    assert (printed["total_loss"], printed["bound"], printed["order"][0]) == (2210, 2210, ["clinic", "farm"])
    assert (mapped[0], rows[-1]["end"], rows[-1]["loss"]) == (1, "22", "0") and (
        tmp_path / "curve.svg"
    ).exists()


@pytest.mark.parametrize("source", ["days", "days.csv"])
@pytest.mark.parametrize(
    ("words", "field", "value"),
    [("fortify --defence 2 --defence-costs", "defence_cost", 2), ("repair --repair-times", "total_loss", 4)],
)
def test_only_what_fails_needs_a_cost_or_a_time(capfd, tmp_path, source, words, field, value):
    (tmp_path / "roads.csv").write_text("source,target,days,wet,dry\na,b,,0,1\nb,c,2,1,0\n")
    (tmp_path / "days.csv").write_text("source,target,days\nb,c,2\n")
    name, *options = words.split()
    question = name, "roads.csv", *options, source, "--json", "--hazard"
    assert json.loads(command(capfd, *question, "wet")[1])[field] == value
    status, _, error = command(capfd, *question, "dry")
    assert status == 2 and "no cost for 1 of the 1" in error


@on_solvers()
def test_the_page_agrees_with_fortify_under_each_risk(solver, tmp_path):
    model = runpy.run_path(str(PAGE))["model"]
    for risk, defence in (("mean", 2), ("worst", 3), ("cvar:0.9", 1)):
        problem = dcndp.read(DATA, risk=risk)
        dcndp.write_dat(problem, path := tmp_path / "case.dat")
        path.write_text(path.read_text() + f"param Q := {defence} ;\nparam defence_cost := 6 9 2 ;\n")
        instance = model.create_instance(str(path))
        assert pyo.check_optimal_termination(pyo.SolverFactory(PYOMO_NAMES[solver]).solve(instance))
        best = dcndp.fortify(problem, defence, defence_costs={(6, 9): 2})
        assert pyo.value(instance.risk) == pytest.approx(best.objective, rel=1e-4)


def test_the_page_refuses_data_that_it_would_ignore(tmp_path):
    dcndp.write_dat(dcndp.read(DATA, no_through=[5]), path := tmp_path / "case.dat")
    with pytest.raises(dcndp.InputError, match="cannot take `no_through`"):
        runpy.run_path(str(PAGE))["model"].create_instance(str(path))


@on_solvers()
def test_the_page_of_stochastic_deletion_runs_on_each_solver(solver):
    data = ROOT / "instances/stochastic_deletion.dat"
    instance = runpy.run_path(str(ROOT / "models/stochastic_deletion.py"))["model"].create_instance(str(data))
    assert pyo.check_optimal_termination(pyo.SolverFactory(PYOMO_NAMES[solver]).solve(instance))
    assert pyo.value(instance.objective) == pytest.approx(
        dcndp.solve(dcndp.read(data), "exhaustive").objective
    )


@pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")
def test_miami_has_the_values_that_a_mip_proved():
    problem = dcndp.read(
        data_path("floods/miami.gpkg"),
        source_column="u",
        target_column="v",
        directed=False,
        hazard={years: f"RP{years}_me" for years in (1, 20, 100)},
        depth=0.5,
        facilities=[99109961, 4243822668, 99079069, 99214203, 99094778],
    )
    found = [(each.status, round(each.objective, 2)) for each in dcndp.sweep_defence(problem, [0, 3, 5])]
    assert found == [("optimal", 460.73), ("optimal", 474.03), ("optimal", 480.8)]
