"""The page's tables. A row can point to nodes or links in one of the map's views."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..graph.compiled.jit import Array
from ..problem import Problem
from ..problem.impact import Impact
from ..result import Alternative, Contribution, Result, Table, element_text, set_text
from ..result.access import Access
from ..result.naming import naming
from ..result.ranking import Ranking
from ..result.sweeps import BASELINES
from ..result.terms import Terms
from ..result.text import amount, capital, change_text, roughly
from .views import member_kind, members

_MOST_COLUMNS = 6


class Target(NamedTuple):
    view: int
    kind: str  # node or link
    members: list[int]


class Listing(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[int]  # Columns.
    # The cell that stands for the row on the map. One beyond the headings is a set, on its own line.
    named: int = 0
    targets: Sequence[Target] = ()
    total: int = 0  # Rows, with those that are not shown. A table that gives it is folded if it is long.


def target(problem: Problem, view: int, elements: Sequence[Any] | None) -> Target:
    return Target(view, member_kind(problem), members(problem, elements or []))


def of_sets(
    problem: Problem, table: Table, numeric: Iterable[int], sets: Iterable[tuple[int, list[Any] | None]]
) -> Listing:
    """From a heading row and a row of figures for each view and its set."""
    shown = list(sets)
    rows = [(*row, set_text(elements, problem)) for row, (_, elements) in zip(table[1:], shown, strict=True)]
    return Listing(table[0], rows, list(numeric), len(table[0]), [target(problem, *pair) for pair in shown])


def proof_text(result: Result) -> str:
    if result.status in ("optimal", "infeasible"):
        return "proven"
    return f"gap {result.gap:.2%}" if result.gap else "not proven"


def contributions(terms: Terms, parts: list[Contribution], view: int) -> Listing:
    problem = terms.problem
    columns = {capital(terms.verbs[2]): [element_text(part.element, problem) for part in parts]}
    if any(part.cost != 1 for part in parts):
        columns["Cost"] = _columns(parts, "cost")[0]
    columns["Damage alone"], columns["Undone if put back"] = _columns(parts, "alone", "marginal")
    targets = [target(problem, view, [part.element]) for part in parts]
    return Listing(
        list(columns), list(zip(*columns.values(), strict=True)), range(1, len(columns)), 0, targets
    )


def alternatives(terms: Terms, others: list[Alternative], views: list[int]) -> Listing:
    rows = [(amount(o.objective), amount(o.cost), "proven" if o.proven else "not proven") for o in others]
    sets = zip(views, (other.deleted for other in others), strict=True)
    return of_sets(terms.problem, [("Value", "Cost", "Next best"), *rows], (0, 1), sets)


def ranking(terms: Terms, ranks: Ranking, most: int, view: int) -> Listing:
    shown = ranks[:most]
    columns = {
        "Rank": [amount(entry.rank) for entry in shown],
        "Name": [element_text(entry.element, terms.problem) for entry in shown],
        "Damage": _columns(shown, "damage")[0],
        "Change": [change_text(entry.objective, ranks.initial_objective) for entry in shown],
        cut_off_heading(terms): _columns(shown, "stranded")[0],
    }
    if terms.problem.parts.scenarios:
        del columns["Change"]
        columns["Averted"] = _columns(shown, "averted")[0]
    targets = [target(terms.problem, view, [entry.element]) for entry in shown]
    rows = list(zip(*columns.values(), strict=True))
    return Listing(list(columns), rows, (0, 2, 3, 4), 1, targets, len(ranks))


def losers(terms: Terms, found: Impact, most: int, view: int) -> Listing:
    """The deleted themselves are left out."""
    losing = [
        (at, one) for at, one in enumerate(found.losses) if (one.loss or one.cut_off) and not one.deleted
    ]
    shown = dict(sorted(losing, key=lambda entry: -entry[1].loss)[:most])
    states = ["cut off" * loss.cut_off for loss in shown.values()]
    values = _columns(list(shown.values()), "before", "after", "loss")
    rows = list(zip(map(naming(terms.problem).node, shown), *values, states, strict=True))
    headings = capital(terms.metadata.node_word), "Before", "After", "Loss", "State"
    count, targets = 5 if any(states) else 4, [Target(view, "node", [at]) for at in shown]
    return Listing(headings[:count], [row[:count] for row in rows], (1, 2, 3), 0, targets, len(losing))


def by_place(terms: Terms, nodes: Array) -> dict[str, list[int]]:
    """The nodes of a mask by their street, if there are streets, or else each by itself."""
    names, found = naming(terms.problem), defaultdict(list)
    for at in np.flatnonzero(nodes).tolist():
        place = names.streets.nearest(at) or names.node(at)
        found[f"{terms.metadata.node_word} {place}" if place.isdigit() else place].append(at)
    return found


def places(terms: Terms, found: Access, most: int, view: int) -> Listing:
    """Where people lose their facility or go further to it."""
    detours = found.detours * terms.minds_detours
    losing = by_place(terms, found.stranded | (detours > 0))
    figures = {
        place: [float(found.people[nodes] @ part[nodes]) for part in (found.stranded, detours > 0, detours)]
        for place, nodes in losing.items()
    }
    shown = sorted(figures, key=lambda place: (-figures[place][0], -figures[place][2]))[:most]
    rows = [
        (place, amount(stranded), amount(delayed), amount(roughly(added / delayed)) if delayed else "")
        for place, (stranded, delayed, added) in zip(shown, map(figures.__getitem__, shown), strict=True)
    ]
    longer = "Delayed" if terms.in_time else "On a longer route"
    headings = "Where", cut_off_heading(terms), longer, f"By ({terms.distance_unit or 'distance'})"
    count = 4 if detours.any() else 2
    targets = [Target(view, "node", losing[place]) for place in shown]
    return Listing(headings[:count], [row[:count] for row in rows], (1, 2, 3), 0, targets, len(figures))


def rules(result: Result, budget: float | None, values: dict[str, float]) -> Listing:
    named = {"This answer": result.objective or 0} | {
        BASELINES[name]: value for name, value in values.items()
    }
    rows = [
        (name, amount(value), change_text(value, result.initial_objective)) for name, value in named.items()
    ]
    return Listing((f"With a budget of {amount(budget)}", "Value", "Change"), rows, (1, 2))


def by_budget(table: Table) -> Listing:
    """A sweep's rules of thumb, turned so that a few budgets are the columns: their names are long."""
    if len(table) > 1 + _MOST_COLUMNS:
        return Listing(table[0], table[1:], range(len(table[0])))
    headings, *rows = zip(*table, strict=True)
    return Listing(headings, rows, range(1, len(headings)))


def cut_off_heading(terms: Terms) -> str:
    return f"{capital(terms.who)} cut off" if terms.is_count else f"Cut off ({terms.who})"


def _columns(records: Sequence[Any], *fields: str) -> list[list[str]]:
    """With the same decimals throughout, enough for four digits of the largest. Only 0 reads as 0."""
    columns = [[getattr(record, name) for record in records] for name in fields]
    values = [value for column in columns for value in column]
    decimals = max(0, 3 - math.floor(math.log10(max(values)))) if any(value % 1 for value in values) else 0
    return [
        [f"{value:.1g}" if value < 10**-decimals else f"{value:,.{decimals}f}" for value in column]
        for column in columns
    ]
