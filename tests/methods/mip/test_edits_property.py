"""A model edited at random is solved, bounded, traced, exported and checked as plain Pyomo reads it.

DCNDP_EDIT_CASES sets the number of complete models. The edited pages are as many, and the other tests
take a quarter or an eighth as many.
"""

import math
import os
import random
from dataclasses import dataclass, replace

import networkx as nx
import pyomo.environ as pyo
import pytest
from support import oracle, scenarios, variants
from support.exact import SOLVERS, methods_taking
from support.model_edits import (
    BESIDE_PAIRS,
    BESIDE_ROWS,
    OF_ROWS,
    add_row_on_x,
    assert_met,
    bound_x,
    plain_optimum,
    price_x,
    turn_objective,
)
from support.page_edits import OF_TEXT, page_text, run_text

import pyomo_dcndp as dcndp
from pyomo_dcndp.diagnostics.small_cases import small_cases

CASES = int(os.environ.get("DCNDP_EDIT_CASES", "32"))


def close_to(value):
    return None if value is None else pytest.approx(value, rel=2e-6, abs=2e-6)


@dataclass
class Case:
    graph: object
    options: dict
    method: str
    edits: list
    seed: int

    @classmethod
    def drawn(cls, seed, pool):
        rng = random.Random(f"edits {seed}")
        while True:
            graph, options = oracle.random_case(rng.randrange(10**9), most_nodes=6, most_edges=7)
            if len(graph.edges) > 1 and oracle.value(graph, options, []) > 0:
                break
        method = rng.choice([name for name in methods_taking(graph, options) if name != "benders"])
        edits = [pool[seed % len(pool)], *rng.choices(pool, k=rng.choice([0, 0, 1, 2]))]
        return cls(graph, options, method, edits, seed)

    @property
    def problem(self):
        return dcndp.Problem(self.graph, **self.options)

    def built(self, lazy=False, problem=None, solved_first=False):
        """The edited model, and the keywords of the problem that its parameters now state."""
        model, options = dcndp.build(problem or self.problem, self.method, lazy=lazy), dict(self.options)
        if solved_first:
            dcndp.solve(model)
        rng = random.Random(self.seed)
        for edit in self.edits:
            edit(model, rng, options)
        return model, options


def settings(rng, model):
    """Keywords of `solve` that may change its course, but never its answer."""
    elements = model.problem.elements

    def guess(model, point):
        return [element for element in elements if rng.random() < 0.3]

    return rng.choice(
        [
            {},
            {},
            {"warm_start": False},
            {"presolve": False, "solver_cuts": False},
            {"heuristics": [guess], "presolve": False},
            {"leaf_fixing": True},
            {"start": guess(model, None)},
            {"primal_heuristic": True, "separation": "trees"},
        ]
    )


def assert_agrees(result, model, best):
    assert result.status == ("infeasible" if best is None else "optimal")
    assert result.model_objective == close_to(best)
    if best is not None:
        assert result.bound == close_to(best)
        (goal,) = model.component_data_objects(pyo.Objective, active=True)
        assert pyo.value(goal) == close_to(best)
        assert_met(model)


def assert_graph_value(answer, model, graph, options):
    assert answer.deleted == [
        element for element in model.problem.elements if (model.x[element].value or 0) > 0.5
    ]
    assert answer.objective == pytest.approx(oracle.value(graph, options, answer.deleted), rel=1e-9, abs=1e-9)


def by_reader(path):
    native = pytest.importorskip("pyscipopt").Model()
    native.hideOutput()
    native.readProblem(str(path))
    native.optimize()
    assert native.getStatus() in ("optimal", "infeasible")
    return native.getObjVal() if native.getStatus() == "optimal" else None


def assert_seen_alike(model, complete, best, path):
    """`bound`, `trace` and `export` of a model, against plain Pyomo on its complete form."""
    relaxed = plain_optimum(complete, relaxed=True)
    if relaxed is None or math.isfinite(relaxed):
        assert dcndp.bound(model).bound == close_to(relaxed)
    traced = dcndp.trace(model, integer=True)
    assert traced.ending == ("infeasible" if best is None else "finished")
    assert best is None or traced.rounds[-1].bound == close_to(best)
    dcndp.export(model, path)
    assert by_reader(path) == close_to(best)


def differs(one, other):
    return one != (None if other is None else pytest.approx(other, rel=1e-5, abs=1e-6))


@pytest.mark.parametrize("seed", range(CASES))
def test_a_complete_model_is_solved_as_written(seed, tmp_path):
    case, rng = Case.drawn(seed, OF_ROWS * 2 + BESIDE_ROWS), random.Random(seed)
    model, options = case.built(solved_first=seed % 5 == 0)
    best = plain_optimum(case.built()[0])

    verdict = dcndp.check(lambda problem: case.built(problem=problem)[0], problems=[case.problem])
    if differs(best, oracle.optimum(case.graph, case.options)):
        assert not verdict
    elif not verdict:
        # The value is right, so the model must reach it with a set that does not.
        deleted, pinned = verdict.counter_example.deleted, case.built()[0]
        if verdict.counter_example.fault != "invalid_cut":
            pinned.pin = pyo.ConstraintList()
            for element in case.problem.elements:
                pinned.pin.add(pinned.x[element] == int(element in deleted))
            assert plain_optimum(pinned) == close_to(best)
            assert differs(best, oracle.optimum(case.graph, case.options, lambda s: set(s) == set(deleted)))

    if best is not None and math.isinf(best):
        for solver in SOLVERS:
            with pytest.raises(dcndp.InputError, match="unbounded"):
                dcndp.solve(model, solver=solver)
        return
    for solver in SOLVERS:
        result = dcndp.solve(model, solver=solver, **settings(rng, model))
        assert_agrees(result, model, best)
        if best is not None:
            assert_graph_value(result, model, case.graph, options)
            assert result.cost == close_to(float(oracle.cost(options, result.deleted)))
            if set(case.edits) <= set(OF_ROWS) and "budget" in options and differs(best, result.objective):
                assert any("graph" in note for note in result.notes)
    assert_seen_alike(model, model, best, tmp_path / ("model.lp", "model.mps")[rng.randrange(2)])


@pytest.mark.parametrize("seed", range(CASES // 4))
def test_a_lazy_model_is_solved_as_its_complete_form_or_refused_with_the_way_out(seed, tmp_path):
    case, rng = Case.drawn(seed, BESIDE_ROWS), random.Random(seed)
    (model, options), complete = case.built(lazy=True), case.built()[0]
    best = plain_optimum(complete)
    if best is not None and math.isinf(best):
        with pytest.raises(dcndp.InputError, match="unbounded|lazy=False|Use `ecm`"):
            dcndp.solve(model)
        return
    for solver in SOLVERS:
        try:
            result = dcndp.solve(model, solver=solver, **settings(rng, model))
        except dcndp.InputError as error:
            assert case.method != "ecm" and ("lazy=False" in str(error) or "Use `ecm`" in str(error))
            return
        assert_agrees(result, model, best)
        if best is not None:
            assert_graph_value(result, model, case.graph, options)
    assert_seen_alike(model, complete, best, tmp_path / "model.lp")


@pytest.mark.parametrize("seed", range(CASES // 4))
def test_benders_and_the_tree_agree_with_the_complete_model_or_refuse_the_edit(seed):
    case, rng = Case.drawn(seed, BESIDE_PAIRS), random.Random(seed)
    best = plain_optimum(case.built()[0])
    model, options = replace(case, method="benders").built(lazy=True)
    for method, solver in [("tree", "auto"), *(("auto", solver) for solver in SOLVERS)]:
        try:
            result = dcndp.solve(
                model, method, solver=solver, **({} if method == "tree" else settings(rng, model))
            )
        except dcndp.InputError:
            assert turn_objective in case.edits or (method == "tree" and price_x in case.edits)
            continue
        assert_agrees(result, model, best)
        if best is not None:
            assert_graph_value(result, model, case.graph, options)


@pytest.mark.parametrize(
    "seed", sorted({*range(CASES // 8), 97})
)  # In 97, the set determines every variable.
def test_rows_from_a_separator_count_as_if_they_were_written(seed):
    case, rng = Case.drawn(seed, OF_ROWS + BESIDE_ROWS), random.Random(seed)
    model, options = case.built()
    best = plain_optimum(model)
    rows = list(model.component_data_objects(pyo.Constraint, active=True))
    held_back = [row for row in rows if rng.random() < 0.4]
    for solver in SOLVERS:
        for row in held_back:
            row.deactivate()
        try:
            result = dcndp.solve(model, solver=solver, separators=lambda *_: [row.expr for row in held_back])
        except dcndp.InputError as error:
            assert "unbounded" in str(error) and plain_optimum(model, relaxed=True) in (math.inf, -math.inf)
            return
        for row in held_back:
            row.activate()
        assert_agrees(result, model, best)
        if best is not None:
            assert_graph_value(result, model, case.graph, options)


@pytest.mark.parametrize("seed", range(CASES))
def test_an_edited_page_is_solved_as_written_whichever_way_is_taken(seed):
    case, rng = Case.drawn(seed, OF_TEXT), random.Random(seed)
    has_tuples = any(isinstance(node, tuple) for node in case.graph)  # The edits use plain Pyomo sets.
    if has_tuples or not len(dcndp.build(case.problem, case.method).y):
        case = Case(
            nx.gnm_random_graph(6, 8, seed), {"budget": 2, "objective": "harary"}, "pbml", case.edits, seed
        )
    text = page_text(case.method.replace("subdivision", "pbm"))
    for edit in case.edits:
        text = edit(text, rng, case.graph)
    page = run_text(text)
    best = plain_optimum(dcndp.build(case.problem, page, lazy=False))
    for method, solver in [("auto", "auto"), (None, rng.choice(SOLVERS)), ("tree", "auto")]:
        model = dcndp.build(case.problem, page)
        try:
            result = dcndp.solve(model, method, solver=solver)
        except dcndp.InputError as error:
            assert "no solver take only" in str(error) if method == "tree" else math.isinf(best)
            continue
        assert_agrees(result, model, best)
        if best is not None:
            assert_graph_value(result, model, case.graph, case.options)


def edit_data(model, rng):
    """Edits that leave a model one that the tree takes, and that mean the same for any kind of element."""
    for _ in range(rng.randint(1, 3)):
        edit, element = rng.randrange(6), rng.choice(model.problem.elements)
        if edit == 0:
            model.cost[element] = rng.choice([0, 0.5, 2, 3])
        elif edit == 1 and len(model.PAIRS) and model.problem.parts.scenarios is None:
            rng.choice(list(model.weight.values())).set_value(rng.choice([0, 0.5, 3, 10]))
        elif edit == 2:
            for x in model.x.values():
                x.setub(1)
        elif edit == 3 and model.problem.budget is not None:
            model.B = rng.choice([0, 1, 1.5, 2, 3])
        else:
            rng.choice([add_row_on_x, bound_x])(model, rng, {})


@pytest.mark.filterwarnings("ignore:Merged")
@pytest.mark.parametrize("seed", range(CASES // 2))
def test_edited_data_counts_in_every_variant_whichever_way_is_taken(seed):
    rng = random.Random(seed)
    case = variants.random_case(seed, 6, 7) if seed % 3 else scenarios.random_case(seed, most_nodes=5)
    problem = dcndp.Problem(case.graph, **case.options | ({} if seed % 3 else {"risk": "mean"}))
    if not problem.elements:
        return
    whole = dcndp.build(problem, lazy=False)
    edit_data(whole, random.Random(seed))
    best = plain_optimum(whole)
    for method in ("auto", rng.choice([None, "tree", "exhaustive"])):
        edit_data(model := dcndp.build(problem), random.Random(seed))
        result = dcndp.solve(model, method)
        assert_agrees(result, model, best)
        assert result.solved_as == ("restated" if method else "lazy")


def parent(cases, lazy, seed):
    """Two edited models with some x tied together, and the sum or the worse of their objectives."""
    rng, top, goals, stated = random.Random(seed), pyo.ConcreteModel(), [], {}
    for name, case, is_lazy in zip(("dry", "wet"), cases, lazy, strict=True):
        block, stated[name] = case.built(is_lazy)
        top.add_component(name, block)
        (goal,) = block.component_data_objects(pyo.Objective, active=True)
        goal.deactivate()
        goals.append(int(goal.sense) * goal.expr)
    top.rows = pyo.ConstraintList()
    for one, other in zip(top.dry.x.values(), top.wet.x.values(), strict=False):
        if rng.random() < 0.5:
            top.rows.add(one == other)
    if rng.random() < 0.5:
        top.worst = pyo.Var()
        for goal in goals:
            top.rows.add(top.worst >= goal)
    top.goal = pyo.Objective(
        expr=top.worst if top.component("worst") is not None else goals[0] + goals[1] / 4
    )
    return top, stated


@pytest.mark.parametrize("seed", range(CASES // 8))
def test_a_parent_of_edited_blocks_is_solved_as_written(seed, tmp_path):
    lazy = [True, seed % 2 == 0]
    cases = [
        Case.drawn(2 * seed + at, BESIDE_ROWS if is_lazy else OF_ROWS + BESIDE_ROWS)
        for at, is_lazy in enumerate(lazy)
    ]
    (top, stated), complete = parent(cases, lazy, seed), parent(cases, [False, False], seed)[0]
    best = plain_optimum(complete)
    if best is not None and math.isinf(best):
        with pytest.raises(dcndp.InputError, match="unbounded|lazy=False|Use `ecm`"):
            dcndp.solve(top)
        return
    for solver in SOLVERS:
        try:
            result = dcndp.solve(top, solver=solver)
        except dcndp.InputError as error:
            assert "lazy=False" in str(error) or "Use `ecm`" in str(error)
            return
        assert_agrees(result, top, best)
        for (name, options), case in zip(stated.items(), cases, strict=True) if best is not None else ():
            assert_graph_value(result.blocks[name], top.component(name), case.graph, options)
    assert_seen_alike(top, complete, best, tmp_path / "parent.lp")


@pytest.mark.parametrize("seed", range(CASES // 8))
def test_check_stops_no_later_than_the_first_of_its_graphs_whose_optimum_an_edit_changes(seed):
    rng = random.Random(seed)
    edit, method = rng.choice(OF_ROWS * 3 + BESIDE_ROWS[:-1]), rng.choice(["ecm", "pbm", "pbml"])

    def edited(problem):
        model = dcndp.build(problem, method, lazy=False)
        edit(model, random.Random(seed), problem.options())
        return model

    verdict = dcndp.check(edited, max_nodes=3, vary=())
    passed = list(small_cases(3, (), {}, 0))[: verdict.cases - (not verdict)]
    assert verdict.complete and not verdict.refused
    for graph, options in passed:
        assert plain_optimum(edited(dcndp.Problem(graph, **options))) == close_to(
            oracle.optimum(graph, options)
        )
