"""Wherever a time limit falls, the set is feasible and the bound is true.

DCNDP_LIMIT_CASES is the number of cases, or a range of seeds such as 100:200.
"""

import os
import random
from functools import partial

import pytest
from support import scenarios, variants
from support.clocks import stopped_at_random
from support.verdicts import assert_solved, assert_truthful

import pyomo_dcndp as dcndp

SEEDS = range(*map(int, os.environ.get("DCNDP_LIMIT_CASES", "60").split(":")))
pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")


@pytest.mark.parametrize("seed", SEEDS)
def test_a_limit_may_fall_at_any_step(seed):
    rng = random.Random(f"limit {seed}")
    case = variants.random_case(seed) if seed % 3 else scenarios.random_case(seed, sampled=False)
    if seed % 10 == 1:
        case = type(case)(case.graph, case.options | {"protect": case.elements})
    print(case.options, case.graph.edges(keys=True, data=True))  # Shown on failure.
    problem, best = dcndp.Problem(case.graph, **case.options), case.optimum()
    method, warm_start = rng.choice(["auto", "auto", "tree", "benders", "pbm"]), rng.random() < 0.8
    if "scenarios" in case.options and method not in ("auto", "tree"):
        method = "auto"
    for result in stopped_at_random(partial(dcndp.solve, problem, method, warm_start=warm_start), rng):
        if result.status != "time_limit":
            assert_solved(result, case, best)
        elif result.deleted is not None or (warm_start and "budget" in case.options):
            assert_truthful(result, case, best)
