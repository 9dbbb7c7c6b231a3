"""The index sets and data of a formulation that a user writes out on `base_model`. They add no row."""

from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name

from ..errors import InputError, one_of
from ..problem import Problem, plain
from ..problem.views import variant_features
from ..separation.enumeration import short_paths
from ..separation.pairs import check_size, distance_levels, pair_table
from .base import worth
from .indexing import Model
from .pair_sets import by_pair, pair_ends, weigh_pairs

_BUILT_IN = "Solve without this model, or "
_VARIANTS = ("groups", "both ways", "parallel links", "no through", "facilities", "delays")
_WAYS_OUT = {
    "budget": "Give a target (--reduce-to, or beta in a .dat file), or start from models/pbm.py.",
    "target": "Give a budget (--budget, or B in a .dat file), or start from models/minimum_cost.py.",
    "maximising": _BUILT_IN + "let dcndp.add_goal state its objective and its budget or target.",
    "node deletion": "Delete edges (--delete edges), or start from models/pbm.py.",
    "cut-off": _BUILT_IN + "give --cutoff none.",
    "tuple labels": "Pyomo would split them. Rename the nodes, as with nx.relabel_nodes(graph, str).",
    **dict.fromkeys(
        ("edge deletion", "lengths", "fractional lengths", "direction", "costs", "demand", "infected")
        + _VARIANTS,
        _BUILT_IN + "start from models/pbm.py, which can.",
    ),
}


def refuse(model: Model, *features: str, takes: Collection[str] = ()) -> None:
    """Make an abstract model refuse, by name, the data that its rows would ignore.

    The features are ``budget``, ``target``, ``maximising`` (`wiener` and `path`), ``node deletion``,
    ``edge deletion``, ``lengths``, ``fractional lengths``, ``direction``, ``costs``, ``demand``,
    ``infected``, ``cut-off`` and ``tuple labels``; and the variants ``groups``, ``both ways``,
    ``parallel links``, ``no through``, ``facilities`` and ``delays``.

    A variant that is neither refused nor in `takes` gets a note, unless `add_paths` or `path_cuts` gives
    the model its paths, which follow all of them.
    """
    for feature in takes:
        one_of(feature, _VARIANTS, "variant")
    model.dcndp_takes = {*getattr(model, "dcndp_takes", ()), *takes}
    for feature in features:
        one_of(feature, _WAYS_OUT, "feature")

    def check(m: Model) -> None:
        present = _features(m.problem)
        for feature in features:
            if what := present[feature]:
                raise InputError(f"This model cannot take {what}. {_WAYS_OUT[feature]}")

    model.add_component(unique_component_name(model, "refuse"), pyo.BuildAction(rule=check))


def _features(problem: Problem) -> dict[str, str | bool]:
    """What to call each feature, or False if the problem does not have it."""
    compact, options = problem.compact, problem.options()
    fractional = compact.lengths is not None and bool((compact.lengths % 1).any())
    variants: dict[str, str | bool] = dict.fromkeys(_VARIANTS, False) | variant_features(problem)
    return variants | {
        "cut-off": problem.cutoff is not None and "a cut-off",
        "budget": problem.budget is not None and "a budget in place of a target",
        "target": problem.budget is None and "a target in place of a budget",
        "maximising": compact.penalty is not None and f"`{problem.objective}`, which is maximised",
        "node deletion": problem.delete == "nodes" and "node deletion",
        "edge deletion": problem.delete == "edges" and "edge deletion",
        "lengths": ("length" in options and "lengths") or variants["delays"] or variants["facilities"],
        "fractional lengths": fractional and "lengths that are not whole numbers",
        "direction": problem.directed and "direction",
        "costs": "costs" in options and "costs",
        "demand": ("demand" in options and "a demand")
        or (problem.objective == "path" and "a single pair")
        or variants["facilities"],
        "infected": "infected" in options and "infected nodes",
        "tuple labels": any(isinstance(node, tuple) for node in problem.nodes) and "tuples as labels",
    }


def add_pairs(model: Model, *, levels: bool = False, weightless: bool = False) -> None:
    """Declare `PAIRS`, the pairs that start within the cut-off, with their `weight` and intact `distance`.

    An undirected pair is listed in one order only.

    Args:
        model: An abstract model from `base_model`.
        levels: Also declare `LEVELS`, which are the hops 1 to L or, with lengths, the whole distances
            after which g drops; and `PAIR_LEVELS`, each pair with the levels from its distance up.
        weightless: List the pairs of weight 0 too.
    """

    def find(m: Model) -> None:
        m.pair_table = pair_table(m.problem.compact, weightless)

    model.find_pairs = pyo.BuildAction(rule=find)
    weigh_pairs(model, lambda m: m.pair_table)
    model.distance = by_pair(model, lambda m: m.pair_table.distance)
    if levels:
        refuse(model, "fractional lengths", "tuple labels")
        model.LEVELS = pyo.Set(initialize=_levels)
        model.PAIR_LEVELS = pyo.Set(dimen=3, initialize=_pair_levels)


def add_paths(model: Model, *, chordless: bool = False) -> None:
    """Declare `PATHS`: (i, j, n) for the n-th simple path of each pair in `PAIRS`, within the cut-off.

    `P[i, j, n]` is the tuple of its nodes from i to j, or of its edges if edges are deleted, and
    `d[i, j, n]` is its length.

    Args:
        model: An abstract model, after `add_pairs`.
        chordless: With hops and node deletion, leave out each path that has a shortcut between two of
            its own nodes. The usual row of the shorter path implies that of the longer one.
    """
    if model.component("find_pairs") is None:
        raise InputError("The paths are those of the model's pairs. Call dcndp.add_pairs(model) first.")

    def find(m: Model) -> None:
        ends, elements = pair_ends(m, m.pair_table), m.problem.elements
        paths = sorted(
            short_paths(m.problem.compact, m.pair_table, chords=not chordless), key=lambda p: p.pair
        )
        counts: Counter[int] = Counter()
        m.path_table = {}
        for path in paths:
            if worth(m, path.length) > 0:
                counts[path.pair] += 1
                on_path = tuple(elements[element] for element in path.elements)
                m.path_table[*ends[path.pair], counts[path.pair]] = on_path, plain(path.length)

    refuse(model, "tuple labels", takes=_VARIANTS)
    model.find_paths = pyo.BuildAction(rule=find)
    model.PATHS = pyo.Set(dimen=3, initialize=lambda m: list(m.path_table))
    model.P = pyo.Param(model.PATHS, initialize=lambda m, i, j, n: m.path_table[i, j, n][0], within=pyo.Any)
    model.d = pyo.Param(model.PATHS, initialize=lambda m, i, j, n: m.path_table[i, j, n][1])


def _levels(m: Model) -> list[int]:
    compact = m.problem.compact
    levels = distance_levels(compact, every_hop=compact.lengths is None)[0]
    check_size((len(levels) - np.searchsorted(levels, m.pair_table.distance)).sum(), "pair variables")
    return [int(level) for level in levels]


def _pair_levels(m: Model) -> list[tuple[Any, Any, int]]:
    return [(i, j, level) for i, j in m.PAIRS for level in m.LEVELS if level >= m.distance[i, j]]
