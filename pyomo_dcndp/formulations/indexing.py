"""Pyomo components indexed by the user's labels, which Pyomo would flatten and order."""

import sys
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.indexed_component import IndexedComponent, normalize_index
from pyomo.core.base.param import IndexedParam, ParamData
from pyomo.core.base.var import IndexedVar

from ..dat.portal import flat_keys
from ..errors import InputError
from .amounts import Amount
from .blocks import is_ours, ours

Model = Any  # Pyomo has no type information.
Rule = Callable[..., Any]


def set_of(members: Callable[[Model], Iterable[Any]], doc: str) -> Any:
    """A Pyomo set of labels, or of tuples of them."""
    return pyo.Set(dimen=None, initialize=lambda m: list(flat_keys(members(m))), doc=doc)


def deletion_variables(model: Model) -> list[Any]:
    """x for each element of `problem.compact`. That of its fixture is 0, and no part of the model."""
    try:
        variables = [model.x[element] for element in model.problem.elements]
    except (AttributeError, KeyError, TypeError):
        raise InputError(f"`{model.name}.x` needs a variable for each of ELEMENTS. Put it back.") from None
    if model.problem.compact.fixture is not None:
        variables.append(pyo.Var(within=pyo.Binary))
        variables[-1].construct()
        variables[-1].fix(0)
    return variables


def forall(
    model: Model, indices: Callable[[Model], Iterable[tuple[Any, ...]]], doc: str, carrying: int = 0
) -> Callable[[Rule], Rule]:
    """Like `@model.Constraint(...)`, but the rule gets its labels whole even if they are tuples.

    The last `carrying` items of each index go to the rule, but are no part of the row's name.
    """

    def declare(rule: Rule) -> Rule:
        def fill(m: Model) -> None:
            rows = m.component(rule.__name__)
            if not is_ours(rows):
                return
            listed = list(indices(m))
            names = flat_keys(key[: len(key) - carrying] for key in listed)
            for name, key in zip(names, listed, strict=True):
                rows[name] = rule(m, *key)
            m.as_built.rows[rule.__name__] = [row.expr for row in rows.values()]

        model.add_component(rule.__name__, ours(pyo.Constraint(pyo.Any, doc=doc)))
        model.add_component(f"build_{rule.__name__}", pyo.BuildAction(rule=fill))
        return rule

    return declare


class _EitherOrder(IndexedComponent):
    """Indexed by two nodes, which may come in either order unless the problem is directed."""

    trailing = 0  # Indices after the two nodes.
    by_element = False  # Then indexed by pairs only when edges are deleted.
    _nodes: set[Hashable] | None = None

    def _turned(self, index: Any) -> Iterator[tuple[Any, ...]]:
        problem = getattr(self.parent_block(), "problem", None)
        flat = normalize_index(index)
        if problem is None or not isinstance(flat, tuple) or (self.by_element and problem.delete == "nodes"):
            return
        if problem.directed and not (self.by_element and problem.both_ways):
            return
        end = len(flat) - self.trailing - (self.by_element and problem.parallel == "keep")
        if self._nodes is None:  # Not NODES, which may hold a file's stand-ins for the labels.
            self._nodes = set(map(normalize_index, problem.nodes))
        for middle in range(1, end):
            if {normalize_index(flat[:middle]), normalize_index(flat[middle:end])} <= self._nodes:
                yield flat[middle:end] + flat[:middle] + flat[end:]

    def _stored(self, index: Any) -> Any:
        try:
            if index in self._data or not self.is_constructed() or normalize_index(index) in self.index_set():
                return index
            return next((other for other in self._turned(index) if other in self.index_set()), index)
        except TypeError:  # A slice or an expression, which Pyomo resolves itself.
            return index

    def __getitem__(self, index: Any) -> Any:
        return super().__getitem__(self._stored(index))

    def __setitem__(self, index: Any, value: Any) -> Any:
        return super().__setitem__(self._stored(index), value)

    def __contains__(self, index: Any) -> bool:
        return bool(super().__contains__(normalize_index(self._stored(index))))


class PairVar(_EitherOrder, IndexedVar):
    """A variable indexed by two nodes."""


class LevelVar(PairVar):
    """A variable indexed by two nodes and a level."""

    trailing = 1


class DeletionVar(PairVar):
    """x."""

    by_element = True


class PairParam(_EitherOrder, IndexedParam):
    """A mutable parameter indexed by two nodes."""

    def __getitem__(self, index: Any) -> Any:
        entry = super().__getitem__(index)
        # To name an entry, Pyomo looks it up again and insists on getting the same object.
        naming = sys._getframe(1).f_code is ParamData.index.__code__
        return Amount(entry) if type(entry) is ParamData and not naming else entry

    def values(self, *arguments: Any, **options: Any) -> Iterator[Any]:
        """The parameters themselves, which solver interfaces know by their identity."""
        return map(self._data.__getitem__, self.keys(*arguments, **options))


class ElementParam(PairParam):
    """A parameter indexed like x."""

    by_element = True


class NodeTable(IndexedParam):
    """Data by node. Labels may be tuples, so it has no fixed dimension, yet the `.dat` parser needs one."""

    def dim(self) -> int:
        return 1


class PairTable(IndexedParam):
    """Data by pair of nodes."""

    def dim(self) -> int:
        return 2
