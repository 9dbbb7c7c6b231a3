"""Solvers in threads, found without metadata, and given logs, licence parameters and time limits."""

import socket
import subprocess
import sys
import threading

import networkx as nx
import pytest
from support import oracle
from support.exact import on_solvers

import pyomo_dcndp as dcndp

KITE = nx.krackhardt_kite_graph()
IN_THREADS = """
import sys
from concurrent.futures import ThreadPoolExecutor
import pyomo_dcndp as dcndp

def solve(number):
    solver = sys.argv[1:][number % len(sys.argv[1:])]
    return dcndp.solve(dcndp.read("kite", budget=2), "pbm", solver=solver, warm_start=False).objective

sys.setswitchinterval(1e-5)
with ThreadPoolExecutor(4) as pool:
    print(*pool.map(solve, range(12)))
"""


@on_solvers("highs")
def test_solves_in_several_threads_all_finish(solver):
    command = [sys.executable, "-c", IN_THREADS, solver, "scip"]
    printed = subprocess.run(command, capture_output=True, text=True, timeout=300, check=True).stdout
    assert list(map(float, printed.split())) == [oracle.optimum(KITE, {"budget": 2})] * 12


def test_a_solve_that_waits_for_its_turn_keeps_its_time_limit():
    waited = []

    def solve_in_another_thread(model, point):
        if not waited:
            other = threading.Thread(
                target=lambda: waited.append(dcndp.solve(problem, "pbm", solver="scip", time_limit=0.3))
            )
            other.start()
            other.join()

    problem = dcndp.Problem(KITE, 2)
    result = dcndp.solve(
        problem, "pbm", solver="scip", heuristics=[solve_in_another_thread], warm_start=False
    )
    assert (result.status, waited[0].status) == ("optimal", "time_limit")


@on_solvers("cplex")
def test_a_solver_with_no_package_metadata_is_listed(solver, monkeypatch):
    before = {found.name: found for found in dcndp.available_solvers()}
    monkeypatch.setattr(sys, "path", [])  # The modules are imported by now; their metadata is out of sight.
    after = {found.name: found for found in dcndp.available_solvers()}
    assert after[solver].installed and after[solver].version[:4] == before[solver].version[:4]


@on_solvers("gurobi", "highs")
def test_a_log_file_is_written_while_the_console_stays_silent(solver, tmp_path, capfd):
    options = {"LogFile" if solver == "gurobi" else "log_file": str(tmp_path / "run.log")}
    dcndp.solve(dcndp.Problem(KITE, 2), "pbm", solver=solver, options=options)
    assert "rows" in (tmp_path / "run.log").read_text()
    assert capfd.readouterr() == ("", "")


@on_solvers("gurobi")
def test_gurobi_asks_the_token_server_that_it_is_given(solver):
    asked = threading.Event()

    def hang_up(server):
        connection, _ = server.accept()
        asked.set()
        connection.close()
        server.close()

    with socket.create_server(("127.0.0.1", 0)) as server:
        options = {"TokenServer": "127.0.0.1", "TSPort": server.getsockname()[1], "ServerTimeout": 1}
        threading.Thread(target=hang_up, args=[server], daemon=True).start()
        with pytest.raises(dcndp.SolverError, match="could not start") as caught:
            dcndp.solve(dcndp.Problem(KITE, 2), "pbm", solver=solver, options=options)
    assert asked.is_set()
    assert "Python bindings" not in str(caught.value)


@on_solvers("gurobi", "cplex")
def test_a_direct_interface_is_told_the_time_limit(solver, capfd):
    problem = dcndp.Problem(KITE, 2)
    result = dcndp.solve(problem, "pbm", solver=f"{solver}_direct", time_limit=500, log=True)
    assert result.objective == oracle.optimum(KITE, {"budget": 2})
    assert "TimeLimit" in capfd.readouterr().out
