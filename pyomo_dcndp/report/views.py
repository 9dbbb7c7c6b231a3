"""The views of the page's map. Each has its marks, its colours, and its words for what is pointed at."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.colors import Colormap, to_hex

from ..graph.compiled.jit import Array
from ..problem import Problem
from ..problem.impact import Loss
from ..problem.views import affected
from ..result.access import Access
from ..result.naming import naming
from ..result.ranking import Ranking
from ..result.terms import Terms
from ..result.text import amount, capital, change_text, counted, label_text, roughly
from .marks import coloured_nodes, route
from .node_losses import NodeLosses
from .plots.network import DAMAGE_COLOURS, LOSS_COLOURS
from .wording import cut_off_legend, loss_legend, ranked_by

_SHADES, MOST_LABELS, _RANKS_LABELLED = 24, 30, 5


@dataclass
class View:
    """Nodes and links are given by position. A *member* is whichever of the two is deleted."""

    name: str
    caption: str
    chosen: list[int] = field(default_factory=list)  # Members.
    chosen_name: str = ""
    has_arrows: bool = False  # Whether a chosen link is chosen in one direction only.
    applied: bool = False  # Whether the chosen are drawn as gone, or delayed.
    defended: list[int] = field(default_factory=list)
    defended_name: str = "Protected"
    failed_links: list[int] = field(default_factory=list)  # In a scenario.
    failed_nodes: list[int] = field(default_factory=list)
    route: list[int] = field(default_factory=list)
    labels: list[tuple[str, list[int]]] = field(default_factory=list)
    cut_off: list[int] = field(default_factory=list)  # Nodes.
    cut_off_name: str = ""
    scale: dict[str, Any] | None = None
    noted: str = "node"  # What the notes are about: node or link.
    notes: dict[int, str] = field(default_factory=dict)


def members(problem: Problem, elements: Sequence[Any]) -> list[int]:
    return np.flatnonzero(affected(problem, problem.mask(elements))).tolist()


def member_kind(problem: Problem) -> str:
    return "node" if problem.delete == "nodes" else "link"


def marked_view(
    terms: Terms, name: str, caption: str, chosen: Sequence[Any], defended: Sequence[Any] = ()
) -> View:
    """The intact network, with the chosen and the defended marked on it."""
    problem = terms.problem
    view = View(label_text(name), label_text(caption), members(problem, chosen), f"To be {terms.verbs[2]}")
    view.defended, view.route = members(problem, defended), route(problem, problem.mask([])).tolist()
    if problem.directed and problem.delete == "edges":
        arcs = set(map(tuple, problem.parts.graph.ends[view.chosen].tolist()))
        view.has_arrows = any(arc[::-1] not in arcs for arc in arcs)
    view.labels = _labels(problem, list(dict.fromkeys([*defended, *chosen])))
    return view


def deletion_view(
    terms: Terms,
    name: str,
    caption: str,
    chosen: Sequence[Any],
    lost: NodeLosses | None,
    defended: Sequence[Any] = (),
) -> View:
    """The network without the chosen, and what each node loses if that is known."""
    problem, view = terms.problem, marked_view(terms, name, caption, chosen, defended)
    deleted = problem.mask(chosen)
    view.applied, view.chosen_name = True, capital(terms.verbs[2])
    view.route = route(problem, deleted).tolist()
    if lost is not None and problem.objective != "path":
        show_losses(view, terms, deleted, lost)
    return view


def show_losses(view: View, terms: Terms, deleted: Array, lost: NodeLosses) -> None:
    coloured, cut_off = coloured_nodes(terms, deleted, lost)
    view.cut_off, view.cut_off_name = (
        np.flatnonzero(cut_off).tolist(),
        label_text(cut_off_legend(terms, lost)),
    )
    top, has_more = lost.colour_range(coloured)
    if top:
        most = amount(roughly(top)) if lost.access else f"{amount(roughly(100 * top))}%"
        shares = np.where(coloured, lost.values / top, 0)
        view.scale = _scale(
            "node", shares, LOSS_COLOURS, loss_legend(terms, lost), most + " or more" * has_more
        )
    if lost.access:
        view.notes = _access_notes(terms, lost.access)
    elif lost.exact:
        losses = enumerate(lost.exact.losses)
        view.notes = {at: _loss_text(terms, loss) for at, loss in losses if loss.loss or loss.stranded}
    else:
        sampled = enumerate(lost.values.tolist())
        view.notes = {at: f"Loses about {share:.1%}" for at, share in sampled if share > 0}


def ranking_view(terms: Terms, ranking: Ranking, caption: str = "") -> View:
    problem, entries = terms.problem, {entry.element: entry for entry in ranking}
    by_member = [entries.get(problem.elements[owner]) for owner in problem.parts.elements.owner.tolist()]
    values = np.array([getattr(entry, ranking.by) if entry else 0 for entry in by_member])
    most = values.max(initial=0)
    view = View("Each alone", f"{caption} {capital(ranked_by(terms, ranking.by))}.".strip())
    view.labels = _labels(
        problem, [one.element for one in ranking[:_RANKS_LABELLED] if getattr(one, ranking.by)]
    )
    view.noted = member_kind(problem)
    view.scale = _scale(view.noted, values / (most or 1), DAMAGE_COLOURS, capital(ranking.by), amount(most))
    view.notes = {
        at: f"Rank {entry.rank:,}: {ranking.by} {amount(values[at])} alone"
        for at, entry in enumerate(by_member)
        if entry
    }
    return view


def _labels(problem: Problem, elements: list[Any]) -> list[tuple[str, list[int]]]:
    return [
        (naming(problem).on_map(element), members(problem, [element])) for element in elements[:MOST_LABELS]
    ]


def _scale(kind: str, shares: Array, colours: Colormap, legend: str, most: str) -> dict[str, Any]:
    """What loses nothing has no shade."""
    losing = np.flatnonzero(shares > 0)
    shades = np.round(np.minimum(shares[losing], 1) * _SHADES).astype(int)
    return {
        "kind": kind,
        "shades": dict(zip(losing.tolist(), shades.tolist(), strict=True)),
        "colours": [to_hex(colours(shade / _SHADES)) for shade in range(_SHADES + 1)],
        "legend": label_text(legend),
        "most": most,
    }


def _access_notes(terms: Terms, found: Access) -> dict[int, str]:
    notes = {}
    for at in np.flatnonzero(found.stranded | (found.detours > 0) & terms.minds_detours).tolist():
        state = "Cut off" if found.stranded[at] else "Delayed" if terms.in_time else "On a longer route"
        text = f"{state}: {label_text(counted(found.people[at], terms.who))}"
        if np.isfinite(found.after[at]):
            before, after = (float(f"{far[at]:.3g}") for far in (found.before, found.after))
            text += label_text(f", {amount(before)} → {amount(after)} {terms.distance_unit or ''}".rstrip())
        notes[at] = text
    return notes


def _loss_text(terms: Terms, loss: Loss) -> str:
    change = change_text(loss.after, loss.before)
    text = f"{amount(loss.before, loss.after)} → {amount(loss.after, loss.before)}"
    text += f" ({change})" if change else ""
    text += f"\n{counted(loss.stranded, label_text(terms.who))} stranded" if loss.stranded else ""
    return ("Cut off: " if loss.cut_off and not loss.deleted else "Loss: ") + text
