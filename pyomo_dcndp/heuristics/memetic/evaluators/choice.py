"""Which evaluator suits a problem, judged from a few sample searches and never from the clock."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ....graph.compact import CONSTANT
from ....graph.compiled.jit import Array
from ....graph.evaluation import balls
from ....problem.compact import CompactProblem
from . import bitsets, components, local, table
from .operations import Evaluator, Grouped

# The most that one evaluator may store. There is one evaluator per thread.
_MEMORY = 220e6
_SAMPLES = 8


class Choice(NamedTuple):
    """An evaluator, with rough counts of inner-loop steps."""

    make: Callable[[CompactProblem, Array, Array], Evaluator]
    move_work: float  # Of one deletion.
    search_work: float  # Of one search from one source.


_CHOICES: "WeakKeyDictionary[CompactProblem, Choice]" = WeakKeyDictionary()


def choose_evaluator(problem: CompactProblem) -> Choice:
    """The evaluator expected to move fastest, among those that apply and fit in memory."""
    if problem not in _CHOICES:
        _CHOICES[problem] = min(suitable_evaluators(problem), key=lambda choice: choice.move_work)
    return _CHOICES[problem]


def suitable_evaluators(problem: CompactProblem) -> list[Choice]:
    """Every evaluator that can take the problem."""
    if problem.owner is not None:
        size = len(problem.owner[problem.deletable[problem.owner]]) / max(problem.deletable.sum(), 1)
        return [
            Choice(partial(_grouped, choice.make), max(size, 1) * choice.move_work, choice.search_work)
            for choice in suitable_evaluators(problem.ungrouped)
        ]
    network, reach, nodes = problem.network, problem.decay.reach, problem.node_count
    sources, degree = int(np.count_nonzero(problem.weights.source)), 1 + len(network.head) / nodes
    symmetric = problem.all_pairs and not problem.directed
    ball, half_ball, scanned, deepest = _sample_balls(problem)
    search_work = scanned * (4 if network.weighted else 1)

    upstream = half_ball if symmetric else 1 + ball * sources / nodes
    found: list[tuple[Callable[..., Evaluator], float]] = [(local.make, (upstream + 1) * search_work)]
    if 8 * sources * nodes * (1 + bool(len(problem.weights.partner))) <= _MEMORY:
        repairs = (1 + ball * sources / nodes) * math.sqrt(ball) * degree
        found.append((table.make, search_work + 2 * sources + min(repairs, sources * search_work / 4)))
    if symmetric and network.on_nodes and not network.weighted:
        words = bitsets.words_per_row(nodes)
        if 8 * (reach + 1) * nodes * words <= _MEMORY:
            levels = max(1, min(reach, deepest + 1) - 2)
            found.append((bitsets.make, levels * words * (half_ball * degree + ball) / 8))
    if symmetric and _is_classical(problem):
        found.append((components.make, min(scanned, *(work / 2 for _, work in found))))
    return [Choice(make, work, search_work) for make, work in found]


def _grouped(make: Callable[..., Evaluator], problem: CompactProblem, deleted: Array, halt: Array) -> Grouped:
    assert problem.owner is not None
    first = np.r_[0, np.cumsum(np.bincount(problem.owner, minlength=problem.element_count))]
    inner = make(problem.ungrouped, problem.spread(deleted), halt)
    return Grouped(deleted.copy(), inner, first, np.argsort(problem.owner, kind="stable"))


def _is_classical(problem: CompactProblem) -> bool:
    lengths = np.ones(len(problem.ends)) if problem.lengths is None else problem.lengths
    longest_path = np.sort(lengths)[::-1][: problem.node_count - 1].sum()
    return bool(problem.decay.kind == CONSTANT and problem.decay.reach >= longest_path)


def _sample_balls(problem: CompactProblem) -> tuple[float, float, float, float]:
    """The mean size of a ball and of its inner half, the arcs that it scans, and the largest distance."""
    network, reach = problem.network, problem.decay.reach
    degrees = np.diff(network.first)
    # Heads of arcs tend to be busy nodes, as the elements worth deleting do.
    starts = network.head[np.linspace(0, len(network.head) - 1, min(_SAMPLES, len(network.head))).astype(int)]
    samples = [(1.0, 1.0, 1.0, 0.0)] if not len(starts) else []
    for start, reached, distances in balls(network, problem.nothing(), starts, reach):
        inner = reached if network.weighted else reached[distances < reach]
        scanned = 1 + degrees[start] + degrees[inner].sum()
        half = 1 + int(np.sum(distances <= reach / 2))
        samples.append((1 + len(reached), half, scanned, distances.max(initial=0)))
    ball, half_ball, scanned, _ = np.mean(samples, axis=0)
    return ball, half_ball, scanned, max(sample[3] for sample in samples)
