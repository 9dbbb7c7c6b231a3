"""The published cases that the benchmarks run, on the graphs of the catalogue."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pyomo_dcndp as dcndp
from pyomo_dcndp.experiments.instances.entries import entry
from pyomo_dcndp.experiments.published.values import Published, published

_SALEMI = "salemi-buchanan"


@dataclass(frozen=True)
class Case:
    """One problem, with every reliable figure that was published for it."""

    instance: str
    objective: str
    cutoff: float
    budget: int
    figures: list[Published] = field(default_factory=list, compare=False)

    @property
    def lengths(self) -> bool:
        return bool(entry(self.instance).lengths)

    def problem(self) -> dcndp.Problem:
        graph, length = dcndp.load_instance(self.instance), "weight" if self.lengths else None
        return dcndp.Problem(graph, self.budget, objective=self.objective, cutoff=self.cutoff, length=length)

    @property
    def tables(self) -> set[str]:
        return {figure.table for figure in self.figures}

    @property
    def solved(self) -> bool:
        return any(figure.proven for figure in self.figures)

    @property
    def published_seconds(self) -> float | None:
        """Of the fastest published proof."""
        return min((each.seconds for each in self.figures if each.proven and each.seconds), default=None)

    @property
    def published_value(self) -> float | None:
        return min((float(figure.value) for figure in self.figures if figure.value), default=None)

    def contradicts(self, result: dcndp.Result) -> bool:
        """Whether the value is below a published bound, or the bound above a published value."""
        for figure in self.figures:
            low, high = figure.span()
            least = low if figure.proven else figure.bound or 0
            if result.objective < least - 1e-6 or (result.bound or 0) > high + 1e-6:
                return True
        return False


def _salemi_solved(case: Case) -> bool:
    return _SALEMI in case.tables and case.solved


_FILTERS: dict[str, Callable[[Case], bool]] = {
    "table-4.4": lambda case: "4.4" in case.tables,
    "table-3.5": lambda case: "3.5" in case.tables,
    "tables-4.5-4.6": lambda case: bool(case.tables & {"4.5", "4.6"}),
    "salemi-3": lambda case: _salemi_solved(case) and (case.cutoff == 3 or case.lengths),
    "salemi-4-5": lambda case: _salemi_solved(case) and case.cutoff > 3 and not case.lengths,
    "open-salemi": lambda case: _SALEMI in case.tables and not case.solved,
    "open-thesis": lambda case: bool(case.tables - {_SALEMI}) and not case.solved,
    "solved-thesis": lambda case: bool(case.tables - {_SALEMI}) and case.solved,
}
SUITES = [*_FILTERS, "random"]


def cases(suite: str) -> list[Case]:
    found: dict[Case, Case] = {}
    for figure in published():
        cutoff = entry(figure.graph).nodes - 1 if isinstance(figure.cutoff, str) else figure.cutoff
        case = Case(figure.graph, figure.objective, cutoff, figure.budget)
        if not (figure.suspect or figure.table.startswith("classical")):
            found.setdefault(case, case).figures.append(figure)
    if suite == "random":  # Most of these are published only as averages.
        families = (("ba2", 5), ("er1", 4))
        wanted = [Case(f"{name}-{i}", "pairs", 3, budget) for name, budget in families for i in range(1, 11)]
        return [found.get(case, case) for case in wanted]
    return [case for case in found if _FILTERS[suite](case)]
