"""The question and the answer in plain words, for plots and the report."""

from typing import Any

from ..problem import Problem
from ..result import Result, label_text, number_text, set_text

_MEASURES = {
    "pairs": "pairs connected",
    "harary": "sum of 1 / distance",
    "wiener": "sum of distances",
    "custom": "value of your function",
}


def counted(number: int, plural: str) -> str:
    """As in `1 node` and `3 nodes`."""
    return f"{number:,} {plural[:-1] if number == 1 else plural}"


def amount(number: float | None) -> str:
    """A value to read rather than to compute with."""
    if number is None or not 1 <= abs(number) < 1e15:
        return "none" if number is None else f"{number:.4g}"
    return f"{number:,.2f}".rstrip("0").rstrip(".")


def value_text(value: float | None, problem: Problem) -> str:
    """A reported value. That of a path which is cut is no real distance."""
    cut = problem.objective == "path" and value == problem.penalty
    return f"the penalty for a cut pair, {amount(value)}" if cut else amount(value)


def unit(problem: Problem) -> str:
    """What distance is measured in."""
    return "hops" if problem.compact.lengths is None else "length"


def measure(problem: Problem) -> str:
    """A name for the reported value."""
    if problem.objective == "path":
        return f"distance from {label_text(problem.source)} to {label_text(problem.target)}"
    name = _MEASURES.get(problem.objective, f"sum of {problem.p} to the power of distance")
    if problem.compact.weights.listed:
        name = "demand connected" if problem.objective == "pairs" else f"demand-weighted {name}"
    if problem.cutoff is None:
        return name
    return f"{name} within {_distance(problem, problem.cutoff)}"


def capital(text: str) -> str:
    """With its first letter in upper case, and the rest, which may hold labels, as it is."""
    return text[:1].upper() + text[1:]


def aim(problem: Problem) -> str:
    """What the deletion is to do."""
    return f"{'lower' if problem.compact.penalty is None else 'raise'} the {_value_name(problem)}"


def question(problem: Problem) -> str:
    """One sentence."""
    things, name = problem.delete, _value_name(problem)
    if problem.reduce_to is not None:
        share = amount(100 * problem.reduce_to)
        return f"Which are the cheapest {things} to delete so that the {name} falls to {share}% or less?"
    if problem.raise_to is not None:
        floor = amount(problem.raise_to)
        return f"Which are the cheapest {things} to delete so that the {name} rises to {floor} or more?"
    limit = f"{'at most' if problem.compact.unit_costs else 'costing at most'} {amount(problem.budget)}"
    return f"Which {things}, {limit} in all, {aim(problem)} the most when deleted?"


def answer(result: Result, problem: Problem) -> str:
    """What the set does, and the set itself if it is short."""
    if result.deleted is None:
        return "There is no such set." if result.status == "infeasible" else "No set was found in time."
    before, after, name = result.initial_objective, result.objective or 0, _value_name(problem)
    if not result.deleted:
        return f"Delete nothing: the {name} stays at {amount(before)}."
    chosen = counted(len(result.deleted), problem.delete)
    chosen += "" if problem.compact.unit_costs else f" at a cost of {amount(result.cost)}"
    names = f" Delete: {set_text(result.deleted, problem)}." if len(result.deleted) <= 12 else ""
    change = f" ({(after - before) / before:+.1%})" if before else ""
    values = f"from {amount(before)} to {value_text(after, problem)}{change}"
    return f"Deleting {chosen} takes the {name} {values}.{names}"


def margin(problem: Problem) -> str:
    """How exact a proof is."""
    return "" if problem.compact.whole_scores else ", to within one part in a million"


def proof(result: Result, problem: Problem) -> tuple[str, str]:
    """A verdict, and the sentences behind it."""
    by_cost, own_model = problem.compact.max_total is not None, result.statistics.get("from_model")
    rivals = "that meets the target" if by_cost else "within the budget"
    rivals = "that your model allows" if own_model else rivals
    if result.status == "infeasible":
        reason = "Deleting everything that may be deleted does not reach the target."
        return (
            "Proven impossible",
            reason if by_cost and not own_model else "No set meets all the constraints.",
        )
    if result.status == "optimal":
        better = "is better" if own_model else "is cheaper" if by_cost else "does more damage"
        return "Proven best", f"No set {rivals} {better}{margin(problem)}. Another set may tie."
    reason = {
        "feasible": "The search gave a good set without a proof.",
        "time_limit": "The time limit ended the search.",
        "gap_limit": "The search ended once it was as close as you asked.",
        "interrupted": "The search was interrupted.",
    }[result.status]
    if result.deleted is None:
        return "Not proven", f"{reason} A set may still exist; allow more time."
    if result.bound is None:
        return "Not proven", f"{reason} A better set may exist, and how much better is not known."
    gap = "" if result.gap is None else f", a gap of {result.gap:.2%}"
    return "Not proven", (
        f"{reason} A better set may exist, but none {rivals} gets past {'a cost of ' * by_cost}"
        f"{amount(result.bound)}; this one has {amount(result.model_objective)}{gap}."
    )


def assumptions(problem: Problem) -> list[tuple[str, str]]:
    """Everything else that the answer depends on."""
    compact, options = problem.compact, problem.options()
    size = f"{counted(len(problem.nodes), 'nodes')}, {counted(len(compact.ends), 'edges')}"
    pairs = "Every ordered pair of nodes" if problem.directed else "Every pair of nodes"
    if problem.objective == "path":
        pairs = "One pair"
    elif "demand" in options:
        pairs = f"{counted(len(compact.weights.amount), 'pairs')}, weighted by demand"
    if "infected" in options:
        pairs += f", from the infected ({_some(options['infected'], None)}) to the others"
    rows = [
        ("Network", f"{size}, {'one-way' if problem.directed else 'two-way'}"),
        ("Distance", "Hops on a shortest path" if compact.lengths is None else "Length of a shortest path"),
        ("Pairs that count", pairs),
        (
            "A pair that is cut",
            f"Counts as {amount(problem.penalty or 0)}, as does a pair with a deleted end",
        ),
        ("Costs", "1 each" if compact.unit_costs else "As given; 1 where not listed"),
    ]
    return rows + [("Protected", _some(options["protect"], problem))] if "protect" in options else rows


def _value_name(problem: Problem) -> str:
    name = measure(problem)
    return f"number of {name}" if name.startswith("pairs") else name


def _distance(problem: Problem, distance: float) -> str:
    if problem.compact.lengths is None:
        return f"{number_text(distance)} {'hop' if distance == 1 else 'hops'}"
    return f"a distance of {amount(distance)}"


def _some(labels: list[Any], problem: Problem | None) -> str:
    more = f" and {len(labels) - 20:,} more" if len(labels) > 20 else ""
    return set_text(labels[:20], problem) + more
