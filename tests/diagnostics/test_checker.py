"""The checker finds each kind of mistake at its smallest, and passes what is right."""

import json

import networkx as nx
import pyomo.environ as pyo
import pytest
from support import oracle
from support.exact import SOLVERS, on_solvers
from support.shared_data import ROOT
from typer.testing import CliRunner

import pyomo_dcndp as dcndp
from pyomo_dcndp.cli import app
from pyomo_dcndp.io import user_files as plugins


def leaves_fixed(problem, careful=False):
    """Section 3.5.3 of the thesis, already spared the two-node component."""
    model, graph = dcndp.build(problem), problem.graph
    for leaf in (node for node in graph if graph.degree[node] == 1):
        (centre,) = graph[leaf]
        replaceable = model.x[centre].ub == 1 and model.cost[centre].value <= model.cost[leaf].value
        if graph.degree[centre] > 1 and (replaceable or not careful):
            model.x[leaf].fix(0)
    return model


def triangle_cuts(least):
    def separate(model, point):
        for a, b, c in (nodes for nodes in nx.enumerate_all_cliques(point.problem.graph) if len(nodes) == 3):
            links = sum(dcndp.joined(model, u, v, 1) for u, v in ((a, b), (b, c), (a, c)))
            if pyo.value(body := model.x[a] + model.x[b] + model.x[c] + links) < least - 1e-6:
                yield body >= least

    return separate


@on_solvers()
def test_an_invalid_cut_is_caught_on_the_triangle(solver):
    found = dcndp.check(separators=[triangle_cuts(3)], solver=solver).counter_example
    assert (found.fault, found.deleted) == ("invalid_cut", [0])
    assert nx.is_isomorphic(found.problem.graph, nx.complete_graph(3))
    assert found.row == "x[0] + x[1] + x[2] + y[0,1] + y[0,2] + y[1,2] >= 3"


def test_the_valid_form_of_that_cut_passes():
    verdict = dcndp.check(separators=triangle_cuts(2), max_nodes=3)
    assert verdict and verdict.complete and verdict.cuts > 0


def test_leaf_fixing_fails_with_a_protected_centre():
    verdict = dcndp.check(leaves_fixed)
    found = verdict.counter_example
    assert not verdict and found.fault == "loses_optimum"
    graph = found.problem.graph
    assert nx.is_isomorphic(graph, nx.path_graph(3))
    assert [graph.degree[node] for node in found.problem.options()["protect"]] == [2]
    assert oracle.value(graph, {}, found.deleted) == 1
    assert "optimum is 3" in found.explanation and "gives 1" in found.explanation


def test_leaf_fixing_fails_with_a_costly_centre_and_needless_costs_are_dropped():
    found = dcndp.check(leaves_fixed, vary=["costs"]).counter_example
    costs, graph = found.problem.options()["costs"], found.problem.graph
    assert found.fault == "loses_optimum" and len(costs) == 1
    assert graph.degree[found.deleted[0]] == 1


def test_careful_leaf_fixing_passes():
    assert dcndp.check(lambda problem: leaves_fixed(problem, careful=True), max_nodes=3)


def test_the_code_of_a_counter_example_states_it_again():
    found = dcndp.check(leaves_fixed, objective="harary").counter_example
    names = {"nx": nx, "dcndp": dcndp}
    exec(found.code(), names)
    assert names["problem"].options() == found.problem.options()
    assert names["problem"].edges == found.problem.edges


def test_a_missing_family_of_rows_is_caught_although_solve_would_repair_it():
    def edges_only(problem):
        model = dcndp.build(problem, "ecm")
        model.extends.deactivate()
        model.lazy_family = None
        return model

    found = dcndp.check(edges_only).counter_example
    assert found.fault == "too_weak" and "really" in found.explanation
    assert len(found.problem.nodes) <= 4


def test_a_dominance_rule_is_an_invalid_cut_but_keeps_an_optimum():
    def spend_something(model, point):
        yield sum(model.x.values()) >= 1

    options = {"separators": [spend_something], "max_nodes": 3, "vary": ()}
    assert dcndp.check(**options).counter_example.deleted == []
    assert dcndp.check(optimum_only=True, **options)


def test_rows_declared_as_valid_cuts_are_checked():
    def with_cut(problem):
        model = dcndp.build(problem)
        model.valid_cuts = pyo.ConstraintList()
        model.valid_cuts.add(model.x[0] <= model.x[1])
        return model

    assert dcndp.check(with_cut).counter_example.row == "- x[0] + x[1] >= 0"


def test_a_side_constraint_is_compared_with_its_rule():
    path = ROOT / "models/side_constraint.py"
    model, rule = plugins.load_formulation(path), plugins.load_rule([path])
    assert dcndp.check(model, allowed=rule, max_nodes=3)
    assert dcndp.check(model).counter_example.fault == "loses_optimum"
    assert "not feasible" in dcndp.check("pbm", allowed=rule).counter_example.explanation


@pytest.mark.parametrize("method", ["ecm", "benders"])
def test_our_formulations_pass_with_every_feature_and_refusals_are_counted(method):
    verdict = dcndp.check(method, max_nodes=3, vary="all")
    assert verdict and verdict.cases > 30
    assert bool(verdict.refused) == (method == "ecm")


def test_given_problems_keep_their_labels():
    star = dcndp.Problem(nx.star_graph(["hub", "a", "b", "c"]), 1, protect=["hub"])
    assert dcndp.check(leaves_fixed, problems=[star]).counter_example.deleted == ["a"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"formulation": "subdivision", "max_nodes": 2},
            "No problem was checked. This model cannot take node deletion",
        ),
        ({"time_limit": 0}, "No problem was checked"),
        ({"problems": []}, "No problem was checked"),
        ({"formulation": lambda problem: problem}, "nothing to check"),
        ({"vary": ["cost"]}, "Did you mean 'costs'"),
        ({"max_nodes": 8}, "from 2 to 7"),
        ({"problems": [dcndp.Problem(nx.path_graph(60), 9)]}, "too many to check"),
    ],
)
def test_a_check_that_tests_nothing_is_an_error_and_not_a_pass(options, message):
    with pytest.raises(dcndp.InputError, match=message):
        dcndp.check(**options)


def test_the_command_exits_with_1_at_a_counter_example(tmp_path):
    path = tmp_path / "cuts.py"
    path.write_text("def separate(model, point):\n    yield model.x[0] <= 0\n")
    ran = CliRunner().invoke(app, ["check", "--callback", str(path), "--json"])
    printed = json.loads(ran.stdout)
    assert (ran.exit_code, printed["passed"], printed["counter_example"]["row"]) == (1, False, "x[0] <= 0")


def test_an_error_in_a_file_comes_with_the_problem_that_caused_it(tmp_path):
    path = tmp_path / "cuts.py"
    path.write_text("def separate(model, point):\n    yield model.y[0, 1] >= 0\n")
    message = str(CliRunner().invoke(app, ["check", "--callback", str(path)]).exception)
    assert "cuts.py, line 2: KeyError" in message and "graph.add_edges_from([])" in message


def test_a_wrong_set_that_ties_with_the_optimum_is_caught_whichever_the_solver_picks():
    def end_as_good_as_centre(problem):
        model = dcndp.build(problem, "pbm", lazy=False)
        for row in model.path.values():
            row.set_value(row.body + model.x[end] >= 1)
        return model

    for end in (0, 2):
        for solver in SOLVERS:
            chain = dcndp.Problem(nx.path_graph(3), 1)
            found = dcndp.check(end_as_good_as_centre, problems=chain, solver=solver).counter_example
            assert (found.fault, found.deleted) == ("too_weak", [end])


def test_an_unbounded_model_is_a_counter_example():
    def free_fall(problem):
        model = dcndp.build(problem, "pbm", lazy=False)
        model.path.deactivate()
        model.y.setlb(None)
        return model

    assert "unbounded" in dcndp.check(free_fall).counter_example.explanation


def test_a_built_model_is_checked_on_its_own_problem_at_its_present_parameters():
    model = dcndp.build(dcndp.Problem(nx.krackhardt_kite_graph(), 1), "pbm", lazy=False)
    model.B, model.cost[7], model.weight[8, 9] = 2, 3, 20
    assert dcndp.check(model).cases == 1 and dcndp.check(model)
    model.x[8].fix(0)
    assert dcndp.check(model).counter_example.fault == "loses_optimum"
    with pytest.raises(dcndp.InputError, match="holds one problem"):
        dcndp.check(model, cutoff=2)


def test_a_lazy_model_without_its_written_rows_is_refused_and_not_passed():
    def no_rows(problem):
        model = dcndp.build(problem, "pbm")
        model.path.deactivate()
        return model

    with pytest.raises(dcndp.InputError, match="lazy=False"):
        dcndp.check(no_rows)


def test_blocks_and_models_of_another_graph_are_refused_by_name():
    top, chain = pyo.ConcreteModel(), dcndp.Problem(nx.path_graph(3), 1)
    top.dry = dcndp.build(chain)
    with pytest.raises(dcndp.InputError, match=r"model of blocks \(`dry`\)"):
        dcndp.check(top)
    with pytest.raises(dcndp.InputError, match="other nodes or edges"):
        dcndp.check(lambda problem: dcndp.build(chain))
