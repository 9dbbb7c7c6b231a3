"""One problem in several formulations and on several solvers, side by side."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import networkx as nx
import pyomo.environ as pyo

from ..errors import InputError, LicenceError, SolverError, one_of
from ..formulations.building import build
from ..formulations.indexing import Model
from ..formulations.pages import FORMULATIONS
from ..formulations.scope import refusal, require_goal
from ..io.user_files import Formulation, formulate
from ..methods.mip.relaxation import bound
from ..methods.registry import METHODS
from ..methods.solving import solve
from ..problem import Problem
from ..result import json_value, number_text, relative_gap, text_table
from ..run import Run
from ..solvers.choice import check_solver

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Entry:
    """One formulation on one solver. `rows` are those at the start, and `cuts` those added since."""

    method: str
    solver: str
    variables: int | None = None
    rows: int | None = None
    lp_bound: float | None = None
    root_bound: float | None = None
    root_gap: float | None = None
    status: str = "refused"
    objective: float | None = None
    bound: float | None = None
    nodes: int | None = None
    cuts: int | None = None
    seconds: float | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Comparison:
    """A table with one entry per formulation and solver.

    Attributes:
        entries: Each has ``method``, ``solver``, ``variables``, ``rows``, ``lp_bound``, ``root_bound``,
            ``root_gap``, ``status``, ``objective``, ``bound``, ``nodes``, ``cuts``, ``seconds`` and
            ``notes``. The status is a result's, or ``refused`` if the formulation or the licence cannot
            take the problem.
    """

    entries: list[Entry]

    def to_dict(self) -> dict[str, Any]:
        """As JSON values. `pandas.DataFrame` takes the list under ``entries``."""
        entries = [dataclasses.asdict(entry) for entry in self.entries]
        return json_value({"format_version": FORMAT_VERSION, "entries": entries})

    def __str__(self) -> str:
        names = [column.name for column in dataclasses.fields(Entry) if column.name != "notes"]
        cells = [names, *([_cell(name, getattr(entry, name)) for name in names] for entry in self.entries)]
        right = [at for at, name in enumerate(names) if name not in ("method", "solver", "status")]
        notes = (f"{entry.method}: {note}" for entry in self.entries for note in entry.notes)
        return "\n".join([text_table(cells, right), *dict.fromkeys(notes)])


def _cell(name: str, value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or "-"
    shape = {"seconds": ".2f", "root_gap": ".1%"}.get(name)
    return format(value, shape) if shape else number_text(value)


def compare(
    problem: Problem | Model,
    methods: Sequence[str] | Mapping[str, Formulation] | None = None,
    solvers: Sequence[str] | None = None,
    *,
    time_limit: float | None = 60,
    **options: Any,
) -> Comparison:
    """Solve each formulation as it is written, with none of the reductions of `auto`, on each solver.

    Args:
        problem: The problem; or a built model, or a parent of several, to compare the solvers on it.
        methods: Names of formulations; or a mapping from a name of your choice to a formulation's name,
            an abstract model, a model built from this problem, or a function from a problem to a model.
            By default, all that take the problem.
        solvers: By default SCIP and HiGHS, as far as they are installed.
        time_limit: Seconds for each solve, and for each LP bound. Building the model is not counted.
        options: Keywords of `solve`, such as ``presolve=False``. The LP bound includes ``separators``
            and ``odd_holes``.
    """
    if isinstance(problem, Problem):
        require_goal(problem)
    elif _is_built(problem) and methods is None:
        methods = {problem.name: problem}
    else:
        raise InputError(
            "`compare` takes a Problem, or one built model with no `methods`. To set your own models "
            "beside ours, give them in `methods`, as a mapping by name."
        )
    if methods is None:
        methods = [name for name in FORMULATIONS if not refusal(problem, METHODS[name].cannot_take)]
    if not isinstance(methods, Mapping):
        methods = {name: name for name in ([methods] if isinstance(methods, str) else methods)}
    for name, formulation in methods.items():
        if isinstance(formulation, str):
            one_of(formulation, FORMULATIONS, "formulation")
        elif _is_built(formulation) and problem not in (formulation, getattr(formulation, "problem", None)):
            raise InputError(
                f"`{name}` was not built from this Problem. Give a function that builds it from a problem."
            )
    solvers = list(_free_solvers()) if solvers is None else [solvers] if isinstance(solvers, str) else solvers
    for solver in solvers:
        check_solver(solver)
    options |= {"time_limit": Run(time_limit).time_limit}
    entries = []
    for name, formulation in methods.items():
        for entry in _entries(problem, name, formulation, solvers, options):
            entries.append(entry)
            if entry.status == "interrupted":
                return Comparison(entries)
    return Comparison(entries)


def _is_built(model: Any) -> bool:
    return isinstance(model, pyo.Block) and model.is_constructed()


def _free_solvers() -> Iterator[str]:
    for name in ("scip", "highs"):
        with suppress(SolverError):
            check_solver(name)
            yield name


def _entries(
    problem: Problem | Model,
    name: str,
    formulation: Formulation,
    solvers: Sequence[str],
    options: dict[str, Any],
) -> Iterator[Entry]:
    strengthening = {key: options[key] for key in ("separators", "odd_holes", "time_limit") if key in options}
    try:
        made = formulation if _is_built(formulation) else formulate(problem, formulation)
        model = build(made) if isinstance(made, Problem) else made
        relaxed = bound(model, **strengthening)
    except InputError as error:
        yield from (Entry(name, solver, notes=(str(error),)) for solver in solvers)
        return
    notes = () if relaxed.exact else (f"The LP bound is not final. {relaxed.notes[-1]}",)
    for solver in solvers:
        yield _solved(model, Entry(name, solver, lp_bound=relaxed.bound, notes=notes), options)


def _solved(model: Model, entry: Entry, options: dict[str, Any]) -> Entry:
    # Loading a solver and the compiled code takes longer than a small solve, and must not be timed.
    solve(build(Problem(nx.cycle_graph(5), 1), "benders"), solver=entry.solver)
    try:
        result = solve(model, solver=entry.solver, **options)
    except LicenceError as error:
        return dataclasses.replace(entry, notes=(*entry.notes, str(error)))
    counts, of_input = result.statistics, result.problem.notes if result.problem else ()
    return dataclasses.replace(
        entry,
        solver=result.solver or entry.solver,
        variables=counts["variables"],
        rows=counts["rows"],
        root_bound=counts.get("root_bound"),
        root_gap=relative_gap(result.model_objective, counts.get("root_bound")),
        status=result.status,
        objective=result.model_objective,
        bound=result.bound,
        nodes=counts["nodes"],
        cuts=counts["integer_cuts"] + counts["fractional_cuts"],
        seconds=result.seconds,
        notes=(*entry.notes, *(note for note in result.notes if note not in of_input)),
    )
