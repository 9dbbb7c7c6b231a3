"""Leaving a page's path rows unwritten, when it is certain what every one of them would say.

A rule is arbitrary Python, so no sample of its rows can show that. Two things do: the rule compiles to the
same instructions as one that the separator implements, and nothing else in the model looks at the paths.
"""

import dataclasses
from collections import Counter
from types import CodeType, FunctionType
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.constraint import IndexedConstraint

import pyomo_dcndp as dcndp

from ..errors import DcndpError
from ..problem import plain
from ..problem.views import solved_labels
from ..separation.enumeration import valued_paths
from .blocks import Model, PathMode
from .indexing import LabelSet
from .lazy import drop_guard

# By (i, j, n): the elements of the pair's n-th path, and its length.
PathTable = dict[tuple[Any, Any, int], tuple[tuple[Any, ...], float]]


def _row_of_pair(m: Model, i: Any, j: Any, n: int) -> Any:
    P, g = m.P[i, j, n], dcndp.worth(m, m.d[i, j, n])
    return sum(g * m.x[r] for r in P) + m.y[i, j] >= g


def _row_of_level(m: Model, i: Any, j: Any, n: int) -> Any:
    P, d = m.P[i, j, n], m.d[i, j, n]
    level = next(level for level in m.LEVELS if level >= d)
    return sum(m.x[r] for r in P) + m.y[i, j, level] >= 1


class EveryPathNeeded(DcndpError):
    """The model looks at its paths or their rows as it is built, so it must be built with all of them."""


class _Withheld:
    """Stands in for a component while the model is built, and notices any use of it."""

    active: bool

    def _needed(self, *arguments: Any, **options: Any) -> Any:
        raise EveryPathNeeded

    __len__ = __iter__ = __contains__ = __getitem__ = __setitem__ = __delitem__ = _needed
    keys = get = at = add = update = remove = clear = _needed

    def construct(self, data: Any = None) -> None:
        if data:
            raise EveryPathNeeded
        self._constructed = True


class _WithheldSet(_Withheld, LabelSet):
    pass


class _WithheldRows(_Withheld, IndexedConstraint):
    pass


def path_table(m: Model, most_edges: int | None = None) -> PathTable:
    """A pair's single edges come first, so they have the same numbers whatever `most_edges` is."""
    pairs, nodes, elements = m.pair_table, solved_labels(m.problem), m.problem.elements
    paths = valued_paths(m.problem.compact, pairs, most_edges, m.lazy_family.chordless)
    counts: Counter[int] = Counter()
    table: PathTable = {}
    for (pair, on_path, length), _ in paths:
        counts[pair] += 1
        key = nodes[pairs.source[pair]], nodes[pairs.partner[pair]], counts[pair]
        table[key] = tuple(elements[element] for element in on_path), plain(length)
    return table


def withhold_paths(m: Model, declared: list[Any]) -> bool:
    """If the rows can be lazy, put stand-ins for them and for `declared`: our PATHS, P and d."""
    rows = m.component("path")
    if m.as_built.paths in (None, PathMode.WRITTEN) or type(rows) is not IndexedConstraint:
        return False
    if not (rows.active and rows.index_set() is declared[0] and not rows.is_constructed()):
        return False
    if any(part.parent_block() is not m for part in declared):
        return False
    if not _same_function(getattr(rows.rule, "_fcn", None), _lazy_rule(m)):
        return False
    m.PATHS.__class__ = _WithheldSet  # In place, since other components may be indexed by it.
    for name in ("P", "d", "path"):
        doc = m.component(name).doc
        m.del_component(name)
        m.add_component(name, _WithheldRows(pyo.Any, doc=doc))
    m.lazy_family = dataclasses.replace(m.lazy_family, lazy=True)
    return True


def finish_lazy_paths(m: Model) -> None:
    """Take the stand-ins out of a built model, and write the rows of single edges."""
    if not (m.lazy_family and m.lazy_family.lazy and m.lazy_family.name == "paths"):
        return
    stand_ins = [m.component(name) for name in ("PATHS", "P", "d", "path")]
    if not all(isinstance(part, _Withheld) and part.active for part in stand_ins):
        raise EveryPathNeeded
    for part in stand_ins:
        m.del_component(part)
    m.path = pyo.Constraint(pyo.Any, doc=stand_ins[-1].doc)
    _add_rows(m, path_table(m, most_edges=1))


def write_paths(m: Model) -> None:
    """Make a lazy model complete."""
    written = path_table(m, most_edges=1)
    _add_rows(m, {key: path for key, path in path_table(m).items() if key not in written})
    m.lazy_family = dataclasses.replace(m.lazy_family, lazy=False)
    drop_guard(m)


class _WithPaths:
    """A model as its path rule sees it."""

    def __init__(self, model: Model, table: PathTable) -> None:
        self._model = model
        self.P, self.d = ({key: path[part] for key, path in table.items()} for part in (0, 1))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._model, name)


def _add_rows(m: Model, table: PathTable) -> None:
    rule, seen = _lazy_rule(m), _WithPaths(m, table)
    for key in table:
        m.path[key] = rule(seen, *key)


def _lazy_rule(m: Model) -> Any:
    return _row_of_pair if m.lazy_family.separator.levels is None else _row_of_level


def _same_function(theirs: Any, ours: Any) -> bool:
    if not isinstance(theirs, FunctionType) or _instructions(theirs.__code__) != _instructions(ours.__code__):
        return False
    names = theirs.__globals__
    return names.get("dcndp", dcndp) is dcndp and "sum" not in names and "next" not in names


def _instructions(code: CodeType) -> tuple[Any, ...]:
    """All that decides what the code does. The names of its local variables do not."""
    constants = [_instructions(c) if isinstance(c, CodeType) else repr(c) for c in code.co_consts]
    return code.co_code, code.co_names, constants, code.co_argcount, len(code.co_freevars)
