"""The question: a graph, what may be deleted, and how damage is measured."""

import copy
import dataclasses
import math
import warnings
from collections.abc import Callable, Hashable, Iterable, Sized
from fractions import Fraction
from typing import Any, Self

import networkx as nx
import numpy as np

from ..errors import InputError, InputWarning, non_negative, one_of
from ..graph.coercion import as_networkx
from ..graph.compiled.jit import Array
from ..graph.labelled import LabelledGraph, Values, simplify
from .annotation import annotated
from .assembly import assemble, range_notes
from .combinations import TWO_ENDS, refuse_senseless
from .compact import ROUNDING
from .demand import demand_table, make_weights
from .elements import make_elements
from .objectives import make_objective
from .selection import marked_nodes
from .side_rows import Row, SideRows
from .transforms.expansion import Expansion
from .transforms.facilities import HUB
from .variant import closed_nodes, make_variant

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
        no_through: Nodes at which a path may start or end, but which it may not pass. By default those in
            the graph's attribute of this name, as a TNTP file sets it; ``False`` for none.
        candidates: Only these can be deleted; given like `protect`.
        groups: Nodes or edges that are deleted together: a mapping from each group's name to its members,
            rows of a name and a member, or an attribute that holds the name.
        both_ways: With directed edge deletion, an arc and its way back are one element.
        oneway: The edge attribute that says which links are one-way. The others become two arcs.
        parallel: ``merge`` parallel links to the shortest, or ``keep`` each as an edge (u, v, key).
        facility: A node, or a list of them. The value is then about each node's way to the nearest.
        facilities: The same, as a list or an attribute that is true on them.
        population: Who lives at each node: an attribute, or a mapping in which the unlisted count 0.
        delay: A chosen edge is made longer by this much, and not removed: a number, attribute or mapping.
        node_table: More node attributes: a mapping by node, or a data frame whose first column is the node.
        names: The attribute that holds what people call a node or an edge, or a mapping by node.

    An attribute that is true on some nodes or edges may also be given as ``"kind=tank,reservoir"``.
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
        no_through: Iterable[Hashable] | str | bool | None = None,
        candidates: Iterable[Any] | str | None = None,
        groups: Any = None,
        both_ways: bool = False,
        oneway: str | None = None,
        parallel: str | None = None,
        facility: Any = None,
        facilities: Iterable[Hashable] | str | None = None,
        population: Values | None = None,
        delay: float | Values | None = None,
        node_table: Any = None,
        names: Values | None = None,
    ) -> None:
        if k != "default" and cutoff not in ("default", k):
            raise InputError(f"k = {k!r} and cutoff = {cutoff!r} are the same option. Give only one.")
        self.directed = bool(directed) or oneway is not None
        graph = as_networkx(graph, self.directed)
        self.delete = one_of(delete, ("nodes", "edges"), "kind of deletion")
        self.parallel = one_of(
            parallel or graph.graph.get("parallel", "merge"), ("merge", "keep"), "`parallel`"
        )
        self.both_ways, self.source, self.target = bool(both_ways), source, target
        refuse_senseless(
            nodes=delete == "nodes",
            directed=self.directed,
            both_ways=self.both_ways,
            path=objective == "path",
            ends=(source is not None) + (target is not None),
            weights=demand is not None or (infected is not None and not _is_empty(infected)),
            facilities=facility is not None or facilities is not None,
            delay=delay is not None,
        )

        simple = simplify(
            graph, directed=self.directed, length=length, oneway=oneway, keep=self.parallel == "keep"
        )
        notes = [*graph.graph.get("dcndp_notes", ()), *simple.notes]
        self._graph = simple = annotated(simple, graph.graph, node_table, names, notes)
        closed = closed_nodes(simple, no_through, notes)
        self._variant = make_variant(simple, closed, facility, facilities, population, delay)
        self._elements = elements = make_elements(simple, delete == "nodes", groups, self.both_ways)
        self._protected = elements.chosen(protect, "`protect`")
        self._candidates = (
            None if candidates is None else elements.chosen(candidates, "`candidates`", wholly=True)
        )
        deletable = ~self._protected if self._candidates is None else self._candidates & ~self._protected

        self._infected = None if infected is None else marked_nodes(simple, infected, "`infected`")
        if self._infected is not None and not self._infected.any():
            self._infected = None
        if isinstance(demand, str):
            if demand not in graph.graph:
                raise InputError(f"The graph has no attribute {demand!r}. Give `demand` as a mapping.")
            demand = graph.graph[demand]
        self._demand = table = None if demand is None else demand_table(simple, demand)
        if objective == "path":
            ends = [simple.node_position(end, "the source and target") for end in (source, target)]
            self.source, self.target = (simple.nodes[end] for end in ends)
            if ends[0] == ends[1]:
                raise InputError(TWO_ENDS)
            table = demand_table(simple, [(source, target, 1)])
            if elements.on_nodes:
                deletable[elements.owner[ends]] = False

        weights = make_weights(len(simple.nodes), self.directed, table, self._infected)
        given = Expansion(
            simple.ends,
            simple.lengths,
            self.directed,
            elements.on_nodes,
            weights,
            np.arange(len(simple.nodes)),
            elements.owner,
        )
        solved = self._variant.apply(given, objective)
        self._stated: dict[str, Any] = {"cutoff": cutoff if k == "default" else k, "penalty": penalty}
        self._objective = measure = make_objective(
            simple,
            solved,
            objective,
            self._stated["cutoff"],
            p,
            penalty,
            lambda: self._variant.diameter(given),
        )
        self.objective, self.cutoff = measure.name, plain(measure.cutoff)
        self.p, self.penalty = measure.p, plain(measure.penalty)
        self.compact = assemble(given, solved, elements, measure, elements.costs(costs, notes), deletable)
        self._set_goal(budget, reduce_to, raise_to)
        notes += range_notes(self.compact, measure, penalty is not None)
        self.notes: tuple[str, ...] = tuple(dict.fromkeys(notes))
        for note in self.notes:
            warnings.warn(note, InputWarning, stacklevel=2)

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        """The node labels."""
        return self._graph.nodes

    @property
    def edges(self) -> tuple[tuple[Hashable, ...], ...]:
        """The edges, as pairs of labels; or as (u, v, key) if parallel links are kept."""
        return self._graph.edges

    @property
    def elements(self) -> tuple[Any, ...]:
        """The nodes or the edges, whichever are deleted, with a group's name in place of its members."""
        return self._elements.labels

    @property
    def names(self) -> dict[Any, str]:
        """What people call the nodes, and the edges, that have a name."""
        graph = self._graph
        of_nodes = {graph.nodes[at]: name for at, name in graph.node_names.items()}
        return {graph.edges[at]: name for at, name in graph.edge_names.items()} | of_nodes

    @property
    def graph(self) -> "nx.Graph[Any]":
        """A fresh copy of the graph as it was understood, with the user's attributes."""
        return self._graph.to_networkx()

    def element_of(self, member: Any) -> Any:
        """The element that is deleted to take out this node or edge: itself, its group, or its way back."""
        return self.elements[self._elements.owner[self._elements.position(member, "`element_of`")]]

    def options(self) -> dict[str, Any]:
        """Keywords that state this problem again, as ``Problem(problem.graph, **problem.options())``."""
        lengths, costs, user = self._graph.lengths, self.compact.costs, self._objective.user_function
        nodes, variant = self.nodes, self._variant
        options = {
            **{name: getattr(self, name) for name in (*GOALS, "p", "penalty", "source", "target", "delete")},
            "objective": user.function if user else self.objective,
            "directed": self.directed,
            "protect": self.labels(self._protected) or None,
            "costs": {self.elements[at]: plain(costs[at]) for at in np.flatnonzero(costs != 1)} or None,
            "candidates": None if self._candidates is None else self.labels(self._candidates),
            "groups": self._elements.members_by_group() or None,
            "both_ways": self.both_ways or None,
            "parallel": None
            if self.parallel == self._graph.graph.get("parallel", "merge") == "merge"
            else self.parallel,
            "no_through": [] if self._graph.graph.get("no_through") else None,
            "names": None if self._graph.name_attribute == "name" else self._graph.name_attribute,
        }
        if lengths is not None:
            options["length"] = dict(zip(self.edges, map(plain, lengths), strict=True))
        if self._demand is not None:
            options["demand"] = {(nodes[s], nodes[v]): plain(w) for (s, v), w in self._demand.items()}
        picked = {
            "infected": self._infected,
            "no_through": variant.no_through,
            "facilities": variant.facilities,
        }
        options |= {
            name: [nodes[at] for at in np.flatnonzero(mask)]
            for name, mask in picked.items()
            if mask is not None
        }
        if (people := variant.population) is not None:
            options["population"] = {nodes[at]: plain(people[at]) for at in np.flatnonzero(people)}
        if variant.delay is not None:
            options["delay"] = dict(zip(self.edges, map(plain, variant.delay), strict=True))
        return {name: value for name, value in options.items() if value is not None} | {"cutoff": self.cutoff}

    def replace(self, **changes: Any) -> "Problem":
        """This problem with some keywords changed. A new budget or target replaces the old goal.

        Defaults, a diameter and a percentage are worked out again.
        """
        if changes and set(changes) <= set(GOALS):
            twin = copy.copy(self)
            twin._set_goal(*(changes.get(goal) for goal in GOALS))
            return twin
        options = self.options() | self._stated
        stale = [*GOALS] if set(changes) & set(GOALS) else []
        stale += ["p", "penalty", "source", "target"] if "objective" in changes else []
        stale += ["cutoff"] if "k" in changes else []
        stale += ["facilities"] if "facility" in changes else []
        for name in stale:
            options.pop(name, None)
        return Problem(self.graph, **options | changes)

    def _numbered(self) -> "Problem":
        twin = copy.copy(self)
        twin._graph = graph = dataclasses.replace(
            self._graph, nodes=tuple(range(len(self.nodes))), keys=tuple(range(len(self._graph.keys)))
        )
        groups: Any = {f"group {element}": element for element in self._elements.groups.values()}
        twin._elements = dataclasses.replace(self._elements, graph=graph, groups=groups)
        if self.objective == "path":
            twin.source, twin.target = map(self.nodes.index, (self.source, self.target))
        return twin

    def mask(self, elements: Iterable[Any], role: str = "the deletion") -> Array:
        """One boolean per element: true for the given ones."""
        mask = self.compact.nothing()
        mask[: self._elements.count] = self._elements.mask(elements, role)
        return mask

    def labels(self, mask: Array) -> list[Any]:
        """The elements where the mask is true."""
        return [self.elements[at] for at in np.flatnonzero(mask[: self._elements.count]).tolist()]

    def check_objective(self) -> None:
        """Raise if the user's own function failed or rose at a distance that has been met since."""
        if self._objective.user_function:
            self._objective.user_function.check()

    def __repr__(self) -> str:
        shown = {name: getattr(self, name) for name in ("objective", "cutoff", "delete", *GOALS)}
        options = ", ".join(f"{name}={value!r}" for name, value in shown.items() if value is not None)
        return f"Problem({len(self.nodes)} nodes, {len(self._graph.ends)} edges, {options})"

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self  # Unchanging, so the clones of a Pyomo model can share it.

    def _set_goal(self, budget: Any, reduce_to: Any, raise_to: Any) -> None:
        if sum(goal is not None for goal in (budget, reduce_to, raise_to)) > 1:
            raise InputError("Give only one of a budget, `reduce_to` and `raise_to`.")
        compact = self.compact
        self.budget = None if budget is None else plain(_amount(budget, compact.costs[: compact.fixture]))
        self._stated = self._stated | {"budget": budget}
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


def user_graph(problem: Problem) -> LabelledGraph:
    """The arrays of the graph as the user knows it. Those of `problem.compact` may have helper nodes."""
    return problem._graph


def variant_features(problem: Problem) -> dict[str, str]:
    """What the problem has that a model written on its graph alone would miss, and what to call it."""
    variant = problem._variant
    present = {
        "groups": problem._elements.groups and "groups",
        "both ways": problem.both_ways and "links that are closed both ways",
        "parallel links": problem._graph.keys and "parallel links that are kept",
        "no through": variant.no_through is not None and "nodes that paths may not pass",
        "facilities": variant.facilities is not None and "facilities",
        "delays": variant.delay is not None and "delays",
    }
    return {feature: words for feature, words in present.items() if isinstance(words, str)}


def with_note(problem: Problem, note: str) -> Problem:
    twin = copy.copy(problem)
    twin.notes = tuple(dict.fromkeys((*problem.notes, note)))
    return twin


def affected(problem: Problem, deleted: Array) -> Array:
    """A mask over the elements as one over the user's nodes, or edges, whichever are deleted."""
    return deleted[problem._elements.owner]


def solved_labels(problem: Problem) -> list[Hashable]:
    """For each node of `problem.compact`, the label of the node that it stands for."""
    return [HUB if at < 0 else problem.nodes[at] for at in problem.compact.origins.tolist()]


def by_element(problem: Problem, values: Array) -> dict[Any, Any]:
    """An array over the elements of `problem.compact`, by the user's labels."""
    return dict(zip(problem.elements, values[: problem.compact.fixture].tolist(), strict=True))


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


def _is_empty(given: Any) -> bool:
    return isinstance(given, Sized) and not len(given)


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
