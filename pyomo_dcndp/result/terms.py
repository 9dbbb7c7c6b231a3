"""A problem's measure and its deletions, in the words and units of its source."""

from functools import cached_property

from ..graph.metadata import FROM_FACILITY
from ..problem import Problem
from .naming import node_text
from .text import amount, counted, label_text, one, plural
from .units import TIMES, in_full, is_flow, units_of, uses_distance


class Terms:
    """`units` is what the user said that distance or weight is measured in: see `units_of`.

    Attributes:
        units: What distance is measured in, unless that is unknown or hops.
        who: What has weight, to stand after a number: pairs, people, l/s.
        nodes: What the nodes are called.
        links: What the edges are called.
    """

    def __init__(self, problem: Problem, units: str | None = None) -> None:
        self.problem, parts = problem, problem.parts
        self.metadata, variant = parts.graph.metadata, parts.variant
        self.has_lengths, self.has_demand = parts.graph.lengths is not None, parts.demand is not None
        self.has_facilities, self.has_delays = variant.facilities is not None, variant.delay is not None
        self.units, self._weight_unit = units_of(problem, units)
        self.distance_unit = self.units or (None if self.has_lengths or self.has_delays else "hops")
        self.nodes, self.links = plural(self.metadata.node_word), plural(self.metadata.link_word)
        if parts.elements.whole_roads and self.links in ("edges", "links"):
            self.links = "roads"
        elif self.links == "edges" and (self.has_facilities or self.nodes != "nodes"):  # A planner asks.
            self.links = "links"
        self.who = self._weight_unit or self._weighed()
        self.is_count = not (is_flow(self.who) or self.who == "units of demand")

    @property
    def in_time(self) -> bool:
        """Whether distance is a time, so that a longer route is a delay."""
        return self.units in (*TIMES, "min", "mins", "s", "h")

    @property
    def minds_detours(self) -> bool:
        """Whether a longer route is worth telling of. A few more hops are not, if they count for nothing."""
        return uses_distance(self.problem) or (self.has_lengths and self.is_count)

    @property
    def size(self) -> str:
        """As in `34 nodes, 78 edges`. A two-way link counts once."""
        graph, elements = self.problem.parts.graph, self.problem.parts.elements
        links, count = "links" if elements.whole_roads else self.links, len(graph.ends)
        text = counted(count, links)
        if graph.reverse is not None:
            one_way = int((graph.reverse < 0).sum())
            text = f"{counted((count + one_way) // 2, links)} ({amount(one_way)} one-way)"
        elif graph.directed:
            text = text.replace(" ", " directed ", 1)
        if elements.whole_roads:
            text += f" in {counted(elements.count, self.links)}"
        return f"{counted(len(graph.nodes), self.nodes)}, {text}"

    @property
    def members(self) -> str:
        """What is deleted, in the plural."""
        return self.nodes if self.problem.delete == "nodes" else self.links

    @property
    def verbs(self) -> tuple[str, str, str]:
        """What is done to the chosen: as in delete, deleting and deleted."""
        if self.has_delays:
            return "delay", "delaying", "delayed"
        is_place = self.members not in ("nodes", "edges") or self.has_facilities or self.problem.both_ways
        return ("close", "closing", "closed") if is_place else ("delete", "deleting", "deleted")

    @property
    def elements(self) -> str:
        """What is chosen, in the plural."""
        elements = self.problem.parts.elements
        grouped = elements.is_group[self.problem.compact.deletable[: elements.count]]
        if not grouped.any():
            return self.members
        return "groups" if grouped.all() else f"{self.members} or groups"

    def chosen(self, deleted: list[object]) -> str:
        """As in `1 group and 2 roads`."""
        elements = self.problem.parts.elements
        groups = int(elements.is_group[elements.mask(deleted, "the set")].sum())
        counts = (groups, "groups"), (len(deleted) - groups, self.members)
        return " and ".join(counted(*count) for count in counts if count[0]) or "nothing"

    @cached_property
    def facility(self) -> str:
        """What a facility is called: by the source, or by a `kind` that only the facilities have."""
        sites, kinds = self.problem.parts.variant.facilities, (set[str](), set[str]())
        if self.metadata.facility_word or sites is None:
            return self.metadata.facility_word or "facility"
        for data, is_site in zip(self.problem.parts.graph.node_data, sites.tolist(), strict=True):
            kinds[is_site].add(str(data.get("kind") or data.get("amenity") or "").lower().replace("_", " "))
        others, own = kinds
        are_words = len(own) <= 2 and all(kind.replace(" ", "").isalpha() for kind in own)
        return " or ".join(sorted(own)) if are_words and not own & others else "facility"

    @property
    def demand(self) -> str:
        return f"demand in {self.who}" if is_flow(self.who) else "demand"

    @property
    def to_facility(self) -> str:
        """As in `to a school`, and `from a reservoir`."""
        return f"{'from' if self.problem.parts.variant.paths == FROM_FACILITY else 'to'} {one(self.facility)}"

    def distance(self, distance: float) -> str:
        if self.distance_unit is None:
            return f"a distance of {amount(distance)}"
        return counted(distance, self.distance_unit)

    @property
    def within(self) -> str:
        """The cut-off, with a space in front; empty if there is none."""
        return "" if self.problem.cutoff is None else f" within {self.distance(self.problem.cutoff)}"

    @property
    def measure(self) -> str:
        """A name for the reported value."""
        problem, within = self.problem, self.within
        unit = f" in {self.units}" if self.units else ""
        if problem.objective == "path":
            ends = (node_text(end, problem) for end in (problem.source, problem.target))
            return "distance{} from {} to {}".format(unit, *ends)
        if problem.objective == "pairs":
            who = f"demand in {in_full(self.who)}" if is_flow(self.who) else self.who
            if not self.has_facilities:
                return f"{'demand' if self.has_demand and not self._weight_unit else who} connected{within}"
            return (
                f"{who}{within} of {one(self.facility)}"
                if within
                else f"{who} with a route {self.to_facility}"
            )
        unit = "" if within or problem.objective not in ("harary", "wiener", "power") else unit
        name = {
            "harary": "sum of 1 / distance",
            "wiener": "sum of distances",
            "power": f"sum of {problem.p} to the power of distance",
        }.get(problem.objective, "value of your function")
        weighted = f" (over all {self.who})" if self.is_count else f" (weighted by {self.demand})"
        if self.has_facilities:
            return f"{name}{unit} {self.to_facility}{within}{weighted}"
        if self._weight_unit:
            return f"{name}{unit}{within}{weighted}"
        return f"{'demand-weighted ' * self.has_demand}{name}{unit}{within}"

    @property
    def value_name(self) -> str:
        """The measure, to follow `the`, with how it is taken over any scenarios."""
        is_count = self.problem.objective == "pairs" and not self.measure.startswith("demand")
        name = f"number of {self.measure}" if is_count else self.measure
        if not (scenarios := self.problem.parts.scenarios):
            return name
        level, some = (
            scenarios.risk.level,
            counted(len(scenarios), "samples" if scenarios.sampling else "scenarios"),
        )
        return f"{name} ({'mean' if not level else scenarios.risk.name} of {some})"

    def value(self, value: float | None, beside: float | None = None) -> str:
        """A reported value. That of a path which is cut is no real distance."""
        if self.problem.objective == "path" and value == self.problem.penalty:
            return f"the penalty for a cut pair, {amount(value)}"
        return amount(value, beside)

    def loss(self, loss: float, thousands: str = ",") -> str:
        """A change in the value, with its unit where it has one."""
        unit = {"pairs": self.who, "wiener": self.distance_unit, "path": self.distance_unit}
        return counted(loss, unit.get(self.problem.objective) or "", thousands).strip()

    @property
    def left_without(self) -> str:
        """What is true of all the stranded, as in `left with no school within 30 minutes`."""
        limit = self.problem.penalty if self.problem.cutoff is None else self.problem.cutoff
        within = "" if limit is None else f" within {self.distance(limit)}"
        return f"left with no {self.facility if self.has_facilities else 'route'}{within}"

    def _weighed(self) -> str:
        """An amount with fractions, such as water, is no count of people."""
        population = self.problem.parts.variant.population
        if not self.has_facilities:
            return "trips" if self.has_demand else "pairs"
        if population is None:
            return self.nodes
        return "units of demand" if (population % 1).any() else "people"


def preamble(problem: Problem | None, title: str | None, units: str | None) -> list[list[str]]:
    """Rows to stand above a table: the title, and what the objective is."""
    lines = [title] if title else []
    if problem is not None:
        terms = Terms(problem, units)
        if units or terms.units or terms.has_facilities or problem.penalty is not None:
            cut = "" if problem.penalty is None else f"; no route counts as {amount(problem.penalty)}"
            lines.append(f"The objective is the {terms.value_name}{cut}.")
        lines += filter(None, [terms.metadata.credit])
    return [[label_text(line)] for line in lines]
