"""The optima of Alozie (2021) and of Salemi and Buchanan (2022). Most of them are `slow`."""

from itertools import product

import networkx as nx
import pytest
from support import oracle
from support.exact import assert_solved, on_solvers
from support.shared_data import instance, published

import pyomo_dcndp as dcndp

SMALL = ["karate", "hitech", "mexican", "sawmill", "chesapeake"]
REAL = [*SMALL, "attiro", "dolphins", "sanjuansur", "lesmis", "santafe"]
TABLES = {
    "T3.3": REAL,
    "T3.5": REAL,
    "T3.7": ["mexican", "chesapeake", "dolphins", "lesmis"],
    "T5.2": [f"{name}-w6" for name in REAL],
    "Salemi": ["albany", "buffalo"],
}
OBJECTIVES = {"1": "pairs", "2": "harary", "3": "power"}


def case(*values, quick):
    return pytest.param(*values, marks=() if quick else pytest.mark.slow)


def rows_of(table, name):
    rows = [row for row in published(table) if row["instance"] == name]
    assert rows and all(row["proven_optimal"] == "1" for row in rows)
    return rows


def options_of(row):
    options = {"objective": OBJECTIVES[row["distance_class"]], "cutoff": int(row["k_or_L"])}
    return options | {"budget": int(row["budget"])} | ({"length": "weight"} if row["weighted"] == "1" else {})


def assert_matches(result, graph, row):
    """A percentage must be within one unit of its last printed digit."""
    assert result.status == "optimal"
    assert len(result.deleted) <= int(row["budget"])
    assert result.objective == pytest.approx(oracle.value(graph, options_of(row), result.deleted))
    if row["objective"]:
        assert result.objective == float(row["objective"])
        return
    printed, pairs = row["objective_percent"], len(graph) * (len(graph) - 1) / 2
    assert abs(100 * result.objective / pairs - float(printed)) <= 10 ** -len(printed.partition(".")[2])


def is_quick(name, objective, share, method):
    """ECM's Harary model is large; the test after this one has it by default, on twelve nodes."""
    harary = (name, objective, share) == ("karate", "harary", "5%") and method != "ecm"
    return harary or (name, objective, share) == ("sawmill", "pairs", "10%")


@on_solvers()
@pytest.mark.parametrize(
    ("name", "objective", "share", "method"),
    [
        case(*values, quick=is_quick(*values))
        for values in product(SMALL, ["pairs", "harary"], ["5%", "10%"], ["ecm", "pbm", "pbml"])
    ],
)
def test_each_formulation_on_each_solver(name, objective, share, method, solver):
    graph, cutoff = instance(name), 3 if objective == "pairs" else "diameter"
    problem = dcndp.Problem(graph, share, objective=objective, cutoff=cutoff)
    rows = rows_of("T3.3" if objective == "pairs" else "T3.5", name)
    (row,) = (
        row for row in rows if (int(row["budget"]), int(row["k_or_L"])) == (problem.budget, problem.cutoff)
    )
    model = dcndp.build(problem, method)
    limit = next(info.size_limit for info in dcndp.available_solvers() if info.name == solver)
    if limit and max(model.nvariables(), model.nconstraints()) > limit:
        with pytest.raises(dcndp.LicenceError, match=f"variables and .* rows.* {limit:,} .*--solver scip"):
            dcndp.solve(model, solver=solver)
    else:
        assert_matches(dcndp.solve(model, solver=solver), graph, row)


@on_solvers("gurobi", "cplex")
@pytest.mark.parametrize("method", ["ecm", "pbml"])
@pytest.mark.parametrize("options", [{"budget": 3}, {"budget": 2, "objective": "harary", "cutoff": 3}])
def test_formulations_too_large_for_a_free_licence_on_twelve_nodes(solver, method, options):
    for graph in (nx.frucht_graph(), nx.gnm_random_graph(12, 17, seed=2), nx.grid_2d_graph(3, 4)):
        result = dcndp.solve(dcndp.Problem(graph, **options), method, solver=solver, warm_start=False)
        assert_solved(result, graph, options, oracle.optimum(graph, options))


@pytest.mark.parametrize(
    ("table", "name"),
    [
        case(table, name, quick=table in ("T3.3", "Salemi") or name.removesuffix("-w6") in SMALL)
        for table, names in TABLES.items()
        for name in names
    ],
)
def test_the_tables_by_the_default_method(table, name):
    graph = instance(name)
    for row in rows_of(table, name):
        assert_matches(dcndp.solve(dcndp.Problem(graph, **options_of(row))), graph, row)


@pytest.mark.parametrize(
    ("table", "name", "method"),
    [
        *(case("T3.3", name, "pbm", quick=False) for name in REAL[5:]),
        *(case("T3.7", "mexican", method, quick=False) for method in ("pbm", "pbml")),
        *(case("T5.2", name, "pbm", quick=name == "karate-w6") for name in TABLES["T5.2"][:5]),
        *(case("T5.2", name, "pbml", quick=name == "karate-w6") for name in ("karate-w6", "sawmill-w6")),
        *(case("Salemi", name, "pbm", quick=name == "albany") for name in TABLES["Salemi"]),
        case("Salemi", "albany", "pbml", quick=False),
    ],
)
def test_the_tables_by_the_formulations_of_the_thesis(table, name, method):
    graph = instance(name)
    for row in rows_of(table, name):
        assert_matches(dcndp.solve(dcndp.Problem(graph, **options_of(row)), method), graph, row)


@pytest.mark.parametrize("name", TABLES["T5.2"])
def test_the_betweenness_rule_gives_the_lengths_of_the_thesis(name):
    lengths = dcndp.betweenness_lengths(instance(name.removesuffix("-w6")))
    expected = {frozenset(ends): length for *ends, length in instance(name).edges(data="weight")}
    assert {frozenset(ends): length for ends, length in lengths.items()} == expected


@pytest.mark.parametrize(
    ("name", "objective"),
    [
        case(name, objective, quick=(name, objective) == ("karate", "pairs"))
        for name in ("karate", "dolphins")
        for objective in ("pairs", "harary")
    ],
)
def test_direct_and_subdivided_edge_deletion_agree(name, objective):
    graph = instance(name)
    options = {"budget": 3, "delete": "edges", "objective": objective}
    options["cutoff"] = 3 if objective == "pairs" else "diameter"
    problem = dcndp.Problem(graph, **options)
    results = [dcndp.solve(problem, method) for method in ("pbm", "subdivision", "auto")]
    for result in results:
        assert_solved(result, graph, options, oracle.value(graph, options, results[0].deleted))
