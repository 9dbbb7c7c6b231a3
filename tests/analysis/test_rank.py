"""The ranking, against deleting each element in turn on networkx."""

import os
import warnings

import networkx as nx
import pytest
from support import variants

import pyomo_dcndp as dcndp

CASES = int(os.environ.get("DCNDP_CASES", 150))


@pytest.mark.parametrize("seed", range(CASES))
def test_ranking_agrees_with_enumeration(seed):
    case = variants.random_case(seed, most_nodes=9, most_elements=14)
    with warnings.catch_warnings(action="ignore"):
        problem = dcndp.Problem(case.graph, **case.options)
    ranking = dcndp.rank(problem, threads=1 + seed % 3)
    assert len(ranking) == len(case.deletable())
    assert {case.key(entry.element) for entry in ranking} == set(map(case.key, case.deletable()))
    for entry in ranking:
        after = case.score([entry.element])
        assert (entry.objective, entry.damage) == pytest.approx(
            (after, abs(after - case.score([]))), abs=1e-9
        )
        assert entry.rank == 1 + sum(other.damage > entry.damage for other in ranking)
        assert entry.stranded == pytest.approx(
            dcndp.losses(dcndp.evaluate(problem, [entry.element])).stranded
        )
    order = [(entry.rank, problem.elements.index(entry.element)) for entry in ranking]
    assert order == sorted(order)


def test_one_source_on_a_large_graph_is_shared_among_threads_with_progress():
    grid = nx.grid_2d_graph(40, 40)
    for at, (*_, data) in enumerate(grid.edges(data=True)):
        data["km"] = 0.1 + at * 7919 % 13 / 10
    problem = dcndp.Problem(grid, objective="wiener", length="km", delete="edges", facilities=[(3, 5)])
    shares = []
    ranking = dcndp.rank(problem, threads=2, progress=shares.append)
    assert len(shares) > 1 and shares == sorted(shares) and shares[-1] == 1
    assert [entry.element for entry in dcndp.rank(problem, top=500)] == [e.element for e in ranking[:500]]
    for entry in ranking[::97]:
        assert entry.objective == pytest.approx(dcndp.evaluate(problem, [entry.element]).objective, rel=1e-12)


def test_a_group_also_blocks_the_detour_through_its_other_members():
    problem = dcndp.Problem(nx.cycle_graph(5), groups={"G": [1, 4]}, demand={(0, 2): 1})
    assert {entry.element: entry.damage for entry in dcndp.rank(problem)} == {0: 1, 2: 1, "G": 1, 3: 0}


def test_symmetric_elements_tie_in_the_order_of_the_graph():
    ranking = dcndp.rank(dcndp.Problem(nx.cycle_graph(31), objective="harary"))
    assert [(entry.element, entry.rank) for entry in ranking] == [(node, 1) for node in range(31)]


@pytest.mark.parametrize("keywords", [{"top": 0}, {"top": 1.5}, {"threads": 0}])
def test_senseless_counts_are_refused(keywords):
    with pytest.raises(dcndp.InputError, match="The number of"):
        dcndp.rank(dcndp.Problem(nx.path_graph(3)), **keywords)
