"""The cutting loop, round by round: the point, the bound, and the rows that cut the point off."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np
from pyomo.core.base.indexed_component import normalize_index

from ..errors import InputError, one_of, whole_number
from ..formulations.building import build
from ..formulations.indexing import Model
from ..graph.compiled.jit import Array
from ..methods.mip.block_reading import BlockReading
from ..methods.mip.reading import ModelReading
from ..methods.mip.relaxation import LpRound, loop_settings, lp_rounds
from ..methods.settings import Callback
from ..problem import Problem, plain
from ..result import json_value, number_text
from ..run import Run, Stopped
from .rounds import Cut, Round
from .row_text import row_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 1
_ENDINGS = {
    "finished": "No row is violated.",
    "infeasible": "No solution meets all the rows, so the problem is infeasible.",
    "stopped": "Stopped with rows still violated.",
}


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
        problem: The problem; None for a model of blocks.
        notes: Where the model departs from its formulation, or its value from the graph's.
        blocks: For a model of blocks, each one's problem by name. An element in ``x`` and ``elements``
            is then a pair of a block's name and a label.
    """

    rounds: list[Round]
    ending: str
    integer: bool
    method: str
    solver: str | None
    problem: Problem | None = field(repr=False, compare=False)
    notes: list[str] = field(default_factory=list)
    blocks: dict[str, Problem] = field(default_factory=dict, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """As JSON values. Each `x` is a list of [element, value], since a label need not be text."""
        rounds = [dataclasses.asdict(one) | {"x": list(one.x.items())} for one in self.rounds]
        fields = {name: getattr(self, name) for name in ("ending", "integer", "method", "solver", "notes")}
        return json_value({"format_version": FORMAT_VERSION, **fields, "rounds": rounds})

    def plot(
        self, path: str | Path | None = None, *, number: int | None = None, block: str | None = None
    ) -> "Figure":
        """Draw each round's point with its most violated row, and write the figure if a path is given.

        Of many rounds, twelve are shown. `number` picks one round instead; -1 is the last.
        In a model of blocks, `block` names the one to draw.
        """
        from .round_plots import plot_rounds

        if not self.rounds:
            raise InputError(f"The trace has no round to draw. {_ENDINGS[self.ending]}")
        problem, rounds = self.problem, self.rounds
        if problem is None:
            if block is None:
                raise InputError(
                    f"Name the block to draw, with `block` or --block: {', '.join(self.blocks)}."
                )
            problem = self.blocks[one_of(block, self.blocks, "block")]
            rounds = [_part_of(one, block) for one in rounds]
        elif block is not None:
            raise InputError("This model has no blocks. Leave `block` out.")
        if number is None:
            return plot_rounds(problem, rounds, path)
        at = -1 if number == -1 else whole_number(number, "The round", 1, len(self.rounds)) - 1
        return plot_rounds(problem, [rounds[at]], path)

    def __str__(self) -> str:
        lines = []
        for one in self.rounds:
            added = f"{one.added} row{'s' * (one.added != 1)} added"
            named = "{0[0]} {0[1]}: {1:.3g}" if self.blocks else "{0}: {1:.3g}"
            point = ", ".join(named.format(element, value) for element, value in one.x.items())
            lines += [f"Round {one.number}: bound {number_text(one.bound)}, {added}", f"  x     {point or 0}"]
            for cut in one.cuts:
                path = "" if cut.path is None else f"path {' - '.join(map(str, cut.path))}, "
                lines.append(f"  row   {cut.row}   ({path}short by {cut.violation:.3g})")
        return "\n".join([*lines, _ENDINGS[self.ending], *(f"Note: {note}" for note in self.notes)])


def _part_of(one: Round, block: str) -> Round:
    """A round as one block sees it, in that block's own labels."""
    cuts = [
        dataclasses.replace(cut, elements=labels)
        for cut in one.cuts
        if (labels := [label for name, label in cut.elements if name == block])
    ]
    x = {label: value for (name, label), value in one.x.items() if name == block}
    return dataclasses.replace(one, x=x, cuts=cuts)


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
        problem: A `Problem`; or a model, or a parent of several, as it is now. It holds the last
            round's values afterwards.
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
    reading = ModelReading(model, relaxed=not integer, with_separators=bool(settings.separators))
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
    for block in reading.blocks:
        block.problem.check_objective()
    notes = list(_notes(reading, last.point if last and integer and ending == "finished" else None))
    blocks = {block.name: block.problem for block in reading.blocks if len(reading.blocks) > 1}
    stated, name = None if blocks else reading.blocks[0].problem, last.solver if last else None
    return Trace(rounds, ending, integer, reading.formulation, name, stated, notes, blocks)


def _notes(reading: ModelReading, optimum: Array | None) -> Iterator[str]:
    parent = len(reading.blocks) > 1
    for block in reading.blocks:
        which = f"the block `{block.name}`" if parent else "the model"
        if block.edit:
            yield f"{block.edit}, so the bounds are for {which} as written."
        if optimum is None:
            continue
        compact = block.problem.compact
        value = compact.value(optimum[block.x] > 0.5)
        claimed = reading.sign * (float(reading.program.cost @ optimum) + reading.offset)
        if parent or not math.isclose(value, claimed, rel_tol=1e-6, abs_tol=1e-9):
            yield f"On the graph, the last set of {which} gives {number_text(value)}."


def _recorded(reading: ModelReading, solved: LpRound, number: int, most: int | None) -> Round:
    rows, parent = solved.rows, len(reading.blocks) > 1
    elements = {
        column: (block.name, element) if parent else element
        for block in reading.blocks
        for column, element in enumerate(block.problem.elements, block.x.start)
    }
    shortfall = rows.shortfall(solved.point).round(9)
    cuts = []
    for at in np.argsort(-shortfall, kind="stable")[:most].tolist():
        entries = slice(rows.first[at], rows.first[at + 1])
        row = (rows.column[entries], rows.value[entries], float(rows.lower[at]))
        columns = row[0].tolist()
        path = next(filter(None, (_path(reading, block, columns) for block in reading.blocks)), None)
        involved = [elements[column] for column in columns if column in elements]
        cuts.append(Cut(row_text(reading, row), plain(shortfall[at]), path, involved))
    values = solved.point.round(9).tolist()
    x = {element: plain(values[column]) for column, element in elements.items() if values[column] > 0}
    return Round(number, plain(float(f"{solved.value:.10g}")), x, len(rows), cuts)


def _path(reading: ModelReading, block: BlockReading, columns: list[int]) -> list[Any] | None:
    """The nodes in order, if the row has x along a path and one variable that is indexed by its ends."""
    problem, xs = block.problem, range(block.x.start, block.x.stop)
    if problem.compact.has_groups or problem.compact.dummy is not None:
        return None  # The row's elements do not spell out the path.
    involved = [problem.elements[column - xs.start] for column in columns if column in xs]
    others = [reading.columns.variables[column] for column in columns if column not in xs]
    if len(others) != 1 or not involved:
        return None
    path = involved
    if problem.delete == "edges":
        links: nx.Graph[Any] = nx.Graph([edge[:2] for edge in involved])
        ends = [node for node, degree in links.degree if degree == 1]
        if len(ends) != 2 or not nx.has_path(links, *ends):
            return None
        path = nx.shortest_path(links, *ends)
        if len(path) != len(involved) + 1:
            return None
    index, edges = normalize_index(others[0].index()), {edge[:2] for edge in problem.edges}
    for way in (path, path[::-1]):
        pair, steps = normalize_index((way[0], way[-1])), zip(way, way[1:], strict=False)
        if isinstance(index, tuple) and index[: len(pair)] == pair:
            linked = all(step in edges or (not problem.directed and step[::-1] in edges) for step in steps)
            return way if linked else None
    return None
