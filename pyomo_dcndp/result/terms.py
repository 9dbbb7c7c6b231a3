"""A problem's measure and its deletions, in the user's terms."""

from ..graph.compiled.jit import Array
from ..problem import Problem
from .naming import node_text
from .text import amount, counted, label_text


class Terms:
    """`units` is what distance is measured in; or, where distance plays no part, what is counted."""

    def __init__(self, problem: Problem, units: str | None = None) -> None:
        self.problem, variant = problem, problem.parts.variant
        self.has_lengths = problem.parts.graph.lengths is not None
        self.has_facilities, self.has_delays = variant.facilities is not None, variant.delay is not None
        self.has_demand = problem.parts.demand is not None
        in_hops = not (self.has_lengths or self.has_delays)
        only_counts = problem.objective == "pairs" and problem.cutoff is None and not self.has_lengths
        self.units = None if only_counts else units
        self.distance_unit = self.units or ("hops" if in_hops else None)
        self._things = units if only_counts else None
        self.who = self._things or ("trips" if self.has_demand else "pairs")  # What has weight.
        if self.has_facilities:
            self.who = self._things or _served(variant.population)

    @property
    def verbs(self) -> tuple[str, str, str]:
        """What is done to the chosen: as in delete, deleting and deleted."""
        if self.has_delays:
            return "delay", "delaying", "delayed"
        return ("close", "closing", "closed") if self.problem.both_ways else ("delete", "deleting", "deleted")

    @property
    def elements(self) -> str:
        """What is chosen, in the plural."""
        elements = self.problem.parts.elements
        grouped = elements.is_group[self.problem.compact.deletable[: elements.count]]
        if not grouped.any():
            return self.problem.delete
        return "groups" if grouped.all() else f"{self.problem.delete} or groups"

    def chosen(self, deleted: list[object]) -> str:
        """As in `1 group and 2 edges`."""
        elements = self.problem.parts.elements
        groups = int(elements.is_group[elements.mask(deleted, "the set")].sum())
        counts = (groups, "groups"), (len(deleted) - groups, self.problem.delete)
        return " and ".join(counted(*count) for count in counts if count[0]) or "nothing"

    def distance(self, distance: float) -> str:
        if self.distance_unit is None:
            return f"a distance of {amount(distance)}"
        return f"{amount(distance)} {self.units}" if self.units else counted(distance, "hops")

    @property
    def measure(self) -> str:
        """A name for the reported value."""
        problem = self.problem
        within = "" if problem.cutoff is None else f" within {self.distance(problem.cutoff)}"
        unit = f" in {self.units}" if self.units else ""
        if problem.objective == "path":
            ends = (node_text(end, problem) for end in (problem.source, problem.target))
            return "distance{} from {} to {}".format(unit, *ends)
        unit = "" if within else unit
        if problem.objective == "pairs" and self.has_facilities:
            return f"{self.who}{within} of a facility" if within else f"{self.who} with a way to a facility"
        if problem.objective == "pairs":
            return f"{self._things or ('demand' if self.has_demand else 'pairs')} connected{within}"
        name = {
            "harary": "sum of 1 / distance",
            "wiener": "sum of distances",
            "power": f"sum of {problem.p} to the power of distance",
        }.get(problem.objective, "value of your function")
        if self.has_facilities:
            weighted = {"nodes": "", "people": "population-weighted "}.get(self.who, "demand-weighted ")
            return f"{weighted}{name}{unit} to a facility{within}"
        return f"{'demand-weighted ' * self.has_demand}{name}{unit}{within}"

    @property
    def value_name(self) -> str:
        """The measure, to follow `the`."""
        is_count = self.problem.objective == "pairs" and not self.measure.startswith("demand")
        return f"number of {self.measure}" if is_count else self.measure

    def value(self, value: float | None, beside: float | None = None) -> str:
        """A reported value. That of a path which is cut is no real distance."""
        if self.problem.objective == "path" and value == self.problem.penalty:
            return f"the penalty for a cut pair, {amount(value)}"
        return amount(value, beside)


def _served(population: Array | None) -> str:
    """What the facilities serve. An amount with fractions, such as water, is no count of people."""
    if population is None:
        return "nodes"
    return "units of demand" if (population % 1).any() else "people"


def preamble(problem: Problem | None, title: str | None, units: str | None) -> list[list[str]]:
    """Rows to stand above a table: the title, and what the objective is where its name does not say."""
    lines = [title] if title else []
    if problem is not None:
        terms = Terms(problem, units)
        if units or terms.has_facilities or problem.penalty is not None:
            cut = "" if problem.penalty is None else f"; no route counts as {amount(problem.penalty)}"
            lines.append(f"The objective is the {terms.value_name}{cut}.")
    return [[label_text(line)] for line in lines]
