"""Every option that transforms the graph, drawn with the others, against enumeration on networkx.

DCNDP_VARIANT_CASES is the number of cases, or a range of seeds such as 100:200.
"""

import os
import random

import networkx as nx
import pytest
from support import oracle, variants
from support.exact import SOLVERS
from support.tree_cases import use_lanes_wherever_possible
from support.verdicts import assert_solved, assert_truthful

import pyomo_dcndp as dcndp

SEEDS = range(*map(int, os.environ.get("DCNDP_VARIANT_CASES", "80").split(":")))
pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")


def unless_refused(method, work):
    try:
        return work()
    except dcndp.InputError as error:
        assert method not in ("pbm", "benders") and "cannot take" in str(error)
        return None


@pytest.mark.parametrize("seed", SEEDS)
def test_every_method_agrees_with_enumeration(seed, monkeypatch):
    if seed % 2:
        use_lanes_wherever_possible(monkeypatch)
    case, rng = variants.random_case(seed), random.Random(seed)
    print(case.options, case.graph.edges(keys=True, data=True))  # Shown on failure.
    problem, best = dcndp.Problem(case.graph, **case.options), case.optimum()
    assert len(problem.elements) == len(case.elements)
    assert set(map(case.key, problem.elements)) == set(map(case.key, case.elements))

    assert_solved(dcndp.solve(problem, "exhaustive"), case, best)
    assert_solved(dcndp.solve(problem, "tree", warm_start=False), case, best)
    assert_solved(dcndp.solve(dcndp.Problem(problem.graph, **problem.options())), case, best)
    assert_truthful(dcndp.solve(problem, "memetic", iterations=6, seed=seed), case, best)
    if result := unless_refused("centrality", lambda: dcndp.solve(problem, "centrality")):
        assert_truthful(result, case, best)

    settings = {"solver": SOLVERS[seed % len(SOLVERS)], "warm_start": rng.random() < 0.3}
    for method in ("benders", "pbm"):
        assert_solved(dcndp.solve(problem, method, **settings), case, best)
    method = rng.choice(["pbm", "pbml", "subdivision" if case.on_edges else "ecm"])
    lazy = rng.random() < 0.5
    if (model := unless_refused(method, lambda: dcndp.build(problem, method, lazy=lazy))) is not None:
        assert len(model.x) == len(case.elements)
        relaxed, sign = dcndp.bound(model).bound, -1 if oracle.is_maximised(case.options) else 1
        assert best is None or sign * relaxed <= sign * best + 1e-6 * (1 + abs(best))
        assert_solved(dcndp.solve(model, rng.choice(["auto", "auto", "tree"]), warm_start=False), case, best)


def test_a_group_of_one_is_a_group_all_the_same():
    problem = dcndp.Problem(nx.path_graph(5), 1, groups={"middle": [2]})
    assert dcndp.solve(problem, "pbm").deleted == ["middle"]
    with pytest.raises(dcndp.InputError, match="`ecm` cannot take groups"):
        dcndp.solve(problem, "ecm")
