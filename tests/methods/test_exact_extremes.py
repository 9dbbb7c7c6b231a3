"""Numbers far outside a solver's tolerances may cost a proof, but never give a wrong answer.

DCNDP_EXTREME_CASES is the number of random cases, or a range of seeds.
"""

import contextlib
import itertools
import os
import random

import networkx as nx
import pytest
from support import oracle
from support.exact import SOLVERS, assert_solved, assert_truthful, methods_taking

import pyomo_dcndp as dcndp

SEEDS = range(*map(int, os.environ.get("DCNDP_EXTREME_CASES", "30").split(":")))
pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")
ONCE_WRONG = [88, 161, 285, 677, 731, 976, 2186]
SCALES = [1e-9, 1e-6, 1e-3, 1, 1e3, 1e6, 1e9, 1e12]


def draw_numbers(rng, is_cost):
    """Numbers that are all of one extreme size, or of two sizes, or that differ only in a late digit."""
    scales = rng.sample(SCALES, rng.randint(1, 2))
    if is_cost and max(scales) > 1e9 * min(scales):  # Costs that are not whole add up to 12 digits only.
        return lambda: rng.choice([1, 1e12]) * rng.choice([1, 2, 3])
    digits = rng.choice([[1, 2, 3], [1, 1.5, 2.25], [1, 1.00001, 1.00002]])
    return lambda: float(f"{rng.choice(scales) * rng.choice(digits):.6g}")


def extreme_case(seed):
    """An ordinary case in which one or two kinds of number are made extreme."""
    rng = random.Random(f"extreme {seed}")
    graph, options = oracle.random_case(seed)
    for kind in rng.sample(["costs", "demand", "length", "decay"], rng.randint(1, 2)):
        number = draw_numbers(rng, kind == "costs")
        if kind == "costs":
            elements = graph.edges if options.get("delete") == "edges" else graph
            options["costs"] = {element: number() for element in elements}
            if "budget" in options:
                options["budget"] = float(f"{sum(number() for _ in range(rng.randint(1, 3))):.6g}")
        elif kind == "demand" and options["objective"] != "path":
            options["demand"] = [(*rng.sample(list(graph), 2), number()) for _ in range(2 * len(graph))]
        elif kind == "length":
            for *_, data in graph.edges(data=True):
                data["km"] = number()
            options |= {"length": "km", "cutoff": rng.choice(["none", "diameter", 2.1 * number()])}
        elif options["objective"] in ("wiener", "path"):
            options["penalty"] = rng.choice([1e6, 1e9, 1e12])
        else:
            options |= {"objective": "power", "p": rng.choice([1e-9, 1e-4, 0.999999])}
    if "raise_to" in options:
        options["raise_to"] = float(f"{oracle.value(graph, options, []) * rng.choice([1.1, 1.5, 3]):.4g}")
    return graph, options


def is_refused(graph, options):
    try:
        dcndp.Problem(graph, **options)
    except dcndp.InputError as refusal:
        return "underflows" in str(refusal)
    return False


@pytest.mark.parametrize("seed", sorted({*SEEDS, *ONCE_WRONG}))
def test_extreme_numbers_never_give_a_wrong_answer(seed):
    graph, options = extreme_case(seed)
    if options["objective"] == "power" and is_refused(graph, options):
        assert oracle.value(graph, options, []) < 1e-230  # Even with a demand of 1e12.
        return
    problem, best = dcndp.Problem(graph, **options), oracle.optimum(graph, options)
    for method in ("exhaustive", "auto"):
        assert_solved(dcndp.solve(problem, method), graph, options, best)
    methods = methods_taking(graph, options)
    if options.get("length") and "pbml" in methods:
        methods.remove("pbml")  # It needs a variable for every whole distance.
    for turn, method in enumerate(methods, seed):
        solver = SOLVERS[turn % len(SOLVERS)]
        print(method, solver, options, graph.edges(data="km"))  # Shown on failure.
        with contextlib.suppress(dcndp.LicenceError):
            result = dcndp.solve(problem, method, solver=solver, warm_start=False, reductions=False)
            assert result.status in (("infeasible",) if best is None else ("optimal", "feasible"))
            assert_truthful(result, graph, options, best)


@pytest.mark.parametrize("failing", [[], [(0, 1)]])
def test_detours_count_beside_the_penalty_of_pairs_that_never_had_a_route(failing):
    graph = nx.circulant_graph(9, [1, 2])
    nx.set_edge_attributes(graph, {(u, v): 1 + (u * v % 7) / 10 for u, v in graph.edges}, "length")
    graph.add_node("island")
    options = {"objective": "wiener", "penalty": 1e6, "length": "length", "delete": "edges"}
    storm = {"scenarios": [("storm", 0.5, failing)], "risk": "worst"} if failing else {}
    problem = dcndp.Problem(graph, 2, **options | storm)
    best = max(dcndp.evaluate(problem, pair).objective for pair in itertools.combinations(graph.edges, 2))
    assert dcndp.solve(problem).objective == pytest.approx(best, abs=0.05)
