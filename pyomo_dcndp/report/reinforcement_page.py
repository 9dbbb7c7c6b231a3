"""The page of `fortify` with no attacker: what to reinforce against the scenarios."""

from ..result import problem_and_mask, set_text
from ..result.fortification import DefenceSweep, Fortification
from ..result.reinforcement import Reinforcement
from ..result.scenarios import risk_text
from ..result.terms import Terms
from ..result.text import amount
from . import wording
from .defence_page import add_budgets, spending
from .deletion_page import add_method
from .draft import Draft
from .headline import Headline, KeyFigure, Verdict, compared, these, with_samples
from .scenario_parts import (
    Outcomes,
    add_views,
    loss_chart,
    scenario_figures,
    scenario_name,
    scenario_table,
)
from .views import marked_view

_OBVIOUS = "The obvious choice is to reinforce those that avert most alone, for their cost"


def reinforcement_page(result: Reinforcement, sweep: DefenceSweep | None = None) -> Draft:
    reinforced, fortified = problem_and_mask(result)[0], result.fortified or []
    problem = result.problem or reinforced
    draft = Draft(problem, result.units)
    terms, before = draft.terms, Outcomes(problem, name="as it is")
    after = Outcomes(reinforced, name="reinforced")
    draft.title = result.title or "What to reinforce"

    plan_view, which = _add_plan(draft, "The plan", result), before.telling()
    add_views(draft, before, which)
    shown = add_views(draft, after, which, fortified)
    first = max(which, key=lambda at: (_gain(before, after, at), before.values[at].loss))
    draft.first_view = shown[first].view

    answer = f"Reinforce {these(terms, fortified)}." if fortified else "Reinforce nothing."
    draft.headline = top = Headline(
        answer, with_samples(_verdict(result, terms), result.estimate, len(after.values))
    )
    top.picks, top.case = draft.picks(fortified, plan_view), spending(result, "plan")
    top.figures = compared(_figures(terms, after), _figures(terms, before), "With nothing reinforced")
    if (share := result.averted()) is not None:
        top.figures.append(KeyFigure(f"{share:.1%}", "of the damage is averted"))
    top.value = (
        f"The {terms.value_name} is {terms.value(result.objective)} with these reinforced, "
        f"{terms.value(result.undefended_objective)} with none, and {terms.value(result.initial_objective)} "
        "if nothing fails."
    )

    draft.sections += [scenario_table(draft, after, shown, before), loss_chart(terms, before, after)]
    draft.sections[0].aside += _obvious(result, terms)
    if lost := shown[first].lost:
        heading = f"Who still loses in {scenario_name(before.values[first])}"
        draft.add_losers(heading, lost, draft.first_view)
    if sweep:
        views = [_add_plan(draft, f"The plan for a budget of {amount(step.defence)}", step) for step in sweep]
        add_budgets(draft, sweep, views, f"The value is the {terms.value_name}. {_OBVIOUS}.")
    question = (
        f"Which {terms.elements}, costing up to {amount(result.defence)}, should be made unable to fail?"
    )
    draft.add_question(question, result.notes, ("Scenarios", risk_text(before.scenarios, True)))
    add_method(draft, result, with_progress=False)
    return draft


def _add_plan(draft: Draft, name: str, result: Fortification) -> int:
    view = marked_view(draft.terms, name, f"{name}, on the intact network.", [], result.fortified or [])
    view.defended_name = "Reinforced"
    return draft.add_view(view)


def _gain(before: Outcomes, after: Outcomes, at: int) -> float:
    """What the plan takes off the expected loss in one scenario."""
    return before.values[at].probability * (before.values[at].loss - after.values[at].loss)


def _figures(terms: Terms, case: Outcomes) -> list[KeyFigure]:
    """The loss is a figure of its own, unless it is just the number of those who are cut off."""
    stranded = scenario_figures(terms, case)[:1]
    if terms.problem.objective == "pairs":
        return stranded
    number, _, unit = terms.loss(case.under.expected_loss).partition(" ")
    return [*stranded, KeyFigure(number, f"{unit} of {case.expected}" if unit else f"is the {case.expected}")]


def _verdict(result: Reinforcement, terms: Terms) -> Verdict:
    if result.status == "optimal":
        detail = (
            f"No other plan within the budget averts more{wording.margin(terms.problem)}. Another may tie."
        )
        return Verdict(True, "Proven best", detail)
    text = f"{wording.stop_reason(result)} A better plan may exist"
    if result.bound is not None and (most := result.averted(result.bound)) is not None:
        text += f", but none averts more than {most:.1%}"
    return Verdict(False, "Not proven", f"{text}.")


def _obvious(result: Reinforcement, terms: Terms) -> str:
    share = None if result.baseline_objective is None else result.averted(result.baseline_objective)
    if share is None or not result.baseline_fortified:
        return ""
    return f" {_OBVIOUS}: {set_text(result.baseline_fortified, terms.problem)}. That would avert {share:.1%}."
