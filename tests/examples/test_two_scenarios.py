"""examples/two_scenarios.py against enumeration."""

import itertools
import runpy

import pytest
from support import oracle
from support.exact import on_solvers
from support.shared_data import ROOT

import pyomo_dcndp as dcndp

SCRIPT = str(ROOT / "examples/two_scenarios.py")


def best_by_enumeration(names):
    """The expected and the worst case, each as its value, set, and value in each scenario."""
    dry, wet = (oracle.scorer(names[name], {"cutoff": 2}) for name in ("DRY", "WET"))
    sets = [(list(chosen), dry(chosen), wet(chosen)) for chosen in itertools.combinations(names["DRY"], 2)]
    chance = names["CHANCE_OF_DRY"]
    goals = (lambda dry, wet: chance * dry + (1 - chance) * wet, max)
    return [min((goal(*values), chosen, *values) for chosen, *values in sets) for goal in goals]


@on_solvers()
def test_both_objectives_on_each_solver(solver):
    names = runpy.run_path(SCRIPT)
    top = names["two_scenarios"](*(dcndp.Problem(names[name], 2, cutoff=2) for name in ("DRY", "WET")))
    for value, deleted, *in_each in best_by_enumeration(names):
        result = dcndp.solve(top, solver=solver)
        assert (result.status, result.model_objective) == ("optimal", pytest.approx(value))
        blocks = [result.blocks[name] for name in ("dry", "wet")]
        assert [(block.deleted, block.objective) for block in blocks] == [(deleted, left) for left in in_each]
        top.expected.deactivate()
        top.worst_case.activate()


def test_the_script_prints_two_different_sets(capsys):
    expected, worst = best_by_enumeration(runpy.run_path(SCRIPT, run_name="__main__"))
    lines = capsys.readouterr().out.splitlines()
    assert expected[1] != worst[1]
    for line, (value, deleted, *_) in zip(lines, (expected, worst), strict=True):
        assert f": {value:g} (optimal). Deleting {deleted} " in line
