"""Contributions and alternatives against enumeration on networkx."""

import itertools
import json

import networkx as nx
import pyomo.environ as pyo
import pytest
from pytest import approx
from support import oracle
from support.analyst import command, random_problem

import pyomo_dcndp as dcndp


@pytest.mark.parametrize("seed", range(40))
def test_contributions_are_differences_of_values(seed):
    graph, options, problem = random_problem(seed)
    chosen, score = list(problem.elements[::2]), oracle.scorer(graph, options)
    parts = dcndp.explain(dcndp.evaluate(problem, chosen)).contributions
    assert {part.element for part in parts} == set(chosen)
    assert [part.marginal for part in parts] == sorted((part.marginal for part in parts), reverse=True)
    for part in parts:
        rest = [element for element in chosen if element != part.element]
        assert part.alone == approx(abs(score([part.element]) - score([])), abs=1e-7)
        assert part.marginal == approx(abs(score(chosen) - score(rest)), abs=1e-7)
        assert part.cost == float(oracle.cost(options, [part.element]))


def _lean_sets(graph, options):
    """Every feasible set that needs all its elements, with its rank: less is better."""
    elements, score = oracle.deletable(graph, options), oracle.scorer(graph, options)
    subsets = (itertools.combinations(elements, size) for size in range(len(elements) + 1))
    feasible = [frozenset(s) for s in itertools.chain(*subsets) if oracle.is_feasible(graph, options, s)]
    if "budget" not in options:
        return {s: float(oracle.cost(options, s)) for s in feasible if not any(t < s for t in feasible)}
    values, sign = {s: score(s) for s in feasible}, -1 if oracle.is_maximised(options) else 1
    needed = (s for s in feasible if all(values[s - {e}] != approx(values[s], rel=1e-11) for e in s))
    return {s: sign * values[s] for s in needed}


@pytest.mark.parametrize("seed", range(90))
def test_each_alternative_is_the_best_lean_set_that_is_no_part_of_an_earlier_one(seed):
    """A third of the answers are a heuristic's, stopped at once, which an alternative may beat."""
    graph, options, problem = random_problem(seed, most_nodes=7, most_edges=7)
    result = dcndp.solve(problem) if seed % 3 else dcndp.solve(problem, "memetic", iterations=0)
    found, ranks = dcndp.alternatives(result, 4), _lean_sets(graph, options)
    listed = [frozenset(result.deleted or ())]

    def remaining():
        return {s: rank for s, rank in ranks.items() if not any(s <= earlier for earlier in listed)}

    for other in found:
        assert other.proven
        assert remaining()[frozenset(other.deleted)] == approx(min(remaining().values()), rel=2e-6)
        assert other.objective == approx(oracle.value(graph, options, other.deleted))
        assert other.cost == approx(float(oracle.cost(options, other.deleted)))
        listed.append(frozenset(other.deleted))
    assert len(found) == 4 or not remaining()


def test_padding_and_parts_are_not_alternatives():
    """Two edges and three isolated nodes: only the four ways to break both edges differ."""
    graph = nx.union(nx.Graph([("a", "b"), ("c", "d")]), nx.empty_graph(3))
    result = dcndp.explain(dcndp.solve(dcndp.Problem(graph, budget=2), start=["a", "c"]), 9)
    sets = {"".join(chosen.deleted) for chosen in (result, *result.alternatives)}
    assert sets == {"ac", "ad", "bc", "bd"}
    assert result.notes == ["Found 3 of 9 alternatives: no other different set exists."]


def test_a_stopped_search_claims_no_proof():
    result = dcndp.solve(dcndp.read("lesmis", budget=6))
    found = dcndp.alternatives(result, 2, time_limit=0)
    assert found and not any(other.proven for other in found)
    assert all(other.objective >= result.objective and other.deleted != result.deleted for other in found)


def test_the_result_of_a_model_with_more_than_rows_on_x_has_no_alternatives_that_ignore_the_edits():
    model = dcndp.build(dcndp.read("karate", budget=3), "benders")
    model.spare = pyo.Var(bounds=(0, 1))
    model.not_both = pyo.Constraint(expr=model.x[0] + model.x[33] + model.spare <= 1)
    result = dcndp.explain(dcndp.solve(model))
    assert len(result.contributions) == 3
    for function in (dcndp.explain, dcndp.alternatives):
        with pytest.raises(dcndp.InputError, match="only linear rows on x"):
            function(result, 1)


def test_misuse_is_refused():
    problem = dcndp.read("kite", budget=1)
    with pytest.raises(dcndp.InputError, match="not a result"):
        dcndp.explain(problem)
    with pytest.raises(dcndp.InputError, match="dcndp.solve"):
        dcndp.alternatives(dcndp.evaluate(problem, [0]))
    with pytest.raises(dcndp.InputError, match="number of alternatives"):
        dcndp.alternatives(dcndp.solve(problem), -1)


def test_the_commands_explain(capfd):
    status, out, _ = command(capfd, "solve", "karate", "-b", "3", "--alternatives", "1", "--json")
    answer = json.loads(out)
    assert status == 0 and {"element": 0, "cost": 1, "alone": 156, "marginal": 143} in answer["contributions"]
    assert answer["alternatives"] == [{"deleted": [0, 2, 33], "objective": 186, "cost": 3, "proven": True}]

    own_set = ("--remove", "0", "--remove", "1", "--protect", "1", "-b", "1")
    _, out, _ = command(capfd, "evaluate", "karate", *own_set, "--explain")
    for words in ("269 (from 480", "Undone if put back", "more than the budget", "something protected"):
        assert words in out

    status, _, err = command(capfd, "solve", "karate", "-b", "3", "--alternatives", "1", "--callback", "m.py")
    assert status == 2 and "would ignore the rows" in err
