"""Every node's ball at every number of hops, as bitsets. For node deletion with undirected, equal pairs.

A pair that a node joins within l hops has an end within l // 2 hops of it, so only those rows are worked on.
"""

from typing import NamedTuple

import numpy as np

from ....graph.compiled.jit import Array, leaf_kernel, lowest_bit, popcount
from ....problem.compact import CompactProblem

# Unsigned indices spare the inner loops Numba's test for negative ones.
_U = np.uint64
_ONE, _TWO, _THREE, _BLOCK = _U(1), _U(2), _U(3), _U(4)


class Bitsets(NamedTuple):
    """Levels above `depth[0]` are not stored: they would equal it."""

    deleted: Array
    first: Array
    head: Array
    decay: Array  # g by hops, with a final 0.
    rows: Array  # [hops, node, word]; empty for a deleted node.
    bits: Array  # The number of set bits at each level.
    depth: Array
    fan: Array  # [hops, word]: the balls of the node at hand.
    near: Array  # Its neighbourhood, nearest first,
    within: Array  # and how much of that lies within each number of hops.


def words_per_row(nodes: int) -> int:
    """Rows are padded to whole blocks of four words."""
    return 4 * -(-nodes // 256)


def make(problem: CompactProblem, deleted: Array, halt: Array) -> Bitsets:
    """The evaluator at a copy of the mask."""
    nodes, levels = problem.node_count, len(problem.decay.table) - 1
    rows = np.zeros((levels, nodes, words_per_row(nodes)), _U)
    alive = np.flatnonzero(~deleted)
    rows[0, alive, alive >> 6] = _ONE << (alive & 63).astype(_U)
    evaluator = Bitsets(
        deleted.copy(),
        problem.network.first.astype(np.uint32),
        problem.network.head.astype(np.uint32),
        problem.decay.table,
        rows,
        np.zeros(levels, np.int64),
        np.zeros(1, np.int64),
        np.zeros((levels + 1, rows.shape[2]), _U),
        np.zeros(nodes, np.uint32),
        np.zeros(levels + 1, np.int64),
    )
    evaluator.bits[0] = len(alive)
    _fit_depth(evaluator)
    return evaluator


@leaf_kernel
def _gather(rows: Array, level: int, first: Array, head: Array, node: int, word: int) -> tuple[int, ...]:
    """One block of the union of the neighbours' rows."""
    a = b = c = d = _U(0)
    at, start = _U(level), _U(word)
    for arc in range(first[node], first[node + 1]):
        other = head[_U(arc)]
        a |= rows[at, other, start]
        b |= rows[at, other, start + _ONE]
        c |= rows[at, other, start + _TWO]
        d |= rows[at, other, start + _THREE]
    return a, b, c, d  # type: ignore[return-value]


@leaf_kernel
def _fit_depth(evaluator: Bitsets) -> None:
    """Store levels until one adds nothing, and no further."""
    rows, bits, depth = evaluator.rows, evaluator.bits, evaluator.depth[0]
    while depth > 1 and bits[depth - 1] == bits[depth - 2]:
        depth -= 1
    while depth + 1 < len(rows) and (depth == 0 or bits[depth] > bits[depth - 1]):
        count = 0
        for node in range(rows.shape[1]):
            for word in range(0, rows.shape[2], 4):
                block = _gather(rows, depth, evaluator.first, evaluator.head, node, word)
                for part in range(4):
                    ball = _U(0) if evaluator.deleted[node] else rows[depth, node, word + part] | block[part]
                    rows[depth + 1, node, word + part] = ball
                    count += popcount(ball)
        depth += 1
        bits[depth] = count
    evaluator.depth[0] = depth


@leaf_kernel
def _total(decay: Array, bits: Array, depth: int) -> float:
    total = 0.0
    for level in range(1, depth + 1):
        total += decay[level] * (bits[level] - bits[level - 1])
    return total / 2


@leaf_kernel
def _spread(evaluator: Bitsets, node: int, levels: int, listed: int) -> None:
    """Fill `fan` up to `levels` hops from the node, as if it were present, and `near` up to `listed`."""
    fan, near = evaluator.fan, evaluator.near
    for word in range(fan.shape[1]):
        fan[0, word] = 0
    fan[0, node >> 6] = _ONE << _U(node & 63)
    near[0], evaluator.within[0], count = node, 1, 1
    for level in range(1, levels + 1):
        for word in range(0, fan.shape[1], 4):
            a, b, c, d = _gather(evaluator.rows, level - 1, evaluator.first, evaluator.head, node, word)
            at, start = _U(level), _U(word)
            fan[at, start] = a | fan[0, start]
            fan[at, start + _ONE] = b | fan[0, start + _ONE]
            fan[at, start + _TWO] = c | fan[0, start + _TWO]
            fan[at, start + _THREE] = d | fan[0, start + _THREE]
        if level <= listed:
            for word in range(fan.shape[1]):
                fresh = fan[level, word] & ~fan[level - 1, word]
                while fresh:
                    near[_U(count)] = 64 * word + lowest_bit(fresh)
                    count += 1
                    fresh &= fresh - _ONE
            evaluator.within[level] = count


def delete(evaluator: Bitsets, node: int) -> float:
    """Delete the node, and return the fall in the total."""
    rows, fan, near, within, depth = (
        evaluator.rows,
        evaluator.fan,
        evaluator.near,
        evaluator.within,
        evaluator.depth[0],
    )
    before = _total(evaluator.decay, evaluator.bits, depth)
    _spread(evaluator, node, depth, depth)
    evaluator.deleted[node] = True
    own_word, own_bit = _U(node >> 6), _ONE << _U(node & 63)
    for signed in range(depth + 1):
        level, half = _U(signed), _U(signed // 2)
        for word in range(rows.shape[2]):
            rows[level, node, word] = 0
        for place in range(1, within[level]):
            rows[level, near[_U(place)], own_word] &= ~own_bit
        lost = 2 * within[level] - 1
        for place in range(1, within[half]):
            inner = near[place]
            inner_word, inner_bit = _U(inner >> 6), _ONE << _U(inner & 63)
            for word in range(0, rows.shape[2], 4):
                rim = _U(0)
                for part in range(4):
                    at = _U(word + part)
                    rim |= rows[level, inner, at] & ~rows[level - _ONE, inner, at]
                if not rim:
                    continue
                block = _gather(rows, signed - 1, evaluator.first, evaluator.head, np.int64(inner), word)
                for part in range(4):
                    at = _U(word + part)
                    gone = rows[level, inner, at] & ~(block[part] | rows[level - _ONE, inner, at])
                    rows[level, inner, at] ^= gone
                    outer = gone & ~fan[half, at]
                    lost += popcount(gone) + popcount(outer)
                    while outer:
                        rows[level, _U(64 * (word + part) + lowest_bit(outer)), inner_word] &= ~inner_bit
                        outer &= outer - _ONE
        evaluator.bits[level] -= lost
    _fit_depth(evaluator)
    return before - _total(evaluator.decay, evaluator.bits, evaluator.depth[0])


def restore(evaluator: Bitsets, node: int) -> None:
    """Put the node back."""
    rows, fan, near, within, depth = (
        evaluator.rows,
        evaluator.fan,
        evaluator.near,
        evaluator.within,
        evaluator.depth[0],
    )
    _spread(evaluator, node, depth, depth)
    evaluator.deleted[node] = False
    own_word, own_bit = _U(node >> 6), _ONE << _U(node & 63)
    for signed in range(depth + 1):
        level, start, added = _U(signed), 0, 0
        for hops in range(signed):
            rest = _U(signed - hops)
            for place in range(start, within[hops]):
                other = near[_U(place)]
                for word in range(0, rows.shape[2], 4):
                    for part in range(4):
                        at = _U(word + part)
                        fresh = fan[rest, at] & ~rows[level, other, at]
                        rows[level, other, at] |= fresh
                        added += popcount(fresh)
            start = within[hops]
        for place in range(start, within[level]):
            rows[level, near[_U(place)], own_word] |= own_bit
        evaluator.bits[level] += added + within[level] - start
    _fit_depth(evaluator)


def price(evaluator: Bitsets, node: int) -> float:
    """The rise in the total if the deleted node were put back."""
    rows, fan, decay, depth = evaluator.rows, evaluator.fan, evaluator.decay, evaluator.depth[0]
    reach = len(rows) - 1
    widest = min(depth + 1, reach)
    _spread(evaluator, node, widest, min(widest, reach // 2))
    rise, previous = 0.0, -1
    for level in range(1, reach + 1):
        if decay[level] == decay[level + 1]:
            continue
        stored, half = _U(min(level, depth)), min(level // 2, widest)
        start, added = 0, -1  # The node's own bit is no pair.
        for hops in range(half + 1):
            rest = _U(min(level - hops, widest))
            for place in range(start, evaluator.within[hops]):
                other = evaluator.near[_U(place)]
                for word in range(0, rows.shape[2], 4):
                    for part in range(4):
                        at = _U(word + part)
                        fresh = fan[rest, at] & ~rows[stored, other, at]
                        added += popcount(fresh) + popcount(fresh & ~fan[_U(half), at])
            start = evaluator.within[hops]
        if level >= depth and evaluator.bits[stored] + added == previous:  # No ball grows any more.
            return (rise + decay[level] * added) / 2
        previous = evaluator.bits[stored] + added
        rise += (decay[level] - decay[level + 1]) * added
    return rise / 2
