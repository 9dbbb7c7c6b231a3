"""The heuristic of the thesis's chapter 4."""

import signal

import networkx as nx
import numpy as np
import pytest
from support import oracle, shared_data

import pyomo_dcndp as dcndp
from pyomo_dcndp.heuristics import centrality
from pyomo_dcndp.run import Run

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.InputWarning")


def ring():
    return dcndp.Problem(nx.watts_strogatz_graph(150, 6, 0.2, seed=1), 25)


def test_the_three_centralities_follow_their_definitions():
    """On a tree, where each breadth-first tree is unique."""
    graph = nx.random_labeled_tree(40, seed=3)
    problem = dcndp.Problem(graph, 2)
    found = centrality.centralities(problem.compact, problem.mask([5, 17], "set"), np.zeros(1, bool))
    rest = nx.restricted_view(graph, [5, 17], [])
    trees = {root: nx.bfs_tree(rest, root, depth_limit=3) for root in rest}
    for node in rest:
        offspring = sum(tree.out_degree(node) for tree in trees.values() if node in tree)
        own = [scores[problem.nodes.index(node)] for scores in found]
        assert own == [rest.degree(node), len(trees[node]) - 1, offspring]


@pytest.mark.parametrize("parents", [2, 3])
def test_sets_are_feasible_and_nearly_always_optimal_on_small_problems(parents):
    optimal = []
    for seed in range(400):
        graph, options = oracle.random_case(seed)
        options.pop("costs", None)
        if "budget" not in options or "delete" in options:
            continue
        problem = dcndp.Problem(graph, **options)
        result = dcndp.solve(problem, "centrality", seed=seed, parents=parents)
        assert result.status == "feasible" and oracle.is_feasible(graph, options, result.deleted), seed
        assert result.history[-1].incumbent == pytest.approx(oracle.value(graph, options, result.deleted))
        optimal.append(result.objective == pytest.approx(oracle.optimum(graph, options)))
        hurried = dcndp.solve(problem, "centrality", time_limit=0)
        assert oracle.is_feasible(graph, options, hurried.deleted), seed
    assert len(optimal) > 150 and np.mean(optimal) > 0.95


def test_the_seed_decides_the_answer():
    answers = [tuple(dcndp.solve(ring(), "centrality", seed=seed % 3).deleted) for seed in range(6)]
    assert answers[:3] == answers[3:] and len(set(answers)) == 3


def test_the_limits_cut_the_swaps_short():
    limits = [{"iterations": 0}, {"stagnation": 1}, {}]
    none, few, all_swaps = (dcndp.solve(ring(), "centrality", **limit).objective for limit in limits)
    assert none >= few > all_swaps


def test_the_answer_is_no_worse_than_the_start():
    problem = ring()
    good = dcndp.solve(problem, "memetic", iterations=20)
    assert dcndp.solve(problem, "centrality").objective > good.objective
    for run in (Run(), Run(time_limit=0)):
        mask = centrality.search(problem.compact, run, start=problem.mask(good.deleted, "start"))
        assert problem.compact.total(mask) <= good.objective


def test_ctrl_c_gives_the_best_set_so_far():
    seen = []

    def interrupt(progress):
        seen.append(progress.incumbent)
        if len(seen) == 1:
            signal.raise_signal(signal.SIGINT)

    result = dcndp.solve(ring(), "centrality", progress=interrupt)
    assert result.status == "interrupted" and len(result.deleted) == 25 and result.objective <= seen[0]


@pytest.mark.parametrize(
    "options", [{"budget": 2, "delete": "edges"}, {"budget": 2, "costs": {0: 2}}, {"reduce_to": 0.5}], ids=str
)
def test_other_problems_are_sent_to_a_method_that_takes_them(options):
    with pytest.raises(dcndp.InputError, match="memetic|auto"):
        dcndp.solve(dcndp.Problem(nx.karate_club_graph(), **options), "centrality")


def test_the_best_of_ten_seeds_is_within_two_percent_of_table_4_4():
    rows = [row for row in shared_data.published("T4.4") if row["method"] == "heuristic"]
    assert len(rows) == 28
    for row in rows:
        problem = dcndp.Problem(shared_data.instance(row["instance"]), int(row["budget"]))
        values = (dcndp.solve(problem, "centrality", seed=seed).objective for seed in range(10))
        assert any(value <= 1.02 * int(row["objective"]) for value in values), row
