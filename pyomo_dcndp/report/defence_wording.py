"""A defence in plain words."""

from ..result import set_text
from ..result.fortification import Fortification
from ..result.terms import Terms
from ..result.text import amount
from .wording import aim, margin, movement, named, stop_reason


def question(result: Fortification, terms: Terms) -> str:
    return (
        f"Suppose that {terms.elements} costing up to {amount(terms.problem.budget)} are "
        f"{terms.verbs[2]} so as to {aim(terms)} the most. Which, costing up to {amount(result.defence)} to "
        "defend, should be made safe first?"
    )


def answer(result: Fortification, terms: Terms) -> str:
    """It claims no worst case that is not proven."""
    if result.fortified is None:
        return (
            "There is no such defence." if result.status == "infeasible" else "No defence was found in time."
        )
    worst = "the worst case" if result.worst_case_proven else "the worst case found"
    values = (
        f"{worst} takes the {terms.value_name} {movement(terms, result.initial_objective, result.objective)}"
    )
    if not result.fortified:
        return f"Defend nothing: {values}."
    share = result.averted()
    averts = "" if share is None else f", which averts {share:.1%} of the damage"
    return (
        f"With {terms.chosen(result.fortified)} defended, {values} rather than to "
        f"{terms.value(result.undefended_objective, result.objective)}{averts}."
        f"{named('Defend', result.fortified, terms)}"
    )


def proof(result: Fortification, terms: Terms) -> tuple[str, str]:
    """A verdict, and the sentences behind it."""
    if result.status == "infeasible":
        return "Proven impossible", "No defence meets all the constraints."
    if result.status == "optimal":
        return (
            "Proven best",
            f"No defence allowed leaves a milder worst case{margin(terms.problem)}. Another may tie.",
        )
    text = f"{stop_reason(result)} A better defence may exist"
    text += (
        "."
        if result.bound is None
        else f", but none holds the worst case to better than {amount(result.bound, result.objective)}."
    )
    if result.fortified is not None and not result.worst_case_proven:
        limit = "" if result.worst_case_bound is None else f", to {amount(result.worst_case_bound)} at worst"
        text += f" Against this one, another set may do more damage{limit}."
    return "Not proven", text


def obvious(result: Fortification, terms: Terms) -> str:
    """What defending the undefended worst set would give; empty if that is not known."""
    share = None if result.baseline_objective is None else result.averted(result.baseline_objective)
    if share is None or not result.baseline_fortified:
        return ""
    return (
        "The obvious choice is to defend what the undefended worst case takes: "
        f"{set_text(result.baseline_fortified, terms.problem)}. "
        f"That would avert {share:.1%} of the damage."
    )
