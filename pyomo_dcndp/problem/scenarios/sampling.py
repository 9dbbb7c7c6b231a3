"""Independent failures of links, and deletions that may not work (Cormican, Morton and Wood 1998).

A draw is a hash of the seed, the sample's number and the link's labels. So it does not depend on the order of
a file's rows or on NumPy's version, and a stored problem draws the same samples again.
"""

import hashlib
import json
import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import InputError, whole_number
from ...graph.compiled.jit import Array
from ..elements import Elements
from ..selection import attribute, entries_of, is_blank
from .listing import probability_of

DEFAULT_SAMPLES, _MOST_SAMPLES = 100, 1_000_000
_CAUSE, _FAILURE, _SUCCESS = range(3)


@dataclass(frozen=True, eq=False)
class Chances:
    """A probability for each edge or each element, and the key from which its draws are made."""

    probability: Array
    key: Array


@dataclass(frozen=True, eq=False)
class Sampling:
    failure: Chances | None  # By edge. Both directions of a two-way link have one key.
    success: Chances | None  # By element.
    samples: int
    seed: int

    def cause(self, sample: int, probabilities: Array) -> int:
        """Which of the listed scenarios the sample starts from."""
        draw = self._uniform(np.zeros(1, np.uint64), sample, _CAUSE)[0]
        return min(int(np.searchsorted(np.cumsum(probabilities), draw, "right")), len(probabilities) - 1)

    def failed(self, sample: int) -> Array | None:
        chances = self.failure
        return self._uniform(chances.key, sample, _FAILURE) < chances.probability if chances else None

    def spared(self, sample: int) -> Array | None:
        """The elements whose deletion does not work."""
        chances = self.success
        return self._uniform(chances.key, sample, _SUCCESS) >= chances.probability if chances else None

    def _uniform(self, keys: Array, sample: int, stream: int) -> Array:
        """By the finaliser of SplitMix64 (Steele, Lea and Flood 2014)."""
        bits = keys ^ np.uint64(_key([self.seed, sample, stream]))
        bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
        return ((bits ^ bits >> np.uint64(31)) >> np.uint64(11)) * 2.0**-53


def make_sampling(
    links: Elements, elements: Elements, failure: Any, success: Any, samples: Any, seed: Any
) -> Sampling | None:
    if failure is None and success is None:
        if samples is not None:
            raise InputError("`samples` is how many scenarios to draw. Give `failure` or `success` too.")
        return None
    failing = None
    if failure is not None:
        by_link = _chances(links, failure, "failure", 0.0)
        failing = Chances(by_link.probability[links.owner], by_link.key[links.owner])
    return Sampling(
        failing,
        None if success is None else _chances(elements, success, "success", 1.0),
        whole_number(
            DEFAULT_SAMPLES if samples is None else samples, "The number of samples", 1, _MOST_SAMPLES
        ),
        whole_number(seed or 0, "The seed", most=2_000_000_000),
    )


def _chances(elements: Elements, given: Any, what: str, unlisted: float) -> Chances:
    role, found = f"`{what}`", np.full(elements.count, np.nan)
    entries: Any = ()
    if isinstance(given, numbers.Number):
        found[:] = probability_of(given, what)
    elif isinstance(given, str):
        cells = attribute(elements.graph, given, elements.on_nodes, role)
        entries = list(zip(elements.members, elements.owner.tolist(), cells, strict=True))
        for member, _, cell in entries:
            if is_blank(cell):
                raise InputError(f"{member!r} has no {given!r} (given in {role}). Give each a probability.")
    elif hasattr(given, "items"):
        entries = ((label, elements.find(label, role)[0], value) for label, value in entries_of(given))
    else:
        raise InputError(f"{role} is {given!r}. Give a probability, an attribute's name, or a mapping.")
    for label, element, value in entries:
        probability = probability_of(value, f"{what} of {label!r}")
        if not np.isnan(found[element]) and found[element] != probability:
            raise InputError(
                f"{elements.labels[element]!r} has two probabilities of {what}, {found[element]:g} and "
                f"{probability:g}. Give it one."
            )
        found[element] = probability
    keys = np.full(elements.count, np.iinfo(np.uint64).max, np.uint64)
    np.minimum.at(keys, elements.owner, _member_keys(elements))
    return Chances(np.nan_to_num(found, nan=unlisted), keys)


def _member_keys(elements: Elements) -> Array:
    graph = elements.graph
    keys = [_key(node) for node in graph.nodes]
    if not elements.on_nodes:
        ends = np.array(keys, np.uint64)[graph.ends]
        pairs = (ends if graph.directed else np.sort(ends)).tolist()
        keys = [_key([*pair, *graph.keys[at : at + 1]]) for at, pair in enumerate(pairs)]
    return np.array(keys, np.uint64)


def _key(label: Any) -> int:
    text = json.dumps(label, default=lambda item: item.item() if isinstance(item, np.generic) else str(item))
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest())
