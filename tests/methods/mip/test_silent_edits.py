"""Edits that Pyomo accepts and no solver would see are honoured, or refused by name."""

import networkx as nx
import pyomo.environ as pyo
import pytest
from pyomo.core.base.matrix_constraint import MatrixConstraint
from support.exact import on_solvers

import pyomo_dcndp as dcndp
from pyomo_dcndp.formulations.pages import ROOT
from pyomo_dcndp.io.user_files import solve_with_files

LINE = dcndp.Problem(nx.path_graph(5), budget=1)  # The best set is [2], which leaves 2 pairs.
DATA = "param B := 1; set EDGES := 0 1 1 2 2 3 3 4;"


def page(tmp_path, edit):
    path = tmp_path / "page.py"
    path.write_text((ROOT / "models" / "pbm.py").read_text() + edit)
    return path


@pytest.mark.parametrize("use", [dcndp.solve, dcndp.bound])
@pytest.mark.parametrize(
    ("edit", "name"),
    [
        (lambda m, point: m.B.set_value(0), "`B`"),
        (lambda m, point: m.budget.deactivate(), "`budget`"),
        (lambda m, point: m.y[0, 1].setub(0), "`y"),
        (lambda m, point: m.objective.set_value(m.spent), "`objective`"),
    ],
)
def test_a_separator_may_not_edit_the_model(use, edit, name):
    with pytest.raises(dcndp.InputError, match=f"changed the model at {name}"):
        use(dcndp.build(LINE), separators=[edit])


def test_a_separator_may_count_in_a_parameter():
    model = dcndp.build(LINE)
    model.calls = pyo.Param(initialize=0, mutable=True)
    assert dcndp.solve(model, separators=[lambda m, _: m.calls.set_value(m.calls() + 1)]).objective == 2


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda m: setattr(m, "c", MatrixConstraint([1], [0], [0, 1], [None], [0], [m.x[2]])), "`c` is a"),
        (lambda m: setattr(m, "c", m.x[2] <= 0), "pbm.c` is not a Constraint"),
        (lambda m: setattr(m.x, "bounds", (0, 0)), "`x.bounds`"),
    ],
)
def test_what_no_solver_would_see_is_refused(edit, message, tmp_path):
    model = dcndp.build(LINE)
    edit(model)
    for use in (dcndp.solve, lambda m: dcndp.solve(m, "tree"), lambda m: dcndp.export(m, tmp_path / "m.lp")):
        with pytest.raises(dcndp.InputError, match=message):
            use(model)


def test_a_negative_weight_is_solved_as_written():
    model = dcndp.build(LINE, "ecm")
    model.weight.domain = pyo.Reals
    model.weight[1, 2] = -10
    assert dcndp.solve(model, "auto").model_objective == -8


@on_solvers("gurobi", "cplex")
def test_attach_takes_facilities(solver):
    problem = LINE.replace(facilities=[0, 4], cutoff=2)
    model, interface = dcndp.build(problem), pyo.SolverFactory(f"{solver}_persistent")
    dcndp.attach(model, interface)
    for model.B in (1, 2):
        interface.solve()
        assert model.objective() == pytest.approx(dcndp.solve(model, "exhaustive").objective)


@on_solvers("gurobi", "cplex", "scip")
def test_attach_loads_an_x_that_is_in_lazy_rows_only(solver):
    model = dcndp.build(LINE.replace(budget=0, demand={(0, 2): 1}, costs={1: 0}))
    model.x.set_values(dict.fromkeys(model.x, 0))
    dcndp.attach(model, interface := pyo.SolverFactory(f"{solver}_persistent"))
    interface.solve()
    assert (model.objective(), model.x[1].value) == (0, 1)


def test_products_may_cancel():
    model = dcndp.build(LINE)
    model.objective.expr += model.x[0] * model.x[1] - model.x[0] * model.x[1]
    assert dcndp.solve(model).objective == 2


def test_a_files_separator_runs_beside_the_listed_ones(tmp_path):
    edit = "model.separators = [dcndp.path_cuts()]\ndef separate(m, point): return m.x[2] <= 0"
    assert solve_with_files(LINE, model_file=page(tmp_path, edit)).objective == 3


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ("def pyomo_modify_instance(instance, **others): instance.x[2].fix(0)", "`pyomo_modify_instance`"),
        ("model.budget = 2", "sets `budget`"),
        ("model.c = pyo.Constraint(rule=lambda m: model.spent <= 0)", "Cannot read `c`"),
    ],
)
def test_a_page_is_refused(edit, message, tmp_path):
    with pytest.raises(dcndp.InputError, match=message):
        solve_with_files(LINE, model_file=page(tmp_path, edit))


@pytest.mark.parametrize("line", ["param distance := 0 1 9;", "param d := 0 1 1 9;", "set LEVELS := 1 2;"])
def test_data_for_what_follows_from_the_problem_is_refused(line, tmp_path):
    (path := tmp_path / "line.dat").write_text(DATA + line)
    with pytest.raises(dcndp.InputError, match="follows from the problem"):
        dcndp.abstract_model("pbml").create_instance(path)


def test_two_lengths_for_one_edge_get_a_note(tmp_path):
    (path := tmp_path / "line.dat").write_text(DATA + "param L := 3; param length default 1 := 1 0 2  0 1 3;")
    with pytest.warns(UserWarning, match=r"length of \(1, 0\) was not used"):
        dcndp.read(path)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda m: setattr(m, "Q", pyo.Param(initialize=2, mutable=True)), "`Q`"),
        (lambda m: m.ELEMENTS.remove(2), "`ELEMENTS`"),
        (lambda m: setattr(m, "separators", [lambda m, point: m.y[2] <= 0]), "separators"),
        (lambda m: m.attacks.add(m.clone().y[0] >= 1), "another model"),
    ],
)
def test_an_edit_that_a_defence_would_ignore_is_refused(edit, message):
    model = dcndp.defence_model(LINE, 1)
    edit(model)
    with pytest.raises(dcndp.InputError, match=message):
        dcndp.fortify(model)
