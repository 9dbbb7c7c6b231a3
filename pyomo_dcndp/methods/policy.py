"""What `auto` runs next, and for how much work. A unit of work is about one arc scanned."""

import math
from typing import Literal, NamedTuple

Phase = Literal["tree", "heuristic", "solver"]
SLICE = 3e7  # The tree's first slice. A search that ends within it never loads the heuristic.
PATH_SLICE = 1e10  # With one pair, branching on paths comes first. Its units are five times quicker.
_HEURISTIC_SHARE, _SOLVER_SHARE = 0.15, 5.0
LATE = 2 / 3  # A time limit changes nothing while more than this share of it is left.
_MOST_IDLE_RUNS, _LARGE_SET = 3, 20
# With so many deletions, the search on a shortest-path tree gets as much work as the tree of cuts.
FEW_DELETIONS = 10
_HEAD_START_PER_ARC, _MOST_FACILITY_SHARE = 8000.0, 8.0
# The local search for facilities gets a share of the other work. With more deletions than are soon proven, it
# also gets a start of its own, and a multiple of the work that its last better set took.
_LOCAL_SHARE, _SOON_PROVEN, _LOCAL_START_PER_ARC, _LOCAL_PATIENCE = 0.15, 5, 4000.0, 3.0
_CUT_WITH_LENGTHS = 20  # Along the long paths from a facility, a cut takes so much longer than its work says.


class State(NamedTuple):
    previous: Phase | None = None  # None at the root.
    branched: bool = False
    tree_work: float = 0.0
    solver_work: float = 0.0
    gap: float = math.inf  # From the bound to the next better value, as a share of the damage or the cost.
    rise: float = 0.0  # Of the bound in the tree's last slice, on the same scale.
    idle_runs: float = 0  # Of the heuristic, since it last found a better set.
    set_size: int = 0
    time_left: float = 1.0  # As a share of the time limit, and always 1 without one.
    heuristic: bool = True
    solver: Literal["never", "if it suits", "first"] = "never"


class Step(NamedTuple):
    phase: Phase
    work: float  # Infinite for a run of the heuristic that takes most of the time left.


def facility_work(deletions: float, arcs: int, weighted: bool, tree_work: float) -> float:
    """What the search on the shortest-path tree should have had by now. More deletions weaken its bound."""
    share = min((FEW_DELETIONS / max(deletions, 1)) ** 2, _MOST_FACILITY_SHARE)
    return share * (_HEAD_START_PER_ARC * arcs + tree_work * (_CUT_WITH_LENGTHS if weighted else 1))


def local_search_work(
    deletions: float, arcs: int, weighted: bool, tree_work: float, exact_work: float, last_gain: float
) -> float:
    """What the local search for facilities should have had by now. A quick proof never starts it."""
    work = _LOCAL_SHARE * (exact_work + tree_work * (_CUT_WITH_LENGTHS if weighted else 1) - SLICE)
    if deletions > _SOON_PROVEN:
        return max(work, 0.0) + _LOCAL_START_PER_ARC * arcs + _LOCAL_PATIENCE * last_gain
    return work


def next_step(state: State) -> Step:
    """Each slice of the tree doubles its work, and so lifts the bound by about as much as the last."""
    work, slow = state.tree_work, state.gap >= 2 * state.rise
    if state.solver == "first":
        return Step("solver", 3 * SLICE)
    # The last slices lift the bound fastest, so a proof is given up only if it is twice as far off.
    far = state.gap >= 4 * state.rise and not _within_one_deletion(state)
    if state.heuristic and far and state.time_left < LATE and state.idle_runs < _MOST_IDLE_RUNS:
        return Step("heuristic", math.inf)
    promising = slow or not state.idle_runs
    if state.heuristic and promising and work >= SLICE and state.previous in (None, "tree"):
        return Step("heuristic", _HEURISTIC_SHARE * work)
    # An exact LP pays when many elements go and the bound is tight. It starts afresh, so slices grow fast.
    suits = state.solver == "if it suits" and slow and state.set_size >= _LARGE_SET and state.gap <= 0.02
    if suits and state.branched and work >= max(3 * SLICE, state.solver_work / 2):
        return Step("solver", _SOLVER_SHARE * (work + state.solver_work))
    return Step("tree", max(work, SLICE))


def _within_one_deletion(state: State) -> bool:
    """Whether the gap is less than the mean damage of one deletion, in a set that is not large.

    The bound then fixes most elements at each node, so the proof is near even if dives leave the bound still.
    """
    return 0 < state.set_size < _LARGE_SET and state.gap * state.set_size < 1
