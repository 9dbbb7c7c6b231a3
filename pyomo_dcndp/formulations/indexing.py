"""Pyomo components indexed by the user's labels, which Pyomo would flatten and order."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.indexed_component import normalize_index
from pyomo.core.base.param import IndexedParam
from pyomo.core.base.var import IndexedVar

from ..errors import InputError

Model = Any  # Pyomo has no type information.
Rule = Callable[..., Any]


def flat_keys(keys: Iterable[Any]) -> dict[Hashable, Any]:
    """Each key by the flat form under which Pyomo stores it. Keys that would become one are refused."""
    flat: dict[Hashable, Any] = {}
    for key in keys:
        other = flat.setdefault(normalize_index(key), key)
        if other is not key and other != key:
            raise InputError(
                f"Pyomo flattens tuples, so it cannot tell the labels {other!r} and {key!r} apart. "
                "Rename the nodes, or call dcndp.solve on the problem, which takes any labels."
            )
    return flat


def set_of(members: Callable[[Model], Iterable[Any]], doc: str) -> Any:
    """A Pyomo set of labels, or of tuples of them."""
    return pyo.Set(dimen=None, initialize=lambda m: list(flat_keys(members(m))), doc=doc)


def forall(
    model: Model, indices: Callable[[Model], Iterable[tuple[Any, ...]]], doc: str, numbered: bool = False
) -> Callable[[Rule], Rule]:
    """Like `@model.Constraint(...)`, but the rule gets its labels whole even if they are tuples.

    The rows are indexed by their labels, or, if `numbered`, by the first item, which the rule does not get.
    """

    def declare(rule: Rule) -> Rule:
        def fill(m: Model) -> None:
            rows = m.component(rule.__name__)
            if numbered:
                for number, *key in list(indices(m)):
                    rows[number] = rule(m, *key)
            else:
                for flat, key in flat_keys(indices(m)).items():
                    rows[flat] = rule(m, *key)

        model.add_component(rule.__name__, pyo.Constraint(pyo.Any, doc=doc))
        model.add_component(f"build_{rule.__name__}", pyo.BuildAction(rule=fill))
        return rule

    return declare


class PairVar(IndexedVar):
    """A variable indexed by two nodes, which may come in either order unless the problem is directed."""

    trailing = 0  # Indices after the two nodes.
    _nodes: set[Hashable] | None = None

    def _turned(self, index: Any) -> Iterator[tuple[Any, ...]]:
        problem = getattr(self.model(), "problem", None)
        flat = normalize_index(index)
        if problem is None or problem.directed or not isinstance(flat, tuple):
            return
        end = len(flat) - self.trailing
        if self._nodes is None:  # Not NODES, which may hold a file's stand-ins for the labels.
            self._nodes = set(map(normalize_index, problem.nodes))
        for middle in range(1, end):
            if {normalize_index(flat[:middle]), normalize_index(flat[middle:end])} <= self._nodes:
                yield flat[middle:end] + flat[:middle] + flat[end:]

    def _stored(self, index: Any) -> Any:
        try:
            if super().__contains__(index) or normalize_index(index) in self.index_set():
                return index
            return next((other for other in self._turned(index) if other in self.index_set()), index)
        except TypeError:  # A slice or an expression, which Pyomo resolves itself.
            return index

    def __getitem__(self, index: Any) -> Any:
        return super().__getitem__(self._stored(index) if self.is_constructed() else index)

    def __contains__(self, index: Any) -> bool:
        return bool(super().__contains__(normalize_index(self._stored(index))))


class LevelVar(PairVar):
    """A variable indexed by two nodes and a level."""

    trailing = 1


class DeletionVar(PairVar):
    """x, which is indexed by pairs only when edges are deleted."""

    def _turned(self, index: Any) -> Iterator[tuple[Any, ...]]:
        if self.model().problem.delete == "edges":
            yield from super()._turned(index)


class NodeTable(IndexedParam):
    """Data by node. Labels may be tuples, so it has no fixed dimension, yet the `.dat` parser needs one."""

    def dim(self) -> int:
        return 1


class PairTable(IndexedParam):
    """Data by pair of nodes."""

    def dim(self) -> int:
        return 2
