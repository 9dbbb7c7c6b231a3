"""An exported file, read by a solver's own reader, has the optimum that enumeration gives."""

import networkx as nx
import pyomo.environ as pyo
import pytest
from support import oracle
from typer.testing import CliRunner

import pyomo_dcndp as dcndp
from pyomo_dcndp.cli import app
from pyomo_dcndp.formulations.scope import refusal
from pyomo_dcndp.methods.registry import METHODS

KITE = nx.krackhardt_kite_graph()


def by_scip(path):
    native = pytest.importorskip("pyscipopt").Model()
    native.hideOutput()
    native.readProblem(str(path))
    native.optimize()
    return native.getObjVal() if native.getStatus() == "optimal" else None


def by_highs(path):
    native = pytest.importorskip("highspy").Highs()
    native.silent()
    native.readModel(str(path))
    native.run()
    return native.getObjectiveValue() if native.getModelStatus().name == "kOptimal" else None


def by_gurobi(path):
    gurobipy = pytest.importorskip("gurobipy")
    with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.read(str(path), env) as native:
        native.optimize()
        return native.ObjVal if native.SolCount else None


def by_cplex(path):
    with pytest.importorskip("cplex").Cplex(str(path)) as native:
        native.solve()
        return native.solution.get_objective_value() if native.solution.is_primal_feasible() else None


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("reader", [by_scip, by_highs, by_gurobi, by_cplex])
@pytest.mark.parametrize(
    "options",
    [{"budget": 1, "protect": [7]}, {"budget": 2, "objective": "wiener", "protect": [7]}, {"reduce_to": 0.4}],
    ids=["protected", "maximised with a constant", "minimum cost"],
)
def test_every_solver_reads_both_formats(tmp_path, suffix, reader, options):
    dcndp.export(dcndp.Problem(KITE, **options), path := tmp_path / f"kite{suffix}")
    assert reader(path) == pytest.approx(oracle.optimum(KITE, options))


@pytest.mark.parametrize("seed", range(60))
def test_random_problems_from_the_problem_or_from_a_lazy_model(tmp_path, seed):
    graph, options = oracle.random_case(seed, most_nodes=6)
    problem = dcndp.Problem(graph, **options)
    methods = [
        name
        for name in ("pbm", "pbml", "ecm", "subdivision")
        if not refusal(problem, METHODS[name].cannot_take)
    ]
    method, path = methods[seed // 4 % len(methods)], tmp_path / ("model.lp", "model.mps")[seed % 2]
    dcndp.export(dcndp.build(problem, method) if seed % 4 < 2 else problem, path, method)
    assert by_scip(path) == pytest.approx(oracle.optimum(graph, options), abs=1e-5)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_edits_are_exported_and_the_model_stays_lazy(tmp_path, suffix):
    model = dcndp.build(dcndp.Problem(KITE, 1))
    model.B = 3
    model.x[9].fix(1)
    model.not_both = pyo.Constraint(expr=model.x[5] + model.x[6] <= 1)
    rows = model.nconstraints()
    dcndp.export(model, path := tmp_path / f"edited{suffix}")
    best = oracle.optimum(KITE, {"budget": 3}, lambda chosen: 9 in chosen and not {5, 6} <= set(chosen))
    assert by_highs(path) == pytest.approx(best) and model.nconstraints() == rows


def test_a_quadratic_row_is_carried_to_a_solver_that_takes_it(tmp_path):
    model = dcndp.build(dcndp.Problem(KITE, 2))
    model.not_both = pyo.Constraint(expr=model.x[5] * model.x[6] <= 0)
    dcndp.export(model, path := tmp_path / "quadratic.lp")
    assert by_scip(path) == pytest.approx(
        oracle.optimum(KITE, {"budget": 2}, lambda chosen: chosen != (5, 6))
    )
    model.cubic = pyo.Constraint(expr=model.x[1] * model.x[2] * model.x[3] <= 0)
    with pytest.raises(dcndp.InputError, match="`cubic` is not linear or quadratic"):
        dcndp.export(model, path)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_awkward_labels_stay_apart(tmp_path, suffix):
    labels = ["a b", "a-b", "a_b", "A B", "é", "è", "x" * 300, "x" * 301, "end\n", "<= 3"]
    graph = nx.relabel_nodes(KITE, dict(enumerate(labels)))
    dcndp.export(dcndp.Problem(graph, 2), path := tmp_path / f"labels{suffix}")
    assert by_scip(path) == by_highs(path) == pytest.approx(oracle.optimum(graph, {"budget": 2}))


def test_what_cannot_be_written_whole_is_refused_and_leaves_no_file(tmp_path):
    problem = dcndp.Problem(KITE, 2)
    with_separator, met_falsely = dcndp.build(problem), dcndp.build(problem)
    with_separator.separators = [lambda model, point: []]
    met_falsely.stay_joined = pyo.Constraint(expr=met_falsely.y[0, 7] >= 1)
    for subject, name, message in [
        (problem, "model.txt", "End it in .lp or .mps"),
        (dcndp.build(problem, "benders"), "model.lp", "too many rows"),
        (with_separator, "model.lp", "separators"),
        (met_falsely, "model.lp", "falsely"),
        (KITE, "model.lp", "Give a Problem"),
    ]:
        with pytest.raises(dcndp.InputError, match=message):
            dcndp.export(subject, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_the_command(tmp_path):
    path = tmp_path / "karate.mps"
    assert CliRunner().invoke(app, ["export", "karate", str(path), "--budget", "3"]).exit_code == 0
    assert by_highs(path) == pytest.approx(147)


@pytest.mark.parametrize("lazy", [False, True])
def test_dropped_rows_stay_dropped_or_the_model_is_refused(tmp_path, lazy):
    model, path = dcndp.build(dcndp.Problem(KITE, 1), lazy=lazy), tmp_path / "dropped.lp"
    model.path.deactivate()
    model.not_both = pyo.Constraint(expr=model.x[5] * model.x[6] <= 0)
    if lazy:
        with pytest.raises(dcndp.InputError, match="lazy=False"):
            dcndp.export(model, path)
    else:
        dcndp.export(model, path)
        assert by_scip(path) == 0


def test_special_ordered_sets_and_a_quadratic_objective_are_written(tmp_path):
    model = dcndp.build(dcndp.Problem(KITE, 2))
    model.one_of = pyo.SOSConstraint([1], rule=lambda m, _: [m.x[3], m.x[7]], sos=1)
    model.objective.expr += 50 * model.x[5] * model.x[6]
    dcndp.export(model, path := tmp_path / "beyond.lp")
    best = oracle.optimum(KITE, {"budget": 2}, lambda chosen: chosen not in [(3, 7), (5, 6)])
    assert by_scip(path) == pytest.approx(best) and "S1::" in path.read_text()


def test_a_block_with_separators_is_refused_by_name(tmp_path):
    top = pyo.ConcreteModel()
    top.wet = dcndp.build(dcndp.Problem(KITE, 1))
    top.wet.separators = [lambda model, point: []]
    with pytest.raises(dcndp.InputError, match="`wet` has separators"):
        dcndp.export(top, tmp_path / "top.lp")
