"""The question and the answer in plain words, for plots and the report."""

from typing import Any

import numpy as np

from ..graph.compiled.jit import Array
from ..problem import Problem
from ..result import Result, set_text
from ..result.naming import listing, naming
from ..result.stranding import reach_text, unconnected_lines
from ..result.terms import Terms
from ..result.text import amount, capital, change_text, counted, one
from .marks import marked
from .node_losses import NodeLosses

_MOST_LISTED = 20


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


def value_sentence(terms: Terms, before: float | None, after: float | None, case: str = "") -> str:
    """What becomes of the objective. `case` starts the sentence, as in `With no defence`."""
    start = f"{case}, the" if case else "The"
    if before == after:
        return f"{start} {terms.value_name} stays at {terms.value(before)}."
    return f"{start} {terms.value_name} goes {movement(terms, before, after)}."


def penalty_sentence(terms: Terms) -> str:
    """With a space in front, to follow the objective's value. Empty if no penalty is part of that value."""
    problem = terms.problem
    if problem.penalty is None or problem.objective == "path":
        return ""
    return f" Having no route counts as {terms.distance(problem.penalty)}."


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
    by_cost, own_model = problem.compact.max_total is not None, result.solved_as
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
        return "Proven best", f"No other choice {rivals} {better}{margin(problem)}. Another may tie."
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


def loss_legend(terms: Terms, lost: NodeLosses) -> str:
    """What a node's colour means."""
    node = one(terms.metadata.node_word)
    if lost.access:
        return f"Added {terms.distance_unit or 'distance'} {terms.to_facility}"
    if terms.problem.penalty is None:
        return f"Share of its connectivity that {node} lost{', from a sample' * lost.is_sampled}"
    if lost.is_sampled:
        return f"Share of {node}'s distance that is new, from a sample"
    return f"{capital(node)}'s share of all the added distance"


def cut_off_legend(terms: Terms, lost: NodeLosses) -> str:
    return f"Left with no {terms.facility}{reach_text(terms, lost.access)}" if lost.access else "Cut off"


def damage(terms: Terms) -> str:
    """What damage is, to follow `the`."""
    return f"{'fall' if terms.problem.penalty is None else 'rise'} in the {terms.value_name}"


def ranked_by(terms: Terms, by: str) -> str:
    """What a ranking's field means."""
    if by == "averted":
        return f"averted is how much better the {terms.value_name} is if just one is reinforced"
    return f"damage is the {damage(terms)} if just one is {terms.verbs[2]}"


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
    variant, elements = problem.parts.variant, problem.parts.elements
    size = f"{terms.size}{', parallel links kept apart' * (problem.parallel == 'keep')}"
    way = "Length of a shortest path" if terms.has_lengths else "Hops on a shortest path"
    way += f", in {terms.units}" if terms.units else ""
    way += f", {terms.to_facility}: the nearest that is left" * terms.has_facilities
    cut = f"Counts as {amount(problem.penalty or 0)} {problem.penalty and terms.units or ''}".strip()
    rows = [("Network", size), ("Distance", way)]
    if terms.has_facilities:
        people = (
            f"Each {terms.metadata.node_word}, as 1"
            if variant.population is None
            else counted(variant.population.sum(), terms.who)
        )
        people += ", but for those at a facility" * (problem.objective == "harary")
        rows += [("Who counts", people), (f"Having no {terms.facility}", cut)]
    else:
        rows += [
            ("Pairs that count", _pairs(terms)),
            ("A pair that is cut", cut + ", as does a pair with a deleted end" * elements.on_nodes),
        ]
    rows += unconnected_lines(terms)
    rows.append(("Costs", "1 each" if problem.compact.unit_costs else "As given"))
    if variant.delay is not None:
        extra = " to ".join(dict.fromkeys(map(amount, (variant.delay.min(), variant.delay.max()))))
        rows.append(
            ("Delay", f"A chosen edge stays open, and is longer by {extra} {terms.units or ''}".strip())
        )
    if problem.both_ways:
        rows.append(
            (
                "Both ways",
                f"{capital(one(terms.metadata.link_word))} and its way back are {terms.verbs[2]} together",
            )
        )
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
        pairs = f"{counted(len(problem.compact.intact.weights.amount), 'pairs')}, weighted by demand"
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
