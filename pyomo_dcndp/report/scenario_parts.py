"""What a page shows of a problem's scenarios: a view of each, their table, and their losses."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..problem import Problem
from ..problem.restatement import without_scenarios
from ..result.naming import listing
from ..result.scenarios import ScenarioValue, UnderScenarios
from ..result.terms import Terms
from ..result.text import amount, capital, counted
from . import listings, wording
from .draft import Draft, Section
from .headline import KeyFigure, access_figures, who_text
from .listings import Listing, Target
from .node_losses import NodeLosses
from .plots.hazard import plot_losses
from .views import deletion_view, member_kind, show_losses

_MOST_SCENARIOS, _MOST_PLACES = 24, 3


class Shown(NamedTuple):
    """A scenario that has a view on the map."""

    value: ScenarioValue
    view: int
    lost: NodeLosses | None


class Outcomes:
    """The scenarios of one case, such as with a deletion. `name` tells it from the other case."""

    def __init__(self, problem: Problem, deleted: Sequence[Any] = (), name: str = "") -> None:
        self.problem, self.deleted, self.name = problem, list(deleted), name
        self.under = UnderScenarios(problem, problem.mask(deleted))
        self.scenarios, self.values = self.under.scenarios, self.under.values()
        self.is_yearly = any(self.scenarios.return_periods)
        self.expected = "expected yearly loss" if self.is_yearly else "expected loss"
        possible = [at for at, value in enumerate(self.values) if value.probability]
        self.worst = max(possible, key=lambda at: self.values[at].loss)

    def telling(self) -> list[int]:
        """The scenarios to show, in their order: all of them, or the worst and those that add most loss."""
        values = self.values
        order = sorted(
            range(len(values)), key=lambda at: (at != self.worst, -values[at].probability * values[at].loss)
        )
        return sorted(order[:_MOST_SCENARIOS])


def scenario_figures(terms: Terms, case: Outcomes) -> list[KeyFigure]:
    """Who is cut off on average, and in the scenario that loses most."""
    worst = case.values[case.worst]
    mean, lacking = case.under.expected_stranded, terms.left_without

    def figure(weight: float, when: str, note: str = "") -> KeyFigure:
        return KeyFigure(amount(weight), f"{who_text(terms, weight)} {when}", note)

    figures = [figure(mean, f"{lacking}, {'in an average year' if case.is_yearly else 'on average'}")]
    if worst.probability < 1:
        figures.append(
            figure(worst.stranded, f"{lacking} in {scenario_name(worst)}", "the scenario that loses most")
        )
    return figures


def scenario_name(value: ScenarioValue) -> str:
    """With its return period, which may be all the name that it has."""
    if not (years := value.return_period):
        return value.name
    if re.fullmatch(r"[\d.,]+( years?)?", value.name):
        return f"the {amount(years)}-year event"
    return f"{value.name} (once in {counted(years, 'years')})"


def add_views(
    draft: Draft, case: Outcomes, which: list[int], defended: Sequence[Any] = ()
) -> dict[int, Shown]:
    """The scenario that loses most is worked out first, in case there is no time for all."""
    deleted, terms = case.problem.mask(case.deleted), Terms(without_scenarios(case.problem), draft.units)
    order = sorted(which, key=lambda at: -case.values[at].loss)
    losses = {at: draft.extras.scenario_losses(case.problem, deleted, at, at == order[0]) for at in order}
    shown = {}
    for at in which:
        value, outcome, lost = case.values[at], case.scenarios[at], losses[at]
        name = ", ".join(filter(None, [scenario_name(value).removeprefix("the "), case.name]))
        gone = deleted if outcome.spared is None else deleted & ~outcome.spared
        view = deletion_view(
            terms, name, _caption(terms, name, case, value, lost), draft.problem.labels(gone), None, defended
        )
        view.failed_links, view.failed_nodes = (np.flatnonzero(mask).tolist() for mask in outcome[:2])
        view.defended_name, view.route = "Reinforced", []
        if lost is not None and terms.problem.objective != "path":
            show_losses(view, terms, gone, lost)
        shown[at] = Shown(value, draft.add_view(view), lost)
    return shown


def scenario_table(
    draft: Draft, case: Outcomes, shown: dict[int, Shown], other: Outcomes | None = None
) -> Section:
    """Under each scenario's figures is who is cut off. `other` is a case to set its losses beside."""
    terms, rows = draft.terms, []
    for at, (value, _, lost) in shown.items():
        losses = [each.values[at].loss for each in filter(None, [other, case])]
        figures = (
            f"{value.probability:.4g}",
            amount(len(value.failed)),
            *map(amount, losses),
            amount(value.stranded),
        )
        rows.append((scenario_name(value).removeprefix("the "), *figures, _cut_off_places(terms, lost)))
    losses_headings = [f"Loss {each.name}".strip() for each in filter(None, [other, case])]
    headings = (
        "Scenario",
        "Weight" if case.is_yearly else "Chance",
        "Failed",
        *losses_headings,
        listings.cut_off_heading(terms),
    )
    targets = [Target(one.view, member_kind(draft.problem), []) for one in shown.values()]
    table = Listing(headings, rows, range(1, len(headings)), 0, targets, len(case.values))
    aside = loss_meaning(draft)
    if other:
        aside += f" What fails, and who is cut off, are for the case “{case.name}”."
    if case.is_yearly:
        aside += " The weights turn return periods into a yearly mean, by the trapezoid rule."
    if len(shown) < len(case.values):
        aside += f" These {len(shown)} add most to the expected loss."
    return Section("scenarios", "In each scenario", listing=table, aside=aside)


def loss_meaning(draft: Draft) -> str:
    damage = wording.damage(Terms(without_scenarios(draft.problem), draft.units))
    return f"The loss is the {damage}, compared with the intact network."


def loss_chart(terms: Terms, *cases: Outcomes) -> Section:
    unit = terms.loss(2).partition(" ")[2]
    chart = plot_losses(
        {capital(case.name): case.values for case in cases}, f"Loss ({unit})" if unit else "Loss"
    )
    return Section(
        "curve", f"Loss against {'return period' if cases[0].is_yearly else 'chance'}", chart=chart
    )


def _caption(terms: Terms, name: str, case: Outcomes, value: ScenarioValue, lost: NodeLosses | None) -> str:
    text = f"{capital(name)}. "
    if lost is not None and lost.access:
        text += "".join(f"{figure.number} {figure.text}. " for figure in access_figures(terms, lost.access))
    return text + wording.value_sentence(terms, case.under.intact_objective, value.objective)


def _cut_off_places(terms: Terms, lost: NodeLosses | None) -> str:
    """Those with the most people first."""
    if lost is None or not lost.cut_off.any():
        return ""
    people = lost.access.people if lost.access else np.ones(len(lost.cut_off))
    nodes = listings.by_place(terms, lost.cut_off)
    places = sorted(nodes, key=lambda place: -people[nodes[place]].sum())
    more = f" and {len(places) - _MOST_PLACES:,} more" * (len(places) > _MOST_PLACES)
    return f"Cut off: {listing(places[:_MOST_PLACES])}{more}"
