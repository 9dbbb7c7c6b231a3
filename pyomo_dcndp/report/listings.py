"""The page's tables. A row can point to nodes or links, which the map then highlights."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ..problem import Problem
from ..problem.impact import Impact
from ..result import Alternative, Contribution, Result, Table, element_text, set_text
from ..result.naming import naming
from ..result.ranking import Ranking
from ..result.sweeps import BASELINES
from ..result.terms import Terms
from ..result.text import amount, capital, change_text
from .map_data import members


class Listing(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[int]  # Columns.
    named: int = 0  # The column that stands for the row on the map.
    kind: str = ""  # What the rows point to: node or link.
    targets: Sequence[list[int]] = ()
    total: int = 0  # Rows, with those that are not shown.


def of_sets(
    problem: Problem, table: Table, numeric: Iterable[int], named: int, sets: Iterable[list[Any] | None]
) -> Listing:
    """From a heading row and a row for each set of elements."""
    targets = [members(problem, elements or []) for elements in sets]
    return Listing(
        table[0], table[1:], list(numeric), named, "node" if problem.delete == "nodes" else "link", targets
    )


def contributions(terms: Terms, parts: list[Contribution]) -> Listing:
    names = [element_text(part.element, terms.problem) for part in parts]
    rows = zip(names, *_columns(parts, "cost"), *_columns(parts, "alone", "marginal"), strict=True)
    headings = capital(terms.verbs[2]), "Cost", "Damage alone", "Lost if put back"
    return of_sets(terms.problem, [headings, *rows], (1, 2, 3), 0, ([part.element] for part in parts))


def alternatives(terms: Terms, others: list[Alternative]) -> Listing:
    rows = [
        (
            set_text(o.deleted, terms.problem),
            amount(o.objective),
            amount(o.cost),
            "proven" if o.proven else "not proven",
        )
        for o in others
    ]
    headings = "Alternative", "Value", "Cost", "Next best"
    return of_sets(terms.problem, [headings, *rows], (1, 2), 0, (other.deleted for other in others))


def defence(terms: Terms, fortified: list[Any], undefended: list[Any]) -> Listing:
    rows = [(element_text(one, terms.problem), "yes" if one in undefended else "no") for one in fortified]
    headings = "Defend", "In the undefended worst case"
    return of_sets(terms.problem, [headings, *rows], (), 0, ([one] for one in fortified))


def ranking(terms: Terms, ranks: Ranking, most: int) -> Listing:
    shown = ranks[:most]
    rows = zip(
        [amount(entry.rank) for entry in shown],
        [element_text(entry.element, terms.problem) for entry in shown],
        *_columns(shown, "damage"),
        [change_text(entry.objective, ranks.initial_objective) for entry in shown],
        *_columns(shown, "stranded"),
        strict=True,
    )
    headings = "Rank", "Name", "Damage", "Change", f"{capital(terms.who)} stranded"
    listing = of_sets(terms.problem, [headings, *rows], (0, 2, 3, 4), 1, ([entry.element] for entry in shown))
    return listing._replace(total=len(ranks))


def losers(terms: Terms, found: Impact, most: int) -> Listing:
    losing = [(at, loss) for at, loss in enumerate(found.losses) if loss.loss or loss.cut_off]
    shown = dict(sorted(losing, key=lambda entry: -entry[1].loss)[:most])
    states = ["deleted" if loss.deleted else "cut off" if loss.cut_off else "" for loss in shown.values()]
    values = _columns(list(shown.values()), "before", "after", "loss")
    rows = list(zip(map(naming(terms.problem).node, shown), *values, states, strict=True))
    headings = "Node", "Before", "After", "Loss", "State"
    return Listing(headings, rows, (1, 2, 3), 0, "node", [[at] for at in shown], len(losing))


def rules(terms: Terms, result: Result, budget: float | None, values: dict[str, float]) -> Listing:
    named = {"This answer": result.objective or 0} | {
        BASELINES[name]: value for name, value in values.items()
    }
    rows = [
        (name, amount(value), change_text(value, result.initial_objective)) for name, value in named.items()
    ]
    return Listing((f"With a budget of {amount(budget)}", capital(terms.measure), "Change"), rows, (1, 2))


def _columns(records: Sequence[Any], *fields: str) -> list[list[str]]:
    """With the same decimals throughout, enough for four digits of the largest. Only 0 reads as 0."""
    columns = [[getattr(record, name) for record in records] for name in fields]
    values = [value for column in columns for value in column]
    decimals = max(0, 3 - math.floor(math.log10(max(values)))) if any(value % 1 for value in values) else 0
    return [
        [f"{value:.1g}" if value < 10**-decimals else f"{value:,.{decimals}f}" for value in column]
        for column in columns
    ]
