"""Every evaluator agrees with networkx after any sequence of moves."""

import random

import networkx as nx
import numba
import numpy as np
import pytest
from support import oracle

import pyomo_dcndp as dcndp
from pyomo_dcndp.heuristics.memetic.evaluators import bitsets, components, local, table
from pyomo_dcndp.heuristics.memetic.evaluators.choice import choose_evaluator, suitable_evaluators
from pyomo_dcndp.heuristics.memetic.evaluators.operations import delete, price, restore

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")


@numba.njit
def toggle(evaluator, element):
    """The change in the total."""
    if not evaluator.deleted[element]:
        return -delete(evaluator, element)
    rise = price(evaluator, element)
    restore(evaluator, element)
    return rise


def walk_and_compare(problem, module, truth, seed, moves):
    compact, rng = problem.compact, random.Random(seed)
    if not compact.element_count or module.make not in [
        choice.make for choice in suitable_evaluators(compact)
    ]:
        return False
    mask = np.array([rng.random() < 0.2 for _ in range(compact.element_count)])
    evaluator, total = module.make(compact, mask, np.zeros(1, bool)), compact.total(mask)
    for _ in range(moves):
        restoring = mask.any() and rng.random() < 0.5
        element = int(rng.choice(np.flatnonzero(mask))) if restoring else rng.randrange(len(mask))
        total += toggle(evaluator, element)
        mask[element] ^= True
        assert (evaluator.deleted == mask).all()
        assert compact.reported(total) == pytest.approx(truth(mask), abs=1e-7), seed
    return True


@pytest.mark.parametrize("module", [bitsets, components, table, local])
def test_totals_follow_the_definition(module):
    tried = 0
    for seed in range(3000):
        graph, options = oracle.random_case(seed, most_nodes=11, most_edges=16)
        options = {name: value for name, value in options.items() if not name.endswith("_to")}
        problem, score = dcndp.Problem(graph, **options | {"budget": 1}), oracle.scorer(graph, options)
        tried += walk_and_compare(problem, module, lambda mask: score(problem.labels(mask)), seed, 16)  # noqa: B023
        if tried == (50 if module is components else 150):
            return
    pytest.fail("too few cases suited the evaluator")


@pytest.mark.parametrize("module", [bitsets, table, local])
@pytest.mark.parametrize("options", [{"cutoff": 3}, {"cutoff": 6}, {"cutoff": None}, {"objective": "harary"}])
def test_totals_hold_on_graphs_of_many_words(module, options):
    for seed, graph in enumerate([nx.gnm_random_graph(300, 420, seed=1), nx.grid_2d_graph(3, 30)]):
        problem = dcndp.Problem(graph, 1, **options)
        assert walk_and_compare(problem, module, problem.compact.total, seed, 40)


def test_large_graphs_get_an_evaluator_that_stores_no_pairs():
    graph = nx.barabasi_albert_graph(30_000, 2, seed=1)
    assert choose_evaluator(dcndp.Problem(graph, 5).compact).make is local.make
    assert choose_evaluator(dcndp.Problem(graph, 5, cutoff=None).compact).make is components.make


def test_an_edge_that_fails_in_every_scenario_is_worth_nothing():
    storm = dcndp.Scenario("storm", 1, links=[(0, 1), (4, 5)])
    compact = dcndp.Problem(nx.path_graph(6), 1, delete="edges", scenarios=[storm]).compact.copies
    evaluator = choose_evaluator(compact).make(compact, compact.nothing(), np.zeros(1, bool))
    assert [toggle(evaluator, edge) for edge in (0, 0, 4, 4, 2, 2)] == [0, 0, 0, 0, -4, 4]
