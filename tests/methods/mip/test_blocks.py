"""A parent model holds several built models, and each keeps its lazy rows."""

import itertools

import networkx as nx
import pyomo.environ as pyo
import pytest
from support import oracle
from support.exact import on_solvers

import pyomo_dcndp as dcndp

DRY = nx.krackhardt_kite_graph()
WET = nx.cycle_graph(10)
WET.add_edges_from([(0, 4), (2, 9), (2, 6)])
WET_OPTIONS = {"budget": 2, "objective": "harary"}
SCORES = oracle.scorer(DRY, {"budget": 2}), oracle.scorer(WET, WET_OPTIONS)
SETS = [chosen for size in range(3) for chosen in itertools.combinations(DRY, size)]


def scenarios(dry="pbm", wet="benders", lazy=True):
    top = pyo.ConcreteModel()
    top.dry = dcndp.build(dcndp.Problem(DRY, 2), dry, lazy=lazy)
    top.wet = dcndp.build(dcndp.Problem(WET, **WET_OPTIONS), wet)
    top.dry.objective.deactivate()
    top.wet.objective.deactivate()
    top.same = pyo.Constraint(list(DRY), rule=lambda top, v: top.dry.x[v] == top.wet.x[v])
    top.expected = pyo.Objective(expr=0.3 * top.dry.connectivity + 0.7 * top.wet.connectivity)
    return top


def expected(deleted):
    return 0.3 * SCORES[0](deleted) + 0.7 * SCORES[1](deleted)


def assert_best(result, measure, sets=SETS):
    deleted = result.blocks["dry"].deleted
    assert result.status == "optimal" and deleted == result.blocks["wet"].deleted
    assert result.model_objective == pytest.approx(min(map(measure, sets)))
    assert result.model_objective == pytest.approx(measure(deleted))
    assert result.bound == pytest.approx(result.model_objective)
    assert [part.objective for part in result.blocks.values()] == pytest.approx([f(deleted) for f in SCORES])


@on_solvers()
@pytest.mark.parametrize("methods", [("pbm", "benders"), ("ecm", "pbml"), ("benders", "benders")])
def test_the_expected_case(solver, methods):
    top = scenarios(*methods)
    assert_best(result := dcndp.solve(top, solver=solver), expected)
    assert pyo.value(top.expected) == pytest.approx(result.model_objective)
    assert result.deleted is None and result.notes == []


@on_solvers()
def test_the_worst_case(solver):
    top = scenarios()
    top.expected.deactivate()
    top.level = pyo.Var()
    top.above = pyo.Constraint(["dry", "wet"], rule=lambda top, s: top.level >= top.component(s).connectivity)
    top.worst = pyo.Objective(expr=top.level)
    assert_best(dcndp.solve(top, solver=solver), lambda deleted: max(f(deleted) for f in SCORES))


def test_an_edited_block_beside_a_lazy_one():
    top = scenarios(lazy=False)
    top.dry.path.deactivate()
    result = dcndp.solve(top)
    assert result.model_objective == pytest.approx(0.7 * min(map(SCORES[1], SETS)))
    assert any("`dry.connectivity` is 0" in note for note in result.notes)


def test_separators_of_a_block_and_of_the_parent():
    top = scenarios()
    first, second = dcndp.solve(top).blocks["dry"].deleted
    top.wet.separators = [lambda model, point: [model.x[first] <= 0] * (point.x[first] > 0)]
    spare = [lambda model, point: [model.dry.x[second] <= 0] * (point.x["dry", second] > 0)]
    allowed = [chosen for chosen in SETS if not {first, second} & set(chosen)]
    assert_best(dcndp.solve(top, separators=spare), expected, allowed)


def test_indexed_blocks_that_delete_edges():
    problems = [dcndp.Problem(DRY, 2, delete="edges", cutoff=k) for k in (2, 3)]
    top = pyo.ConcreteModel()
    top.case = pyo.Block([0, 1], rule=lambda _, number: dcndp.build(problems[number]))
    for case in top.case.values():
        case.objective.deactivate()
    top.both = pyo.Objective(expr=sum(case.connectivity for case in top.case.values()))
    assert top.case[0].x[1, 0] is top.case[0].x[0, 1]
    found = [dcndp.solve(top).blocks[name].objective for name in ("case[0]", "case[1]")]
    assert found == [oracle.optimum(DRY, {"budget": 2, "delete": "edges", "cutoff": k}) for k in (2, 3)]


def test_a_deactivated_block_is_left_out():
    top = scenarios()
    top.wet.deactivate()
    top.same.deactivate()
    top.expected.set_value(top.dry.connectivity)
    result = dcndp.solve(top)
    assert list(result.blocks) == ["dry"] and result.objective == min(map(SCORES[0], SETS))


def test_the_bound_is_that_of_the_model_written_out():
    whole = scenarios("pbm", "ecm", lazy=False)
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(whole)
    pyo.SolverFactory("scip_direct").solve(whole)
    assert dcndp.bound(scenarios("pbm", "ecm")).bound == pytest.approx(pyo.value(whole.expected))


def test_the_blocks_own_objectives_are_named_in_the_refusal():
    top = scenarios()
    top.wet.objective.activate()
    with pytest.raises(dcndp.InputError, match=r"model\.wet\.objective\.deactivate"):
        dcndp.solve(top)


def test_the_result_prints_and_is_saved_whole(tmp_path):
    result = dcndp.solve(scenarios())
    assert "dry" in str(result) and "Optimised" in str(result)
    dcndp.save_result(result, tmp_path / "both.json")
    loaded = dcndp.load_result(tmp_path / "both.json")
    assert loaded == result and set(loaded.blocks["wet"].problem.edges) == set(WET.edges)
