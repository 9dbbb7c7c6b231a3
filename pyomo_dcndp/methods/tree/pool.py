"""Old cuts, kept where a new one costs far more than choosing among them."""

from typing import NamedTuple

import numpy as np

from ...graph.compiled.jit import Array, kernel, summing_kernel
from ...separation.layout import Layout
from .frank_wolfe import (
    AIM,
    AT_X,
    SCALE,
    SPARE,
    SUMMED,
    Iterate,
    average_in,
    begin_step,
    closed,
    end_step,
    next_shift,
)
from .multipliers import NodeRows


class Pool(NamedTuple):
    """For each group of sources, the cuts most recently of use. They hold below the root they are made at."""

    layout: Layout
    element: Array  # By entry of `layout.column`.
    slots: int
    cuts: Array  # Each block by column, slot and row. A row of zeros is a valid cut.
    used: Array  # Each block by slot and row: the clock when the cut was last the best.
    clock: Array
    made_at: Array  # By entry: x when the block's cuts were last made.
    influence: Array  # By entry: the most that the block's cuts have gained there together.
    outdated: Array  # By block: see `drift`. This part is from elements that the root has decided.


class Link(NamedTuple):
    """Where a node's columns, and by block its forced elements, are among the pool's."""

    place: Array
    forced_first: Array
    forced_place: Array


def make_pool(layout: Layout, columns: Array, slots: int) -> Pool:
    by_entry, used = np.zeros((2, len(layout.column))), np.zeros(slots * layout.rows.sum(), np.int64)
    return Pool(
        layout,
        columns[layout.column].astype(np.uint32),
        slots,
        np.zeros(slots * layout.start[-1]),
        used,
        np.zeros(1, np.int64),
        by_entry[0],
        by_entry[1],
        np.full(len(layout.rows), np.inf),
    )


def copy_of(pool: Pool) -> Pool:
    return Pool(*pool[:3], *(part.copy() for part in pool[3:]))


def inherit(pool: Pool, older: Pool, columns: Array, forced: Array) -> None:
    """Take over the cuts of a pool with more columns."""
    link, row = link_to(older, pool.layout, columns, forced), 0
    lost = older.influence * np.abs(forced[older.element] - older.made_at)
    for block, rows in enumerate(pool.layout.rows.tolist()):
        new, old = (
            each.cuts[
                each.slots * each.layout.start[block] : each.slots * each.layout.start[block + 1]
            ].reshape(-1, each.slots, rows)
            for each in (pool, older)
        )
        entries, slots = slice(*pool.layout.first[block : block + 2]), min(pool.slots, older.slots)
        place, gone = link.place[entries], link.forced_place[slice(*link.forced_first[block : block + 2])]
        new[:-1, :slots], new[-1, :slots] = (
            old[place, :slots],
            old[-1, :slots] - old[gone, :slots].sum(axis=0),
        )
        pool.used[pool.slots * row :][: slots * rows] = older.used[older.slots * row :][: slots * rows]
        before, row = slice(*older.layout.first[block : block + 2]), row + rows
        pool.made_at[entries], pool.influence[entries] = (
            older.made_at[before][place],
            older.influence[before][place],
        )
        pool.outdated[block] = older.outdated[block] + np.delete(lost[before], place).sum()
    pool.clock[:] = older.clock


def link_to(pool: Pool, layout: Layout, columns: Array, forced: Array) -> Link:
    return Link(*_link(pool.layout.first, pool.element, layout, columns, forced))


@kernel
def _link(
    first: Array, element: Array, layout: Layout, columns: Array, forced: Array
) -> tuple[Array, Array, Array]:
    place, forced_first = np.empty(len(layout.column), np.uint32), np.zeros_like(first)
    forced_place, count = np.empty(len(element) - len(place), np.uint32), 0
    for block in range(len(layout.rows)):
        own, end = layout.first[block], layout.first[block + 1]
        wanted = columns[layout.column[own]] if own < end else -1
        for entry in range(first[block], first[block + 1]):
            if element[entry] == wanted:
                place[own], own = entry - first[block], own + 1
                wanted = columns[layout.column[own]] if own < end else -1
            elif forced[element[entry]]:
                forced_place[count], count = entry - first[block], count + 1
        forced_first[block + 1] = count
    return place, forced_first, forced_place


@summing_kernel
def drift(pool: Pool, x: Array, out: Array) -> None:
    """By block: how far x has moved since its cuts were made, weighed by what that could change them."""
    for block in range(len(out)):
        total = pool.outdated[block]
        for entry in range(np.uint64(pool.layout.first[block]), np.uint64(pool.layout.first[block + 1])):
            total += pool.influence[entry] * abs(x[pool.element[entry]] - pool.made_at[entry])
        out[block] = total


@kernel
def add(pool: Pool, block: int, fresh: Array, x: Array) -> float:
    """Put a block's cuts, made at x, in place of those longest unused. Returns what they add there."""
    layout, slots, rows = pool.layout, pool.slots, pool.layout.rows[block]
    first, width = layout.first[block], layout.first[block + 1] - layout.first[block]
    cuts, used = pool.cuts[slots * layout.start[block] :], pool.used[slots * layout.rows[:block].sum() :]
    size, rise = slots * rows, 0.0
    values, own = cuts[width * size : (width + 1) * size].copy(), fresh[width :: width + 1].copy()
    for place in range(width):
        at, gained = x[pool.element[first + place]], 0.0
        for row in range(rows):
            gained += fresh[row * (width + 1) + place]
        pool.made_at[first + place], pool.influence[first + place] = (
            at,
            max(pool.influence[first + place], gained),
        )
        if at:
            _take_off(values, cuts[place * size :], at)
            for row in range(rows):
                own[row] -= at * fresh[row * (width + 1) + place]
    pool.outdated[block] = 0.0
    for row in range(rows):
        oldest, best = row, values[row]
        for slot in range(row, size, rows):
            oldest, best = slot if used[slot] < used[oldest] else oldest, max(best, values[slot])
        if own[row] > best:
            rise, used[oldest] = rise + own[row] - best, pool.clock[0] + 1
            for place in range(width + 1):
                cuts[place * size + oldest] = fresh[row * (width + 1) + place]
    pool.clock[0] += 1
    return rise


@summing_kernel
def _take_off(values: Array, gains: Array, x: float) -> None:
    for slot in range(len(values)):
        values[slot] -= x * gains[slot]


@kernel
def value_at(pool: Pool, x: Array) -> float:
    """The sum of each group's highest cut at x, which is given by element."""
    layout, total = pool.layout, 0.0
    for block in range(len(layout.rows)):
        rows, width = layout.rows[block], layout.first[block + 1] - layout.first[block]
        cuts, size = pool.cuts[pool.slots * layout.start[block] :], pool.slots * rows
        values = cuts[width * size : (width + 1) * size].copy()
        for place in range(width):
            at = x[pool.element[layout.first[block] + place]]
            if at:
                _take_off(values, cuts[place * size :], at)
        for row in range(rows):
            total += values[row::rows].max()
    return total


@kernel
def step_on_pool(
    iterate: Iterate, rows: NodeRows | None, pool: Pool, link: Link, work: float, fewest: int, most: int
) -> float:
    """Step until the node is closed or the work is spent. Returns the work that it took."""
    values, support = np.empty(pool.slots * pool.layout.rows.max()), np.empty(len(iterate.x), np.uint32)
    spent = 0.0
    for step in range(most):
        if closed(iterate) or (step >= fewest and spent > work):
            break
        step_size, shift = begin_step(iterate, step == 0 and iterate.numbers[SCALE] == 0)
        spent += (30 * len(iterate.x) + _sweep(iterate, pool, link, step_size, shift, values, support)) / 8
        end_step(iterate, rows, step_size)
    return spent


@summing_kernel
def _sweep(
    iterate: Iterate, pool: Pool, link: Link, step_size: float, shift: float, values: Array, support: Array
) -> int:
    """Move each group's cut towards the pooled one that is highest where x is heading."""
    layout, vectors, aim, size = iterate.layout, iterate.vectors, iterate.vectors[AIM], len(iterate.x)
    near, rate, costs, change, new = (
        vectors[SPARE],
        vectors[SPARE + 1],
        vectors[SPARE + 2],
        vectors[SPARE + 3],
        vectors[SPARE + 4],
    )
    excess = left_over = moving = at_x = 0.0
    for j in range(size):
        moving += iterate.costs[j] if 0 < aim[j] - shift < 1 else 0.0
    work, first_row = 0, 0
    pool.clock[0] += 1
    for block in range(len(layout.rows)):
        columns = layout.column[layout.first[block] : layout.first[block + 1]]
        places, rows, width = link.place[layout.first[block] :], layout.rows[block], len(columns)
        cuts, used = pool.cuts[pool.slots * pool.layout.start[block] :], pool.used[pool.slots * first_row :]
        count, first_row, supported, loaded = pool.slots * rows, first_row + rows, 0, False
        constants, own = (
            cuts[(pool.layout.first[block + 1] - pool.layout.first[block]) * count :],
            values[:count],
        )
        for slot in range(count):
            own[slot] = constants[slot]
        for entry in range(link.forced_first[block], link.forced_first[block + 1]):
            _take_off(own, cuts[link.forced_place[entry] * count :], 1.0)
        for j in range(width):
            near[j], support[supported] = aim[columns[j]], j
            supported += near[j] > shift
        for j in support[:supported]:
            rate[j] = min(near[j] - shift, 1.0)
            _take_off(own, cuts[places[j] * count :], rate[j])
        work += 2 * width + (supported + 2) * count
        # Each row's best slot goes to the front, or -1 if the average is as high.
        for row in range(rows):
            old, best = iterate.cuts[layout.start[block] + row * (width + 1) :], row
            for slot in range(row, count, rows):
                best = slot if own[slot] > own[best] else best
            value = old[width]
            for j in support[:supported]:
                value -= old[j] * rate[j]
            at_x, used[best] = at_x + max(value, own[best]), pool.clock[0]
            own[row] = best if own[best] > value + 1e-12 * abs(value) else -1
            loaded |= own[row] >= 0
        if not loaded:
            continue
        spent_before = moving_before = 0.0
        for j in range(width):
            costs[j], change[j] = iterate.costs[columns[j]], 0.0
        for j in range(width):
            rate[j] = step_size / costs[j]
            spent_before += costs[j] * min(max(near[j] - shift, 0.0), 1.0)
            moving_before += costs[j] if 0 < near[j] - shift < 1 else 0.0
        change[width], outside, shift_before = 0.0, max(moving - moving_before, 0.0), shift
        for row in range(rows):
            if own[row] < 0:
                continue
            chosen, old = np.uint64(own[row]), iterate.cuts[layout.start[block] + row * (width + 1) :]
            for j in range(width):
                new[j] = cuts[np.uint64(places[j]) * np.uint64(count) + chosen]
            new[width] = constants[chosen]
            for entry in range(link.forced_first[block], link.forced_first[block + 1]):
                new[width] -= cuts[link.forced_place[entry] * count + np.int64(chosen)]
            spent, inside = average_in(old, new, change, near, rate, costs[:width], shift, step_size)
            moving, work = outside + inside, work + 10 * width + 100
            over = excess + spent - spent_before - outside * (shift - shift_before)
            shift, last = next_shift(shift, over, moving if step_size else 0.0), shift
            left_over = over - moving * (shift - last)
        excess = left_over
        for j in range(width):
            aim[columns[j]] = near[j]
            vectors[SUMMED, columns[j]] += change[j]
        vectors[SUMMED, size] += change[width]
    iterate.numbers[AT_X] = at_x
    return work
