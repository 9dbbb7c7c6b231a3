"""The components and their sizes. For the classical problem: undirected, equal pairs and no cut-off."""

from typing import NamedTuple

import numpy as np

from ....graph.compact import Network
from ....graph.compiled.jit import Array, leaf_kernel
from ....problem.compact import CompactProblem


class Components(NamedTuple):
    """A deleted node is in component -1."""

    deleted: Array
    network: Network
    ends: Array
    component: Array
    size: Array  # By component.
    spare: Array  # A stack of unused component numbers, with its height in the last place.
    queue: Array
    touched: Array  # The nodes next to the element at hand.
    counted: Array  # By component; all false between calls.


def make(problem: CompactProblem, deleted: Array, halt: Array) -> Components:
    """The evaluator at a copy of the mask."""
    nodes = problem.node_count
    numbers = nodes + 2
    component = np.zeros(nodes, np.int64)
    if problem.network.on_nodes:
        component[deleted] = -1
    size, queue, touched = (np.zeros(numbers, np.int64) for _ in range(3))
    spare = np.r_[np.arange(1, numbers), 0, numbers - 1]
    ends = np.ascontiguousarray(problem.ends, np.int64)
    evaluator = Components(
        deleted.copy(),
        problem.network,
        ends,
        component,
        size,
        spare,
        queue,
        touched,
        np.zeros(numbers, np.bool_),
    )
    _split(evaluator, np.arange(nodes), nodes, np.int64(0))
    return evaluator


@leaf_kernel
def _renumber(evaluator: Components, start: int, old: int, new: int) -> int:
    """Move all that the start reaches in the old component to the new one, and count it."""
    first, head, element = evaluator.network.first, evaluator.network.head, evaluator.network.element
    component, queue, on_nodes = evaluator.component, evaluator.queue, evaluator.network.on_nodes
    component[start], queue[0], count, done = new, start, 1, 0
    while done < count:
        tail = queue[done]
        done += 1
        for signed in range(first[tail], first[tail + 1]):
            arc = np.uint64(signed)
            node = np.uint32(head[arc])
            if component[node] == old and (on_nodes or not evaluator.deleted[element[arc]]):
                component[node], queue[np.uint64(count)] = new, node
                count += 1
    return count


@leaf_kernel
def _release(spare: Array, component: int) -> None:
    spare[spare[-1]] = component
    spare[-1] += 1


@leaf_kernel
def _split(evaluator: Components, starts: Array, count: int, old: int) -> float:
    """Give each piece of an old component a number of its own, and return the pairs within the pieces."""
    pairs = 0.0
    for place in range(count):
        if evaluator.component[starts[place]] == old:
            evaluator.spare[-1] -= 1
            new = evaluator.spare[evaluator.spare[-1]]
            size = evaluator.size[new] = _renumber(evaluator, starts[place], old, new)
            pairs += size * (size - 1) / 2
    _release(evaluator.spare, old)
    return pairs


@leaf_kernel
def _touch(evaluator: Components, element: int) -> int:
    """List the element's ends, or its neighbours that are present."""
    network, touched = evaluator.network, evaluator.touched
    if not network.on_nodes:
        touched[0], touched[1] = evaluator.ends[element, 0], evaluator.ends[element, 1]
        return 2
    count = 0
    for arc in range(network.first[element], network.first[element + 1]):
        touched[count] = network.head[arc]
        count += evaluator.component[network.head[arc]] >= 0
    return count


def delete(evaluator: Components, element: int) -> float:
    """Delete the element, and return the fall in the total."""
    on_nodes = evaluator.network.on_nodes
    old = evaluator.component[element if on_nodes else evaluator.ends[element, 0]]
    size = evaluator.size[old]
    evaluator.deleted[element] = True
    if on_nodes:
        evaluator.component[element] = -1
    return size * (size - 1) / 2 - _split(evaluator, evaluator.touched, _touch(evaluator, element), old)


def restore(evaluator: Components, element: int) -> None:
    """Put the element back. The largest of the components that it joins keeps its number."""
    component, size, count = evaluator.component, evaluator.size, _touch(evaluator, element)
    if count:
        largest = component[evaluator.touched[0]]
    else:
        evaluator.spare[-1] -= 1
        largest = evaluator.spare[evaluator.spare[-1]]
        size[largest] = 0
    for place in range(1, count):
        if size[component[evaluator.touched[place]]] > size[largest]:
            largest = component[evaluator.touched[place]]
    for place in range(count):
        old = component[evaluator.touched[place]]
        if old != largest:
            size[largest] += _renumber(evaluator, evaluator.touched[place], old, largest)
            _release(evaluator.spare, old)
    evaluator.deleted[element] = False
    if evaluator.network.on_nodes:
        component[element] = largest
        size[largest] += 1


def price(evaluator: Components, element: int) -> float:
    """The rise in the total if the deleted element were put back."""
    count, joined, rise = _touch(evaluator, element), int(evaluator.network.on_nodes), 0.0
    for place in range(count):
        component = evaluator.component[evaluator.touched[place]]
        if not evaluator.counted[component]:
            evaluator.counted[component] = True
            rise += joined * evaluator.size[component]
            joined += evaluator.size[component]
    for place in range(count):
        evaluator.counted[evaluator.component[evaluator.touched[place]]] = False
    return rise
