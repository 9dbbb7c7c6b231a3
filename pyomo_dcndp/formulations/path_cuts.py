"""The compiled path separator, on a pair variable of the user's own."""

from collections.abc import Callable
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.indexed_component import normalize_index

from ..errors import InputError
from ..problem.views import solved_labels
from ..separation.family import SeparationOptions
from ..separation.pairs import PairTable
from ..separation.paths import PathRows
from ..separation.rows import VariableRows
from .indexing import Model, deletion_variables


class _Binding(NamedTuple):
    variable: tuple[int, int]  # Its identity and size, which an edit between solves may change.
    columns: list[Any]  # x, then the pair variables in the order of `family`.
    family: PathRows


def path_cuts(variable: str = "y") -> Callable[[Model, Any], VariableRows]:
    """A compiled separator of PBM's rows, ``g(d) x(P) + y[i, j] >= g(d)``, for a model of your own.

    Put it in ``model.separators``. Each pair (i, j) that indexes the variable gets the rows of its paths
    from i to j within the cut-off, on any problem. No violated pair is missed at a candidate answer.

    Args:
        variable: The name of the model's `Var` that plays the part of y.
    """
    if not isinstance(variable, str):
        raise InputError('Give path_cuts the name of the pair variable, as in dcndp.path_cuts("y").')
    return PathCuts(variable)


class PathCuts:
    def __init__(self, variable: str) -> None:
        self.variable = variable
        self._bindings: WeakKeyDictionary[Model, _Binding] = WeakKeyDictionary()  # Models may share it.

    def __reduce__(self) -> tuple[Any, ...]:
        return PathCuts, (self.variable,)

    def __call__(self, model: Model, point: Any) -> VariableRows:
        variable, bindings = self.variable, self._bindings
        y = model.component(variable)
        if not isinstance(y, pyo.Var) or not y.is_indexed() or not y.index_set().isfinite():
            raise InputError(
                f"path_cuts needs a variable `{variable}` on a finite set of pairs. Declare it: "
                f"model.{variable} = pyo.Var(model.PAIRS, within=pyo.NonNegativeReals)."
            )
        if model not in bindings or bindings[model].variable != (id(y), len(y.index_set())):
            bindings[model] = _bind(model, y)
        _, columns, family = bindings[model]
        values = np.array([column.value or 0.0 for column in columns], np.float64)
        if point.integer:
            values[: len(model.x)] = values[: len(model.x)].round()
        return VariableRows(columns, family.rows(values, SeparationOptions(exact=point.integer)))


def _bind(model: Model, y: Any) -> _Binding:
    problem = model.problem
    labels = [
        flat if isinstance(flat, tuple) else (flat,) for flat in map(normalize_index, solved_labels(problem))
    ]
    # A node that no path may pass is there twice: first to leave from, and then to arrive at.
    arrival = {label: at for at, label in enumerate(labels)}
    position = {label: at for at, label in reversed(list(enumerate(labels)))}
    arrival = position if "facilities" in problem.options() else arrival
    found = []
    for key in y.index_set():
        parts = normalize_index(key) if isinstance(key, tuple) else (key,)
        splits = [(parts[:middle], parts[middle:]) for middle in range(1, len(parts))]
        ends = [(position[i], arrival[j]) for i, j in splits if i in position and j in position]
        if len(ends) != 1:
            raise InputError(
                f"path_cuts cannot read `{y[key].name}` as one pair of nodes. Index it by (i, j)."
            )
        if labels[ends[0][0]] != labels[ends[0][1]]:
            found.append((ends[0], y[key]))
    found.sort(key=lambda entry: entry[0])
    source, partner = np.array([ends for ends, _ in found], np.int64).reshape(-1, 2).T.copy()
    first = np.searchsorted(source, np.arange(len(labels) + 1))
    ones = np.ones(len(found))  # Separation reads neither the weights nor the intact distances.
    family = PathRows(problem.compact, PairTable(first, source, partner, ones, ones))
    columns = [*deletion_variables(model), *(entry for _, entry in found)]
    return _Binding((id(y), len(y.index_set())), columns, family)
