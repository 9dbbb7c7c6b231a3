"""The reference for all property tests: the problem's definition on networkx alone, and random cases.

A case is a graph and the keywords of `Problem`. Nothing here imports the package.
"""

import itertools
import math
import random
from fractions import Fraction

import networkx as nx


def _lengths(graph, options):
    name = options.get("length")
    return [data[name] if name else 1 for _, _, data in graph.edges(data=True)]


def _distances(graph, options):
    return dict(nx.all_pairs_dijkstra_path_length(graph, weight=options.get("length") or (lambda *_: 1)))


def pair_weights(graph, options):
    """(origin, destination, weight) for every pair that counts."""
    directed = options.get("directed")
    if options.get("objective") == "path":
        return [(options["source"], options["target"], 1)]
    if options.get("demand") is None:
        pairs = [
            (u, v, 1) for u, v in (itertools.permutations if directed else itertools.combinations)(graph, 2)
        ]
    else:
        pairs = [(u, v, weight) for u, v, weight in options["demand"] if u != v]
    if infected := set(options.get("infected", ())):
        spreads = [(True, False)] if directed else [(True, False), (False, True)]
        pairs = [pair for pair in pairs if (pair[0] in infected, pair[1] in infected) in spreads]
    return pairs


def scorer(graph, options):
    """A function from a deleted set to the reported value."""
    objective = options.get("objective", "pairs")
    cutoff = options.get("cutoff", 3 if objective == "pairs" else None)
    if cutoff == "diameter":
        cutoff = max(max(row.values()) for row in _distances(graph, options).values())
    limit = math.inf if cutoff in (None, "none") else cutoff * (1 + 1e-9)
    penalty = options.get("penalty", len(graph) * (max(_lengths(graph, options), default=1) or 1))
    stretch = objective in ("wiener", "path")
    named = {"pairs": lambda d: 1, "harary": lambda d: 1 / d, "power": lambda d: options.get("p", 0.5) ** d}
    worth = (lambda d: min(d, penalty)) if stretch else named.get(objective, objective)
    pairs = pair_weights(graph, options)

    def score(deleted):
        rest = graph.copy()
        (rest.remove_edges_from if options.get("delete") == "edges" else rest.remove_nodes_from)(deleted)
        distances = _distances(rest, options)
        found = ((weight, distances.get(u, {}).get(v)) for u, v, weight in pairs)
        return math.fsum(w * (stretch * penalty if d is None or d > limit else worth(d)) for w, d in found)

    return score


def value(graph, options, deleted):
    return scorer(graph, options)(deleted)


def _key(element, options):
    unordered = options.get("delete") == "edges" and not options.get("directed")
    return frozenset(element) if unordered else element


def cost(options, deleted):
    prices = {_key(element, options): price for element, price in options.get("costs", {}).items()}
    return sum(Fraction(str(prices.get(_key(element, options), 1))) for element in deleted)


def deletable(graph, options):
    on_edges = options.get("delete") == "edges"
    protected = {_key(element, options) for element in options.get("protect", ())}
    if options.get("objective") == "path" and not on_edges:
        protected |= {options["source"], options["target"]}
    return [
        element for element in (graph.edges if on_edges else graph) if _key(element, options) not in protected
    ]


def is_maximised(options):
    return options.get("objective") in ("wiener", "path") and "budget" in options


def meets_target(options, after, before):
    if "reduce_to" in options:
        return after <= options["reduce_to"] * before * (1 + 1e-12)
    return after >= options["raise_to"] * (1 - 1e-12)


def is_feasible(graph, options, deleted):
    allowed = {_key(element, options) for element in deletable(graph, options)}
    if not all(_key(element, options) in allowed for element in deleted):
        return False
    if "budget" in options:
        return cost(options, deleted) <= Fraction(str(options["budget"]))
    return meets_target(options, value(graph, options, deleted), value(graph, options, []))


def optimum(graph, options, allowed=lambda deleted: True):
    """The best `model_objective` by enumeration, or None if no set is feasible."""
    score, elements = scorer(graph, options), deletable(graph, options)
    by_price = sorted(elements, key=lambda element: cost(options, [element]))
    budget = Fraction(str(options["budget"])) if "budget" in options else math.inf
    sizes = [size for size in range(len(elements) + 1) if cost(options, by_price[:size]) <= budget]
    sets = [chosen for size in sizes for chosen in itertools.combinations(elements, size) if allowed(chosen)]
    if "budget" in options:
        values = [score(chosen) for chosen in sets if cost(options, chosen) <= budget]
        return (max if is_maximised(options) else min)(values, default=None)
    before = score([])
    for chosen in sorted(sets, key=lambda chosen: cost(options, chosen)):
        if meets_target(options, score(chosen), before):
            return float(cost(options, chosen))
    return None


def random_graph(rng, most_nodes=8):
    """Random, symmetric, disconnected or edgeless, with labels of any kind."""
    n, seed = rng.randint(2, most_nodes), rng.randrange(10**6)
    graph = rng.choice(
        [
            *(lambda p=p: nx.gnp_random_graph(n, p, seed=seed) for p in (0.2, 0.35, 0.35, 0.5, 0.5, 0.8)),
            lambda: nx.random_labeled_tree(n, seed=seed),
            lambda: nx.cycle_graph(n),
            lambda: nx.complete_bipartite_graph(n // 2, n - n // 2),
            lambda: nx.disjoint_union(nx.path_graph(n // 2), nx.complete_graph(n - n // 2)),
            lambda: nx.empty_graph(n) if seed % 2 else nx.wheel_graph(n),
        ]
    )()
    label = rng.choice(
        [
            lambda v: v,
            lambda v: 10 * (n - v),
            lambda v: f"node {v}",
            lambda v: (v // 3, v % 3),
            lambda v: [v, str(v - 1), (v, "a")][v % 3],
        ]
    )
    return nx.relabel_nodes(graph, label)


def _steps(distance):
    return 5 if distance <= 1 + 1e-13 else 2 if distance <= 3 + 1e-13 else 0  # Lengths add up in any order.


def _smooth(distance):
    return 1 / (1 + distance * distance)


def random_case(seed, most_nodes=8, most_edges=9):
    """A graph and keywords that draw every option of `Problem` together."""
    rng = random.Random(seed)
    graph, options = random_graph(rng, most_nodes), {}
    nodes = list(graph)
    if rng.random() < 0.25:
        options["directed"] = True
        graph = graph.to_directed()
        graph.remove_edges_from([arc for arc in graph.edges if rng.random() < 0.35])
    if rng.random() < 0.3:
        options["delete"] = "edges"
        graph.remove_edges_from(rng.sample(list(graph.edges), max(0, len(graph.edges) - most_edges)))
    objective = rng.choice(["pairs"] * 3 + ["harary", "harary", "power", "wiener", "path", _steps, _smooth])
    options["objective"] = objective
    options["cutoff"] = rng.choice([1, 2, 2, 3, 3, 4, "diameter", "none"])
    if rng.random() < 0.4:
        options["length"] = "km"
        choices = rng.choice([[1, 2, 3], [0, 1, 2, 4], [0.1, 0.2, 0.3, 0.75, 1.3, 2.5]])
        for *_, data in graph.edges(data=True):
            data["km"] = rng.choice([length for length in choices if length or objective != "harary"])
        options["cutoff"] = rng.choice([0.3, 1.5, 2, 3, 5, "diameter", "none"])
    if objective == "power":
        options["p"] = rng.choice([0.2, 0.5, 0.9])
    if objective in ("wiener", "path") and rng.random() < 0.5:
        options["penalty"] = rng.choice([2, 3.5, 10, 1000])
    if objective == "path":
        options["source"], options["target"] = rng.sample(nodes, 2)
    else:
        if rng.random() < 0.25:
            weights = rng.choice([[1, 2, 7], [0, 0.25, 1.5, 40]])
            trips = range(rng.randint(1, 2 * len(nodes)))
            options["demand"] = [(rng.choice(nodes), rng.choice(nodes), rng.choice(weights)) for _ in trips]
        if rng.random() < 0.15:
            options["infected"] = rng.sample(nodes, rng.randint(1, 2))
    elements = list(graph.edges) if options.get("delete") == "edges" else nodes
    if rng.random() < 0.35:
        prices = rng.choice([[1, 2, 3], [0, 1, 2], [0.1, 0.2, 0.7, 1.5]])
        options["costs"] = {element: rng.choice(prices) for element in elements if rng.random() < 0.8}
    if rng.random() < 0.3:
        options["protect"] = [element for element in elements if rng.random() < 0.3]
    if rng.random() < 0.75:
        options["budget"] = rng.choice([0, 1, 1, 2, 2, 2, 3, 3, 4] + [0.3, 2.5] * ("costs" in options))
    elif objective in ("wiener", "path"):
        options["raise_to"] = round(value(graph, options, []) * rng.choice([1, 1.1, 1.5, 3]), 2)
    else:
        options["reduce_to"] = rng.choice([0, 0.1, 0.3, 0.5, 0.8, 1])
    return graph, options
