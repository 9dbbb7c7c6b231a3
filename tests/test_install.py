"""The package works when installed outside the checkout, with no extras. Each test builds an environment."""

import json
import subprocess
import sys

import pytest
from support.shared_data import ROOT, data_path


def run(*command, cwd):
    return subprocess.run(command, cwd=cwd, check=True, capture_output=True, text=True).stdout


@pytest.mark.slow
@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy_solves(route, tmp_path):
    netscience, tools = data_path("instances", "netscience.edges"), tmp_path / "venv" / "bin"
    run(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    source = f"git+{ROOT.resolve().as_uri()}"
    if route == "wheel":
        run(tools / "pip", "wheel", "--no-deps", source, cwd=tmp_path)
        (source,) = tmp_path.glob("*.whl")
    run(tools / "pip", "install", source, cwd=tmp_path)
    first = subprocess.run([tools / "dcndp", "solve", "karate", "-b", "3"], cwd=tmp_path, capture_output=True)
    assert first.returncode == 0 and b"Compiling" not in first.stderr
    for arguments, optimum in (
        (["karate", "--budget", "3"], 147),
        ([netscience, "--budget", "5%", "--method", "pbm"], 2102),
    ):
        result = json.loads(run(tools / "dcndp", "solve", *arguments, "--json", cwd=tmp_path))
        assert (result["status"], result["objective"]) == ("optimal", optimum)
    assert "usair97" in run(tools / "dcndp", "instances", cwd=tmp_path)
