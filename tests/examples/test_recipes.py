"""Each recipe of the manual runs as printed, and its answer is the best one by enumeration."""

import doctest
import functools
import itertools

import networkx as nx
import pytest
from support import oracle
from support.shared_data import ROOT

INTRODUCTION, *SECTIONS = (ROOT / "docs" / "recipes.md").read_text("utf-8").split("\n## ")
RECIPES = {section.splitlines()[0]: section for section in SECTIONS}
FAMILIES = nx.florentine_families_graph()
CHECKS = {}


def checks(title):
    return lambda check: CHECKS.setdefault(title, check)


def sets(items, most):
    return [chosen for size in range(most + 1) for chosen in itertools.combinations(items, size)]


@functools.cache
def left(nodes=(), edges=()):
    """The pairs of families within three steps."""
    rest = nx.Graph(FAMILIES)
    rest.remove_edges_from(edges)
    rest.remove_nodes_from(nodes)
    return sum(len(near) - 1 for _, near in nx.all_pairs_shortest_path_length(rest, 3)) / 2


@checks("A connected deleted set")
def connected(result, **_):
    allowed = (s for s in sets(FAMILIES, 3) if s and nx.is_connected(FAMILIES.subgraph(s)))
    assert result.objective == min(map(left, allowed)) > min(map(left, sets(FAMILIES, 3)))


@checks("Either-or rules")
def either(result, **_):
    spared = sets([v for v in FAMILIES if v not in ("Medici", "Guadagni")], 4)
    assert result.objective == min(map(left, sets(FAMILIES, 2) + spared))


@checks("Several periods")
def periods(result, **_):
    orders = itertools.permutations(FAMILIES, 3)
    totals = (sum(left(tuple(sorted(order[:n]))) for n in (1, 2, 3)) for order in orders)
    assert result.model_objective == min(totals)


@checks("Levels of delay")
def levels(result, roads, **_):
    def minutes(efforts):
        graph = nx.Graph(
            (*road, {"weight": 5 + (0, 4, 10)[n]}) for road, n in zip(roads, efforts, strict=True)
        )
        return nx.dijkstra_path_length(graph, 0, 5)

    plans = (efforts for efforts in itertools.product(range(3), repeat=len(roads)) if sum(efforts) <= 4)
    assert result.objective == max(map(minutes, plans))


@checks("Nodes and edges together")
def together(result, **_):
    with_a_node = (left((v,), edges) for v in FAMILIES for edges in sets(FAMILIES.edges, 1))
    only_edges = (left((), edges) for edges in itertools.combinations(FAMILIES.edges, 4))
    assert result.objective == min(*with_a_node, *only_edges)


@checks("Adding edges")
def adding(result, possible, **_):
    graphs = (nx.Graph([*FAMILIES.edges, *built]) for built in sets(possible, 2))
    assert result.objective == max(oracle.value(graph, {}, []) for graph in graphs)


@checks("A trade-off between two objectives")
def trade_off(curve, **_):
    points = {(sum(FAMILIES.degree[v] for v in s), left(s)) for s in sets(FAMILIES, 2)}
    best = {p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)}
    assert set(curve.items()) == best


@checks("Valve segments in a water network")
def segments(result, mains, segments, **_):
    rests = (nx.restricted_view(mains, dry, []) for dry in segments.values() if 0 not in dry)
    assert result.objective == min(len(nx.node_connected_component(rest, 0)) for rest in rests)


@checks("Scenarios on mpi-sppy")
def scenarios(result, broken, **_):
    means = (sum(left(s, tuple(edges)) for edges in broken.values()) / 2 for s in sets(FAMILIES, 2))
    assert result.model_objective == min(means)


@pytest.mark.parametrize("title", RECIPES)
def test_a_recipe_prints_the_best_answer(title):
    page = doctest.DocTestParser().get_doctest(INTRODUCTION + RECIPES[title], {}, title, "recipes.md", 0)
    assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(page, clear_globs=False).failed
    CHECKS[title](**page.globs)
