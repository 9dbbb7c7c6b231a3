"""A first defence for large budgets: the best one against the attacker's linear relaxation.

The relaxation is an LP over path rows. Its dual routes each pair's weight along paths, and pays for the load
on each exposed element. That is a maximum, as the defence is, so one MIP chooses both.
"""

from collections.abc import Callable

import numpy as np

from ...graph.compiled.jit import Array
from ...problem.compact import CompactProblem
from ...run import Run
from ...separation.family import SeparationOptions
from ...separation.pairs import pair_table
from ...separation.paths import PathRows
from ...separation.projection import total_cut
from ...separation.rows import Row, Rows
from .attacker import pair_count
from .master import Master

_STAGES, _CUTS_PER_STAGE = 25, 20
_MOST_PATHS = 8000  # A larger MIP seldom improves on the stages in good time.
_TRACE = 1e-12  # Stands for a cost of 0 in a ratio.


def defence_by_stages(
    problem: CompactProblem, defender: CompactProblem, allows: Callable[[Array], bool], run: Run, until: float
) -> tuple[Array, list[Array]]:
    """Protect, in stages, what the relaxation gains most from. Also gives its solution at each stage.

    It is solved by fictitious play: the attacker answers the mean of the Benders cuts so far, and the next
    cut is made at the mean of those answers. Once the clock passes `until`, no more cuts are made.
    """
    defence, costs, points = problem.nothing(), np.maximum(defender.costs, _TRACE), []
    x, gains, cuts = np.zeros(len(costs)), np.zeros(len(costs)), 0
    for stage in range(1, _STAGES + 1):
        exposed = problem.deletable & ~defence
        x, cuts = x * exposed, min(cuts, _CUTS_PER_STAGE)
        for _ in range(_CUTS_PER_STAGE):
            if cuts and run.seconds > until:
                break
            cuts += 1
            gains += (total_cut(problem, x, run).gain - gains) / cuts
            x += (_knapsack(gains * exposed, problem.costs, problem.capacity) - x) / (cuts + 1)
        points.append(x)
        lost = x * gains
        ranked = np.argsort(-lost / costs, kind="stable")
        for element in ranked[lost[ranked] > 0]:
            run.raise_if_stopped()
            if defender.cost(defence) >= defender.capacity * stage / _STAGES:
                break
            defence[element] = True
            defence[element] = allows(defence)
    return defence, points


def defence_by_duality(
    problem: CompactProblem, master: Master, points: list[Array], run: Run
) -> Array | None:
    """The MIP's best defence when the run ends, over the paths that matter near the given points."""
    if pair_count(problem) > _MOST_PATHS / 2:
        return None
    pairs, elements = pair_table(problem), problem.element_count
    paths = _paths(PathRows(problem, pairs), points, run)
    if not paths:
        return None
    on_x, path_of = paths.column < elements, paths.row_of_entry
    pair_of = paths.column[~on_x] - elements
    worth = paths.lower * pairs.weight[pair_of]
    worth /= worth.max()
    # The columns: each path's share of its pair, the price of the budget, and each element's excess load.
    price = master.columns + len(paths)
    rows: list[Row] = [
        (master.columns + own, -np.ones(len(own)), -1.0) for own in _positions(pair_of, len(pairs.weight))
    ]
    exposed = np.flatnonzero(problem.deletable & (problem.costs <= problem.capacity))
    entries, costs = _positions(paths.column, elements), problem.costs / (problem.capacity or 1.0)
    for place, element in enumerate(exposed.tolist()):
        through, most = path_of[entries[element]], np.zeros(len(pairs.weight))
        np.maximum.at(most, pair_of[through], worth[through])
        columns = np.r_[master.columns + through, price, price + 1 + place, element]
        rows.append((columns, np.r_[-worth[through], costs[element], 1.0, most.sum()], 0.0))
    cost = np.r_[-worth, np.ones(1 + len(exposed))]
    upper = np.r_[np.ones(len(paths)), np.full(1 + len(exposed), np.inf)]
    return master.best_defence(master.extended(cost, upper, rows), run)


def _paths(family: PathRows, points: list[Array], run: Run) -> Rows:
    """The rows that the points violate most. Noise brings in the paths that are nearly as good."""
    found: dict[tuple[int, ...], Row] = {}
    random, unconnected = np.random.default_rng(run.seed), np.zeros(len(family.upper))
    for x in [0 * points[0], *points[::-1], *points]:
        if len(found) > _MOST_PATHS / 2:
            break
        run.raise_if_stopped()
        noisy = (x + x.any() * random.random(len(x))) * family.problem.deletable * 0.1
        for row in family.rows(np.r_[noisy, unconnected], SeparationOptions(run)):
            found.setdefault(tuple(row[0]), row)
    return Rows.of(found.values())


def _positions(keys: Array, count: int) -> list[Array]:
    """For each key below `count`, where it occurs."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.searchsorted(keys[order], np.arange(1, count + 1)))[:count]


def _knapsack(gains: Array, costs: Array, capacity: float) -> Array:
    """The fractions of elements that gain most within the capacity."""
    ratios = np.divide(gains, costs, out=np.full(len(gains), np.inf), where=costs > 0)
    order, taken = np.argsort(-ratios, kind="stable"), np.zeros(len(gains))
    costs = costs[order]
    room = np.clip(capacity - (np.cumsum(costs) - costs), 0, costs)
    taken[order] = np.divide(room, costs, out=np.ones(len(costs)), where=costs > 0)
    return taken * (gains > 0)
