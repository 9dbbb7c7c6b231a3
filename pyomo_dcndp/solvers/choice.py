"""Which solvers are installed, what their licences allow, and which one runs."""

import importlib
import importlib.metadata
import importlib.util
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept

from ..errors import InputError, LicenceError, SolverError, nearest
from ..run import Run
from ..separation.rows import Rows
from .base import Adapter, Tuning
from .generic import Generic
from .program import Program
from .turns import in_turn

# In the order that `auto` tries them. The free ones come first, so that no licence is used unasked.
_PACKAGES = {"scip": "pyscipopt", "highs": "highspy", "gurobi": "gurobipy", "cplex": "cplex"}
_ALIASES = {"gurobi_persistent": "gurobi", "cplex_persistent": "cplex"}
_FREE_EDITION_LIMIT = {"gurobi": 2000, "cplex": 1000}
_WITH_CALLBACKS = ("scip", "gurobi", "cplex")
# Who takes each of a program's `features`.
_TAKEN_BY = {**dict.fromkeys(("sos", "quadratic", "priority"), _WITH_CALLBACKS), "direction": ("cplex",)}


@dataclass(frozen=True)
class SolverInfo:
    """One solver on this machine. `size_limit` is the most variables, and rows, that its licence allows."""

    name: str
    installed: bool
    version: str | None
    licence: str | None
    size_limit: int | None
    cuts_by: str


def available_solvers() -> list[SolverInfo]:
    """List SCIP, HiGHS, Gurobi, CPLEX, GLPK and CBC, each with its installed version and its licence."""
    found = []
    for name in (*_PACKAGES, "glpk", "cbc"):
        version, licence, limit = None, None, None
        if _installed(name):
            licence, limit = _licence(name)
            if name in _PACKAGES:
                version = _version(_PACKAGES[name])
            else:
                version = ".".join(map(str, pyo.SolverFactory(name).version() or ()))
        cuts_by = "callback" if name in _WITH_CALLBACKS else "loop"
        found.append(SolverInfo(name, licence is not None, version, licence, limit, cuts_by))
    return found


def check_solver(name: Any) -> None:
    """Refuse a solver that cannot run, before any work is done for it."""
    if not isinstance(name, str):
        raise InputError(
            f"`solver` takes a name, such as 'gurobi', not {type(name).__name__}. To use a solver object of "
            "your own, call dcndp.attach(model, solver)."
        )
    name = _ALIASES.get(name, name)
    if name == "auto" or _installed(name):
        return
    if name in _PACKAGES:
        raise SolverError(
            f"{name} is not installed. Run `pip install {_PACKAGES[name]}`, or use --solver auto."
        )
    raise InputError(
        f"Pyomo finds no solver {name!r}.{nearest(name, _PACKAGES)} "
        "Run `dcndp solvers` to see what is installed."
    )


def load(name: str, program: Program, tuning: Tuning, run: Run) -> Adapter:
    """The program in the named solver, or for `auto` in the first whose licence takes it."""
    name = _ALIASES.get(name, name)
    if name == "auto":
        size = max(len(program.cost), len(program.rows))
        able = (known for known in _PACKAGES if _installed(known) and size <= (_licence(known)[1] or size))
        name = next(able, "")
        if not name:
            raise SolverError("No installed solver can take this model. Run `pip install pyscipopt`.")
    check_features(name, program)
    with in_turn(run):
        if name not in _PACKAGES:
            return Generic(program, tuning, run, name)
        return getattr(importlib.import_module(f"{__package__}.{name}"), name.title())(program, tuning, run)


def check_features(name: str, program: Program) -> None:
    for feature, phrase in program.features.items():
        if name not in _TAKEN_BY[feature]:
            able = " or ".join(_TAKEN_BY[feature])
            raise InputError(f"{name} cannot be given {phrase}. Use the solver {able}, or leave it out.")


def fastest_for_lp() -> str:
    """HiGHS keeps its basis from one round of rows to the next; SCIP starts again."""
    return "highs" if _installed("highs") else "auto"


def _version(package: str) -> str:
    try:
        return importlib.metadata.version(package)
    except importlib.metadata.PackageNotFoundError:  # A vendor's own folder, put on PYTHONPATH.
        return str(getattr(importlib.import_module(package), "__version__", "unknown"))


def _installed(name: str) -> bool:
    if name in _PACKAGES:
        return importlib.util.find_spec(_PACKAGES[name]) is not None
    # A name that is not registered would be run as a program, and the driver cannot drive itself.
    if name not in pyo.SolverFactory or name == "dcndp":
        return False
    with in_turn(), LoggingIntercept(module="pyomo"):
        return bool(pyo.SolverFactory(name).available(exception_flag=False))


def _licence(name: str) -> tuple[str, int | None]:
    """Neither solver says what its licence allows, except by refusing a model."""
    if name not in _FREE_EDITION_LIMIT:
        return "free", None
    size = _FREE_EDITION_LIMIT[name] + 1
    probe = Program(
        np.ones(size), np.zeros(size), np.ones(size), np.zeros(size, bool), Rows.of(), np.zeros(0, bool)
    )
    try:
        with closing(load(name, probe, Tuning(), Run())) as adapter:
            adapter.solve()
    except LicenceError:
        return "size-limited", _FREE_EDITION_LIMIT[name]
    except SolverError:
        return "not valid", -1
    return "full", None
