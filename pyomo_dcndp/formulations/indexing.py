"""Pyomo components indexed by the user's labels, which Pyomo would flatten and order."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import count
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.indexed_component import IndexedComponent, normalize_index
from pyomo.core.base.param import IndexedParam, ParamData
from pyomo.core.base.set import OrderedScalarSet
from pyomo.core.base.var import IndexedVar

from ..dat.portal import flat_keys
from ..errors import InputError
from ..graph.compiled.jit import Array
from ..problem import plain
from ..problem.views import solved_labels
from .blocks import Model

_DUMMIES = count()  # An attached solver needs a new name for each.


def set_of(members: Callable[[Model], Iterable[Any]], doc: str) -> Any:
    """A Pyomo set of labels, or of tuples of them."""
    return pyo.Set(dimen=None, initialize=lambda m: list(flat_keys(members(m))), doc=doc)


class LabelSet(OrderedScalarSet):
    """A set of tuples whose items reach a rule whole, even if they are tuples themselves."""

    def __init__(self, members: Callable[[Model], list[Any]], width: int, doc: str) -> None:
        super().__init__(dimen=width, initialize=[], doc=doc)
        self._members = members
        self._whole: dict[Hashable, Any] = {}  # By the flat form, which Pyomo stores.

    def construct(self, data: Any = None) -> None:
        if self.is_constructed():
            return
        if data is not None:
            raise InputError(f"The data gives `{self.name}`, which follows from the problem. Leave it out.")
        model = self.parent_block()
        members = self._members(model)
        super().construct()
        if any(isinstance(label, tuple) for label in solved_labels(model.problem)):
            self._whole, self._dimen = flat_keys(members), None
        self._update_impl(self._whole or members)

    def __iter__(self) -> Iterator[Any]:
        if not self.is_constructed():  # A loop over it would silently do nothing.
            raise InputError(
                f"`{self.name}` has no members until the model is built. Use it in a rule, or on the model "
                "that dcndp.build returns."
            )
        flat = super().__iter__()
        return (self._whole.get(member, member) for member in flat) if self._whole else flat

    def get(self, value: Any, default: Any = None) -> Any:
        found = super().get(value, default)
        return found if found is default else self._whole.get(found, found)


def deletion_variables(model: Model) -> list[Any]:
    """x for each element of `problem.compact`. That of its dummy is 0, and no part of the model."""
    try:
        variables = [model.x[element] for element in model.problem.elements]
    except (AttributeError, KeyError, TypeError):
        raise InputError(f"`{model.name}.x` needs a variable for each of ELEMENTS. Put it back.") from None
    if model.problem.compact.dummy is not None:
        variables.append(pyo.Var(within=pyo.Binary, name=f"dummy{next(_DUMMIES)}"))
        variables[-1].construct()
        variables[-1].fix(0)
    return variables


class _EitherOrder(IndexedComponent):
    """Indexed by two nodes, which may come in either order unless the problem is directed."""

    by_element = False  # Then indexed by pairs only when edges are deleted.
    _nodes: set[Hashable] | None = None

    def _turned(self, index: Any) -> Iterator[tuple[Any, ...]]:
        problem = getattr(self.parent_block(), "problem", None)
        flat = normalize_index(index)
        if problem is None or not isinstance(flat, tuple) or (self.by_element and problem.delete == "nodes"):
            return
        if problem.directed and not (self.by_element and problem.both_ways):
            return
        has_level = self.index_set().local_name == "PAIR_LEVELS"
        end = len(flat) - has_level - (self.by_element and problem.parallel == "keep")
        if self._nodes is None:  # Not NODES, which may hold a file's stand-ins for the labels.
            self._nodes = set(map(normalize_index, solved_labels(problem)))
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
        try:
            return self._data[index]
        except (KeyError, TypeError):
            return super().__getitem__(self._stored(index))

    def __setitem__(self, index: Any, value: Any) -> Any:
        return super().__setitem__(self._stored(index), value)

    def __contains__(self, index: Any) -> bool:
        return bool(super().__contains__(self.index_set().get(self._stored(index), index)))


class PairVar(_EitherOrder, IndexedVar):
    """A Pyomo `Var` on `PAIRS` or `PAIR_LEVELS` that finds an undirected pair in either order."""


class DeletionVar(PairVar):
    """x."""

    by_element = True


class PairColumn(IndexedParam):
    """A parameter on `PAIRS` whose values are known to be valid. Pyomo's checks would treble the build."""

    def __init__(self, pairs: Any, values: Callable[[Model], Array], **options: Any) -> None:
        super().__init__(pairs, initialize={}, **options)
        self._column = values

    def construct(self, data: Any = None) -> None:
        if self.is_constructed():
            return
        super().construct(data)
        values = self._column(self.parent_block()).tolist()
        for pair, value in zip(self.index_set(), map(plain, values), strict=True):
            if self.mutable:
                entry = ParamData(self)
                entry._index, entry._value, value = pair, value, entry
            self._data.setdefault(pair, value)


class PairWeight(_EitherOrder, PairColumn):
    """`weight`."""


class ElementParam(_EitherOrder, IndexedParam):
    """A parameter indexed like x."""

    by_element = True
