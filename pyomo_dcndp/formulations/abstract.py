"""The data of an abstract model: its sets and parameters, and the `Problem` that they state."""

import logging
import os
import sys
import warnings
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.param import IndexedParam

from ..dat import schema
from ..dat.data_reading import from_data
from ..dat.own_data import LackingDataWarning
from ..dat.portal import check_names, file_portal, flat_keys, lack_error, lacking, own_declarations
from ..errors import DcndpError, InputError
from ..graph.labelled import collector_paused
from ..problem import Problem
from .blocks import Model, PathMode
from .ignored_edits import check_declarations, check_meaning, check_variants, record
from .lazy import add_guard
from .lazy_paths import EveryPathNeeded, finish_lazy_paths
from .pickling import make_picklable
from .scope import require_goal

# What Pyomo raises for data that does not fit.
_BAD_DATA = (ValueError, LookupError, RuntimeError, TypeError)


class DcndpAbstractModel(pyo.AbstractModel):
    """An abstract model that refuses misspelt, misread or missing data, which Pyomo would let pass."""

    @collector_paused()
    def create_instance(
        self, filename: Any = None, data: Any = None, *arguments: Any, **options: Any
    ) -> Model:
        data = filename if data is None else data
        if isinstance(data, str | os.PathLike):
            data = file_portal(os.fspath(data), self)
        if not hasattr(self, "as_built"):  # From `data_model`, which has no paths and no formulation.
            return self._instance(data, *arguments, **options)
        try:
            instance = self._instance(data, *arguments, **options)
            finish_lazy_paths(instance)
        except EveryPathNeeded:
            written = self.clone()
            written.as_built.paths = PathMode.WRITTEN
            instance = written._instance(data, *arguments, **options)
        if instance.lazy_family and instance.lazy_family.lazy:
            add_guard(instance)
        record(instance, instance.as_built)
        if instance.component_map(pyo.Objective):
            check_meaning(instance)
        make_picklable(instance)
        return instance

    def _instance(self, data: Any, *arguments: Any, **options: Any) -> Model:
        absent, given = [], []
        by_namespace = data._data if isinstance(data, pyo.DataPortal) else data or {}
        check_declarations(self, {name for names in by_namespace.values() for name in names})
        if isinstance(data, pyo.DataPortal):
            check_names(data, self)
            absent = lacking(data, self)
            given = [name for name in own_declarations(self) if name in data._data.get(None, ())]

        def is_theirs(record: logging.LogRecord) -> bool:
            """Pyomo prints each error as it passes; ours reach the user once, as exceptions."""
            error = sys.exception()
            return not isinstance(error, DcndpError) and not (
                isinstance(error, _BAD_DATA) and (absent or given)
            )

        log = logging.getLogger("pyomo.core")
        log.addFilter(is_theirs)
        try:
            instance = super().create_instance(None, data, *arguments, **options)
        except _BAD_DATA as error:
            if isinstance(error, DcndpError) or not (absent or given):
                raise
            cause = f"{type(error).__name__}: {' '.join(str(error).split())}"
            lead = lack_error(absent) if absent else f"The model fails on its data ({', '.join(given)})."
            raise InputError(f"{lead} {cause}").with_traceback(error.__traceback__) from error
        finally:
            log.removeFilter(is_theirs)
        _check_empty(instance, absent)
        return instance


def data_model(name: str = "dcndp") -> Model:
    """An abstract model with only the sets and parameters of the `.dat` format, and their `problem`.

    It is for a model that deletes nothing, such as ``models/reinforcement.py``. The data needs no budget.
    Solve an instance with any Pyomo solver.
    """
    model = DcndpAbstractModel(name=name)
    model.problem = None
    declare_data(model)
    return model


def _check_empty(instance: Model, absent: list[str]) -> None:
    """Refuse to lose rows for lack of data. Other components may yet be filled in by the caller."""
    empty = [name for name in absent if not _has_values(instance.component(name))]
    for rows in instance.component_objects(pyo.Constraint) if empty else ():
        if rows.rule is not None and rows.is_indexed():
            if any(factor.local_name in empty for factor in rows.index_set().subsets()):
                raise lack_error(empty)
    if empty:
        warnings.warn(str(lack_error(empty)), LackingDataWarning, stacklevel=3)


def _has_values(component: Any) -> bool:
    if component.ctype is pyo.Set:
        return any(map(len, component.values()))
    return any(pyo.value(value, exception=False) is not None for value in component.sparse_values())


class _LabelTable(IndexedParam):
    """Data by node, pair or link. Labels may be tuples, yet the `.dat` parser needs a dimension."""

    def __init__(self, width: int) -> None:
        self._width = width
        super().__init__(pyo.Any, within=pyo.Any)

    def dim(self) -> int:
        return self._width


def _label_set(width: int, **options: Any) -> Any:
    """A `.dat` parser needs the dimension, which Pyomo asks for with no model. Tuples as labels have none."""

    def dimen(m: Model | None) -> int | None:
        if m is None or m.problem is None:
            return width
        keys = m.problem.parts.graph.keys if width >= 3 else ()
        return None if any(isinstance(label, tuple) for label in (*m.problem.nodes, *keys)) else width

    return pyo.Set(dimen=dimen, **options)


def declare_data(model: Model) -> None:
    """Declare the sets and parameters of the `.dat` format. An instance gets `problem` from them."""
    for scalar in ("format_version", *schema.SCALARS):
        model.add_component(scalar, pyo.Param(within=pyo.Any, default=None, mutable=scalar == "B"))
    model.LINKS = _label_set(3)
    model.EDGES = _label_set(2, initialize=lambda m: list(dict.fromkeys(link[:2] for link in m.LINKS)))
    model.NODES = _label_set(1, initialize=lambda m: list(dict.fromkeys(end for e in m.EDGES for end in e)))
    for members, width in schema.SETS.items():
        if model.component(members) is None:
            model.add_component(members, _label_set(width))
    for table, labels in schema.TABLES.items():
        model.add_component(table, _LabelTable(labels))
    model.read_problem = pyo.BuildAction(rule=_read_problem)


def _table(param: Any) -> schema.Table:
    table = schema.Table(param.sparse_items())
    table.default = None if param.default() is pyo.Param.NoValue else param.default()
    return table


def _read_problem(m: Model) -> None:
    # A component that the user has declared again comes later, and is theirs.
    ours = {name: part for name in schema.NAMES if (part := m.component(name)).is_constructed()}
    if m.problem is None:
        data = {name: ours[name].value for name in ("format_version", *schema.SCALARS) if name in ours}
        data |= {name: list(ours[name]) or None for name in schema.SETS if name in ours}
        data |= {name: _table(ours[name]) for name in schema.TABLES if name in ours}
        graph, options = from_data({name: given for name, given in data.items() if given is not None})
        m.problem = Problem(graph, **options)
    flat_keys(m.problem.nodes)
    if not hasattr(m, "as_built"):  # From `data_model`.
        return
    require_goal(m.problem)
    if m.component("state_goal") is not None:  # Before a rule can fail on what it does not expect.
        check_variants(m)
    m.B, m.as_built.problem = m.problem.budget, m.problem
    m.as_built.members = {name: tuple(ours[name]) for name in schema.SETS if name in ours}
