"""Driving distances between random junctions of an extract, beside those that OSMnx finds in the same file.

pip install osmnx
python benchmarks/versus_osmnx.py Helsinki.osm.pbf

OSMnx applies its filters on a server, so this script applies `drive_service` to the file itself. It then
gives OSMnx our ways, barriers and directions in turn, which shows where each difference comes from.
"""

import argparse
import math
import random
import re
import tempfile
import warnings
from collections import Counter
from itertools import groupby
from pathlib import Path

import networkx as nx
import osmium
import osmnx
from osmium.osm.mutable import Node, Way
from osmnx._overpass import _get_network_filter

import pyomo_dcndp as dcndp
from pyomo_dcndp.io.geo.osm.profiles import make_profile

_TOLERANCE = 0.005  # OSMnx measures on a sphere, which is up to 0.5% off the ellipsoid.
_EXCLUDED = re.findall(r'\["(\w+)"!~"([^"]+)"\]', _get_network_filter("drive_service"))
_RULING = ("highway", "route", "service", "access", "vehicle", "motor_vehicle", "motorcar", "oneway")
_ONEWAY = {1: "yes", 0: "no", -1: "-1"}


def osmnx_takes(tags: dict[str, str]) -> bool:
    return "highway" in tags and not any(re.search(values, tags.get(key, "")) for key, values in _EXCLUDED)


def ruling(tags: dict[str, str]) -> str:
    return " ".join(f"{key}={value}" for key, value in sorted(tags.items()) if key.startswith(_RULING))


def osmnx_graph(places: dict, ways: list[tuple[dict[str, str], list[int]]]) -> nx.MultiDiGraph:
    """It refuses a way that runs out of the extract, so it gets the parts that are inside."""
    parts = [
        (tags, list(run))
        for tags, nodes in ways
        for inside, run in groupby(nodes, places.__contains__)
        if inside
    ]
    with tempfile.TemporaryDirectory() as folder:
        with osmium.SimpleWriter(path := Path(folder, "ways.osm")) as writer:
            for node in sorted({node for _, nodes in parts for node in nodes}):
                writer.add_node(Node(id=node, location=places[node]))
            for number, (tags, nodes) in enumerate(parts, 1):
                writer.add_way(Way(id=number, nodes=nodes, tags=tags))
        return osmnx.graph_from_xml(path, simplify=False, retain_all=True)


def distance(graph: nx.Graph, start: int, end: int) -> float:
    try:
        return nx.shortest_path_length(graph, start, end, "length")
    except (nx.NetworkXNoPath, nx.NodeNotFound):
        return math.inf


def main() -> None:
    parser = argparse.ArgumentParser(description="Driving distances beside those of OSMnx.")
    parser.add_argument("extract", type=Path)
    parser.add_argument("--pairs", type=int, default=200)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", dcndp.InputWarning)
    ours, driver = (
        dcndp.read(arguments.extract, length="length", cutoff=None).graph,
        make_profile("drive", {}),
    )
    places, barriers, ways = {}, {}, {}
    for thing in osmium.FileProcessor(arguments.extract):
        if thing.is_node():
            places[thing.id] = thing.lon, thing.lat
            if "barrier" in thing.tags and not driver.passes(dict(thing.tags)):
                barriers[thing.id] = thing.tags["barrier"]
        elif thing.is_way():
            ways[thing.id] = dict(thing.tags), [node.ref for node in thing.nodes]
    own_filter = osmnx_graph(places, [way for way in ways.values() if osmnx_takes(way[0])])
    taken = [way for way in ways.values() if driver.use(way[0])]
    same_ways = osmnx_graph(places, taken)
    directed = osmnx_graph(
        places, [(tags | {"oneway": _ONEWAY[driver.use(tags).direction]}, nodes) for tags, nodes in taken]
    )
    stages = {
        "its own filter": own_filter,
        "our ways": same_ways,
        "our ways and barriers": nx.restricted_view(same_ways, barriers, []),
        "our ways, barriers and directions": nx.restricted_view(directed, barriers, []),
    }
    junctions = sorted(node for node in ours if node in own_filter and node not in barriers)
    draw = random.Random(0)
    pairs = [draw.sample(junctions, 2) for _ in range(arguments.pairs)]
    expected = [distance(ours, *pair) for pair in pairs]
    print(f"Of {len(pairs)} pairs, {sum(map(math.isfinite, expected))} have a route.")
    for name, graph in stages.items():
        found = [(distance(graph, *pair), own) for pair, own in zip(pairs, expected, strict=True)]
        near = [(theirs, own) for theirs, own in found if math.isclose(theirs, own, rel_tol=_TOLERANCE)]
        most = max(abs(theirs / own - 1) for theirs, own in near if 0 < own < math.inf)
        print(f"OSMnx {osmnx.__version__} with {name}: {len(near)} agree, to within {most:.2%}.")
    disputed = Counter(
        ("OSMnx" if osmnx_takes(tags) else "us", ruling(tags))
        for tags, _ in ways.values()
        if osmnx_takes(tags) != bool(driver.use(tags))
    )
    for (who, tags), count in sorted(disputed.items()):
        print(f"{count:4} taken only by {who}: {tags}")
    for tags, _ in taken:
        if _ONEWAY[driver.use(tags).direction] != tags.get("oneway", "no"):
            print("One-way by another tag than `oneway`:", ruling(tags))
    print("Barriers:", dict(Counter(kind for node, kind in barriers.items() if node in same_ways)))


if __name__ == "__main__":
    main()
