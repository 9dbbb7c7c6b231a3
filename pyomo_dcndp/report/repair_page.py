"""The page of `repair`: the order of the work, and how the loss falls as it is done."""

import dataclasses

from ..errors import InputError
from ..problem import Problem
from ..problem.restatement import without_scenarios
from ..result.repair import Repair
from ..result.terms import Terms
from ..result.text import amount, counted
from . import listings, wording
from .draft import Draft, Section
from .headline import Headline, KeyFigure, Pick, Verdict, access_figures
from .listings import Listing, Target
from .plots.recovery import plot_recovery
from .scenario_parts import Outcomes, add_views, loss_meaning, scenario_name
from .views import MOST_LABELS, deletion_view, member_kind

_BEFORE = "Before any repair"


def repair_page(result: Repair) -> Draft:
    if result.problem is None:
        raise InputError("This answer does not hold its problem. Give what dcndp.repair returns.")
    problem, steps = result.problem, result.steps
    draft, terms = Draft(problem, result.units), Terms(without_scenarios(problem), result.units)
    draft.title = result.title or "What to repair first"
    value = wording.value_sentence(terms, result.initial_objective, result.failed_objective, _BEFORE)
    if problem.parts.scenarios:
        at = problem.parts.scenarios.names.index(str(result.scenario))
        shown = add_views(draft, Outcomes(problem, name=_BEFORE.lower()), [at])[at]
        lost, case = shown.lost, f"In {scenario_name(shown.value)}:"
    else:
        lost, case = draft.extras.losses(problem.mask(result.order)), ""
        draft.add_view(deletion_view(terms, _BEFORE, value, result.order, lost))
    targets = _targets(problem, result)
    names = [f"{place}. {step.name}" for place, step in enumerate(steps, 1)]
    own = [(at, aim.members) for at, aim in enumerate(targets, 1) if aim.kind == member_kind(problem)]
    draft.views[0].labels = [(str(at), members) for at, members in own[:MOST_LABELS]]

    answer = "Reopen these in this order." if steps else "Nothing has failed."
    draft.headline = top = Headline(answer, _verdict(result), case=case, value=value)
    top.picks = [
        Pick(name, f"open at time {amount(step.end)}", target)
        for name, step, target in zip(names, steps, targets, strict=True)
    ]
    if lost and lost.access:
        first = access_figures(terms, lost.access)[0]
        top.figures.append(first._replace(text=f"{first.text} {_BEFORE.lower()}"))
    top.figures += _figures(result, terms)

    chart = plot_recovery(dataclasses.replace(result, title=None))
    rows = [
        (amount(place), step.name, amount(step.end), amount(step.loss)) for place, step in enumerate(steps, 1)
    ]
    table = Listing(
        ("Order", "Reopen", "Open at time", "Loss from then"), rows, (0, 2, 3), 1, targets, len(rows)
    )
    draft.sections += [Section("curve", "The recovery", chart=chart)]
    draft.sections += [
        Section("order", "The order of work", listing=table, aside=loss_meaning(draft))
    ] * bool(steps)
    if lost and steps:
        draft.add_losers(f"Who loses {_BEFORE.lower()}", lost, 0)
    question = f"In which order should one crew do {counted(len(steps), 'jobs')}, so that the least is lost?"
    draft.add_question(question, result.notes)
    return draft


def _targets(problem: Problem, result: Repair) -> list[Target]:
    """In a scenario, nodes may fail in a question about links, and links in one about nodes."""
    graph, own, targets = problem.parts.graph, set(problem.elements), []
    for element in result.order:
        if element in own:
            targets.append(listings.target(problem, 0, [element]))
        elif problem.delete == "edges":
            targets.append(Target(0, "node", [problem.nodes.index(element)]))
        else:
            targets.append(Target(0, "link", [graph.edge_position(element, "the order")]))
    return targets


def _figures(result: Repair, terms: Terms) -> list[KeyFigure]:
    time, unit = result.recovered_at, terms.loss(2).partition(" ")[2] or "the loss"
    if all(step.end - step.start == 1 for step in result.steps):
        text = "repair ends the loss" if time == 1 else "repairs end the loss"
        recovery = KeyFigure(amount(time), text, "each takes 1 unit of time")
    else:
        recovery = KeyFigure(
            amount(time), "is the time at which the loss ends", "in the unit of the repair times"
        )
    return [recovery, KeyFigure(amount(result.total_loss), "is the total loss", f"{unit} × time, up to then")]


def _verdict(result: Repair) -> Verdict:
    if result.status == "optimal":
        return Verdict(True, "Proven best", "No other order loses less in all. Another may tie.")
    least = amount(result.bound, result.total_loss)
    return Verdict(False, "Not proven", f"A better order may exist, but none loses less than {least} in all.")
