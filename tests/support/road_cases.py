"""Random road networks with facilities, full of chains and dead ends, and their optima by enumeration."""

import itertools
import math
import random
from functools import cache

import networkx as nx
from support import variants
from support.scenarios import link_key


class RoadCase(variants.Case):
    """A value takes one search, and only affordable sets are listed, so its graphs can be larger."""

    def __init__(self, graph, options):
        super().__init__(graph, options)
        self.from_sites = nx.DiGraph()
        self.from_sites.add_nodes_from(graph)
        for link, data in self.links.items():
            for ends in [link[:2]] if self.directed else [link[:2], link[1::-1]]:
                near, far = ends if options.get("paths") == "from-facility" else ends[::-1]
                element = self.key(link if self.on_edges else far)
                self.from_sites.add_edge(near, far, **data, element=element, link=link_key(self, link))
        self.failed = set()
        self.value = cache(self._mean_value)

    def _mean_value(self, gone):
        values = []
        for scenario in self.options.get("scenarios", [{"probability": 1, "links": []}]):
            self.failed = {link_key(self, link) for link in scenario["links"]}
            values.append(scenario["probability"] * self._value(gone))
        return math.fsum(values)

    def distances(self, gone):
        def length(near, _, data):
            if data["link"] in self.failed or (
                near in self.options.get("no_through", ()) and near not in sites
            ):
                return None
            if data["element"] not in gone:
                return self._length(data)
            return self._length(data) + self._delay(data) if "delay" in self.options else None

        sites = self.options["facilities"]
        open_sites = [site for site in sites if self.on_edges or self.key(site) not in gone]
        found = (
            nx.multi_source_dijkstra_path_length(self.from_sites, open_sites, weight=length)
            if open_sites
            else {}
        )
        return {node: {sites[0]: distance} for node, distance in found.items()}

    def affordable_sets(self):
        elements, budget = self.deletable(), self.options.get("budget", math.inf)
        price = {element: self.cost([element]) for element in elements}
        cheapest = list(itertools.accumulate(sorted(price.values()), initial=0))
        sizes = [size for size, cost in enumerate(cheapest) if cost <= budget]
        sets = (chosen for size in sizes for chosen in itertools.combinations(elements, size))
        return [chosen for chosen in sets if sum(map(price.get, chosen)) <= budget]


def road_graph(rng, side):
    """Part of a grid, with some streets drawn out into chains and some dead ends added."""
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, rng.randint(2, side + 1)))
    graph.remove_edges_from(rng.sample(list(graph.edges), len(graph.edges) // 8))
    for u, v in rng.sample(list(graph.edges), rng.randint(0, 2)):
        graph.remove_edge(u, v)
        nx.add_path(graph, [u, *range(len(graph), len(graph) + rng.randint(1, 3)), v])
    for _ in range(rng.randint(0, 3)):
        graph.add_edge(rng.choice(list(graph)), len(graph))
    return graph


def road_case(seed, side=3, most_sets=400, scenarios=True):
    rng = random.Random(f"roads {seed}")
    simple, directed = road_graph(rng, side), rng.random() < 0.5
    graph, nodes = (nx.MultiDiGraph if directed else nx.MultiGraph)(), list(simple)
    graph.add_nodes_from(nodes)
    objective = rng.choice(["wiener"] * 3 + ["pairs", "pairs", "harary", "power", lambda d: 1 / (1 + d)])
    lengths = rng.choice([[1], [1, 2, 3], [0.25, 0.7, 1.3, 2.5, 4.1], [0.1, 0.2, 0.3]])
    lengths += [0] if objective != "harary" and rng.random() < 0.2 else []
    for u, v in simple.edges:
        for tail, head in rng.sample([(u, v), (v, u)], 2 if directed and rng.random() < 0.8 else 1):
            graph.add_edge(tail, head, km=rng.choice(lengths), wait=rng.choice([0, 0.5, 3]))
    people = rng.choice([[1], [0, 1, 5, 40], [0, 0, 0, 0.5, 7.25]])
    options = {
        "objective": objective,
        "length": "km",
        "cutoff": rng.choice(["none", "none", 3, 6]),
        "delete": rng.choice(["edges", "edges", "nodes"]),
        "facilities": rng.sample(nodes, rng.randint(1, 3)),
        "population": {node: rng.choice(people) for node in nodes} | {rng.choice(nodes): 2},
    }
    options |= {"p": 0.7} if objective == "power" else {}
    options |= {"penalty": rng.choice([5, 12, 1e9])} if objective == "wiener" else {}
    options |= {"directed": True} if directed else {}
    options |= {"paths": "from-facility"} if rng.random() < 0.3 else {}
    options |= {"no_through": rng.sample(nodes, 2)} if rng.random() < 0.2 else {}
    if lengths == [1] and rng.random() < 0.5:
        del options["length"]
    if options["delete"] == "edges":
        options |= {"both_ways": rng.random() < 0.7} if directed else {}
        delays = [1, 2.5, 20] + ["wait"] * (not options.get("both_ways"))
        options |= {"delay": rng.choice(delays)} if rng.random() < 0.25 else {}
    elif rng.random() < 0.8:
        options["protect"] = options["facilities"]
    if rng.random() < 0.35:
        free = RoadCase(graph, options).deletable()
        start = rng.randrange(len(free))
        near, others = free[start : start + 3], free[:start] + free[start + 3 :]
        options["groups"] = {"road": near} | ({"far": rng.sample(others, 2)} if len(others) > 1 else {})
    if scenarios and rng.random() < 0.2:
        options["scenarios"] = [
            {"name": f"flood {count}", "probability": share, "links": rng.sample(list(graph.edges()), count)}
            for count, share in enumerate([0.5, 0.3, 0.2])
        ]
    elements = RoadCase(graph, options).deletable()
    if rng.random() < 0.35:
        prices = rng.choice([[1, 1, 2], [0.5, 1, 1, 1.25], [1] * 12 + [0]])
        options["costs"] = {element: rng.choice(prices) for element in RoadCase(graph, options).elements}
    budget = rng.choice([1, 2, 2, 3, 3, 4, 5])
    with_target = rng.random() < 0.15
    size = (
        len(elements) if with_target else 2 * budget if 0.5 in options.get("costs", {}).values() else budget
    )
    count = max(
        n for n in range(len(elements) + 1) if sum(math.comb(n, k) for k in range(size + 1)) <= most_sets
    )
    options["candidates"] = rng.sample(elements, count)
    if not with_target:
        options["budget"] = budget
    elif objective == "wiener":
        options["raise_to"] = round(RoadCase(graph, options).score([]) * rng.choice([1.05, 1.3, 2]), 2)
    else:
        options["reduce_to"] = rng.choice([0.3, 0.6, 0.9])
    return RoadCase(graph, options)
