"""What the page's map draws: the network once, and for each view its marks, colours and words."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.colors import Colormap, to_hex

from ..graph.compiled.jit import Array
from ..problem import Problem
from ..problem.impact import Loss
from ..problem.views import affected
from ..result import element_text
from ..result.naming import naming
from ..result.ranking import Ranking
from ..result.terms import Terms
from ..result.text import amount, capital, change_text, counted, label_text
from .marks import route, special_nodes
from .node_losses import NodeLosses
from .plots.geometry import Geometry
from .plots.network import DAMAGE_COLOURS, LOSS_COLOURS
from .wording import damage_legend, loss_legend

_GRID = 2**20  # Steps across the map. Whole numbers keep the file small.
_SHADES, _MOST_LABELS, _RANKS_LABELLED = 24, 30, 8


@dataclass
class View:
    """Nodes and links are given by position. A *member* is whichever of the two is deleted."""

    name: str
    caption: str
    chosen: list[int] = field(default_factory=list)  # Members.
    applied: bool = False  # Whether the chosen are drawn as gone, or delayed.
    defended: list[int] = field(default_factory=list)
    route: list[int] = field(default_factory=list)
    labels: list[tuple[str, list[int]]] = field(default_factory=list)
    scale: dict[str, Any] | None = None
    notes: dict[int, str] = field(default_factory=dict)  # By what the scale colours: words on hover.


def members(problem: Problem, elements: list[Any]) -> list[int]:
    return np.flatnonzero(affected(problem, problem.mask(elements))).tolist()


def network_data(terms: Terms, geometry: Geometry) -> dict[str, Any]:
    problem, graph, names = terms.problem, geometry.graph, naming(terms.problem)
    low, high = geometry.box
    step = max((high - low).real, (high - low).imag) / _GRID or 1

    def on_grid(points: Array) -> list[int | None]:
        flat = np.c_[points.real - low.real, high.imag - points.imag].ravel() / step
        return [None if value != value else round(value) for value in flat.tolist()]

    elements, (special_name, special) = problem.parts.elements, special_nodes(problem)
    grouped = np.flatnonzero(elements.is_group[elements.owner]).tolist()
    return {
        "nodes": on_grid(geometry.places),
        "nodeNames": list(map(names.node, range(len(graph.nodes)))),
        "ends": graph.ends.ravel().tolist(),
        "curves": {at: on_grid(line) for at, line in geometry.curves.items()},
        "linkNames": {at: label_text(name) for at, name in graph.edge_names.items()},
        "groups": {at: label_text(elements.labels[elements.owner[at]]) for at in grouped},
        "graticule": list(map(on_grid, geometry.projection.graticule())),
        "special": np.flatnonzero(special).tolist(),
        "specialName": special_name,
        "chosenName": capital(terms.verbs[2]),
        "directed": problem.directed,
        "member": "node" if problem.delete == "nodes" else "link",
    }


def set_view(
    terms: Terms, name: str, caption: str, chosen: list[Any], defended: list[Any], lost: NodeLosses | None
) -> View:
    """The network with the chosen marked on it; or, given their losses, without them."""
    problem = terms.problem
    view = View(
        name, label_text(caption), members(problem, chosen), lost is not None, members(problem, defended)
    )
    view.route = route(problem, problem.mask(chosen if view.applied else ())).tolist()
    view.labels = _labels(problem, list(dict.fromkeys([*defended, *chosen])))
    if lost is None or problem.objective == "path":
        return view
    spared = ~affected(problem, problem.mask(chosen)) if problem.delete == "nodes" else True
    shares = np.where(spared, lost.shares, np.nan)
    most = float(np.nan_to_num(shares).max()) or 1
    view.scale = _scale(
        "node",
        shares / most,
        LOSS_COLOURS,
        loss_legend(terms, bool(lost.exact)),
        f"{amount(float(f'{100 * most:.2g}'))}%",
    )
    if lost.exact:
        view.notes = {
            at: _loss_text(terms, loss)
            for at, loss in enumerate(lost.exact.losses)
            if loss.before or loss.after
        }
    else:
        view.notes = {at: f"Loses about {share:.1%}" for at, share in enumerate(shares.tolist()) if share > 0}
    return view


def ranking_view(terms: Terms, ranking: Ranking) -> View:
    problem, entries = terms.problem, {entry.element: entry for entry in ranking}
    by_member = [entries.get(problem.elements[owner]) for owner in problem.parts.elements.owner.tolist()]
    damage = np.array([entry.damage or np.nan if entry else np.nan for entry in by_member])
    most = ranking[0].damage if ranking else 0
    view = View("Each alone", f"The damage if just one is {terms.verbs[2]}.")
    view.labels = _labels(problem, [entry.element for entry in ranking[:_RANKS_LABELLED] if entry.damage])
    kind = "node" if problem.delete == "nodes" else "link"
    view.scale = _scale(kind, damage / (most or 1), DAMAGE_COLOURS, damage_legend(terms), amount(most))
    view.notes = {
        at: f"Rank {entry.rank:,}: damage {amount(entry.damage)} alone"
        for at, entry in enumerate(by_member)
        if entry
    }
    return view


def _labels(problem: Problem, elements: list[Any]) -> list[tuple[str, list[int]]]:
    return [
        (element_text(element, problem), members(problem, [element])) for element in elements[:_MOST_LABELS]
    ]


def _scale(kind: str, shares: Array, colours: Colormap, legend: str, most: str) -> dict[str, Any]:
    """A shade of -1 is no colour."""
    return {
        "kind": kind,
        "shades": np.nan_to_num(np.round(shares * _SHADES), nan=-1).astype(int).tolist(),
        "colours": [to_hex(colours(shade / _SHADES)) for shade in range(_SHADES + 1)],
        "legend": label_text(legend),
        "most": most,
    }


def _loss_text(terms: Terms, loss: Loss) -> str:
    if not (loss.loss or loss.stranded):
        return f"No loss: {amount(loss.before)} before and after"
    change = change_text(loss.after, loss.before)
    text = f"{amount(loss.before, loss.after)} → {amount(loss.after, loss.before)}"
    text += f" ({change})" if change else ""
    text += f"\n{counted(loss.stranded, label_text(terms.who))} stranded" if loss.stranded else ""
    return ("Cut off: " if loss.cut_off and not loss.deleted else "Loss: ") + text
