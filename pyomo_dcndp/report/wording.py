"""The question and the answer in plain words, for plots and the report."""

from typing import Any

import numpy as np

from ..graph.compiled.jit import Array
from ..problem import Problem
from ..result import Result, element_text, set_text
from ..result.naming import listing, naming
from ..result.ranking import Ranking
from ..result.terms import Terms
from ..result.text import amount, capital, change_text, counted
from .marks import marked

_MOST_LISTED, _MOST_IN_A_SENTENCE = 20, 12


def aim(terms: Terms) -> str:
    """What the deletion is to do."""
    return f"{'lower' if terms.problem.penalty is None else 'raise'} the {terms.value_name}"


def question(terms: Terms) -> str:
    """One sentence."""
    problem = terms.problem
    cheapest = f"Which are the cheapest {terms.elements} to {terms.verbs[0]} so that the {terms.value_name}"
    if problem.reduce_to is not None:
        return f"{cheapest} falls to {amount(100 * problem.reduce_to)}% or less?"
    if problem.raise_to is not None:
        return f"{cheapest} rises to {amount(problem.raise_to)} or more?"
    limit = f"{'at most' if problem.compact.unit_costs else 'costing at most'} {amount(problem.budget)}"
    return f"Which {terms.elements}, {limit} in all, {aim(terms)} the most when {terms.verbs[2]}?"


def movement(terms: Terms, before: float | None, after: float | None) -> str:
    """As in `from 480 to 147 (-69.4%)`."""
    change = change_text(after, before)
    return f"from {amount(before, after)} to {terms.value(after, before)}{f' ({change})' * bool(change)}"


def answer(result: Result, terms: Terms) -> str:
    """What the set does, and the set itself if it is short."""
    if result.deleted is None:
        return "There is no such set." if result.status == "infeasible" else "No set was found in time."
    verb, doing, _ = map(capital, terms.verbs)
    if not result.deleted:
        return f"{verb} nothing: the {terms.value_name} stays at {amount(result.initial_objective)}."
    chosen = terms.chosen(result.deleted)
    chosen += "" if terms.problem.compact.unit_costs else f" at a cost of {amount(result.cost)}"
    values = movement(terms, result.initial_objective, result.objective)
    return f"{doing} {chosen} takes the {terms.value_name} {values}.{named(verb, result.deleted, terms)}"


def named(verb: str, elements: list[Any], terms: Terms) -> str:
    """A further sentence that lists a short set."""
    return f" {verb}: {set_text(elements, terms.problem)}." if len(elements) <= _MOST_IN_A_SENTENCE else ""


def worst_alone(ranking: Ranking, terms: Terms) -> str:
    """The finding of a ranking."""
    if not ranking or not ranking[0].damage:
        return f"Nothing that may be {terms.verbs[2]} changes the {terms.value_name} on its own."
    first, ties = ranking[0], sum(entry.rank == 1 for entry in ranking) - 1
    tied = f" It ties with {counted(ties, 'others')}." if ties else ""
    name = element_text(first.element, terms.problem)
    return (
        f"{capital(terms.verbs[1])} {name} does the most damage alone: it takes the "
        f"{terms.value_name} {movement(terms, ranking.initial_objective, first.objective)}.{tied}"
    )


def margin(problem: Problem) -> str:
    """How exact a proof is."""
    return "" if problem.compact.whole_scores else ", to within one part in a million"


def stop_reason(result: Result) -> str:
    """Why there is no proof."""
    return {
        "feasible": "The search gave a good set without a proof.",
        "time_limit": "The time limit ended the search.",
        "gap_limit": "The search ended once it was as close as you asked.",
        "interrupted": "The search was interrupted.",
    }[result.status]


def proof(result: Result, problem: Problem) -> tuple[str, str]:
    """A verdict, and the sentences behind it."""
    by_cost, own_model = problem.compact.max_total is not None, result.statistics.get("from_model")
    rivals = "that meets the target" if by_cost else "within the budget"
    rivals = "that your model allows" if own_model else rivals
    if result.status == "infeasible":
        _, doing, done = Terms(problem).verbs
        reason = f"{capital(doing)} everything that may be {done} does not reach the target."
        return (
            "Proven impossible",
            reason if by_cost and not own_model else "No set meets all the constraints.",
        )
    if result.status == "optimal":
        better = "is better" if own_model else "is cheaper" if by_cost else "does more damage"
        return "Proven best", f"No set {rivals} {better}{margin(problem)}. Another set may tie."
    reason = stop_reason(result)
    if result.deleted is None:
        return "Not proven", f"{reason} A set may still exist; allow more time."
    if result.bound is None:
        return "Not proven", f"{reason} A better set may exist, and how much better is not known."
    gap = "" if result.gap is None else f", a gap of {result.gap:.2%}"
    return "Not proven", (
        f"{reason} A better set may exist, but none {rivals} gets past {'a cost of ' * by_cost}"
        f"{amount(result.bound, result.model_objective)}; this one has "
        f"{amount(result.model_objective, result.bound)}{gap}."
    )


def loss_legend(terms: Terms, exact: bool) -> str:
    """What a node's colour means."""
    what = "access" if terms.has_facilities else "connectivity"
    text = f"Share of its {what} that a node lost"
    if terms.problem.penalty is not None:
        text = (
            "A node's share of all the added distance" if exact else "Share of a node's distance that is new"
        )
    return text if exact else f"{text}, from a sample"


def damage_legend(terms: Terms) -> str:
    """What an element's colour means on the map of a ranking."""
    return f"{'Fall' if terms.problem.penalty is None else 'Rise'} in the {terms.value_name}"


def unplaced(problem: Problem, placed: Array, elements: list[Any]) -> str:
    """What a map leaves out, and which of the given elements; empty if nothing."""
    if placed.all():
        return ""
    hidden = []
    for element in elements[:_MOST_LISTED]:
        nodes, edges = marked(problem, problem.mask([element]))
        seen = placed[nodes] if nodes.any() else placed[problem.parts.graph.ends[edges]].all(axis=1)
        hidden += [] if seen.any() else [element]
    among = f" That hides {set_text(hidden, problem)}." if hidden else ""
    nodes_text = counted(int((~placed).sum()), "nodes")
    return f"Not drawn, for want of coordinates: {nodes_text} and any links there.{among}"


def assumptions(terms: Terms) -> list[tuple[str, str]]:
    """Everything else that the answer depends on."""
    problem = terms.problem
    graph, variant, elements = problem.parts.graph, problem.parts.variant, problem.parts.elements
    size = f"{counted(len(graph.nodes), 'nodes')}, {counted(len(graph.ends), 'edges')}"
    size += (
        f", {'one-way' if problem.directed else 'two-way'}{', parallel links kept apart' * bool(graph.keys)}"
    )
    way = "Length of a shortest path" if terms.has_lengths else "Hops on a shortest path"
    way += " to the nearest facility that is left" * terms.has_facilities
    way += f", in {terms.units}" if terms.units else ""
    cut = f"Counts as {amount(problem.penalty or 0)}"
    rows = [("Network", size), ("Distance", way)]
    if terms.has_facilities:
        people = (
            "Each node, as 1" if variant.population is None else counted(variant.population.sum(), terms.who)
        )
        people += ", but for those at a facility" * (problem.objective == "harary")
        rows += [("Who counts", people), ("Having no facility", cut)]
    else:
        rows += [
            ("Pairs that count", _pairs(terms)),
            ("A pair that is cut", cut + ", as does a pair with a deleted end" * elements.on_nodes),
        ]
    rows.append(("Costs", "1 each" if problem.compact.unit_costs else "As given; 1 where not listed"))
    if variant.delay is not None:
        extra = " to ".join(dict.fromkeys(map(amount, (variant.delay.min(), variant.delay.max()))))
        rows.append(
            ("Delay", f"A chosen edge stays open, and is longer by {extra} {terms.units or ''}".strip())
        )
    if problem.both_ways:
        rows.append(("Both ways", f"An edge and its way back are {terms.verbs[2]} together"))
    for heading, mask in (("Facilities", variant.facilities), ("No way through", variant.no_through)):
        if mask is not None:
            rows.append((heading, _some_nodes(problem, mask)))
    if elements.groups:
        rows.append((f"Groups, {terms.verbs[2]} whole", _some(list(elements.groups), problem)))
    for heading, mask in (("Candidates", problem.parts.candidates), ("Protected", problem.parts.protected)):
        if mask is not None and mask.any():
            rows.append((heading, _some(problem.labels(mask), problem)))
    return rows


def _pairs(terms: Terms) -> str:
    problem = terms.problem
    pairs = "Every ordered pair of nodes" if problem.directed else "Every pair of nodes"
    if problem.objective == "path":
        pairs = "One pair"
    elif terms.has_demand:
        pairs = f"{counted(len(problem.compact.weights.amount), 'pairs')}, weighted by demand"
    if problem.parts.infected is not None:
        pairs += f", from the infected ({_some_nodes(problem, problem.parts.infected)}) to the others"
    return pairs


def _some(elements: list[Any], problem: Problem) -> str:
    return set_text(elements[:_MOST_LISTED], problem) + _more(len(elements))


def _some_nodes(problem: Problem, mask: Array) -> str:
    nodes = np.flatnonzero(mask).tolist()
    return listing(list(map(naming(problem).node, nodes[:_MOST_LISTED]))) + _more(len(nodes))


def _more(count: int) -> str:
    return f" and {count - _MOST_LISTED:,} more" if count > _MOST_LISTED else ""
