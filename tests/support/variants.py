"""The reference for facilities, delays, groups and the like: their definitions on networkx, and random cases.

Nothing here imports the package, and nothing here transforms a graph as the package does.
"""

import itertools
import math
import random
from fractions import Fraction
from functools import cache

import networkx as nx
from support import oracle


class Case:
    """A graph, and the keywords of `Problem`. An edge is (u, v), or (u, v, key) with `parallel="keep"`."""

    def __init__(self, graph, options):
        self.graph, self.options = graph, options
        self.directed = bool(options.get("directed") or options.get("oneway"))
        self.on_edges, self.keep = options.get("delete") == "edges", options.get("parallel") == "keep"
        self.links, self.two_way = {}, set()
        for u, v, key, data in sorted(
            graph.edges(keys=True, data=True), key=lambda link: self._length(link[3])
        ):
            two_way = options.get("oneway") and not data[options["oneway"]]
            self.two_way |= {(frozenset((u, v)), *[key] * self.keep)} if two_way else set()
            for tail, head in [(u, v), (v, u)] if two_way else [(u, v)]:
                self.links.setdefault((tail, head, key) if self.keep else (tail, head), data)
        self.group_of = {
            self._unit(member): name
            for name, members in options.get("groups", {}).items()
            for member in members
        }
        self.members = list(self.links if self.on_edges else graph)
        self.elements = list({self.key(member): self.label(member) for member in self.members[::-1]}.values())
        self.value = cache(self._value)

    def label(self, member):
        return self.group_of.get(self._unit(member), member)

    def key(self, element):
        """The same for every way of writing an element."""
        if element in self.options.get("groups", {}):
            return "group", element
        unit = self._unit(element)
        return ("group", self.group_of[unit]) if unit in self.group_of else unit

    def score(self, deleted):
        return self.value(frozenset(map(self.key, deleted)))

    def cost(self, deleted, costs=None):
        costs = self.options.get("costs", {}) if costs is None else costs
        prices = {self.key(element): price for element, price in costs.items()}
        return sum(Fraction(str(prices.get(self.key(element), 1))) for element in deleted)

    def deletable(self):
        options = self.options
        barred = {self.key(element) for element in options.get("protect", ())}
        if options["objective"] == "path" and not self.on_edges:
            barred |= {self.key(options["source"]), self.key(options["target"])}
        allowed = {self.key(element) for element in options.get("candidates", self.elements)}
        return [element for element in self.elements if self.key(element) in allowed - barred]

    def is_feasible(self, deleted):
        options = self.options
        if not set(map(self.key, deleted)) <= set(map(self.key, self.deletable())):
            return False
        if "budget" in options:
            return self.cost(deleted) <= Fraction(str(options["budget"]))
        return oracle.meets_target(options, self.score(deleted), self.score([]))

    def affordable_sets(self):
        elements, budget = self.deletable(), self.options.get("budget", math.inf)
        sets = (
            chosen for size in range(len(elements) + 1) for chosen in itertools.combinations(elements, size)
        )
        return [chosen for chosen in sets if budget == math.inf or self.cost(chosen) <= Fraction(str(budget))]

    def optimum(self):
        """The best `model_objective`, or None if no set is feasible."""
        sets = self.affordable_sets()
        if "budget" in self.options:
            return (max if oracle.is_maximised(self.options) else min)(map(self.score, sets))
        return next(
            (float(self.cost(chosen)) for chosen in sorted(sets, key=self.cost) if self.is_feasible(chosen)),
            None,
        )

    def _unit(self, member):
        if not self.on_edges:
            return member
        link = frozenset(member[:2]), *member[2:]
        return link if self.options.get("both_ways") or not self.directed or link in self.two_way else member

    def _length(self, data):
        return data[self.options["length"]] if "length" in self.options else 1

    def _delay(self, data):
        delay = self.options["delay"]
        return data[delay] if isinstance(delay, str) else delay

    def distances(self, gone):
        rest, closed = nx.MultiDiGraph(), self.options.get("no_through", ())
        rest.add_nodes_from(v for v in self.graph if self.on_edges or self.key(v) not in gone)
        for link, data in self.links.items():
            hit = self.on_edges and self.key(link) in gone
            if link[0] in rest and link[1] in rest and ("delay" in self.options or not hit):
                arcs = [link[:2]] if self.directed else [link[:2], link[1::-1]]
                rest.add_edges_from(arcs, far=self._length(data) + (self._delay(data) if hit else 0))

        def leaving(start):
            return lambda u, v, ways: (
                None if u != start and u in closed else min(w["far"] for w in ways.values())
            )

        return {v: nx.single_source_dijkstra_path_length(rest, v, weight=leaving(v)) for v in rest}

    def _value(self, gone):
        options, objective, distances = self.options, self.options["objective"], self.distances(gone)
        cutoff = options["cutoff"]
        if cutoff == "diameter":
            cutoff = max(max(row.values()) for row in self.distances(frozenset()).values())
        limit = math.inf if cutoff == "none" else cutoff * (1 + 1e-9)
        if "facilities" in options:
            people = options.get("population", dict.fromkeys(self.graph, 1))
            found = [
                (count, min(distances.get(v, {}).get(site, math.inf) for site in options["facilities"]))
                for v, count in people.items()
                if objective != "harary" or v not in options["facilities"]
            ]
        else:
            pairs = oracle.pair_weights(self.graph, options | {"directed": self.directed})
            found = [(weight, distances.get(u, {}).get(v, math.inf)) for u, v, weight in pairs]
        if objective in ("wiener", "path"):
            delayed = [
                self._length(d) + (self._delay(d) if "delay" in options else 0) for d in self.links.values()
            ]
            penalty = options.get("penalty", len(self.graph) * (max(delayed, default=1) or 1))
            return math.fsum(w * (min(d, penalty) if d <= limit else penalty) for w, d in found)
        named = {"pairs": lambda d: 1, "harary": lambda d: 1 / d, "power": lambda d: options["p"] ** d}
        worth = named.get(objective, objective)
        return math.fsum(w * worth(d) for w, d in found if d <= limit and d < math.inf)


def random_case(seed, most_nodes=7, most_elements=8):
    """One of the oracle's cases, with the options that transform the graph drawn on top."""
    rng = random.Random(f"variant {seed}")
    simple, options = oracle.random_case(f"variant {seed}", most_nodes, most_edges=most_elements)
    graph, nodes = (nx.MultiDiGraph if simple.is_directed() else nx.MultiGraph)(simple), list(simple)
    for name in ("costs", "protect"):
        options.pop(name, None)
    if rng.random() < 0.3:
        options["delete"] = "edges"
    on_edges = options.get("delete") == "edges"
    links = list(graph.edges(keys=True))
    graph.remove_edges_from(rng.sample(links, max(0, len(links) - most_elements) * on_edges))
    if graph.edges and rng.random() < 0.25:
        options["parallel"] = rng.choice(["keep", "keep", "merge"])
        for u, v, data in rng.choices(list(graph.edges(data=True)), k=2):
            graph.add_edge(u, v, **{name: length + 1 for name, length in data.items()})
    if graph.is_directed() and graph.edges and rng.random() < 0.4:
        options["oneway"] = "one way"
        del options["directed"]
        for u, v, data in graph.edges(data=True):
            data["one way"] = graph.has_edge(v, u) or rng.random() < 0.7
    if graph.is_directed() and on_edges and rng.random() < 0.5:
        options["both_ways"] = True
    if graph.edges and on_edges and rng.random() < 0.35:
        options["delay"] = rng.choice([1, 2.5, "wait"])
        for u, v, data in graph.edges(data=True):
            data["wait"] = next(iter(graph[u][v].values())).get("wait", rng.choice([0, 1, 3, 10]))
    if rng.random() < 0.4:
        options["no_through"] = rng.sample(nodes, rng.randint(1, 2))
    if options["objective"] != "path" and rng.random() < 0.35:
        for name in ("demand", "infected"):
            options.pop(name, None)
        options["facilities"] = rng.sample(nodes, rng.randint(1, 2))
        if rng.random() < 0.6:
            options["population"] = {v: rng.choice([1, 5, 12, 0.5]) for v in nodes if rng.random() < 0.7}
    if rng.random() < 0.4:
        grouped = [(rng.choice(["north", "south", None]), member) for member in Case(graph, options).elements]
        options["groups"] = {
            name: [m for other, m in grouped if other == name] for name, _ in grouped if name
        }
    elements = Case(graph, options).elements
    if rng.random() < 0.35:
        prices = rng.choice([[1, 2, 3], [0, 1, 2], [0.1, 0.2, 0.7, 1.5]])
        options["costs"] = {element: rng.choice(prices) for element in elements if rng.random() < 0.8}
    if rng.random() < 0.2:
        options["protect"] = [element for element in elements if rng.random() < 0.3]
    if rng.random() < 0.2 or len(elements) > most_elements:
        options["candidates"] = rng.sample(elements, min(most_elements, round(0.7 * len(elements))))
    if "raise_to" in options:
        options["raise_to"] = round(Case(graph, options).score([]) * rng.choice([1, 1.1, 1.5, 3]), 2)
    return Case(graph, options)
