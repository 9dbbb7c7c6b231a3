"""Scenarios, drawn with every other option, against enumeration on networkx.

DCNDP_SCENARIO_CASES is the number of cases, or a range of seeds such as 100:200.
"""

import os

import pytest
from support import scenarios
from support.exact import SOLVERS
from support.verdicts import assert_solved, assert_truthful

import pyomo_dcndp as dcndp

SEEDS = range(*map(int, os.environ.get("DCNDP_SCENARIO_CASES", "40").split(":")))
pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")


def drawn(seed):
    case = scenarios.random_case(seed)
    print(case.options, case.graph.edges(keys=True, data=True))  # Shown on failure.
    problem = dcndp.Problem(case.graph, **case.options)
    if "samples" in case.options:
        case.take_samples(problem)
    return case, problem


@pytest.mark.parametrize("seed", SEEDS)
def test_evaluation_agrees_with_enumeration_and_survives_storage(seed, tmp_path):
    case, problem = drawn(seed)
    deleted = case.elements[seed % 3 :: 3]
    found = dcndp.evaluate(problem, deleted)
    assert (found.objective, found.initial_objective) == pytest.approx((case.score(deleted), case.score([])))
    values = [damaged.score(deleted) for _, damaged in case.outcomes]
    assert [each.objective for each in found.scenarios] == pytest.approx(values)
    assert [each.probability for each in found.scenarios] == pytest.approx([p for p, _ in case.outcomes])
    intact = case.intact.score([])
    losses = [p * abs(value - intact) for (p, _), value in zip(case.outcomes, values, strict=True)]
    assert found.expected_loss == pytest.approx(sum(losses), abs=1e-9)

    alone = dcndp.evaluate(problem.replace(budget=None))
    values = [damaged.score([]) for _, damaged in case.outcomes]
    assert (alone.objective, alone.initial_objective) == pytest.approx((case.risk_of(values, True), intact))
    damage = dcndp.losses(alone)
    assert damage.stranded_damage + damage.detoured_damage == pytest.approx(
        abs(alone.objective - intact), abs=1e-9
    )

    again = [dcndp.Problem(problem.graph, **problem.options())]
    if not callable(case.options["objective"]):
        dcndp.write_dat(problem, tmp_path / "a.dat")
        dcndp.save_result(dcndp.solve(problem, "exhaustive"), tmp_path / "a.json")
        again += [dcndp.read(tmp_path / "a.dat"), dcndp.load_result(tmp_path / "a.json").problem]
    for other in again:
        assert dcndp.evaluate(other, deleted).objective == pytest.approx(found.objective)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_method_agrees_with_enumeration(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr("pyomo_dcndp.methods.scenarios._MOST_COPIED_ARCS", 0)
        monkeypatch.setattr("pyomo_dcndp.methods.tree.oracles._FEWEST_NODES_IN_LANES", 8)
    case, problem = drawn(seed)
    best = case.optimum()
    assert_solved(dcndp.solve(problem), case, best)
    assert_solved(dcndp.solve(problem, "tree", warm_start=False, threads=1 + seed % 3 // 2), case, best)
    assert_truthful(dcndp.solve(problem, "memetic", iterations=3, seed=seed), case, best)
    if seed % 3 == 0:
        assert_solved(dcndp.solve(problem, "exhaustive"), case, best)
        for method in ("benders", "pbm"):
            if case.risk == "mean":
                assert_solved(dcndp.solve(problem, method, solver=SOLVERS[seed % len(SOLVERS)]), case, best)
            elif best is not None:
                with pytest.raises(dcndp.InputError, match="cannot take the risk measure"):
                    dcndp.solve(problem, method)
