"""The published cases that the benchmarks run, from published.csv in the folder that DCNDP_DATA names."""

import csv
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import pyomo_dcndp as dcndp
from pyomo_dcndp.experiments.published import published

OBJECTIVES = {"1": "pairs", "2": "harary", "3": "power"}
Row = dict[str, str]
_SUSPECT = {(figure.graph, str(figure.budget), figure.value) for figure in published() if figure.suspect}


def data_folder() -> Path:
    folder = Path(os.environ.get("DCNDP_DATA", ""))
    if not (folder / "published.csv").is_file():
        sys.exit("Set DCNDP_DATA to the folder that holds published.csv and instances/.")
    return folder


@dataclass(frozen=True)
class Case:
    """One problem, with every published row about it."""

    instance: str
    objective: str
    cutoff: int
    lengths: bool
    budget: int
    rows: list[Row] = field(default_factory=list, compare=False)

    def problem(self) -> dcndp.Problem:
        path = data_folder() / "instances" / f"{self.instance}.edges"
        more = {"length": "weight"} if self.lengths else {}
        return dcndp.read(path, budget=self.budget, objective=self.objective, cutoff=self.cutoff, **more)

    def is_in(self, source: str) -> bool:
        return any(source in row["source"] for row in self.rows)

    @property
    def proofs(self) -> list[Row]:
        return [row for row in self.rows if row["proven_optimal"] == "1"]

    @property
    def published_seconds(self) -> float | None:
        """Of the fastest published proof."""
        return min((float(row["seconds"]) for row in self.proofs if row["seconds"]), default=None)

    @property
    def published_value(self) -> float | None:
        return min((float(row["objective"]) for row in self.rows if row["objective"]), default=None)

    def contradicts(self, result: dcndp.Result) -> bool:
        """Whether the value is below a published bound, or the bound above a published value."""
        nodes = len(result.problem.nodes)
        for row in self.rows:
            text, unit = (row["objective"], 1) if row["objective"] else (row["objective_percent"], 0)
            if not text:
                continue
            unit = unit or nodes * (nodes - 1) / 200
            last_digit = 10.0 ** -len(text.partition(".")[2]) if "." in text else 0.0
            least = float(text) - last_digit if row in self.proofs else float(row["lower_bound"] or 0) / unit
            if (
                result.objective < (least - 1e-6) * unit
                or (result.bound or 0) > (float(text) + last_digit) * unit
            ):
                return True
        return False


def _salemi(case: Case) -> bool:
    return case.is_in("Salemi") and bool(case.proofs)


_FILTERS: dict[str, Callable[[Case], bool]] = {
    "table-4.4": lambda case: case.is_in("T4.4"),
    "table-3.5": lambda case: case.is_in("T3.5"),
    "tables-4.5-4.6": lambda case: case.is_in("T4.5") or case.is_in("T4.6"),
    "salemi-3": lambda case: _salemi(case) and (case.cutoff == 3 or case.lengths),
    "salemi-4-5": lambda case: _salemi(case) and case.cutoff > 3 and not case.lengths,
    "open-salemi": lambda case: case.is_in("Salemi") and not case.proofs,
    "open-thesis": lambda case: case.is_in("Alozie") and not case.proofs,
    "solved-thesis": lambda case: case.is_in("Alozie") and bool(case.proofs),
}
SUITES = [*_FILTERS, "random"]


def cases(suite: str) -> list[Case]:
    """The cases of a suite. Rows that are known to be unreliable are left out."""
    found: dict[Case, Case] = {}
    with (data_folder() / "published.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            key = (row["instance"], OBJECTIVES[row["distance_class"]], int(row["k_or_L"]))
            case = Case(*key, row["weighted"] == "1", int(row["budget"]))
            suspect = (row["instance"], row["budget"], row["objective"]) in _SUSPECT
            if not (suspect or row["note"].startswith("SUSPECT")):
                found.setdefault(case, case).rows.append(row)
    if suite == "random":  # Most of these are published only as averages.
        families = [
            (f"{name}-{i}", budget) for name, budget in (("ba2", 5), ("er1", 4)) for i in range(1, 11)
        ]
        wanted = [Case(name, "pairs", 3, False, budget) for name, budget in families]
        return [found.get(case, case) for case in wanted]
    return [case for case in found if _FILTERS[suite](case)]
