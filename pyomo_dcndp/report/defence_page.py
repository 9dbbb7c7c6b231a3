"""The page of `fortify` against an attacker, at one defence budget or several. Each figure names its case."""

import math

from ..result import problem_and_mask, set_text
from ..result.fortification import DefenceSweep, Fortification
from ..result.terms import Terms
from ..result.text import amount, counted
from . import listings, wording
from .deletion_page import add_distances, add_method, intact_caption
from .draft import Draft, Section
from .headline import Headline, KeyFigure, Verdict, compared, key_figures, these
from .plots.network import draw_deletion
from .views import deletion_view, marked_view


def defence_page(result: Fortification, sweep: DefenceSweep | None = None) -> Draft:
    problem, deleted = problem_and_mask(result)
    draft = Draft(problem, result.units)
    terms, intact, fortified = draft.terms, result.initial_objective or 0, result.fortified or []
    draft.title = result.title or "What to protect"
    draft.headline = top = Headline(answer_of(result, terms), verdict_of(result, terms))

    worst, unguarded = result.undefended_deleted, problem.mask(result.undefended_deleted)
    undefended = wording.value_sentence(
        terms, intact, result.undefended_objective, "With no defence, at worst"
    )
    draft.add_view(marked_view(terms, "Intact", intact_caption(terms, result), [], fortified))
    lost_anyway = draft.extras.losses(unguarded)
    draft.first_view = open_view = draft.add_view(
        deletion_view(terms, "No defence", undefended, worst, lost_anyway)
    )
    top.value, lost = undefended, None
    if result.fortified is not None:
        left, lost, defended = result.deleted or [], draft.extras.losses(deleted), _defended(terms, result)
        draft.first_view = view = draft.add_view(
            deletion_view(terms, "Defended", defended, left, lost, fortified)
        )
        top.picks, top.value = (
            draft.picks(fortified, view),
            f"{defended} With none it goes to {terms.value(result.undefended_objective, result.objective)}.",
        )
        top.case = f"{spending(result)} {_threat(terms, result)}"
        top.figures = compared(
            key_figures(terms, deleted, lost, intact, result.objective or 0),
            key_figures(terms, unguarded, lost_anyway, intact, result.undefended_objective),
            "With no defence",
        )
        if (share := result.averted()) is not None:
            top.figures.append(KeyFigure(f"{share:.1%}", "of the worst case's damage is averted"))
        draft.shown += left
        _add_worst_cases(draft, result, open_view, view)
        if left:
            draft.add_losers("Who loses at worst, even with the defence", lost, view)
            draft.add_contributions(
                "What each adds to the worst case with the defence", left, result.contributions, view
            )
    if sweep:
        _add_defences(draft, sweep, result)
    draft.add_ranking(draft.extras.ranking(), case="With no defence.")
    notes = [note for step in sweep or [result] for note in step.notes]
    draft.add_question(_question(terms, result), list(dict.fromkeys(notes)))
    add_distances(draft, result, "Distances in the worst case with the defence")
    add_method(draft, result, with_progress=False)
    if draft.extras.has_still_map():
        draft.still = draw_deletion(result, draft.geometry, lost).figure.figure
    return draft


def spending(result: Fortification, what: str = "defence") -> str:
    return f"The {what} costs {amount(result.defence_cost)} of a budget of {amount(result.defence)}."


def answer_of(result: Fortification, terms: Terms) -> str:
    if result.fortified is None:
        return (
            "There is no such defence." if result.status == "infeasible" else "No defence was found in time."
        )
    return f"Protect {these(terms, result.fortified)}." if result.fortified else "Protect nothing."


def verdict_of(result: Fortification, terms: Terms) -> Verdict:
    if result.status == "infeasible":
        return Verdict(True, "Proven impossible", "No defence meets all the constraints.")
    if result.status == "optimal":
        detail = (
            f"No defence allowed leaves a milder worst case{wording.margin(terms.problem)}. Another may tie."
        )
        return Verdict(True, "Proven best", detail)
    text = f"{wording.stop_reason(result)} A better defence may exist"
    if result.bound is not None:
        text += f", but none holds the worst case to better than {amount(result.bound, result.objective)}"
    if result.fortified is not None and not result.worst_case_proven:
        limit = "" if result.worst_case_bound is None else f", to {amount(result.worst_case_bound)} at worst"
        text += f". Against this one, another set may do more damage{limit}"
    return Verdict(False, "Not proven", f"{text}.")


def _worst(result: Fortification) -> str:
    """It claims no worst case that is not proven."""
    return "the worst case" if result.worst_case_proven else "the worst case found"


def _defended(terms: Terms, result: Fortification) -> str:
    case = f"With the defence, in {_worst(result)}"
    return wording.value_sentence(terms, result.initial_objective, result.objective, case)


def _attack(terms: Terms) -> str:
    budget = terms.problem.budget or 0
    if terms.problem.compact.unit_costs:
        return f"up to {counted(math.floor(budget), terms.elements)}"
    return f"{terms.elements} that cost up to {amount(budget)}"


def _threat(terms: Terms, result: Fortification) -> str:
    return f"With it, and {_attack(terms)} {terms.verbs[2]}, in {_worst(result)}:"


def _question(terms: Terms, result: Fortification) -> str:
    return (
        f"Suppose that someone may {terms.verbs[0]} {_attack(terms)}, so as to {wording.aim(terms)} the "
        f"most. Which, costing up to {amount(result.defence)} to protect, should be made safe first?"
    )


def _add_worst_cases(draft: Draft, result: Fortification, undefended: int, defended: int) -> None:
    terms = draft.terms
    cases = ("With no defence", result.undefended_objective), ("With the defence", result.objective)
    table = [("Case", "Value"), *((name, amount(value)) for name, value in cases)]
    sets = [(undefended, result.undefended_deleted), (defended, result.deleted)]
    heading = f"What is {terms.verbs[2]} in {_worst(result)}"
    listing = listings.of_sets(draft.problem, table, [1], sets)
    draft.sections.append(Section("defence", heading, listing=listing, aside=_obvious(terms, result)))


def _obvious(terms: Terms, result: Fortification) -> str:
    """What protecting the undefended worst set would give; empty if that is not known."""
    obvious, value = result.baseline_fortified, result.baseline_objective
    if value is None or not obvious or (share := result.averted(value)) is None:
        return ""
    worst = result.undefended_deleted
    text = f"The obvious choice is to protect the {terms.chosen(worst)} of the worst case with no defence."
    if len(obvious) < len(worst):
        text += f" The budget covers {len(obvious)} of them: {set_text(obvious, terms.problem)}."
    text += f" That would avert {share:.1%} of the damage"
    if not math.isclose(value, result.objective or 0):
        return f"{text}."
    best = "the best defence" if result.status == "optimal" else "the best defence found"
    return (
        f"{text}, so here it is {'' if set(obvious) == set(result.fortified or ()) else 'as good as '}{best}."
    )


def _add_defences(draft: Draft, sweep: DefenceSweep, shown: Fortification) -> None:
    terms, views = draft.terms, []
    for step in sweep:
        name = f"Defence {amount(step.defence)}"
        caption = f"{name}. " + (
            "No defence was found." if step.fortified is None else _defended(terms, step)
        )
        is_shown = step is shown
        views.append(
            draft.first_view
            if is_shown
            else draft.add_case(name, caption, step.deleted or [], step.fortified or [])
        )
    aside = (
        f"The value is the {terms.value_name}, in the worst case. The obvious choice is to protect what "
        f"the worst case with no defence {terms.verbs[0]}s."
    )
    add_budgets(draft, sweep, views, aside)


def add_budgets(draft: Draft, sweep: DefenceSweep, views: list[int], aside: str) -> None:
    """The table of a sweep of defence budgets, each row with its view."""
    table = [("Defence budget", "Value", "Averted", "By the obvious choice", "Proof")]
    for step in sweep:
        values = step.objective, step.baseline_objective
        shares = [None if value is None else step.averted(value) for value in values]
        averted, obvious = ("" if share is None else f"{share:.1%}" for share in shares)
        table.append(
            (amount(step.defence), amount(step.objective), averted, obvious, listings.proof_text(step))
        )
    sets = zip(views, (step.fortified for step in sweep), strict=True)
    listing = listings.of_sets(draft.problem, table, range(4), sets)
    draft.sections.insert(0, Section("defences", "At each defence budget", listing=listing, aside=aside))
    draft.headline.case = f"This is at the largest budget. {draft.headline.case}"
