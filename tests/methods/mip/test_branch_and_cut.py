"""The callback layer on each solver: cuts, starts, switches, errors, limits and Ctrl-C."""

import json
import os
import signal
import subprocess
import sys
import time

import networkx as nx
import pytest
from support import oracle
from support.exact import assert_solved, assert_truthful, methods_taking, on_solvers

import pyomo_dcndp as dcndp

KARATE = nx.karate_club_graph()
# It fits both free licences, and needs branching.
WS42 = nx.connected_watts_strogatz_graph(42, 6, 0.3, seed=1)
ALL_SOLVERS = ("scip", "highs", "gurobi", "cplex", "glpk", "cbc")


@on_solvers("gurobi", "cplex")
@pytest.mark.parametrize("separation", ["exact", pytest.param("trees", marks=pytest.mark.slow)])
def test_callbacks_cut_at_integer_and_at_fractional_points(solver, separation):
    result = dcndp.solve(
        dcndp.Problem(WS42, 4), "pbm", solver=solver, separation=separation, warm_start=False
    )
    assert (result.status, result.objective, result.cuts_by) == ("optimal", 595, "callback")
    assert result.statistics["rounds"] == 1
    assert result.statistics["integer_cuts"] > 0 and result.statistics["fractional_cuts"] > 0


@on_solvers(*ALL_SOLVERS)
def test_a_user_s_lazy_row_is_written_once_for_all_solvers(solver):
    graph, options = nx.krackhardt_kite_graph(), {"budget": 3}

    def no_two_neighbours(model, point):
        return [model.x[u] + model.x[v] <= 1 for u, v in graph.edges if point.x[u] + point.x[v] > 1.001]

    def independent(deleted):
        return not graph.subgraph(deleted).edges

    best = oracle.optimum(graph, options, independent)
    assert best > oracle.optimum(graph, options)
    for method in ("pbm", "benders") if solver == "cbc" else ("ecm", "pbm", "benders"):
        result = dcndp.solve(dcndp.Problem(graph, 3), method, solver=solver, separators=[no_two_neighbours])
        assert_solved(result, graph, options, best, independent)


@on_solvers("glpk", "cbc")
@pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")
def test_any_pyomo_solver_by_name_agrees_with_enumeration(solver):
    for seed in range(int(os.environ.get("DCNDP_NAMED_CASES", 25))):
        graph, options = oracle.random_case(seed)
        methods = methods_taking(graph, options)
        problem, method = dcndp.Problem(graph, **options), methods[seed % len(methods)]
        result = dcndp.solve(problem, method, solver=solver, warm_start=False, reductions=False)
        assert_solved(result, graph, options, oracle.optimum(graph, options))


@on_solvers()
def test_a_start_and_a_heuristic_s_set_become_the_incumbent(solver):
    problem, common = dcndp.Problem(KARATE, 3), {"solver": solver, "warm_start": False}
    started = dcndp.solve(problem, "pbm", start=[0, 32, 33], **common)
    assert {moment.incumbent for moment in started.history} - {None} == {147}
    problem = dcndp.Problem(nx.frucht_graph(), 3)
    best = dcndp.solve(problem, "exhaustive")
    calls = []
    helped = dcndp.solve(problem, "pbm", heuristics=[lambda m, p: calls.append(p) or best.deleted], **common)
    assert calls and helped.objective == best.objective


@on_solvers()
@pytest.mark.parametrize("where", ["heuristic", "progress", "fractional point", "later candidate"])
def test_an_error_in_any_callback_reaches_the_caller(solver, where):
    seen = []

    def fail(*arguments):
        seen.append(arguments)
        raise ZeroDivisionError(where)

    def late(model, point):
        return fail() if point.integer == (where == "later candidate") and any(point.x.values()) else None

    def once_bounded(progress):
        return fail() if progress.bound else None

    hook = {"heuristic": {"heuristics": [fail]}, "progress": {"progress": once_bounded}}
    with pytest.raises(ZeroDivisionError, match=where):
        switches = hook.get(where, {"separators": [late]})
        dcndp.solve(
            dcndp.Problem(nx.frucht_graph(), 3),
            "benders",
            solver=solver,
            warm_start=False,
            reductions=False,
            **switches,
        )
    assert len(seen) == 1
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@on_solvers()
def test_a_gap_stops_the_search_with_a_true_bound(solver):
    result = dcndp.solve(dcndp.Problem(WS42, 4), "benders", solver=solver, gap=0.2, reductions=False)
    assert result.status == "gap_limit" and 0 < result.gap <= 0.2
    assert_truthful(result, WS42, {"budget": 4}, 595)


@on_solvers(*ALL_SOLVERS)
def test_a_native_gap_never_passes_for_a_proof(solver):
    name = {
        "scip": "limits/gap",
        "highs": "mip_rel_gap",
        "gurobi": "MIPGap",
        "glpk": "mipgap",
        "cbc": "ratio",
    }
    options = {name.get(solver, "mip.tolerances.mipgap"): 0.5}
    graph = nx.connected_watts_strogatz_graph(20, 4, 0.3, seed=4)
    problem = dcndp.Problem(graph, 4)
    result = dcndp.solve(problem, "pbm", solver=solver, options=options, warm_start=False)
    assert result.status in ("feasible", "optimal")
    assert_truthful(result, graph, {"budget": 4}, dcndp.solve(problem, "exhaustive").objective)


@on_solvers(*ALL_SOLVERS)
def test_the_solvers_are_silent_unless_the_log_is_asked_for(solver, capfd):
    problem = dcndp.Problem(nx.path_graph(7), 1)
    dcndp.solve(problem, "pbm", solver=solver)
    assert capfd.readouterr() == ("", "")
    dcndp.solve(problem, "pbm", solver=solver, log=True)
    assert capfd.readouterr().out


@on_solvers("highs", "glpk")
def test_a_switch_that_a_solver_lacks_is_noted(solver):
    result = dcndp.solve(dcndp.Problem(nx.path_graph(7), 1), "pbm", solver=solver, solver_cuts=False)
    assert result.status == "optimal" and "cuts" in result.notes[0]


# No solver proves this in hours, yet its projected model fits every licence.
HARD, HARD_BUDGET = nx.gnm_random_graph(150, 700, seed=1), 20


def assert_stopped_with_a_set_and_a_bound(fields, status):
    assert fields["status"] == status
    assert len(fields["deleted"]) <= HARD_BUDGET
    assert fields["objective"] == oracle.value(HARD, {}, fields["deleted"])
    assert 0 <= fields["bound"] < fields["objective"] < fields["initial_objective"]


@on_solvers(*ALL_SOLVERS)
def test_one_time_limit_covers_all_rounds(solver):
    result = dcndp.solve(
        dcndp.build(dcndp.Problem(HARD, HARD_BUDGET), "benders"), solver=solver, time_limit=1
    )
    assert_stopped_with_a_set_and_a_bound(result.to_dict(), "time_limit")


INTERRUPTED = f"""
import json, sys, networkx as nx, pyomo_dcndp as dcndp
model = dcndp.build(dcndp.Problem(nx.gnm_random_graph(150, 700, seed=1), {HARD_BUDGET}), "benders")
for solver in sys.stdin:
    unsaid = ["searching"]
    def tell(progress):
        if progress.bound and unsaid:
            print(unsaid.pop(), flush=True)
    result = dcndp.solve(model, solver=solver.strip(), time_limit=120, progress=tell)
    print(json.dumps(result.to_dict()), flush=True)
"""


@pytest.fixture(scope="module")
def solving_process():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", INTERRUPTED], start_new_session=True, **pipes) as process:
        yield process
        process.kill()


@pytest.mark.skipif(os.name != "posix", reason="it signals a process group")
@on_solvers(*ALL_SOLVERS)
@pytest.mark.parametrize("delay", [0, 0.5])
def test_ctrl_c_returns_the_best_set_so_far(solving_process, solver, delay):
    print(solver, file=solving_process.stdin, flush=True)
    assert solving_process.stdout.readline() == "searching\n"
    time.sleep(delay)
    os.killpg(solving_process.pid, signal.SIGINT)  # As a terminal does: the solver's own process gets it too.
    fields = json.loads(solving_process.stdout.readline())
    assert_stopped_with_a_set_and_a_bound(fields, "interrupted")
    assert fields["seconds"] < 100, "it ran on to the time limit"


@on_solvers()
def test_the_root_bound_is_the_one_before_branching(solver):
    problem = dcndp.Problem(nx.connected_watts_strogatz_graph(16, 4, 0.3, seed=4), 3, objective="harary")
    result = dcndp.solve(
        problem, "benders", solver=solver, presolve=False, solver_cuts=False, reductions=False
    )
    assert result.statistics["nodes"] > 1
    assert 0 < result.statistics["root_bound"] < 0.99 * result.objective
