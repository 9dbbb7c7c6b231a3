"""Every node set in docs/records.md and its data file has the value that stands beside it."""

import csv
import math
import re

import networkx as nx
import pytest
from support.shared_data import ROOT, classical, instance

from pyomo_dcndp.experiments.instances.entries import entry
from pyomo_dcndp.experiments.published.values import published

PAGE = (ROOT / "docs" / "records.md").read_text("utf-8")
CLASSICAL = list(csv.DictReader((ROOT / "docs" / "records-classical.csv").read_text("utf-8").splitlines()))
WORTH = {
    "pairs": lambda distance: 1,
    "harary": lambda distance: 1 / distance,
    "power": lambda distance: 0.5**distance,
}


def records():
    for line in PAGE.splitlines():
        cells = [cell.strip() for cell in line.strip("|").split("|")]
        if len(cells) > 5 and cells[2].isdigit() and not cells[0].startswith("cnp-"):
            name, problem, budget, _, value = cells[:5]
            marks = pytest.mark.slow if entry(name).nodes > 500 else ()
            yield pytest.param(name, problem, int(budget), float(value), cells[-1].split(), marks=marks)


@pytest.mark.parametrize(("name", "problem", "budget", "value", "deleted"), list(records()))
def test_the_set_has_its_value(name, problem, budget, value, deleted):
    graph, worth = instance(name).copy(), WORTH[problem.partition(",")[0]]
    cutoff = int(number[0]) if (number := re.search(r"\d+", problem)) else None
    search = (
        nx.single_source_dijkstra_path_length
        if "length" in problem
        else nx.single_source_shortest_path_length
    )
    assert len(deleted) <= budget
    for node in deleted:
        graph.remove_node(int(node))
    total = sum(worth(far) for u in graph for v, far in search(graph, u, cutoff).items() if u < v)
    assert total == pytest.approx(value, abs=0.0051)


@pytest.mark.parametrize("row", CLASSICAL, ids=lambda row: f"{row['graph']}-{row['costs']}")
def test_a_classical_set_has_its_value_within_the_published_budget(row):
    name, with_costs, deleted = row["graph"], row["costs"] == "yes", list(map(int, row["deleted"].split()))
    figure = next(one for one in published() if (one.graph, one.costs) == (name, with_costs))
    graph, costs = classical(entry(name).short_name)
    assert math.fsum(costs[node] if with_costs else 1 for node in deleted) <= figure.budget + 1e-9
    for node in deleted:
        graph.remove_node(node)
    pairs = sum(math.comb(len(part), 2) for part in nx.connected_components(graph))
    assert (figure.budget, pairs) == (int(row["budget"]), int(row["value"]))
    assert pairs <= int(figure.value) == int(row["published"])
    assert f"| {name} | {row['costs']} | {figure.budget} | {figure.value} | {pairs} |" in PAGE
