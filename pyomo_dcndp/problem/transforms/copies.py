"""Scenarios under the mean: a copy of the graph for each, in which an element is the group of its copies."""

import dataclasses
from collections.abc import Iterable

import numpy as np

from ...graph.compact import PairWeights, make_network
from ...graph.compiled.jit import Array
from ..compact import CompactProblem


def copies_of(
    intact: CompactProblem, scenarios: Iterable[tuple[Array, Array | None, float]]
) -> CompactProblem:
    """Each scenario is a mask of the edges that fail, one of the elements that are spared, and a probability.

    The facilities' hub, which is the last node, is not copied. So there is still one search to make.
    """
    distinct: dict[bytes, list] = {}
    for failed, spared, probability in scenarios:
        key = np.packbits(failed if spared is None else np.r_[failed, spared]).tobytes()
        distinct.setdefault(key, [~failed, spared, 0.0])[2] += probability
    count, on_nodes = len(distinct), intact.network.on_nodes
    size = int(np.count_nonzero(intact.origins >= 0))
    nodes = count * size + intact.node_count - size
    place = np.arange(intact.node_count) + size * np.arange(count)[:, None]  # By copy and node.
    place[:, size:] = count * size

    own = np.arange(intact.element_count) if intact.owner is None else intact.owner
    ends, lengths, owners = [], [], []
    for copy, (kept, spared, _) in enumerate(distinct.values()):
        ends.append(place[copy][intact.ends[kept]])
        lengths += [] if intact.lengths is None else [intact.lengths[kept]]
        owner = own[:size] if on_nodes else own[kept]
        if spared is not None:  # The last element holds what no deletion removes.
            owner = np.where(np.append(spared, True)[owner], len(spared), owner)
        owners.append(owner)
    owner = np.concatenate([*owners, own[size:]] if on_nodes else owners)
    is_plain = np.array_equal(owner, np.arange(intact.element_count))
    all_ends, all_lengths = np.concatenate(ends), np.concatenate(lengths) if lengths else None
    network = make_network(
        nodes,
        all_ends,
        all_lengths,
        directed=intact.directed,
        on_nodes=on_nodes,
        owner=owner,
        repeats=intact.network.repeats,
    )
    alone = count == 1
    probabilities = np.ones(1) if alone else np.array([probability for *_, probability in distinct.values()])
    return dataclasses.replace(
        intact,
        network=network,
        ends=all_ends,
        lengths=all_lengths,
        weights=_weights(intact.weights, place, probabilities, nodes),
        owner=None if is_plain else owner,
        origin=np.r_[np.tile(intact.origins[:size], count), intact.origins[size:]],
        all_pairs=intact.all_pairs and alone,
        symmetric=intact.symmetric and alone,
        whole_valued=intact.whole_valued and alone,
        copy_of=intact,
        _sums={},
    )


def _weights(weights: PairWeights, place: Array, probabilities: Array, nodes: int) -> PairWeights:
    """Unless the pairs are listed, those across two copies get a weight too, but no path joins them."""
    source, target = np.zeros((2, nodes))
    shares = probabilities[:, None]
    source[place], target[place] = weights.source * (1 if weights.listed else shares), weights.target
    tails = place[:, np.repeat(np.arange(place.shape[1]), np.diff(weights.first))].ravel()
    first = np.r_[0, np.cumsum(np.bincount(tails, minlength=nodes))].astype(np.int32)
    partner = place[:, weights.partner].ravel().astype(np.int32)
    return PairWeights(source, target, weights.listed, first, partner, (shares * weights.amount).ravel())
