"""Every node set in docs/records.md has the value that stands beside it."""

import re

import networkx as nx
import pytest
from support.shared_data import ROOT, instance

from pyomo_dcndp.experiments.instances.entries import entry

WORTH = {
    "pairs": lambda distance: 1,
    "harary": lambda distance: 1 / distance,
    "power": lambda distance: 0.5**distance,
}


def records():
    for line in (ROOT / "docs" / "records.md").read_text("utf-8").splitlines():
        cells = [cell.strip() for cell in line.strip("|").split("|")]
        if len(cells) > 5 and cells[2].isdigit():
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
