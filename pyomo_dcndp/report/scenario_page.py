"""The pages of `evaluate` and `solve` for a problem with scenarios."""

from ..result import Evaluation, Result, problem_and_mask
from ..result.scenarios import risk_text
from ..result.text import counted
from . import wording
from .deletion_page import add_alternatives, add_method, answer_of, verdict_of
from .draft import Draft
from .headline import Headline, Verdict, compared, with_samples
from .scenario_parts import (
    Outcomes,
    add_views,
    loss_chart,
    loss_meaning,
    scenario_figures,
    scenario_name,
    scenario_table,
)
from .views import marked_view


def scenario_page(result: Result | Evaluation) -> Draft:
    problem, chosen = problem_and_mask(result)[0], result.deleted or []
    draft = Draft(problem, result.units)
    terms, done = draft.terms, draft.terms.verbs[2]
    alone = Outcomes(problem, name=f"with nothing {done}" * bool(chosen))
    case = Outcomes(problem, chosen, f"with these {done}") if chosen else alone
    draft.title = result.title or (draft.title if chosen else "What the scenarios cost")
    intact = draft.add_view(marked_view(terms, "Intact", "Nothing has failed.", chosen))
    shown = add_views(draft, case, case.telling())
    draft.first_view = shown[case.worst].view

    draft.headline = top = _headline(draft, result, case)
    if chosen:
        top.picks = draft.picks(chosen, intact)
        top.case = "With what fails in the scenarios besides:"
        top.figures = (
            compared(top.figures[:1], scenario_figures(terms, alone), f"With nothing {done}")
            + top.figures[1:]
        )
    draft.sections.append(scenario_table(draft, case, shown, alone if chosen else None))
    if len(case.values) > 1:
        draft.sections.append(loss_chart(terms, *[alone] * bool(chosen), case))
    if lost := shown[case.worst].lost:
        draft.add_losers(f"Who loses in {scenario_name(case.values[case.worst])}", lost, draft.first_view)
    if result.contributions:
        draft.add_contributions("What each contributes", chosen, result.contributions, intact)
    risk = ("Scenarios", risk_text(case.scenarios, case.under.for_owner))
    if isinstance(result, Result):
        add_alternatives(draft, result)
        draft.add_question(
            f"{wording.question(terms)} They are chosen before the scenario is known.", result.notes, risk
        )
        add_method(draft, result)
    else:
        draft.add_question("What is lost in each scenario, and on average?", problem.notes, risk)
    return draft


def _headline(draft: Draft, result: Result | Evaluation, case: Outcomes) -> Headline:
    terms = draft.terms
    answer, verdict = answer_of(result, terms), verdict_of(result, terms)
    if isinstance(result, Evaluation):
        verdict = Verdict(
            True, "Exact", f"Each of the {counted(len(case.values), 'scenarios')} was worked out in full."
        )
        if not result.deleted and not any(value.failed for value in case.values):
            reason = "The notes at the foot of this page say more." * bool(draft.problem.notes)
            return Headline("Nothing fails in any scenario.", verdict, case=reason)
        if not result.deleted:
            answer = f"The {case.expected} is {terms.loss(case.under.expected_loss)}."
    top = Headline(answer, with_samples(verdict, result.estimate, len(case.values)))
    if isinstance(result, Evaluation) and terms.problem.objective != "pairs":
        top.case = loss_meaning(draft)
    if result.deleted is not None:
        top.figures = scenario_figures(terms, case)
        top.value = wording.value_sentence(terms, result.initial_objective, result.objective)
        if not result.deleted and not case.under.for_owner:
            intact = terms.value(case.under.intact_objective)
            top.value = (
                f"The {terms.value_name} is {terms.value(result.objective)}, and {intact} if nothing fails."
            )
    return top
