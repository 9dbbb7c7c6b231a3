"""The question: a graph, what may be deleted, and how damage is measured."""

import copy
import dataclasses
import math
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from fractions import Fraction
from typing import Any, Self

import networkx as nx
import numpy as np

from ..errors import InputError, InputWarning, check_magnitude, nearest, non_negative, one_of
from ..graph.coercion import as_networkx
from ..graph.compact import PairWeights, make_network
from ..graph.compiled.jit import Array
from ..graph.evaluation import diameter
from ..graph.labelled import LabelledGraph, Values, simplify
from .compact import ROUNDING, CompactProblem
from .demand import demand_table, make_weights, total_weight
from .objectives import make_objective
from .side_rows import Row, SideRows

GOALS = ("budget", "reduce_to", "raise_to")


class Problem:
    """A checked, unchanging statement of one deletion problem. The graph is copied, never changed.

    Args:
        graph: A networkx graph, a pandas edge list or a SciPy sparse matrix.
        budget: The most that may be spent: a number, or a share of all costs such as ``"10%"``.
        reduce_to: Instead, find the cheapest deletion that leaves at most this share of the value.
        raise_to: For ``wiener`` and ``path``, the cheapest that lifts the value to at least this.
        objective: ``pairs``, ``harary``, ``power``, ``wiener``, ``path``, or a non-increasing function.
        cutoff: Pairs further apart count as cut: a number, ``"diameter"``, or ``None`` for no cut-off.
            The default is 3 hops for ``pairs``, and none otherwise.
        k: Another name for ``cutoff``.
        p: The base of ``power``; 0.5 by default.
        penalty: What a cut pair adds to ``wiener`` and ``path``; nodes times longest edge by default.
        source: One end, for ``path``.
        target: The other end.
        delete: ``nodes`` or ``edges``.
        directed: Keep the direction of links, and count ordered pairs.
        length: An edge attribute, or a mapping by edge. Without it distances are hops.
        costs: An attribute, or a mapping by node or edge in which the unlisted cost 1.
        protect: Nodes or edges that cannot be deleted, or an attribute that is true on them.
        demand: Weights by (origin, destination), rows of the three, or a graph attribute with either.
        infected: Count only pairs from these nodes to the others; or an attribute that is true on them.
    """

    _model_rows: list[Row] | None = None  # See `rows_aside`.

    def __init__(
        self,
        graph: Any,
        budget: float | str | None = None,
        *,
        reduce_to: float | None = None,
        raise_to: float | None = None,
        objective: str | Callable[[float], float] = "pairs",
        cutoff: float | str | None = "default",
        k: float | str | None = "default",
        p: float | None = None,
        penalty: float | None = None,
        source: Hashable | None = None,
        target: Hashable | None = None,
        delete: str = "nodes",
        directed: bool = False,
        length: Values | None = None,
        costs: Values | None = None,
        protect: Iterable[Any] | str | None = None,
        demand: Any = None,
        infected: Iterable[Hashable] | str | None = None,
    ) -> None:
        if k != "default" and cutoff not in ("default", k):
            raise InputError(f"k = {k!r} and cutoff = {cutoff!r} are the same option. Give only one.")
        graph = as_networkx(graph, bool(directed))
        self.delete = one_of(delete, ("nodes", "edges"), "kind of deletion")
        self.directed = bool(directed)
        self._graph = simple = simplify(graph, directed=self.directed, length=length)
        self.notes: tuple[str, ...] = (*graph.graph.get("dcndp_notes", ()), *simple.notes)
        for note in self.notes:
            warnings.warn(note, InputWarning, stacklevel=2)

        nodes, on_nodes = len(simple.nodes), delete == "nodes"
        count = nodes if on_nodes else len(simple.ends)
        network = make_network(nodes, simple.ends, simple.lengths, directed=self.directed, on_nodes=on_nodes)
        self._objective = measure = make_objective(
            simple, objective, cutoff if k == "default" else k, p, penalty, lambda: diameter(network, count)
        )
        self.objective, self.cutoff = measure.name, plain(measure.cutoff)
        self.p, self.penalty = measure.p, plain(measure.penalty)
        self.source, self.target = source, target

        self._protected = _marked(simple, protect, on_nodes, "`protect`")
        self._infected = None if infected is None else _marked(simple, infected, True, "`infected`")
        if self._infected is not None and not self._infected.any():
            self._infected = None
        if isinstance(demand, str):
            if demand not in graph.graph:
                raise InputError(f"The graph has no attribute {demand!r}. Give `demand` as a mapping.")
            demand = graph.graph[demand]
        self._demand = table = None if demand is None else demand_table(simple, demand)
        deletable = ~self._protected
        if path_ends := self._path_ends():
            table = demand_table(simple, [(source, target, 1)])
            if on_nodes:
                deletable[path_ends] = False
        weights = make_weights(nodes, self.directed, table, self._infected)
        self.compact = CompactProblem(
            network=network,
            ends=simple.ends,
            lengths=simple.lengths,
            directed=self.directed,
            decay=measure.decay,
            weights=weights,
            all_pairs=table is None and self._infected is None,
            costs=_costs(simple, costs, on_nodes),
            deletable=deletable,
            whole_valued=measure.whole_valued and _adds_up_exactly(weights, measure.largest),
            penalty=measure.penalty,
        )
        self._set_goal(budget, reduce_to, raise_to)

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        """The node labels."""
        return self._graph.nodes

    @property
    def edges(self) -> tuple[tuple[Hashable, Hashable], ...]:
        """The edges, as pairs of labels."""
        return self._graph.edges

    @property
    def elements(self) -> tuple[Any, ...]:
        """The nodes or the edges, whichever are deleted."""
        return self.nodes if self.delete == "nodes" else self.edges

    @property
    def graph(self) -> "nx.Graph[Any]":
        """A fresh copy of the simple graph that is solved, with the user's attributes."""
        return self._graph.to_networkx()

    def options(self) -> dict[str, Any]:
        """Keywords that state this problem again, as ``Problem(problem.graph, **problem.options())``."""
        lengths, costs, user = self.compact.lengths, self.compact.costs, self._objective.user_function
        nodes = self.nodes
        options = {
            **{name: getattr(self, name) for name in (*GOALS, "p", "penalty", "source", "target", "delete")},
            "objective": user.function if user else self.objective,
            "directed": self.directed,
            "protect": self.labels(self._protected) or None,
            "costs": {self.elements[at]: plain(costs[at]) for at in np.flatnonzero(costs != 1)} or None,
        }
        if lengths is not None:
            options["length"] = dict(zip(self.edges, map(plain, lengths), strict=True))
        if self._demand is not None:
            options["demand"] = {(nodes[s], nodes[v]): plain(w) for (s, v), w in self._demand.items()}
        if self._infected is not None:
            options["infected"] = [nodes[at] for at in np.flatnonzero(self._infected)]
        return {name: value for name, value in options.items() if value is not None} | {"cutoff": self.cutoff}

    def replace(self, **changes: Any) -> "Problem":
        """This problem with some keywords changed. A new budget or target replaces the old goal."""
        if changes and set(changes) <= set(GOALS):
            twin = copy.copy(self)
            twin._set_goal(*(changes.get(goal) for goal in GOALS))
            return twin
        options = self.options()
        stale = [*GOALS] if set(changes) & set(GOALS) else []
        stale += ["p", "penalty", "source", "target"] if "objective" in changes else []
        stale += ["cutoff"] if "k" in changes else []
        for name in stale:
            options.pop(name, None)
        return Problem(self.graph, **options | changes)

    def _numbered(self) -> "Problem":
        twin = copy.copy(self)
        twin._graph = dataclasses.replace(self._graph, nodes=tuple(range(len(self.nodes))))
        if self.objective == "path":
            twin.source, twin.target = self._path_ends()
        return twin

    def mask(self, elements: Iterable[Any], role: str = "the deletion") -> Array:
        """One boolean per element: true for the given ones."""
        return _marked(self._graph, _listed(elements, role), self.delete == "nodes", role)

    def labels(self, mask: Array) -> list[Any]:
        """The elements where the mask is true."""
        return [self.elements[at] for at in np.flatnonzero(mask).tolist()]

    def check_objective(self) -> None:
        """Raise if the user's own function failed or rose at a distance that has been met since."""
        if self._objective.user_function:
            self._objective.user_function.check()

    def __repr__(self) -> str:
        shown = {name: getattr(self, name) for name in ("objective", "cutoff", "delete", *GOALS)}
        options = ", ".join(f"{name}={value!r}" for name, value in shown.items() if value is not None)
        return f"Problem({len(self.nodes)} nodes, {len(self.compact.ends)} edges, {options})"

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self  # Unchanging, so the clones of a Pyomo model can share it.

    def _path_ends(self) -> list[int]:
        ends = (self.source, self.target)
        if self.objective != "path":
            if ends != (None, None):
                raise InputError(
                    "A source and a target belong to the objective `path`. Add it, or drop them."
                )
            return []
        if None in ends or self.source == self.target:
            raise InputError("The objective `path` needs two different nodes. Give a source and a target.")
        if self._demand is not None or self._infected is not None:
            raise InputError("`path` is about one pair. Use `wiener` with a demand or infected nodes.")
        return [self._graph.node_position(end, "the source and target") for end in ends]

    def _set_goal(self, budget: Any, reduce_to: Any, raise_to: Any) -> None:
        if sum(goal is not None for goal in (budget, reduce_to, raise_to)) > 1:
            raise InputError("Give only one of a budget, `reduce_to` and `raise_to`.")
        compact = self.compact
        self.budget = None if budget is None else plain(_amount(budget, compact.costs))
        self.reduce_to = None if reduce_to is None else non_negative(reduce_to, "`reduce_to`")
        self.raise_to = None if raise_to is None else plain(non_negative(raise_to, "`raise_to`"))
        most = None
        if self.reduce_to is not None:
            if compact.penalty is not None:
                raise InputError(f"`{self.objective}` is maximised. Give `raise_to`, not `reduce_to`.")
            if self.reduce_to > 1:
                raise InputError(f"`reduce_to` is {reduce_to!r}. Give a share from 0 to 1, such as 0.5.")
            most = _decimal(self.reduce_to) * Fraction(compact.total(compact.nothing()))
        elif self.raise_to is not None:
            if compact.penalty is None:
                raise InputError(f"`{self.objective}` is minimised. Give `reduce_to`, not `raise_to`.")
            most = Fraction(compact.ceiling) - _decimal(self.raise_to)
        max_total = None
        if most is not None:
            allowance = ROUNDING * max(float(most), compact.ceiling)
            max_total = float(math.floor(most)) if compact.whole_valued else float(most) + allowance
        least = self.raise_to
        if least is not None and not compact.whole_valued:
            least *= 1 - ROUNDING
        self.compact = dataclasses.replace(compact, budget=self.budget, max_total=max_total, min_value=least)


def numbered(problem: Problem) -> Problem:
    """The same problem with positions for labels, which any Pyomo model can take."""
    return problem._numbered()


def with_rows(problem: Problem, rows: Iterable[Row]) -> Problem:
    """The problem under just these side rows, for `solve`. Users never hold one: only models state rows."""
    twin, stated = copy.copy(problem), list(rows)
    side = SideRows(stated, problem.compact.element_count) if stated else None
    twin.compact, twin._model_rows = dataclasses.replace(problem.compact, rows=side), None
    return twin


def rows_aside(problem: Problem) -> Problem:
    """The problem for a result: free of its side rows, which `model_rows` can still give."""
    twin, rows = with_rows(problem, ()), problem.compact.rows
    twin._model_rows = rows.stated if rows else None
    return twin


def model_rows(problem: Problem) -> list[Row]:
    return problem._model_rows or []


def plain(number: float | None) -> Any:
    """A Python int if the number is whole, so that it prints as 147 and not 147.0."""
    if number is None:
        return None
    return int(number) if abs(number) < 2**53 and number % 1 == 0 else float(number)


def _adds_up_exactly(weights: PairWeights, largest: float) -> bool:
    """Whether the weights are whole, and no total is so large that a float would skip integers."""
    return bool((weights.amount % 1 == 0).all()) and total_weight(weights) * largest < 2**52


def _decimal(number: float) -> Fraction:
    return Fraction(repr(float(number)))


def _amount(budget: Any, costs: Array) -> float:
    if not (isinstance(budget, str) and budget.strip().endswith("%")):
        return non_negative(budget, "The budget")
    percent = non_negative(budget.strip()[:-1], f"The percentage in the budget {budget!r}")
    if percent > 100:
        raise InputError(f"The budget is {budget!r}. Give a percentage from 0% to 100%.")
    prices, counts = np.unique(costs, return_counts=True)
    everything = sum(_decimal(price) * int(count) for price, count in zip(prices, counts, strict=True))
    amount = _decimal(percent) * everything / 100
    return math.floor(amount) if (costs == 1).all() else float(amount)


def _listed(labels: Any, role: str) -> list[Any]:
    if isinstance(labels, str | bytes) or not isinstance(labels, Iterable):
        raise InputError(f"{labels!r} (given in {role}) is not a list. Write it as [{labels!r}].")
    return list(labels)


def _attribute(graph: LabelledGraph, name: str, on_nodes: bool, role: str) -> list[Any]:
    records = graph.node_data if on_nodes else graph.edge_data
    if records and not any(name in record for record in records):
        raise InputError(
            f"No {'node' if on_nodes else 'edge'} has the attribute {name!r} (given in {role})."
            f"{nearest(name, records[0])} Name an attribute, or give the values in a list or mapping."
        )
    return [record.get(name) for record in records]


def _marked(graph: LabelledGraph, chosen: Any, on_nodes: bool, role: str) -> Array:
    if isinstance(chosen, str):
        return np.array([bool(flag) for flag in _attribute(graph, chosen, on_nodes, role)], np.bool_)
    if isinstance(chosen, Mapping):
        chosen = [label for label, flag in chosen.items() if flag]
    mask = np.zeros(len(graph.nodes if on_nodes else graph.ends), np.bool_)
    locate = graph.node_position if on_nodes else graph.edge_position
    mask[[locate(label, role) for label in ([] if chosen is None else _listed(chosen, role))]] = True
    return mask


def _costs(graph: LabelledGraph, costs: Values | None, on_nodes: bool) -> Array:
    prices = np.ones(len(graph.nodes if on_nodes else graph.ends))
    if costs is None:
        return prices
    if isinstance(costs, str):
        labels = graph.nodes if on_nodes else graph.edges
        costs = dict(zip(labels, _attribute(graph, costs, on_nodes, "`costs`"), strict=True))
    if not hasattr(costs, "items"):
        raise InputError(f"`costs` is a {type(costs).__name__}. Give an attribute's name, or a mapping.")
    locate = graph.node_position if on_nodes else graph.edge_position
    given: dict[int, float] = {}
    for label, cost in costs.items():
        at, price = locate(label, "`costs`"), non_negative(cost, f"The cost of {label!r}")
        if given.setdefault(at, price) != price:
            raise InputError(f"Edge {label!r} has two costs, {given[at]:g} and {price:g}. Give it one.")
        prices[at] = price
    check_magnitude(prices.max(initial=0), "The largest cost")
    return prices
