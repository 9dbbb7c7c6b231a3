"""A page in the making: the views of its map and its sections, with the parts that several kinds share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure

from ..problem import Problem
from ..result import Contribution, element_text, set_text
from ..result.naming import naming
from ..result.ranking import Ranking
from ..result.terms import Terms
from ..result.text import capital
from . import listings, wording
from .extras import Extras
from .headline import Headline, Pick, Verdict
from .listings import Listing
from .node_losses import NodeLosses
from .plots.geometry import Geometry
from .views import View, deletion_view, ranking_view

SECONDS_PER_TABLE = 30  # Should an estimate be far out. It leaves time to compile.
MOST_ROWS = 100


@dataclass
class Section:
    """Its parts are shown in this order."""

    name: str  # Its id in the page.
    heading: str
    text: str = ""
    verdict: Verdict | None = None
    facts: Sequence[tuple[str, str]] = ()
    chart: Figure | None = None
    listing: Listing | None = None
    aside: str = ""


def left_out(way_out: str) -> str:
    return f"Left out, as it takes long on this network; {way_out}."


class Draft:
    """`sections` stand beside the map, and `details` below it."""

    headline: Headline

    def __init__(self, problem: Problem, units: str | None) -> None:
        self.problem, self.terms, self.geometry = problem, Terms(problem, units), Geometry(problem)
        self.units = units
        self.extras = Extras(problem, not self.geometry.is_map, SECONDS_PER_TABLE)
        self.title = f"Critical {self.terms.members}"
        self.views: list[View] = []
        self.first_view = 0
        self.sections: list[Section] = []
        self.details: list[Section] = []
        self.still: Figure | None = None  # It stands in for the map where scripts are off.
        self.shown: list[Any] = []  # The elements that the map should show, if they have a place.

    def add_view(self, view: View) -> int:
        self.views.append(view)
        return len(self.views) - 1

    def add_case(self, name: str, caption: str, chosen: list[Any], defended: Sequence[Any] = ()) -> int:
        """A view for a table's row. Its nodes' losses are shown if there is time to work them out."""
        lost = self.extras.further_losses(self.problem.mask(chosen))
        return self.add_view(deletion_view(self.terms, name, caption, chosen, lost, defended))

    def picks(self, elements: list[Any], view: int) -> list[Pick]:
        problem = self.problem
        self.shown += elements
        return [
            Pick(element_text(one, problem), self._place(one), listings.target(problem, view, [one]))
            for one in elements
        ]

    def add_contributions(
        self, heading: str, chosen: list[Any], known: list[Contribution] | None, view: int
    ) -> None:
        terms, section = self.terms, Section("contributions", heading)
        if parts := known or self.extras.contributions(self.problem.mask(chosen)):
            section.listing = listings.contributions(terms, parts, view)
            section.aside = (
                f"Damage is the {wording.damage(terms)}. Damage alone is that of "
                f"{terms.verbs[1]} only this one. Undone if put back is how much less the others do without "
                "it. The columns need not add up."
            )
        else:
            section.text = f"{capital(terms.verbs[2])}: {set_text(chosen, self.problem)}"
            section.aside = left_out("--explain works out what each contributes")
        self.sections.append(section)

    def add_losers(self, heading: str, lost: NodeLosses, view: int) -> None:
        terms, section = self.terms, Section("losers", heading)
        if lost.access:
            section.listing = listings.places(terms, lost.access, MOST_ROWS, view)
        elif lost.exact:
            section.listing = listings.losers(terms, lost.exact, MOST_ROWS, view)
            section.aside = (
                f"Each {terms.metadata.node_word}'s own part of the {terms.value_name}. "
                "A pair counts at both of its ends."
            )
        else:
            section.aside = left_out("dcndp.losses works it out, and the map shows an estimate")
        if section.listing is None or section.listing.rows:
            self.sections.append(section)

    def add_ranking(self, ranking: Ranking | None, most: int = MOST_ROWS, case: str = "") -> None:
        """`case` is a sentence that says what else holds, such as `With no defence.`"""
        terms = self.terms
        section = Section("ranking", f"The {terms.elements} that matter most alone")
        if ranking is None:
            section.aside = left_out("dcndp rank works it out")
        else:
            view = self.add_view(ranking_view(terms, ranking, case))
            section.listing = listings.ranking(terms, ranking, most, view)
            fields = ["damage", *["averted"] * bool(self.problem.parts.scenarios)]
            section.aside = " ".join([case, *(f"{capital(wording.ranked_by(terms, by))}." for by in fields)])
        self.sections.append(section)

    def add_question(self, question: str, notes: Sequence[str], *more: tuple[str, str]) -> None:
        facts = [*wording.assumptions(self.terms), *more, *(("Note", note) for note in notes)]
        self.details.append(Section("question", "The question", question, facts=facts))

    def _place(self, element: Any) -> str:
        """A link that goes by an id, such as a pipe, is placed by its ends."""
        names = naming(self.problem)
        at = names.member(element)
        if at is None or self.problem.delete == "nodes" or names.streets.road(at):
            return ""
        tail, head = map(names.node, names.roads.ends(at))
        if f"({tail}, {head}" in names.edge(at):
            return ""
        is_one_way = self.problem.directed and not names.roads.is_two_way(at)
        return f"from {tail} to {head}" if is_one_way else f"between {tail} and {head}"
