"""A table of scenarios: each row has a name, a probability, and one node or link that fails."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import networkx as nx

from ...graph.attribute_names import LINK_ID_NAMES, squeezed
from ..source import Source, shown
from .column_names import end_columns
from .frames import frame_source
from .grid import Row, filled
from .labels import OUTSIDE, ElementLabels
from .layout import Column, Layout
from .side_tables import opened
from .table import Table, side_grid

_LAYOUT = Layout(
    1,
    (
        Column("scenario", ("scenario", "scenarioid", "scenarioname", "event"), numeric=False, leading=True),
        Column("probability", ("probability", "prob", "p", "chance", "likelihood"), leading=True),
        Column("return_period", ("returnperiod", "returnperiodyears", "rp", "years"), optional=True),
    ),
)
_NODE = ("node", "nodeid", "vertex", "failednode")
_LINK = ("link", "edge", "pipe", "failedlink", *map(squeezed, reversed(LINK_ID_NAMES)), "key", "roadid")
_ROUNDING = 1e-6
_WAY_OUT = "Name the columns scenario, probability or return_period, and node, or source and target, or id."


@dataclass
class _Scenario:
    line: int
    chance: tuple[str, float] | None = None  # A probability or a return period, under that name.
    nodes: list[Any] = field(default_factory=list)
    links: list[Any] = field(default_factory=list)


def read_scenarios(table: Any, graph: "nx.Graph[Any]") -> list[dict[str, Any]]:
    """From a file or a data frame, as `Problem` takes them, in the order in which they first appear."""
    if hasattr(table, "to_csv"):
        return _Reader(frame_source(table), graph).scenarios()
    with opened(table, graph) as source:
        return _Reader(source, graph).scenarios()


class _Reader:
    def __init__(self, source: Source, graph: "nx.Graph[Any]") -> None:
        self.nodes, self.links = (ElementLabels(graph, on_edges) for on_edges in (False, True))
        table = Table(side_grid(source, _LAYOUT, self.links), _LAYOUT, self.links)
        self.source, self.grid, self.header = source, table.grid, table.header
        self.columns = {role: found[0] for role, found in _LAYOUT.named_values(self.header).items()}
        if not self.header:
            self.columns = {"scenario": 0, "probability": 1}
        free = [at for at in range(table.width) if at not in self.columns.values()]
        free = [at for at in free if not self.header or any(self.header[at : at + 1])]
        if "scenario" not in self.columns and free and free[0] < min(self.columns.values(), default=0):
            self.columns["scenario"] = free.pop(0)
        if "return_period" in self.columns:
            self.columns.setdefault("scenario", self.columns["return_period"])
        if "scenario" not in self.columns or len(self.columns) < 2:
            raise self._unclear()
        self._find_subjects(free)

    def scenarios(self) -> list[dict[str, Any]]:
        found: dict[str, _Scenario] = {}
        chances = {role: self._numbers(role) for role in self.columns if role != "scenario"}
        for at, name in enumerate(self.grid.column(self.columns["scenario"])):
            if not name:
                raise self.grid.error("the scenario has no name. Repeat it on each of its rows.", at)
            scenario = found.setdefault(name, _Scenario(self.grid.lines[at]))
            for role, numbers in chances.items():
                if numbers[at] is not None:
                    self._set_chance(scenario, name, (role, numbers[at]), at)
            self._add_failures(scenario, at)
        return self._checked(found)

    def _numbers(self, role: str) -> list[Any]:
        """A per cent sign may stand in the cell, or in the header for the whole column."""
        at, what = self.columns[role], f"the {role.replace('_', ' ')}"
        if role != "probability":
            return self.grid.numbers(at, what)
        cells = self.grid.column(at)
        rows = [
            [*row[:at], cell.removesuffix("%").strip(), *row[at + 1 :]]
            for row, cell in zip(self.grid.rows, cells, strict=True)
        ]
        for_all = self.header and re.search("%|per ?cent", self.header[at], re.IGNORECASE)
        return [
            number / 100 if number and (for_all or cell.endswith("%")) else number
            for number, cell in zip(replace(self.grid, rows=rows).numbers(at, what), cells, strict=True)
        ]

    def _find_subjects(self, free: list[int]) -> None:
        """`either` has the columns that do not say whether they hold a node or a link."""
        bare = {squeezed(self.header[at]): at for at in reversed(free) if self.header}
        pairs = [pair for pair in end_columns(self.header) if {pair.source, pair.target} <= set(free)]
        self.ends = [pairs[0].source, pairs[0].target] if pairs else []
        self.node = [bare[name] for name in _NODE if name in bare][:1]
        self.link = [bare[name] for name in _LINK if name in bare][:1]
        self.others = [at for at in free if at not in (*self.ends, *self.node, *self.link)]
        self.either: list[int] = []
        if not (self.ends or self.node or self.link):
            self.either = [
                at for at in free if not self.header or any(map(self.links.knows, self.grid.column(at)))
            ]
            self.others = []
            if self.header and free and len(self.either) != 1:
                raise self._unclear()
        self.unread = list(filter(self._lists_failures, self.others))

    def _lists_failures(self, at: int) -> bool:
        """Whether a column that is not read repeats one that is, or has labels just where those are empty."""
        read = (*self.ends, *self.node, *self.link)
        if squeezed(self.header[at]).rstrip("0123456789") in (squeezed(self.header[other]) for other in read):
            return True
        columns = map(self.grid.column, (at, *read))
        rows = [(cell, any(named)) for cell, *named in zip(*columns, strict=True) if cell]
        return bool(rows) and all(self.links.knows(cell) and not named for cell, named in rows)

    def _unclear(self) -> Exception:
        listed = ", ".join(map(shown, filled(self.header)[:30]))
        return self.source.error(f"cannot tell which columns ({listed}) to read. {_WAY_OUT}")

    def _set_chance(self, scenario: _Scenario, name: str, chance: tuple[str, float], at: int) -> None:
        role, number = chance
        if role == "probability" and not 0 <= number <= 1:
            raise self.grid.error(f"the probability is {number:g}. Give a number from 0 to 1.", at)
        if role == "return_period" and number < 1:
            raise self.grid.error(f"the return period is {number:g}. Give 1 year or more.", at)
        if scenario.chance not in (None, chance):
            both = " and ".join(
                f"a {kind.replace('_', ' ')} of {n:g}" for kind, n in (scenario.chance, chance)
            )
            raise self.grid.error(f"the scenario {shown(name)} has both {both}. Keep one.", at)
        scenario.chance = chance

    def _add_failures(self, scenario: _Scenario, at: int) -> None:
        row = self.grid.rows[at]
        node, ends, link, either, others, unread = (
            filled([row[column] for column in columns if column < len(row)])
            for columns in (self.node, self.ends, self.link, self.either, self.others, self.unread)
        )
        if len(ends) == 1:
            raise self.grid.error("the link has only one end. Fill it in, or leave out both.", at)
        if len(either) == 1 and self.nodes.find(either) is not None:
            if self.links.find(either) is not None:
                raise self.grid.error(f"{shown(either[0])} is both a node and a link. {_WAY_OUT}", at)
            node, either = either, []
        is_named = any(self.links.knows(cell) and not cell[0].isdigit() for cell in others)
        if unread or (is_named and not (node or ends or link)):
            raise self.grid.error(f"it names a node or a link in a column that is not read. {_WAY_OUT}", at)
        if node and (found := self._found(self.nodes, node, at)) is not OUTSIDE:
            scenario.nodes.append(found)
        if ends and not self.links.whole.is_multigraph():
            link = []  # Only one link has these ends.
        if cells := either or ends + link:
            scenario.links += self._links(cells, at)

    def _found(self, labels: ElementLabels, cells: Row, at: int) -> Any:
        if (found := labels.find(cells)) is None:
            raise self.grid.error(f"the graph has {labels.complaint(cells)}", at)
        return found

    def _links(self, cells: Row, at: int) -> list[Any]:
        """An id or a name stands for every link that has it, such as the pieces of one road."""
        graph, found = self.links.graph, self._found(self.links, cells, at)
        if found is OUTSIDE:
            return []
        if isinstance(found, str):
            return self.links.links_called(found)
        if not graph.has_edge(*found[:2]):
            raise self.grid.error(f"the link runs only from {found[1]!r} to {found[0]!r}. Swap its ends.", at)
        if len(found) == 2 and (count := graph.number_of_edges(*found)) > 1:
            raise self.grid.error(
                f"{count} links join {found[0]!r} and {found[1]!r}. Say which fails in a column `id`.", at
            )
        return [found]

    def _checked(self, found: dict[str, _Scenario]) -> list[dict[str, Any]]:
        scenarios, total = [], 0.0
        for name, scenario in found.items():
            if scenario.chance is None:
                raise self.source.error(
                    f"the scenario {shown(name)} has no probability or return period. Give one.",
                    scenario.line,
                )
            role, number = scenario.chance
            total += number if role == "probability" else 0
            if total > 1 + _ROUNDING:
                raise self.source.error(
                    f"with {shown(name)}, the probabilities add up to {total:.7g}. Only one scenario "
                    "happens at a time, so give probabilities that add up to 1 or less.",
                    scenario.line,
                )
            scenarios.append({"name": name, role: number, "nodes": scenario.nodes, "links": scenario.links})
        return scenarios
