"""The question: a graph, what may be deleted, and how damage is measured."""

import dataclasses
import warnings
from collections.abc import Callable, Hashable, Iterable
from types import SimpleNamespace
from typing import Any, NoReturn, Self

import networkx as nx

from ..errors import InputError, InputWarning
from ..graph.compiled.jit import Array
from ..graph.labelled import Values
from .compact import CompactProblem
from .construction import make_parts, with_goal
from .goal import GOALS
from .keywords import keywords_of
from .links import LINK_KEYWORDS
from .numbers import plain
from .parts import Parts


class Problem:
    """One question about a network: what may be deleted, at what cost, and how the damage is measured.

    For example, ``Problem(graph, budget=3)`` asks which three nodes leave the fewest pairs within three
    hops. Pass it to `solve`. The graph is copied, and a problem cannot be changed once it is made. To ask
    another question of the same network, derive a new problem with `replace`.

    Args:
        graph: A networkx graph, a pandas edge list or a SciPy sparse matrix.
        budget: The most that may be spent: a number, or a share of all costs such as ``"10%"``.
        reduce_to: With no budget, find the cheapest deletion that leaves at most this share of the value.
        raise_to: With no budget, find the cheapest deletion that raises ``wiener`` or ``path`` to this value.
        objective: ``pairs``, ``harary``, ``power``, ``wiener``, ``path``, or a non-increasing function.
        cutoff: Pairs further apart count as cut: a number, ``"diameter"``, or ``None`` for no cut-off.
            The default is 3 hops for ``pairs`` without facilities, and none otherwise.
        p: The base of ``power``; 0.5 by default.
        penalty: The distance that ``wiener`` and ``path`` count for a cut pair. By default it is the number
            of nodes times the longest edge.
        source: For the objective ``path``, the node at which it starts.
        target: For the objective ``path``, the node at which it ends.
        delete: ``nodes`` (the default) or ``edges``. If it is not given and only links fail in the
            scenarios, `fortify`, `rank` and `repair` are about links.
        directed: Whether paths must follow the direction of the links. By default, as the graph says.
        length: The edges' lengths, as an attribute's name or a mapping by edge. Without it, each is one hop.
        costs: What each node or edge costs to delete, as an attribute's name or a mapping. Anything that a
            mapping leaves out costs 1.
        default_cost: The cost of whatever `costs` does not price.
        protect: Nodes or edges that cannot be deleted, or an attribute that is true on them.
        demand: The weight of each pair, as a mapping by (origin, destination), as rows of origin,
            destination and weight, or as the name of a graph attribute that holds either.
        infected: Count only pairs from these nodes to the others; or an attribute that is true on them.
        no_through: Nodes at which a path may start or end, but which it may not pass. By default those in
            the graph's attribute of this name, as a TNTP file sets it; ``False`` for none.
        candidates: Only these can be deleted; given like `protect`.
        groups: Nodes or edges that are deleted together: a mapping from each group's name to its members,
            rows of a name and a member, or an attribute that holds the name.
        both_ways: Whether an arc and its way back are one element, or a list of the arcs that are. By
            default they are if the graph holds them as one link.
        oneway: The edge attribute that says which links are one-way, if it has no usual name; ``False`` to
            follow none.
        parallel: ``merge`` parallel links to the shortest, or ``keep`` each as an edge (u, v, key). By
            default, distinct ones are kept when edges are deleted.
        include_closed: Keep the links whose attribute ``in_service`` is false.
        whole_roads: Make each run of links between two junctions one element. By default, only for
            OpenStreetMap.
        facilities: A list of nodes, or an attribute that is true on them. The value is then about each
            node's way to the nearest.
        population: Who lives at each node: an attribute, or a mapping in which the unlisted count 0.
        paths: ``to-facility``, as people travel, or ``from-facility``, as water flows.
        delay: A chosen edge is made longer by this much, and not removed: a number, attribute or mapping.
        node_table: More node attributes: a mapping by node, or a data frame whose first column is the node.
        names: The attribute that holds what people call a node or an edge, or a mapping by node.
        scenarios: What may fail by chance: a list of `Scenario`, or of (name, probability, nodes and links
            that fail). The intact network has what the probabilities leave of 1. It may also be a table, as a
            file or a data frame.
        hazard: A GeoTIFF of depths, a layer of polygons, or an edge attribute that holds depths. For several,
            give a mapping by return period, such as ``{10: "often.tif", 100: "seldom.tif"}``.
        depth: A link fails where a hazard is deeper than this; 0.3 by default.
        failure: The probability that a link fails by itself: a number, an attribute, or a mapping by link.
        success: The probability that a deletion works: a number, an attribute, or a mapping by element.
        samples: How many scenarios to draw for `failure` and `success`; 100 by default.
        seed: The seed with which those scenarios are drawn.
        risk: What is optimised over the scenarios: ``mean`` (the default), ``worst``, or ``cvar:0.9`` for
            the mean of the worst tenth.

    An attribute that is true on some nodes or edges may also be given as ``"kind=tank,reservoir"``. A
    GeoDataFrame of points or outlines may stand for `facilities`, `population` or `node_table`.
    """

    parts: Parts

    def __init__(
        self,
        graph: Any,
        budget: float | str | None = None,
        *,
        reduce_to: float | None = None,
        raise_to: float | None = None,
        objective: str | Callable[[float], float] = "pairs",
        cutoff: float | str | None = "default",
        p: float | None = None,
        penalty: float | None = None,
        source: Hashable | None = None,
        target: Hashable | None = None,
        delete: str | None = None,
        directed: bool | None = None,
        length: Values | None = None,
        costs: Values | None = None,
        default_cost: float | None = None,
        protect: Iterable[Any] | str | None = None,
        demand: Any = None,
        infected: Iterable[Hashable] | str | None = None,
        no_through: Iterable[Hashable] | str | bool | None = None,
        candidates: Iterable[Any] | str | None = None,
        groups: Any = None,
        both_ways: bool | Iterable[Any] | None = None,
        oneway: str | bool | None = None,
        parallel: str | None = None,
        include_closed: bool = False,
        whole_roads: bool | None = None,
        facilities: Iterable[Hashable] | str | None = None,
        population: Values | None = None,
        paths: str | None = None,
        delay: float | Values | None = None,
        node_table: Any = None,
        names: Values | None = None,
        scenarios: Any = None,
        hazard: Any = None,
        depth: float | None = None,
        failure: float | Values | None = None,
        success: float | Values | None = None,
        samples: int | None = None,
        seed: int | None = None,
        risk: str | None = None,
    ) -> None:
        given = {name: value for name, value in locals().items() if name not in ("self", "graph")}
        object.__setattr__(self, "parts", make_parts(graph, SimpleNamespace(**given)))
        for note in self.notes:
            warnings.warn(note, InputWarning, stacklevel=2)

    def __setattr__(self, name: str, value: Any = None) -> NoReturn:
        raise dataclasses.FrozenInstanceError(
            f"A problem cannot be changed. Derive another with problem.replace({name}=...)."
        )

    __delattr__ = __setattr__

    @property
    def compact(self) -> CompactProblem:
        """The problem as arrays, on which the methods work."""
        return self.parts.compact

    @property
    def budget(self) -> Any:
        """The most that may be spent, as a number; None with a target."""
        return self.parts.goal.budget

    @property
    def reduce_to(self) -> Any:
        """The share of the value that may be left, if that is the target."""
        return self.parts.goal.reduce_to

    @property
    def raise_to(self) -> Any:
        """The value to be reached, if that is the target."""
        return self.parts.goal.raise_to

    @property
    def objective(self) -> str:
        """The objective's name, or ``custom`` for a function of your own."""
        return self.parts.objective.name

    @property
    def cutoff(self) -> Any:
        """The cut-off as a number, or None."""
        return plain(self.parts.objective.cutoff)

    @property
    def p(self) -> float | None:
        """The base of ``power``."""
        return self.parts.objective.p

    @property
    def penalty(self) -> Any:
        """What a cut pair adds to ``wiener`` and ``path``."""
        return plain(self.parts.objective.penalty)

    @property
    def source(self) -> Hashable | None:
        """For the objective ``path``, the node at which it starts."""
        return self.parts.terminals and self.parts.terminals[0]

    @property
    def target(self) -> Hashable | None:
        """For the objective ``path``, the node at which it ends."""
        return self.parts.terminals and self.parts.terminals[1]

    @property
    def delete(self) -> str:
        """``nodes`` or ``edges``."""
        return "nodes" if self.parts.elements.on_nodes else "edges"

    @property
    def directed(self) -> bool:
        """Whether links have a direction."""
        return self.parts.graph.directed

    @property
    def both_ways(self) -> bool:
        """Whether any arc is one element with its way back."""
        return self.delete == "edges" and self.parts.graph.reverse is not None

    @property
    def parallel(self) -> str:
        """``merge`` or ``keep``."""
        return "keep" if self.parts.graph.keys else "merge"

    @property
    def paths(self) -> str:
        """``to-facility`` or ``from-facility``."""
        return self.parts.variant.paths

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done to the input on its way in."""
        return self.parts.notes

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        """The node labels."""
        return self.parts.graph.nodes

    @property
    def edges(self) -> tuple[tuple[Hashable, ...], ...]:
        """The edges, as pairs of labels; or as (u, v, key) if parallel links are kept."""
        return self.parts.graph.edges

    @property
    def elements(self) -> tuple[Any, ...]:
        """The nodes or the edges, whichever are deleted, with a group's name in place of its members."""
        return self.parts.elements.labels

    @property
    def names(self) -> dict[Any, str]:
        """What people call the nodes, and the edges, that have a name."""
        graph = self.parts.graph
        of_nodes = {graph.nodes[at]: name for at, name in graph.node_names.items()}
        return {graph.edges[at]: name for at, name in graph.edge_names.items()} | of_nodes

    @property
    def graph(self) -> "nx.Graph[Any]":
        """A fresh copy of the graph as it was understood, with the user's attributes."""
        return self.parts.graph.to_networkx()

    def element_of(self, member: Any) -> Any:
        """The element that is deleted to take out this node or edge: itself, its group, or its way back."""
        return self.elements[self.parts.elements.owner[self.parts.elements.position(member, "`element_of`")]]

    def options(self) -> dict[str, Any]:
        """Keywords that state this problem again, as ``Problem(problem.graph, **problem.options())``."""
        return keywords_of(self.parts)

    def replace(self, **changes: Any) -> "Problem":
        """This problem with some keywords changed. A new budget or target replaces the old goal.

        Defaults, a diameter and a percentage are worked out again.
        """
        if changes and set(changes) <= set(GOALS):
            return from_parts(with_goal(self.parts, **changes))
        graph = self.parts.graph
        as_given = {name: getattr(graph.link_options, name) for name in LINK_KEYWORDS}
        options = self.options() | dict(self.parts.stated) | as_given
        if "scenarios" in options and changes.get("hazard", ()) is None and "scenarios" not in changes:
            raise InputError("A problem keeps its hazards as scenarios. To drop them, give scenarios=None.")
        stale = [*GOALS] if set(changes) & set(GOALS) else []
        stale += ["p", "penalty", "source", "target"] if "objective" in changes else []
        if all((options | changes).get(name) is None for name in ("failure", "success")):
            stale.append("samples")
        stale += ["scenarios"] if changes.get("hazard") is not None else []
        stale += ["paths"] if changes.get("facilities", ()) is None else []
        stale += ["oneway"] if changes.get("directed") is False else []
        for name in stale:
            options.pop(name, None)
        derived = Problem(graph, **options | changes)
        if (
            derived.directed > self.directed
            and "demand" in options
            and not {"demand", "directed"} & set(changes)
        ):
            raise InputError(
                "This change makes the network directed, but the demand has already been added up over "
                "both directions. Give `demand` again."
            )
        return from_parts(derived.parts, own_data=self.parts.own_data)

    def mask(self, elements: Iterable[Any], role: str = "the deletion") -> Array:
        """One boolean per element: true for the given ones."""
        mask = self.compact.nothing()
        mask[: self.parts.elements.count] = self.parts.elements.mask(elements, role)
        return mask

    def labels(self, mask: Array) -> list[Any]:
        """The elements where the mask is true."""
        return self.parts.elements.labels_of(mask)

    def check_objective(self) -> None:
        """Raise if the user's own function failed or rose at a distance that has been met since."""
        if self.parts.objective.user_function:
            self.parts.objective.user_function.check()

    def __repr__(self) -> str:
        shown = {name: getattr(self, name) for name in ("objective", "cutoff", "delete", *GOALS)}
        options = ", ".join(f"{name}={value!r}" for name, value in shown.items() if value is not None)
        return f"Problem({len(self.nodes)} nodes, {len(self.parts.graph.ends)} edges, {options})"

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self  # Unchanging, so the clones of a Pyomo model can share it.


def from_parts(parts: Parts, **changes: Any) -> Problem:
    """The problem with these parts, some of them changed. The caller keeps them consistent."""
    problem = Problem.__new__(Problem)
    object.__setattr__(problem, "parts", dataclasses.replace(parts, **changes))
    return problem
