"""The page's first screen: what to do, what comes of it in the user's units, and whether that is proven."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ..graph.compiled.jit import Array
from ..problem.scenarios.estimate import Estimate
from ..result.access import Access
from ..result.scenarios import estimate_text
from ..result.stranding import Stranding, detour_text, reach_text, stranding
from ..result.terms import Terms
from ..result.text import amount, change_text, counted, one, roughly, singular
from ..result.units import in_full
from .listings import Target
from .node_losses import NodeLosses


class Pick(NamedTuple):
    """An element that the answer names."""

    name: str
    place: str  # Where it is, if its name does not say.
    target: Target


class KeyFigure(NamedTuple):
    number: str
    text: str  # It reads on from the number.
    note: str = ""
    other: str = ""  # The same in another case.


class Verdict(NamedTuple):
    is_proven: bool
    word: str
    detail: str


@dataclass
class Headline:
    answer: str
    verdict: Verdict
    picks: list[Pick] = field(default_factory=list)
    case: str = ""  # What the figures are about, if that is not plain.
    figures: list[KeyFigure] = field(default_factory=list)
    value: str = ""  # What becomes of the objective.


def with_samples(verdict: Verdict, estimate: Estimate | None, count: int) -> Verdict:
    """What holds for so many samples need not hold for the chances that they were drawn from."""
    if estimate is None:
        return verdict
    word = f"{verdict.word} on {counted(count, 'samples')}" if verdict.is_proven else verdict.word
    return Verdict(False, word, f"{verdict.detail} The value is {estimate_text(estimate)}.")


def these(terms: Terms, elements: list[object]) -> str:
    """As in `this road` and `these 3 roads`."""
    chosen = terms.chosen(elements)
    return f"this {chosen.removeprefix('1 ')}" if len(elements) == 1 else f"these {chosen}"


def key_figures(
    terms: Terms, deleted: Array, lost: NodeLosses, before: float, after: float
) -> list[KeyFigure]:
    """What a deletion does, whose objective goes from `before` to `after`."""
    if lost.access:
        return access_figures(terms, lost.access)
    change = KeyFigure(change_text(after, before) or amount(after), f"in the {terms.value_name}")
    if terms.problem.objective == "path" or terms.problem.parts.scenarios:
        return [change]
    figures = _pair_figures(terms, stranding(terms.problem, deleted, lost.exact))
    return figures if terms.problem.objective == "pairs" or len(figures) > 1 else [*figures, change]


def compared(figures: list[KeyFigure], others: list[KeyFigure], case: str) -> list[KeyFigure]:
    """Each figure with the same one in another case, which is named."""
    return [
        figure._replace(other=f"{case}: {other.number}{f' {other.text}' * (other.text != figure.text)}")
        for figure, other in zip(figures, others, strict=False)
    ]


def access_figures(terms: Terms, found: Access) -> list[KeyFigure]:
    """Who loses every facility, and who goes further to one."""
    stranded, isolated, served = map(found.weight, (found.stranded, found.isolated, found.served))
    if not terms.is_count:
        loses = f"can no longer be supplied from {one(terms.facility)}"
    elif isolated == stranded and (stranded or not terms.within):
        loses = f"{_verb(stranded, 'loses', 'lose')} all access to {one(terms.facility)}"
    else:
        loses = f"no longer {_verb(stranded, 'has', 'have')} {one(terms.facility)}"
    reach = reach_text(terms, found) if isolated < stranded or not stranded else ""
    note = f"{_share(stranded, served)} the {amount(served)} served before{terms.within}"
    note += f"; {amount(isolated)} {_verb(isolated, 'has', 'have')} no route at all" * (
        0 < isolated < stranded
    )
    if unserved := found.weight(~found.served):
        note += f"; {amount(unserved)} more had none"
    figures = [KeyFigure(amount(stranded), f"{who_text(terms, stranded)} {loses}{reach}", note)]
    if terms.minds_detours:
        delayed = found.weight(found.detours > 0)
        longer = _verb(delayed, "is delayed", "are delayed") if terms.in_time else "must take a longer route"
        note = detour_text(terms, found) if delayed else ""
        figures.append(KeyFigure(amount(delayed), f"{who_text(terms, delayed)} {longer}", note))
    return figures


def _pair_figures(terms: Terms, found: Stranding) -> list[KeyFigure]:
    problem, weight = terms.problem, found.weight
    who = who_text(terms, weight)
    apart = f"{_verb(weight, 'is', 'are')} no longer connected{terms.within}"
    figures = [
        KeyFigure(
            amount(weight),
            f"{who} {apart}",
            f"{_share(weight, found.within_reach)} {amount(found.within_reach)}",
        )
    ]
    if problem.penalty is not None and found.detoured_damage is not None:
        mean = roughly(found.detoured_damage / (found.within_reach - weight or 1))
        unit = counted(mean, terms.distance_unit or "units of length").partition(" ")[2]
        figures.append(
            KeyFigure(amount(mean), f"{unit} added to the average route", "among those that remain")
        )
    return figures


def who_text(terms: Terms, weight: float) -> str:
    """What is counted, to stand after its number."""
    return in_full(singular(terms.who) if weight == 1 else terms.who) + f" of {terms.nodes}" * (
        terms.who == "pairs"
    )


def _verb(count: float, for_one: str, for_others: str) -> str:
    return for_one if count == 1 else for_others


def _share(part: float, whole: float) -> str:
    """To stand before the whole, as in `12.5% of`."""
    return f"{change_text(whole + part, whole).lstrip('+')} of" if part else "of"
