"""Results from the literature, with the digits that were printed."""

from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from typing import Any

from ..instances.entries import entry, package_data


@dataclass(frozen=True)
class Published:
    """One printed result, as a `value` or a `percent`; `bound` is in the units of `value`.

    A run that the thesis only plots has neither.
    """

    table: str
    graph: str
    cutoff: float | str
    budget: int
    by: str
    objective: str = "pairs"
    costs: bool = False
    value: str | None = None
    percent: str | None = None
    proven: bool = False
    bound: float | None = None
    seconds: float | None = None
    suspect: bool = False
    note: str | None = None
    rival: str | None = None
    rival_seconds: float | None = None
    rival_ended: str | None = None

    def columns(self) -> list["Published"]:
        """The result once for each model that its table times."""
        if self.rival is None:
            return [self]
        rival = replace(self, by=self.rival, seconds=self.rival_seconds)
        if self.rival_ended:
            ending = f"In the thesis {self.rival.upper()} ran out of {self.rival_ended} at B = {self.budget}."
            rival = replace(rival, proven=False, note=" ".join(filter(None, (self.note, ending))))
        return sorted([self, rival], key=lambda column: column.by)

    @property
    def printed(self) -> str:
        return self.value or (f"{self.percent}%" if self.percent else "")

    @property
    def decimals(self) -> int:
        return len(self.printed.rstrip("%").partition(".")[2])

    @property
    def unit(self) -> float:
        """The objective that 1 stands for in the printed figure."""
        nodes = entry(self.graph).nodes
        return 1.0 if self.percent is None else nodes * (nodes - 1) / 200

    def span(self) -> tuple[float, float]:
        """The objectives that agree with it: a count exactly, others to one unit of the last digit."""
        figure = Decimal(self.printed.rstrip("%"))
        counted = self.percent is None and self.objective == "pairs"
        step = 0 if counted else Decimal(1).scaleb(-self.decimals)
        return float(figure - step) * self.unit, float(figure + step) * self.unit

    @property
    def question(self) -> tuple[str, str, float | str, int, bool]:
        """Equal for the results on one problem."""
        return self.graph, self.objective, self.cutoff, self.budget, self.costs

    def problem(self) -> dict[str, Any]:
        """Keywords of `Problem`."""
        lengths = {"length": "weight"} if entry(self.graph).lengths else {}
        costs = {"costs": "cost"} if self.costs else {}
        return {"objective": self.objective, "cutoff": self.cutoff, "budget": self.budget, **lengths, **costs}


@cache
def _data() -> dict[str, Any]:
    return package_data("published.toml")


def titles() -> dict[str, str]:
    """What each table is about, by its name."""
    return {name: table["title"] for name, table in _data().items()}


@cache
def published() -> list[Published]:
    """Every result, table by table."""
    return [
        Published(name, graph, **result)
        for name, table in _data().items()
        for graph, results in table["graphs"].items()
        for result in results
    ]
