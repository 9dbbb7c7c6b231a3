"""The package works when installed outside the checkout, with no extras. Each test builds an environment."""

import json
import os
import subprocess
import sys

import pytest
from support.shared_data import ROOT

ONE_LEADER = "\nmodel.one_leader = pyo.Constraint(rule=lambda m: m.x[0] + m.x[33] <= 1)\n"


@pytest.mark.slow
@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy_solves_an_edited_page(route, tmp_path):
    """Only the wheel gets compiled kernels, since they take most of the time."""
    clean = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "NUMBA"))}
    clean["DCNDP_PRECOMPILE"] = "1" if route == "wheel" else "0"

    def run(program, *words):
        command = [tmp_path / "venv" / "bin" / program, *words]
        return subprocess.run(command, cwd=tmp_path, env=clean, check=True, capture_output=True, text=True)

    def answer(*words):
        result = json.loads(run("dcndp", "solve", "karate", "--budget", "3", "--json", *words).stdout)
        return result["status"], result["objective"]

    subprocess.run([sys.executable, "-m", "venv", tmp_path / "venv"], check=True)
    source = f"git+{ROOT.resolve().as_uri()}"
    if route == "wheel":
        run("pip", "wheel", "--no-deps", source)
        (source,) = tmp_path.glob("*.whl")
    run("pip", "install", source)
    first = run("dcndp", "solve", "karate", "-b", "3")
    assert "147" in first.stdout and ("Compiling" in first.stderr) == (route == "git")
    assert "usair97" in run("dcndp", "instances").stdout

    run("dcndp", "copy", "models/pbm.py")
    with (tmp_path / "pbm.py").open("a") as page:
        page.write(ONE_LEADER)
    assert answer("--model", "pbm.py", "--method", "tree") == ("optimal", 223)
    assert answer("--model", "pbm.py", "--solver", "scip") == ("optimal", 223)
    run("pip", "install", "highspy", "gurobipy", "cplex")
    for solver in ("highs", "gurobi", "cplex"):
        assert answer("--model", "pbm.py", "--solver", solver) == ("optimal", 223)
