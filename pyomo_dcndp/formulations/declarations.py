"""What a page declares on `base_model`: its refusals, its pairs and its paths. None of them adds a row."""

from collections.abc import Collection
from functools import partial
from itertools import pairwise
from typing import Any, Literal

import numpy as np
import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name
from pyomo.core.base.indexed_component import normalize_index

from ..errors import InputError, one_of
from ..problem import plain
from ..problem.objectives import decay_values
from ..problem.views import solved_labels
from ..separation.grouping import group_sources
from ..separation.pairs import check_size, distance_levels, pair_table
from ..separation.paths import PathRows
from ..separation.projection import ProjectedRows
from .base import worth
from .blocks import Model, PathMode
from .ignored_edits import mark_derived
from .indexing import LabelSet, PairColumn, PairWeight, set_of
from .lazy import LazyFamily
from .lazy_paths import path_table, withhold_paths
from .scope import VARIANTS, WAYS_OUT, refusal

UNWRITABLE = "`benders` has too many rows to write out. Use `pbm`, `pbml` or `ecm` for that."


def refuse(model: Model, *features: str, takes: Collection[str] = ()) -> None:
    """Make an abstract model refuse, by name, the data that its rows would ignore.

    The features are ``budget``, ``target``, ``maximising`` (`wiener` and `path`), ``node deletion``,
    ``edge deletion``, ``lengths``, ``fractional lengths``, ``direction``, ``costs``, ``demand``,
    ``infected``, ``cut-off`` and ``tuple labels``.

    The variants ``groups``, ``both ways``, ``whole roads``, ``parallel links``, ``no through``,
    ``facilities``, ``delays`` and ``scenarios`` are refused unless they are in `takes`. A model that gets
    its paths from `add_paths` or `path_cuts` takes them all.
    """
    model.as_built.variants.update(one_of(variant, VARIANTS, "variant") for variant in takes)
    for feature in features:
        one_of(feature, WAYS_OUT, "feature")

    def check(m: Model) -> None:
        for feature in features:
            if what := refusal(m.problem, [feature]):
                raise InputError(f"This model cannot take {what}. {WAYS_OUT[feature]}")

    model.add_component(unique_component_name(model, "refuse"), pyo.BuildAction(rule=check))


def add_pairs(model: Model, *, levels: bool | Literal["needed"] = False, weightless: bool = False) -> None:
    """Declare `PAIRS`, the pairs that start within the cut-off. An undirected pair is listed in one order.

    Each has its mutable `weight`, its `distance` in the intact graph, and `best`, which is g of that.

    Args:
        model: An abstract model from `base_model`.
        levels: Also declare `LEVELS`, which are the hops 1 to L or, with lengths, the whole distances
            after which g drops; `drop`, by how much it does; `PAIR_LEVELS`, each pair with the levels from
            its distance up; `LEVEL_STEPS`, each pair with two successive levels; and `NEIGHBOURS`, the
            pairs that can be cut but not stretched. With ``"needed"`` and no cut-off, the hops after which
            g does not drop are left out.
        weightless: List the pairs of weight 0 too.
    """

    def find(m: Model) -> None:
        compact = m.problem.compact
        m.pair_table = pair_table(compact, weightless)
        if weightless and len(set(_pairs(m))) < len(m.pair_table.weight):
            raise InputError("With `no_through`, this problem's pairs of weight 0 repeat. Drop `weightless`.")
        m.level_table = (
            distance_levels(compact, levels is True and compact.lengths is None) if levels else None
        )
        if (
            levels
            and weightless
            and not refusal(m.problem, ["edge deletion", "lengths", "groups", "scenarios"])
        ):
            m.lazy_family = _family(m, "recursion")  # As in ECM, which has a row per neighbour.
            sources = m.pair_table.source[m.lazy_family.separator.pair_of]
            check_size(np.diff(compact.network.first)[sources].sum(), "rows")

    if levels:
        refuse(model, "fractional lengths")
    model.find_pairs = pyo.BuildAction(rule=find)
    model.PAIRS = LabelSet(_pairs, 2, doc="the pairs within the cut-off")
    model.weight = PairWeight(
        model.PAIRS, lambda m: m.pair_table.weight, within=pyo.NonNegativeReals, mutable=True
    )
    model.distance = PairColumn(model.PAIRS, lambda m: m.pair_table.distance)
    model.best = PairColumn(
        model.PAIRS, lambda m: decay_values(m.problem.compact.decay, m.pair_table.distance)
    )
    mark_derived(model, "distance", "best")
    if levels:
        model.LEVELS = pyo.Set(initialize=lambda m: m.level_table[0].astype(int).tolist())
        model.drop = pyo.Param(model.LEVELS, initialize=_drops, doc="g(l) - g(the next level)")
        model.PAIR_LEVELS = LabelSet(_pair_levels, 3, doc="each pair with the levels from its distance up")
        model.LEVEL_STEPS = LabelSet(_level_steps, 4, doc="each pair with two successive levels")
        model.NEIGHBOURS = LabelSet(_neighbours, 2, doc="the pairs that can be cut but not stretched")
        mark_derived(model, "LEVELS", "drop")


def add_paths(model: Model, *, chordless: bool = False, lazy: bool = False) -> None:
    """Declare `PATHS`: (i, j, n) for the n-th simple path of each pair in `PAIRS`, within the cut-off.

    `P[i, j, n]` is the tuple of its nodes from i to j, or of its edges if edges are deleted, and
    `d[i, j, n]` is its length.

    Args:
        model: An abstract model, after `add_pairs`.
        chordless: With hops and node deletion, leave out each path that has a shortcut between two of
            its own nodes. Pass False if, in your model, a shortcut's row no longer implies the longer
            path's.
        lazy: Let `build` skip the listing, and leave the rows to be added as cuts. It does so only if the
            rule `path` is that of ``models/pbm.py`` or ``models/pbml.py``, and nothing else uses the paths.
    """
    if model.component("find_pairs") is None:
        raise InputError("The paths are those of the model's pairs. Call dcndp.add_pairs(model) first.")

    def find(m: Model) -> None:
        m.lazy_family = _family(m, "paths", chordless)
        if not (lazy and withhold_paths(m, m.path_components)):
            m.path_table = path_table(m)
        del m.path_components

    refuse(model, takes=VARIANTS)
    model.find_paths = pyo.BuildAction(rule=find)
    model.PATHS = LabelSet(lambda m: list(m.path_table), 3, doc="each pair's paths, by number")
    model.P = pyo.Param(model.PATHS, initialize=partial(_of_paths, 0), within=pyo.Any)
    model.d = pyo.Param(model.PATHS, initialize=partial(_of_paths, 1))
    model.path_components = [model.PATHS, model.P, model.d]
    mark_derived(model, "P", "d")


def add_sources(model: Model) -> None:
    """Declare `GROUPS`, the groups of sources of ``models/benders.py``, with the `intact` value of each.

    The model's variable ``t`` on `GROUPS` then gets the lazy rows of that formulation.
    """

    def find(m: Model) -> None:
        if m.as_built.paths is PathMode.WRITTEN:
            raise InputError(UNWRITABLE)
        rows, nodes = m.source_rows(m.problem.compact), solved_labels(m.problem)
        firsts = rows.groups.source[rows.groups.first[:-1]].tolist()
        keys = tuple(normalize_index(nodes[source]) for source in firsts)
        m.lazy_family = LazyFamily("projected paths", "t", keys, rows, lazy=True)

    refuse(model, takes=VARIANTS)
    model.source_rows = _source_rows
    model.find_sources = pyo.BuildAction(rule=find)
    model.GROUPS = set_of(lambda m: m.lazy_family.keys, doc="each group of sources, by its first")
    model.intact = pyo.Param(
        model.GROUPS,
        initialize=lambda m: dict(zip(m.GROUPS, m.lazy_family.separator.upper.tolist(), strict=True)),
    )
    mark_derived(model, "GROUPS", "intact")


def joined(model: Model, u: Any, v: Any, length: float) -> Any:
    """An expression that is at least 1 whenever u and v remain within `length` of each other.

    Write cuts with it, and they work on every formulation that has pair variables. It is None if the
    model has no variable for this: the pair has no weight, or that length is worth nothing.
    """
    y, value = model.component("y"), worth(model, length)
    if y is None or value == 0:
        return None
    level = [level for level in getattr(model, "LEVELS", ()) if level >= length][:1]
    # A user's own y may be a plain Var, which knows a pair in one order only.
    for ends in [(u, v)] if model.problem.directed else [(u, v), (v, u)]:
        if (index := y.index_set().get(normalize_index((*ends, *level)))) in y:
            return y[index] if level else y[index] / value
    return None


def _source_rows(compact: Any) -> ProjectedRows:
    return ProjectedRows(compact, group_sources(compact))


def _family(m: Model, name: str, chordless: bool = False) -> LazyFamily:
    rows = PathRows(m.problem.compact, m.pair_table, m.level_table and m.level_table[0])
    return LazyFamily(
        name, "y", tuple(_pair_levels(m) if m.level_table else _pairs(m)), rows, False, chordless
    )


def _pairs(m: Model) -> list[tuple[Any, Any]]:
    nodes, table = solved_labels(m.problem), m.pair_table
    return [(nodes[i], nodes[j]) for i, j in zip(table.source.tolist(), table.partner.tolist(), strict=True)]


def _drops(m: Model) -> dict[int, float]:
    return dict(zip(m.LEVELS, map(plain, m.level_table[1].tolist()), strict=True))


def _pair_levels(m: Model) -> list[tuple[Any, Any, int]]:
    rows, pairs = PathRows(m.problem.compact, m.pair_table, m.level_table[0]), _pairs(m)
    levels = rows.level_of.astype(int).tolist()
    return [(*pairs[pair], level) for pair, level in zip(rows.pair_of.tolist(), levels, strict=True)]


def _level_steps(m: Model) -> list[tuple[Any, ...]]:
    return [(*lower, upper[2]) for lower, upper in pairwise(m.PAIR_LEVELS) if lower[:2] == upper[:2]]


def _neighbours(m: Model) -> list[tuple[Any, Any]]:
    if refusal(m.problem, ["edge deletion", "lengths"]):
        return []
    return [pair for pair, hops in zip(_pairs(m), m.pair_table.distance.tolist(), strict=True) if hops == 1]


def _of_paths(part: int, m: Model) -> dict[Any, Any]:
    return {key: path[part] for key, path in m.path_table.items()}
