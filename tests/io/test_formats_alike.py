"""One random network with one-way, parallel and closed links gives one answer in every form.

DCNDP_FORMAT_CASES sets the number of seeds, for a longer run.
"""

import itertools
import math
import os
import random

import geopandas
import networkx as nx
import pandas as pd
import pytest
import shapely

import pyomo_dcndp as dcndp

pytestmark = pytest.mark.filterwarnings("ignore::pyomo_dcndp.errors.InputWarning")


def random_links(rng):
    count = rng.randint(3, 6)
    pairs = [(node, rng.randrange(1, node)) for node in range(2, count + 1)]
    pairs += [tuple(rng.sample(range(1, count + 1), 2)) for _ in range(rng.randint(0, 2))]
    pairs += rng.choices(pairs, k=rng.randint(0, 2))
    one_way_share = rng.choice([0, 0.4, 0.4, 1])
    return [
        {
            "id": f"L{number}",
            **dict(zip(("source", "target"), rng.sample(pair, 2), strict=True)),
            "minutes": rng.randint(1, 4),
            "oneway": rng.random() < one_way_share,
            "in_service": rng.random() < 0.85,
        }
        for number, pair in enumerate(pairs)
    ]


def forms(links, folder, rng):
    frame = pd.DataFrame(links)
    frame.assign(oneway=frame.oneway.map({True: "yes", False: "no"})).to_csv(
        folder / "links.csv", index=False
    )
    gmns = {"id": "link_id", "source": "from_node_id", "target": "to_node_id", "oneway": "directed"}
    frame.rename(columns=gmns).assign(dir_flag=rng.choices([1, -1, 0], k=len(links))).to_csv(
        folder / "link.csv", index=False
    )

    def place(node):
        return 8 + math.cos(node) / 100, 47 + math.sin(node) / 100

    lines = [
        shapely.LineString(
            [place(link["source"]), (8 + rng.random() / 500, 47 + rng.random() / 500), place(link["target"])]
        )
        for link in links
    ]
    layer = geopandas.GeoDataFrame(frame, geometry=lines, crs="EPSG:4326")
    for name in ("links.geojson", "links.gpkg"):
        layer.to_file(folder / name)
    graph, twice = nx.MultiDiGraph(), rng.random() < 0.5  # OSMnx lists a two-way link from each end.
    for link in links:
        u, v, data = link["source"], link["target"], {k: link[k] for k in link.keys() - {"source", "target"}}
        graph.add_edges_from([(u, v, data), (v, u, data)][: 1 + (twice and not link["oneway"])])
    nx.write_graphml(graph, folder / "links.graphml")
    return [*sorted(folder.iterdir()), frame, layer, graph]


def value(links, nodes, gone, question):
    """By the definition, over ordered pairs."""
    rest = nx.MultiDiGraph()
    rest.add_nodes_from(nodes - gone)
    for link in links:
        ends = link["source"], link["target"]
        if link["in_service"] and gone.isdisjoint((link["id"], *ends)):
            rest.add_edges_from([ends, ends[::-1]][: 2 - link["oneway"]], minutes=link["minutes"])
    near = dict(nx.all_pairs_dijkstra_path_length(rest, question["cutoff"], "minutes"))
    if "facilities" not in question:
        return sum(len(reached) - 1 for reached in near.values())
    if question["paths"] == "from-facility":
        return len(near.get(1, ()))
    return sum(1 in reached for reached in near.values())


@pytest.mark.parametrize("seed", range(int(os.environ.get("DCNDP_FORMAT_CASES", "12"))))
def test_every_form_gives_the_answer_of_enumeration(seed, tmp_path):
    rng = random.Random(f"forms {seed}")
    links = random_links(rng)
    nodes = {link[end] for link in links for end in ("source", "target")}
    question = {
        "delete": rng.choice(["edges", "edges", "nodes"]),
        "budget": rng.randint(1, 2),
        "cutoff": rng.randint(3, 9),
    }
    if rng.random() < 0.4:
        question |= {"facilities": [1], "paths": rng.choice(["to-facility", "from-facility"])}
    elements = (
        nodes if question["delete"] == "nodes" else [link["id"] for link in links if link["in_service"]]
    )
    chosen = itertools.combinations(elements, min(question["budget"], len(elements)))
    expected = (
        min(value(links, nodes, set(gone), question) for gone in chosen),
        value(links, nodes, set(), question),
    )
    problems = [dcndp.read(form, length="minutes", **question) for form in forms(links, tmp_path, rng)]
    result = dcndp.solve(problems[-1])
    dcndp.save_result(result, tmp_path / "result.json")
    dcndp.write_dat(problems[0], tmp_path / "problem.dat")
    problems += [dcndp.load_result(tmp_path / "result.json").problem, dcndp.read(tmp_path / "problem.dat")]
    problems += [dcndp.Problem(problem.graph, **problem.options()) for problem in problems[:3]]
    assert len({problem.directed for problem in problems}) == 1
    for problem in problems:
        result, orders = dcndp.solve(problem), 1 if problem.directed or "facilities" in question else 2
        assert len(problem.elements) == len(elements)
        assert (result.status, result.objective * orders, result.initial_objective * orders) == (
            "optimal",
            *expected,
        )
