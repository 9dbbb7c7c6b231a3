"""Every exact method, on every solver, against enumeration on networkx, with all options drawn together.

DCNDP_CASES is the number of cases, or a range of seeds such as 100:200. Each case is solved by every
method that takes it. The solvers take turns, unless DCNDP_EVERY_SOLVER is set.
DCNDP_LARGER_CASES does the same for graphs on which the searches must branch.
"""

import contextlib
import itertools
import os
import random

import pyomo.environ as pyo
import pytest
from support import oracle
from support.exact import SOLVERS, assert_solved, assert_truthful, methods_taking

import pyomo_dcndp as dcndp

SEEDS = range(*map(int, os.environ.get("DCNDP_CASES", "60").split(":")))
LARGER_SEEDS = range(*map(int, os.environ.get("DCNDP_LARGER_CASES", "20").split(":")))
REDUCTIONS = ["fixing", "inseparable", "simplicial", "dominance", "chains"]
pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")


def draw_switches(rng, method, options):
    """Most solves get no start from us, so that the solver must find the optimum as well as prove it."""
    switches = {
        "seed": rng.randrange(100),
        "warm_start": rng.random() < 0.3,
        "primal_heuristic": rng.random() < 0.25,
        "leaf_fixing": rng.random() < 0.3,
        "presolve": rng.choice([None, None, True, False]),
        "solver_cuts": rng.choice([None, None, True, False]),
    }
    if method in ("auto", "benders"):
        return switches | {"reductions": rng.random() < 0.7}
    plain_nodes = options.get("delete") != "edges" and not options.get("directed")
    return switches | {
        "separation": rng.choice(["exact", "trees"]),
        "cut_limit": rng.choice([None, None, 1, 4]),
        "odd_holes": plain_nodes and rng.random() < 0.4,
    }


def draw_side_constraints(rng, problem):
    """An edit to a model, and the same as a test of a set."""
    elements = problem.elements
    rules = []
    for _ in range(rng.randint(1, 2) if elements else 0):
        chosen = rng.sample(elements, min(len(elements), rng.randint(1, 3)))
        factors = {element: rng.choice([1, 1, 2, -1]) for element in chosen}
        rules.append((factors, *rng.choice([(None, 0), (None, 1), (None, 1), (1, None), (0, None), (1, 1)])))

    def edit(model):
        model.side = pyo.ConstraintList()
        for factors, least, most in rules:
            if list(factors.values()) == [1] and least == most:
                model.x[next(iter(factors))].fix(least)
            else:
                model.side.add((least, sum(factor * model.x[e] for e, factor in factors.items()), most))

    def allowed(deleted):
        sums = [(sum(factors.get(e, 0) for e in deleted), least, most) for factors, least, most in rules]
        return all((low is None or low <= got) and (high is None or got <= high) for got, low, high in sums)

    return edit, allowed


@pytest.mark.parametrize("seed", SEEDS)
def test_exact_methods_agree_with_enumeration(seed):
    graph, options = oracle.random_case(seed)
    problem, best = dcndp.Problem(graph, **options), oracle.optimum(graph, options)
    rng = random.Random(f"switches {seed}")
    edit, allowed = draw_side_constraints(rng, problem)
    best_edited = oracle.optimum(graph, options, allowed)
    assert_solved(dcndp.solve(problem, "exhaustive"), graph, options, best)

    for reductions in (True, rng.sample(REDUCTIONS, rng.randint(0, 3))):  # With no solver named.
        result = dcndp.solve(problem, reductions=reductions, warm_start=reductions is True)
        assert_solved(result, graph, options, best)

    methods = methods_taking(graph, options)
    for turn, method in enumerate([*methods, "auto"], seed):
        for solver in SOLVERS if os.environ.get("DCNDP_EVERY_SOLVER") else [SOLVERS[turn % len(SOLVERS)]]:
            switches = draw_switches(rng, method, options)
            route = "problem" if method == "auto" else rng.choice(["problem", "problem", "model", "edited"])
            lazy = method == "benders" or (route != "model" and rng.random() < 0.8)
            print(method, solver, route, f"{lazy=}", switches, options, graph.edges)  # Shown on failure.
            subject = problem if route == "problem" else dcndp.build(problem, method, lazy=lazy)
            if route == "edited":
                edit(subject)
            try:
                result = dcndp.solve(subject, method, solver=solver, **switches)
            except dcndp.LicenceError:
                result = dcndp.solve(subject, method, solver="scip", **switches)
            expected = (best_edited, allowed) if route == "edited" else (best,)
            assert_solved(result, graph, options, *expected)

    for method in {"ecm", "pbml", "subdivision"} - set(methods):
        with pytest.raises(dcndp.InputError, match=f"`{method}` cannot take .* Use `pbm`"):
            dcndp.solve(problem, method)


@pytest.mark.parametrize("seed", LARGER_SEEDS)
def test_searches_that_branch_agree_with_exhaustive(seed):
    """These are too large for networkx to enumerate, so the method checked above does it."""
    cases = (oracle.random_case(f"{seed} {draw}", most_nodes=16, most_edges=16) for draw in itertools.count())
    graph, options = next(case for case in cases if len(case[0]) >= 11 and len(case[0].edges) >= 12)
    problem, rng = dcndp.Problem(graph, **options), random.Random(seed)
    best = dcndp.solve(problem, "exhaustive").model_objective
    assert_solved(dcndp.solve(problem), graph, options, best)
    method, solver = rng.choice(methods_taking(graph, options)), SOLVERS[seed % len(SOLVERS)]
    switches = draw_switches(rng, method, options) | {"cut_limit": None}
    print(method, solver, switches, options, graph.edges)  # Shown on failure.
    with contextlib.suppress(dcndp.LicenceError):
        result = dcndp.solve(problem, method, solver=solver, time_limit=2, **switches)
        assert result.status in ("optimal", "infeasible", "time_limit")
        assert_truthful(result, graph, options, best)
