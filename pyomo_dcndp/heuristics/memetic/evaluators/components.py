"""Component labels and sizes. For the classical problem: undirected, equal pairs and no cut-off."""

from typing import NamedTuple

import numpy as np

from ....graph.compact import Network
from ....graph.compiled.jit import Array, leaf_kernel
from ....problem.compact import CompactProblem


class Components(NamedTuple):
    """A deleted node has the label -1."""

    deleted: Array
    network: Network
    ends: Array
    label: Array
    size: Array  # By label.
    spare: Array  # A stack of unused labels, with its height in the last place.
    queue: Array
    touched: Array  # The nodes next to the element at hand.
    counted: Array  # By label; all false between calls.


def make(problem: CompactProblem, deleted: Array, halt: Array) -> Components:
    """The engine at a copy of the mask."""
    nodes = problem.node_count
    labels = nodes + 2
    label = np.zeros(nodes, np.int64)
    if problem.network.on_nodes:
        label[deleted] = -1
    size, queue, touched = (np.zeros(labels, np.int64) for _ in range(3))
    spare = np.r_[np.arange(1, labels), 0, labels - 1]
    ends = np.ascontiguousarray(problem.ends, np.int64)
    engine = Components(
        deleted.copy(), problem.network, ends, label, size, spare, queue, touched, np.zeros(labels, np.bool_)
    )
    _split(engine, np.arange(nodes), nodes, np.int64(0))
    return engine


@leaf_kernel
def _relabel(engine: Components, start: int, old: int, new: int) -> int:
    """Move all that the start reaches under the old label to the new one, and count it."""
    first, head, element = engine.network.first, engine.network.head, engine.network.element
    label, queue, on_nodes = engine.label, engine.queue, engine.network.on_nodes
    label[start], queue[0], count, done = new, start, 1, 0
    while done < count:
        tail = queue[done]
        done += 1
        for signed in range(first[tail], first[tail + 1]):
            arc = np.uint64(signed)
            node = np.uint32(head[arc])
            if label[node] == old and (on_nodes or not engine.deleted[element[arc]]):
                label[node], queue[np.uint64(count)] = new, node
                count += 1
    return count


@leaf_kernel
def _release(spare: Array, label: int) -> None:
    spare[spare[-1]] = label
    spare[-1] += 1


@leaf_kernel
def _split(engine: Components, starts: Array, count: int, old: int) -> float:
    """Give each piece of an old component a label of its own, and return the pairs within the pieces."""
    pairs = 0.0
    for place in range(count):
        if engine.label[starts[place]] == old:
            engine.spare[-1] -= 1
            new = engine.spare[engine.spare[-1]]
            size = engine.size[new] = _relabel(engine, starts[place], old, new)
            pairs += size * (size - 1) / 2
    _release(engine.spare, old)
    return pairs


@leaf_kernel
def _touch(engine: Components, element: int) -> int:
    """List the element's ends, or its neighbours that are present."""
    network, touched = engine.network, engine.touched
    if not network.on_nodes:
        touched[0], touched[1] = engine.ends[element, 0], engine.ends[element, 1]
        return 2
    count = 0
    for arc in range(network.first[element], network.first[element + 1]):
        touched[count] = network.head[arc]
        count += engine.label[network.head[arc]] >= 0
    return count


def delete(engine: Components, element: int) -> float:
    """Delete the element, and return the fall in the total."""
    on_nodes = engine.network.on_nodes
    old = engine.label[element if on_nodes else engine.ends[element, 0]]
    size = engine.size[old]
    engine.deleted[element] = True
    if on_nodes:
        engine.label[element] = -1
    return size * (size - 1) / 2 - _split(engine, engine.touched, _touch(engine, element), old)


def restore(engine: Components, element: int) -> None:
    """Put the element back. The largest of the components that it joins keeps its label."""
    label, size, count = engine.label, engine.size, _touch(engine, element)
    if count:
        largest = label[engine.touched[0]]
    else:
        engine.spare[-1] -= 1
        largest = engine.spare[engine.spare[-1]]
        size[largest] = 0
    for place in range(1, count):
        if size[label[engine.touched[place]]] > size[largest]:
            largest = label[engine.touched[place]]
    for place in range(count):
        old = label[engine.touched[place]]
        if old != largest:
            size[largest] += _relabel(engine, engine.touched[place], old, largest)
            _release(engine.spare, old)
    engine.deleted[element] = False
    if engine.network.on_nodes:
        label[element] = largest
        size[largest] += 1


def price(engine: Components, element: int) -> float:
    """The rise in the total if the deleted element were put back."""
    count, joined, rise = _touch(engine, element), int(engine.network.on_nodes), 0.0
    for place in range(count):
        label = engine.label[engine.touched[place]]
        if not engine.counted[label]:
            engine.counted[label] = True
            rise += joined * engine.size[label]
            joined += engine.size[label]
    for place in range(count):
        engine.counted[engine.label[engine.touched[place]]] = False
    return rise
