"""The reference for scenarios: a case of `variants` for each, and the risk measures by their definitions.

Nothing here imports the package.
"""

import math
import random

from support import variants

SCENARIO_KEYWORDS = ("scenarios", "failure", "success", "samples", "seed", "risk")


def risk_of(losses, probabilities, risk):
    """CVaR is by the formula of Rockafellar and Uryasev, whose minimum lies at one of the losses."""
    possible = [(loss, p) for loss, p in zip(losses, probabilities, strict=True) if p > 0]
    if risk == "worst":
        return max(loss for loss, _ in possible)
    if risk == "mean":
        return math.fsum(loss * p for loss, p in possible)
    tail = 1 - float(risk.partition(":")[2])
    return min(t + math.fsum(p * max(loss - t, 0) for loss, p in possible) / tail for t, _ in possible)


class Damaged(variants.Case):
    """A case in which some nodes and links have failed, and some elements survive their deletion."""

    def __init__(self, case, nodes=(), links=(), spared=()):
        self.whole, self.nodes, self.spared = case, set(nodes), set(map(case.key, spared))
        super().__init__(case.graph, case.options)
        self.failed = failed = {link_key(case, link) for link in links}
        self.all_links = self.links
        self.standing = {
            link: data
            for link, data in self.links.items()
            if link_key(case, link) not in failed and not self.nodes & set(link[:2])
        }

    def distances(self, gone):
        self.links = self.standing
        try:
            found = super().distances(gone - self.spared)
        finally:
            self.links = self.all_links
        return {node: row for node, row in found.items() if node not in self.nodes}

    def _value(self, gone):
        if self.options["cutoff"] == "diameter":  # That of the intact graph.
            rows = self.whole.distances(frozenset()).values()
            self.options = self.options | {"cutoff": max(max(row.values()) for row in rows)}
        return super()._value(gone)


def link_key(case, link):
    """The same for both directions of a link that runs both ways."""
    back = (link[1], link[0], *link[2:])
    both = not case.directed or case.options.get("both_ways")
    both = both or (link in case.links and case.links.get(back) is case.links[link])
    return (frozenset(link[:2]), *link[2:]) if both else link


class ScenarioCase(variants.Case):
    """`outcomes` has a probability and a `Damaged` for each scenario. `score` is for the one who deletes."""

    def __init__(self, graph, options):
        super().__init__(graph, options)
        self.intact = variants.Case(graph, {k: v for k, v in options.items() if k not in SCENARIO_KEYWORDS})
        self.risk = options.get("risk", "mean")
        listed = options.get("scenarios", ())
        self.outcomes = [
            (each["probability"], Damaged(self.intact, each["nodes"], each["links"])) for each in listed
        ]
        if (rest := 1 - math.fsum(p for p, _ in self.outcomes)) > 1e-9:
            self.outcomes.append((rest, Damaged(self.intact)))

    def take_samples(self, problem):
        """Which samples are drawn is the package's choice, and is tested apart."""
        drawn, self.outcomes = problem.parts.scenarios, []
        for at, probability in enumerate(drawn.probabilities):
            links, nodes, spared = drawn[at]
            picked = [
                [label for label, flag in zip(labels, mask, strict=False) if flag]
                for labels, mask in (
                    (problem.nodes, nodes),
                    (problem.edges, links),
                    (problem.elements, spared if spared is not None else ()),
                )
            ]
            self.outcomes.append((probability, Damaged(self.intact, *picked)))

    def risk_of(self, values, for_owner=False):
        sign = -1 if (self.options["objective"] in ("wiener", "path")) != for_owner else 1
        return sign * risk_of([sign * value for value in values], [p for p, _ in self.outcomes], self.risk)

    def _value(self, gone):
        return self.risk_of([damaged.value(gone) for _, damaged in self.outcomes])


def random_case(seed, sampled=None, **sizes):
    """One of the variants' cases with scenarios on top. If it has `samples`, call `take_samples`."""
    rng, case = random.Random(f"scenario {seed}"), variants.random_case(f"scenario {seed}", **sizes)
    options, links, nodes = dict(case.options), list(case.links), list(case.graph)
    if len(links) < len(case.graph.edges) or case.graph.edges and "oneway" in options:
        options.setdefault("parallel", "merge")
    sampled = rng.random() < 0.3 if sampled is None else sampled
    if not sampled or rng.random() < 0.3:
        shares = rng.choice([[1], [0.5, 0.5], [0.1, 0.25], [0.2, 0, 0.3, 0.5], [0.01, 0.02, 0.3], [0.25] * 4])
        options["scenarios"] = [
            {
                "name": f"event {at}",
                "probability": share,
                "nodes": [node for node in nodes if rng.random() < rng.choice([0, 0, 0.3])],
                "links": [link for link in links if rng.random() < 0.3],
            }
            for at, share in enumerate(shares)
        ]
    if sampled:
        options |= rng.choice([{"failure": 0.3}, {"success": 0.6}, {"failure": 0.2, "success": 0.8}])
        options |= {"samples": rng.randint(1, 6), "seed": rng.randrange(99)}
    options["risk"] = rng.choice(["mean", "mean", "worst", "cvar:0.5", "cvar:0.8"])
    if "raise_to" in options:
        options["raise_to"] = round(options["raise_to"] * rng.choice([1, 1.2]) + 0.003, 3)
    return ScenarioCase(case.graph, options)
