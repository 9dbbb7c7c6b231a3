"""What the tests of sweeps, explanations, plots, saving and the report share."""

import json
import sys
import warnings
from unittest import mock

import networkx as nx
from support import oracle

import pyomo_dcndp as dcndp
from pyomo_dcndp.cli import main

# Markup, formulas, mathtext and control characters, as labels.
HOSTILE = [
    "<script>document.title='run'</script>",
    '"><img src=x onerror=alert(1)>',
    "=1+1",
    "@SUM(A1);=2",
    r"$\frac{$",
    "bell\x07\nline",
    "Zürich {0}",
]


def hostile_problem(**options):
    """Each hostile label is the centre of a star, and the budget deletes them all."""
    graph = nx.Graph((label, f"{at}-{leaf}") for at, label in enumerate(HOSTILE) for leaf in range(3))
    return dcndp.Problem(graph, **{"budget": len(HOSTILE)} | options)


FLOODS = [  # For `town`.
    dcndp.Scenario("Tide", None, [], [(2, 3)], 10),
    dcndp.Scenario("Surge", None, [], [(2, 3), (2, 5)], 100),
]


def town(**options):
    """High St runs from Hill School (1) to 4. The quay is a way round, and 7 is a yard off Mill Lane.

      7 - 5 -- Quay Road -- 6
     Mill |      lake       | Quay Road
     Lane |                 |
    1 --- 2 ---- High St -- 3 --- 4
    """
    places = {1: (0, 0), 2: (1, 0), 3: (2, 0), 4: (3, 0), 5: (1, 1), 6: (2, 1), 7: (0.5, 1)}
    graph = nx.Graph(
        crs="EPSG:4326", water=[[(0.012, 0.002), (0.018, 0.002), (0.015, 0.009), (0.012, 0.002)]]
    )
    graph.add_nodes_from((node, {"x": x / 100, "y": y / 100}) for node, (x, y) in places.items())
    nx.set_node_attributes(graph, {3: 100, 5: 10, 7: 40}, "people")
    graph.nodes[1]["facility"] = "Hill School"
    for name, highway, links in (
        ("High St", "secondary", [(1, 2), (2, 3), (3, 4)]),
        ("Mill Lane", "residential", [(2, 5)]),
        ("Quay Road", "primary", [(5, 6), (6, 3)]),
        (None, "service", [(5, 7)]),
    ):
        graph.add_edges_from(links, name=name, highway=highway, minutes=1)
    usual = {"delete": "edges", "length": "minutes", "facilities": [1], "population": "people"}
    usual |= {"objective": "wiener", "penalty": 30, "protect": [(1, 2), (2, 5), (5, 6), (6, 3)]}
    words = {"node_word": "corner", "link_word": "road", "facility_word": "school"}
    graph.graph["dcndp_metadata"] = json.dumps(words | {"credit": "© OpenStreetMap contributors"})
    return dcndp.Problem(graph, **usual | options)


def random_problem(seed, **sizes):
    graph, options = oracle.random_case(seed, **sizes)
    return graph, options, dcndp.Problem(graph, **options)


def command(capfd, *words):
    """The exit status, standard output and standard error of `dcndp`, run in this process."""
    with mock.patch.object(sys, "argv", ["dcndp", *map(str, words)]), warnings.catch_warnings():
        try:
            main()
        except SystemExit as stop:
            return stop.code, *capfd.readouterr()
    raise AssertionError("the command did not exit")
