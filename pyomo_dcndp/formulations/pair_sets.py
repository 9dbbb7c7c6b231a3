"""The pairs, levels and paths of the formulations with pair variables, in the user's labels."""

import bisect
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.core.base.indexed_component import normalize_index

from ..errors import InputError
from ..problem import plain
from ..problem.objectives import decay_values
from ..problem.views import solved_labels
from ..separation.enumeration import short_paths
from ..separation.pairs import PairTable, distance_levels, pair_table
from ..separation.paths import PathRows, recursion_rows
from ..separation.subdivided import SubdividedRows
from .base import worth
from .indexing import Model, PairParam, set_of
from .lazy import LazyFamily


class WrittenPath(NamedTuple):
    """A path whose row is in the model from the start."""

    elements: list[Any]
    length: float


def path_rows(m: Model) -> PathRows:
    separator = m.lazy_family.separator
    return separator.inner if isinstance(separator, SubdividedRows) else separator


def declare_pairs(
    model: Model, own_rows: tuple[str, ...], lazy: bool, *, levels: str = "none", subdivided: bool = False
) -> None:
    """Declare PAIRS with `weight` and `best` (g in the intact graph), and name the lazy family.

    With `levels` "needed" or "all", also LEVELS with `drop`, and PAIR_LEVELS.
    """

    def name_family(m: Model) -> None:
        compact = m.problem.compact
        separator: Any
        if subdivided:
            separator = SubdividedRows(compact)
        elif levels == "all":
            separator = recursion_rows(compact)
        else:
            steps = distance_levels(compact)[0] if levels == "needed" else None
            separator = PathRows(compact, pair_table(compact), steps)
        m.lazy_family = LazyFamily("paths", "y", own_rows, separator, lazy)

    model.name_family = pyo.BuildAction(rule=name_family)
    weigh_pairs(model, lambda m: path_rows(m).pairs)
    model.best = by_pair(
        model, lambda m: decay_values(path_rows(m).problem.decay, path_rows(m).pairs.distance)
    )
    if levels == "none":
        return

    def drops(m: Model) -> dict[int, float]:
        return dict(
            zip(m.LEVELS, distance_levels(m.problem.compact, levels == "all")[1].tolist(), strict=True)
        )

    model.LEVELS = pyo.Set(initialize=lambda m: m.lazy_family.separator.levels.astype(int).tolist())
    model.drop = pyo.Param(model.LEVELS, initialize=drops, doc="g(l) - g(the next level)")
    model.PAIR_LEVELS = set_of(pair_levels, doc="each pair with the levels from its intact distance up")


def weigh_pairs(model: Model, table: Callable[[Model], PairTable]) -> None:
    """Declare PAIRS and their mutable `weight`."""
    model.PAIRS = set_of(lambda m: pair_ends(m, table(m)), doc="the pairs within the cut-off")
    model.weight = by_pair(
        model, lambda m: table(m).weight, PairParam, within=pyo.NonNegativeReals, mutable=True
    )


def by_pair(model: Model, values: Callable[[Model], Any], kind: Any = pyo.Param, **options: Any) -> Any:
    def data(m: Model) -> dict[Any, float]:
        return dict(zip(m.PAIRS, map(plain, values(m).tolist()), strict=True))

    return kind(model.PAIRS, initialize=data, **options)


def pair_ends(m: Model, table: PairTable) -> list[tuple[Any, Any]]:
    nodes = solved_labels(m.problem)
    return [(nodes[i], nodes[j]) for i, j in zip(table.source.tolist(), table.partner.tolist(), strict=True)]


def pair_levels(m: Model) -> list[tuple[Any, Any, int]]:
    rows, ends = path_rows(m), pair_ends(m, path_rows(m).pairs)
    return [
        (*ends[pair], int(level)) for pair, level in zip(rows.pair_of.tolist(), rows.level_of, strict=True)
    ]


def level_steps(m: Model) -> Iterator[tuple[Any, Any, int, int]]:
    """Each pair with each of its levels but the first, and the level before."""
    listed = pair_levels(m)
    for (*before, lower), (i, j, level) in zip(listed, listed[1:], strict=False):
        if tuple(before) == (i, j):
            yield i, j, lower, level


def adjacent_steps(m: Model) -> Iterator[tuple[Any, Any, int, int]]:
    """The `level_steps` of pairs that no deletion can stretch: neighbours, when nodes go and hops count."""
    problem = m.problem
    if problem.delete == "nodes" and problem.compact.lengths is None:
        edges = {edge[:2] for edge in problem.edges}
        for step in level_steps(m):
            if step[:2] in edges or (not problem.directed and step[1::-1] in edges):
                yield step


def level_of(m: Model, length: float) -> int:
    """The first level at or above a length within the cut-off."""
    return int(m.LEVELS.at(bisect.bisect_left(range(len(m.LEVELS) + 1), length, lo=1, key=m.LEVELS.at)))


def written_paths(m: Model, lazy: bool) -> Iterator[tuple[Any, Any, int, WrittenPath]]:
    """Each pair's paths, numbered from 1: single edges if the rest are lazy, or else all that can matter."""
    rows, ends, elements = path_rows(m), pair_ends(m, path_rows(m).pairs), m.problem.elements
    # The original nodes of a subdivided graph.
    extra = rows.problem.element_count - m.problem.compact.element_count
    stretch = 2 if rows is not m.lazy_family.separator else 1
    hop_factor = 1 if rows.problem.network.weighted else stretch
    paths = list(short_paths(rows.problem, rows.pairs, stretch if lazy else None))  # Too many? Say so now.
    counts = [0] * len(ends)
    for path in paths:
        if worth(m, path.length / hop_factor) > 0:
            on_path = [elements[element - extra] for element in path.elements if element >= extra]
            counts[path.pair] += 1
            yield *ends[path.pair], counts[path.pair], WrittenPath(on_path, path.length / hop_factor)


def unwritten_rows(m: Model) -> Iterator[Any]:
    """The lazy path rows of a model: those of more than one edge."""
    if m.component("y") is None:
        raise InputError("`benders` has too many rows to write out. Use `pbm`, `pbml` or `ecm` for that.")
    written = {(i, j, *route.elements, route.length) for i, j, _, route in written_paths(m, lazy=True)}
    for i, j, _, route in written_paths(m, lazy=False):
        if (i, j, *route.elements, route.length) not in written:
            yield sum(m.x[e] for e in route.elements) + joined(m, i, j, route.length) >= 1


def joined(model: Model, u: Any, v: Any, length: float) -> Any:
    """An expression that is at least 1 whenever u and v remain within `length` of each other.

    Write cuts with it, and they work on every formulation that has pair variables. It is None if the
    model has no variable for this: the pair has no weight, or that length is worth nothing.
    """
    y, value = model.component("y"), worth(model, length)
    if y is None or value == 0:
        return None
    level = () if model.component("LEVELS") is None else (level_of(model, length),)
    # A user's own y is a plain Var, which knows a pair in one order, and only by its flat index.
    for ends in [(u, v)] if model.problem.directed else [(u, v), (v, u)]:
        if (index := normalize_index((*ends, *level))) in y:
            return y[index] if level else y[index] / value
    return None
