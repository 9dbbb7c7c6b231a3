"""The cutting loop, round by round: the point, the bound, and the rows that cut the point off."""

import dataclasses
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from ..building import build
from ..engine.reading import ModelReading
from ..engine.settings import Callback
from ..errors import InputError, whole_number
from ..formulations.indexing import Model
from ..formulations.pair_sets import path_rows
from ..problem import Problem, plain
from ..relaxation import LpRound, loop_settings, lp_rounds
from ..result import json_value, number_text
from ..run import Run, Stopped
from ..separation.rows import Row
from .row_text import row_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 1
_ENDINGS = {
    "finished": "No row is violated.",
    "infeasible": "The rows leave no point, so the problem is infeasible.",
    "stopped": "Stopped with rows still violated.",
}


@dataclass(frozen=True)
class Cut:
    """A violated row. `path` lists the nodes of a path row, and `elements` those whose x is in any row."""

    row: str
    violation: float
    path: list[Any] | None
    elements: list[Any]


@dataclass(frozen=True)
class Round:
    """One solve. `x` has the values that are not 0, and `cuts` the most violated of the `added` rows."""

    number: int
    bound: float
    x: dict[Any, float]
    added: int
    cuts: list[Cut]


@dataclass(frozen=True)
class Trace:
    """The rounds of a cutting loop.

    Attributes:
        rounds: Each has ``number``, ``bound``, ``x``, ``added`` and ``cuts``. Each cut has ``row``,
            ``violation``, ``path`` and ``elements``.
        ending: ``finished``, ``infeasible`` or ``stopped``.
        integer: Whether the rounds were MIPs, not LPs.
        method: The formulation.
        solver: The solver.
        problem: The problem.
    """

    rounds: list[Round]
    ending: str
    integer: bool
    method: str
    solver: str | None
    problem: Problem = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """As JSON values. Each `x` is a list of [element, value], since a label need not be text."""
        rounds = [dataclasses.asdict(one) | {"x": list(one.x.items())} for one in self.rounds]
        fields = {name: getattr(self, name) for name in ("ending", "integer", "method", "solver")}
        return json_value({"format_version": FORMAT_VERSION, **fields, "rounds": rounds})

    def plot(self, path: str | Path | None = None, *, number: int | None = None) -> "Figure":
        """Draw each round's point with its most violated row, and write the figure if a path is given.

        Of many rounds, twelve are shown. `number` picks one round instead; -1 is the last.
        """
        from .plots.rounds import plot_rounds

        if not self.rounds:
            raise InputError(f"The trace has no round to draw. {_ENDINGS[self.ending]}")
        if number is None:
            return plot_rounds(self.problem, self.rounds, path)
        at = -1 if number == -1 else whole_number(number, "The round", 1, len(self.rounds)) - 1
        return plot_rounds(self.problem, [self.rounds[at]], path)

    def __str__(self) -> str:
        lines = []
        for one in self.rounds:
            added = f"{one.added} row{'s' * (one.added != 1)} added"
            point = ", ".join(f"{element}: {value:.3g}" for element, value in one.x.items())
            lines += [f"Round {one.number}: bound {number_text(one.bound)}, {added}", f"  x     {point or 0}"]
            for cut in one.cuts:
                path = "" if cut.path is None else f"path {' - '.join(map(str, cut.path))}, "
                lines.append(f"  row   {cut.row}   ({path}short by {cut.violation:.3g})")
        return "\n".join([*lines, _ENDINGS[self.ending]])


def trace(
    problem: Problem | Model,
    method: str = "pbm",
    *,
    integer: bool = False,
    rows: int | None = 3,
    max_rounds: int | None = None,
    solver: str = "auto",
    time_limit: float | None = None,
    separators: Sequence[Callback] = (),
    odd_holes: bool = False,
) -> Trace:
    """Solve, add the violated rows, and solve again, keeping a record of each round.

    Args:
        problem: A `Problem`; or a model, which holds the last round's values afterwards.
        method: The formulation, for a `Problem`.
        integer: Solve a MIP in each round, so that the last is an optimum. Otherwise the rounds are LPs,
            and the last gives the LP bound.
        rows: How many of a round's rows to record, the most violated first; None for all. All are added.
        max_rounds: Stop after this many.
        solver: As for `solve`.
        time_limit: Seconds.
        separators: Functions of (model, point) that return Pyomo inequalities.
        odd_holes: Add odd-hole cuts, in LP rounds.
    """
    run, settings = Run(time_limit), loop_settings(solver, separators, odd_holes)
    rows = None if rows is None else whole_number(rows, "The number of rows")
    max_rounds = None if max_rounds is None else whole_number(max_rounds, "The number of rounds", 1)
    model = build(problem, method) if isinstance(problem, Problem) else problem
    reading = ModelReading(model, relaxed=not integer)
    rounds: list[Round] = []
    last, ending = None, "stopped"
    with run.catching_interrupts(), suppress(Stopped):
        for last in islice(lp_rounds(reading, settings, run, integer), max_rounds):
            rounds.append(_recorded(reading, last, len(rounds) + 1, rows))
        if last is not None and not last.rows:
            ending = "finished"
        elif len(rounds) != max_rounds:
            ending = "infeasible"
    reading.load(last.point if last else None)
    reading.problem.check_objective()
    return Trace(rounds, ending, integer, model.name, last.solver if last else None, reading.problem)


def _recorded(reading: ModelReading, solved: LpRound, number: int, most: int | None) -> Round:
    elements, rows = reading.problem.elements, solved.rows
    shortfall = rows.shortfall(solved.point).round(9)
    cuts = []
    for at in np.argsort(-shortfall, kind="stable")[:most].tolist():
        entries = slice(rows.first[at], rows.first[at + 1])
        row = (rows.column[entries], rows.value[entries], float(rows.lower[at]))
        involved = [elements[column] for column in row[0].tolist() if column < len(elements)]
        cuts.append(
            Cut(row_text(reading, row), plain(shortfall[at]), _path(reading, row, involved), involved)
        )
    values = zip(elements, solved.point[reading.x].round(9).tolist(), strict=True)
    x = {element: plain(value) for element, value in values if value > 0}
    return Round(number, plain(float(f"{solved.value:.10g}")), x, len(rows), cuts)


def _path(reading: ModelReading, row: Row, involved: list[Any]) -> list[Any] | None:
    """The nodes in order, if the row has one pair variable and x along a path between that pair."""
    problem, others = reading.problem, [column for column in row[0] if column >= reading.x.stop]
    if reading.model.component("y") is None or len(others) != 1 or others[0] >= reading.own.stop:
        return None
    family = path_rows(reading.model)
    pair = family.pair_of[others[0] - reading.own.start]
    start, end = (problem.nodes[ends[pair]] for ends in (family.pairs.source, family.pairs.partner))
    if problem.delete == "edges":
        links: nx.Graph[Any] = nx.Graph(involved)
        if start not in links or end not in links or not nx.has_path(links, start, end):
            return None
        path = nx.shortest_path(links, start, end)
        return path if len(path) == len(involved) + 1 else None
    path, edges = involved if involved[:1] == [start] else involved[::-1], set(problem.edges)
    steps = zip(path, path[1:], strict=False)
    linked = all(step in edges or (not problem.directed and step[::-1] in edges) for step in steps)
    return path if linked and path[:1] + path[-1:] == [start, end] else None
