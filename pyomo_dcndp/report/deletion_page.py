"""The pages of `solve`, `evaluate`, `sweep` and `rank`."""

import dataclasses
from typing import TypeVar

from ..analysis.baselines import RANDOM_DRAWS
from ..result import Evaluation, Result, problem_and_mask
from ..result.ranking import Ranking
from ..result.sweeps import Sweep
from ..result.terms import Terms
from ..result.text import amount, capital, change_text, counted
from . import listings, plots, wording
from .draft import MOST_ROWS, Draft, Section, left_out
from .headline import Headline, KeyFigure, Verdict, key_figures, these, with_samples
from .plots.network import draw_deletion, draw_ranking
from .views import deletion_view, marked_view

_Answer = TypeVar("_Answer", bound=Result | Evaluation)
_MOST_RANKS = 1000
_RULES = "Against the rules of thumb"
_ABOUT_RULES = (
    "A rule of thumb takes whatever has the most links (degree), or lies on the most shortest paths "
    "(betweenness), for its cost; recomputed, it ranks again after each choice. Random is the mean of "
    f"{RANDOM_DRAWS} draws."
)
OWN_SET = Verdict(
    True, "Exact", "These are the figures for the set that you gave. No search was made for a worse."
)


def result_page(result: Result | Evaluation) -> Draft:
    draft = _answer_draft(result, "After")
    if isinstance(result, Evaluation):
        draft.add_ranking(draft.extras.ranking())
        draft.add_question(
            f"What if {draft.terms.chosen(result.deleted)} were {draft.terms.verbs[2]}?", draft.problem.notes
        )
    else:
        add_alternatives(draft, result)
        draft.add_ranking(draft.extras.ranking())
        own_model = " It was solved as your own model, which may change the constraints or the aim."
        draft.add_question(wording.question(draft.terms) + own_model * bool(result.solved_as), result.notes)
        _add_rules(draft, result)
    add_distances(draft, result, "Distances")
    if isinstance(result, Result):
        add_method(draft, result)
    return draft


def sweep_page(sweep: Sweep) -> Draft:
    """The largest budget is told in full, and each of the others has its row and its view."""
    last = max(sweep, key=lambda step: step.budget)
    draft = _answer_draft(last, f"Budget {amount(last.budget)}")
    terms, proven = draft.terms, sum(step.status == "optimal" for step in sweep)
    draft.headline.case = f"This is at the largest budget, {amount(last.budget)}. The others follow."
    rows, sets = [("Budget", "Value", "Change", "Proof")], []
    for step in sweep:
        name = f"Budget {amount(step.budget)}"
        caption = f"{name}. {after_caption(terms, step)}"
        sets.append(
            (
                draft.first_view if step is last else draft.add_case(name, caption, step.deleted or []),
                step.deleted,
            )
        )
        change = change_text(step.objective, step.initial_objective)
        rows.append((amount(step.budget), amount(step.objective), change, listings.proof_text(step)))
    section = Section("budgets", "At each budget", chart=plots.plot_sweep(Sweep(map(untitled, sweep))))
    section.listing, section.aside = (
        listings.of_sets(draft.problem, rows, range(3), sets),
        f"The value is the {terms.value_name}.",
    )
    if (scenarios := draft.problem.parts.scenarios) and scenarios.sampling:
        draft.headline.verdict = with_samples(draft.headline.verdict, last.estimate, len(scenarios))
    if proven < len(sweep):
        detail = f"{proven} of {len(sweep)} answers are proven best. At the others a better set may exist."
        section.verdict = Verdict(False, "Not all proven", detail)
    draft.sections.insert(0, section)
    draft.add_ranking(draft.extras.ranking())
    draft.add_question(
        f"For each budget, which {terms.elements} {wording.aim(terms)} the most?", sweep.notes()
    )
    if table := sweep.baseline_table():
        draft.details.append(Section("rules", _RULES, listing=listings.by_budget(table), aside=_ABOUT_RULES))
    add_distances(draft, last, f"Distances at budget {amount(last.budget)}")
    add_method(draft, last)
    return draft


def ranking_page(ranking: Ranking) -> Draft:
    draft = Draft(ranking.problem, ranking.units)
    terms, problem = draft.terms, draft.problem
    draft.title = ranking.title or f"{capital(terms.elements)} ranked by what each does alone"
    draft.add_ranking(ranking, _MOST_RANKS)
    verdict = Verdict(
        True, "Exact, for one at a time", "The worst set of several need not be the top of this list."
    )
    draft.headline = top = Headline(
        f"Nothing that may be {terms.verbs[2]} does any harm on its own.", verdict
    )
    if ranking.by == "averted":
        top.answer = "Reinforcing any one alone averts nothing."
        top.verdict = verdict._replace(detail="The best plan for several need not be the top of this list.")
        if ranking and (averted := ranking[0].averted):
            best = [ranking[0].element]
            top.answer, top.picks = (
                f"On its own, reinforcing {these(terms, best)} averts most.",
                draft.picks(best, 0),
            )
            top.figures = [KeyFigure(amount(averted), f"better, in the {terms.value_name}")]
    elif ranking and ranking[0].damage:
        worst, values = [ranking[0].element], (ranking.initial_objective, ranking[0].objective)
        ties, deleted = sum(entry.rank == 1 for entry in ranking) - 1, problem.mask(worst)
        top.answer = f"On its own, {terms.verbs[1]} {these(terms, worst)} does the most harm."
        top.case = f"It ties with {counted(ties, 'others')}." if ties else ""
        top.picks, top.value = draft.picks(worst, 0), wording.value_sentence(terms, *values)
        top.figures = key_figures(terms, deleted, draft.extras.losses(deleted), *values)
    if (scenarios := problem.parts.scenarios) and scenarios.sampling:
        top.verdict = top.verdict._replace(is_proven=False, word=f"From {counted(len(scenarios), 'samples')}")
    draft.shown = [entry.element for entry in ranking[:MOST_ROWS]]
    draft.add_question(
        f"Which {terms.elements}, each on its own, {wording.aim(terms)} the most?", problem.notes
    )
    draft.still = (
        draw_ranking(ranking, draft.geometry).figure.figure if draft.extras.has_still_map() else None
    )
    return draft


def intact_caption(terms: Terms, result: Result | Evaluation) -> str:
    return f"Intact, the {terms.value_name} is {terms.value(result.initial_objective)}."


def after_caption(terms: Terms, result: Result | Evaluation) -> str:
    if result.deleted is None:
        return "No set was found."
    case = f"With {terms.chosen(result.deleted)} {terms.verbs[2]}"
    return wording.value_sentence(terms, result.initial_objective, result.objective, case)


def untitled(result: _Answer) -> _Answer:
    """For a chart, which need not repeat the page's title."""
    return dataclasses.replace(result, title=None)


def add_distances(draft: Draft, result: Result | Evaluation, heading: str) -> None:
    if draft.problem.parts.scenarios:
        return
    if draft.extras.has_distance_plot():
        draft.details.append(Section("distances", heading, chart=plots.plot_distances(untitled(result))))
    else:
        draft.details.append(Section("distances", heading, aside=left_out("--plot-distances draws it")))


def add_method(draft: Draft, result: Result, with_progress: bool = True) -> None:
    facts = [line for line in result.summary() if line[0] in ("Status", "Optimised", "Bound", "Method")]
    chart = plots.plot_progress(untitled(result)) if result.history and with_progress else None
    draft.details.append(Section("method", "How it was found", facts=facts, chart=chart))


def verdict_of(result: Result | Evaluation, terms: Terms) -> Verdict:
    if isinstance(result, Evaluation):
        return OWN_SET
    return Verdict(result.status in ("optimal", "infeasible"), *wording.proof(result, terms.problem))


def answer_of(result: Result | Evaluation, terms: Terms) -> str:
    """It calls a set the worst only if that is proven."""
    chosen, (verb, doing, done) = result.deleted, terms.verbs
    if isinstance(result, Evaluation):
        return f"What if {these(terms, result.deleted)} were {done}?" if chosen else f"With nothing {done}"
    if chosen is None:
        return "There is no such set." if result.status == "infeasible" else "No set was found in time."
    if not chosen:
        return f"{capital(verb)} nothing."
    if result.solved_as:
        return f"Your model {verb}s {these(terms, chosen)}."
    found = "" if result.status == "optimal" else " that was found"
    if terms.problem.compact.max_total is not None:
        return f"{capital(doing)} {these(terms, chosen)} is the cheapest way{found} to meet the target."
    return f"{capital(doing)} {these(terms, chosen)} does the most harm{found}."


def _answer_draft(result: Result | Evaluation, view_name: str) -> Draft:
    problem, deleted = problem_and_mask(result)
    draft, chosen = Draft(problem, result.units), result.deleted or []
    terms, before, after = draft.terms, result.initial_objective or 0, result.objective or 0
    draft.title = result.title or draft.title
    draft.headline = top = Headline(answer_of(result, terms), verdict_of(result, terms))
    draft.add_view(marked_view(terms, "Before", intact_caption(terms, result), chosen))
    if result.deleted is not None:
        top.value = wording.value_sentence(terms, before, after)
    lost = draft.extras.losses(deleted) if chosen else None
    if lost is not None:
        view = draft.add_view(deletion_view(terms, view_name, after_caption(terms, result), chosen, lost))
        draft.first_view, top.picks = view, draft.picks(chosen, view)
        top.figures = key_figures(terms, deleted, lost, before, after)
        top.value += "" if problem.compact.unit_costs else f" The cost is {amount(result.cost)}."
        draft.add_losers("Who loses", lost, view)
        draft.add_contributions("What each contributes", chosen, result.contributions, view)
    if draft.extras.has_still_map():
        draft.still = draw_deletion(result, draft.geometry, lost).figure.figure
    return draft


def add_alternatives(draft: Draft, result: Result) -> None:
    if not (others := result.alternatives):
        return
    views = []
    for number, other in enumerate(others, 1):
        name = f"Alternative {number}"
        caption = wording.value_sentence(
            draft.terms, result.initial_objective, other.objective, f"With {name.lower()}"
        )
        views.append(draft.add_case(name, caption, other.deleted))
    aside = "Each needs all of its elements, and is no part of the answer or of a better set here."
    listing = listings.alternatives(draft.terms, others, views)
    draft.sections.append(
        Section("alternatives", "The next-best different sets", listing=listing, aside=aside)
    )


def _add_rules(draft: Draft, result: Result) -> None:
    if not result.deleted:
        return
    budget = draft.problem.budget
    budget = result.cost if budget is None or result.solved_as else budget
    section = Section("rules", _RULES, aside=left_out("dcndp sweep works it out"))
    if found := draft.extras.rules(budget):
        section.listing = listings.rules(result, budget, found[0])
        section.aside = " ".join([f"The value is the {draft.terms.value_name}.", _ABOUT_RULES, *found[1]])
    draft.details.append(section)
