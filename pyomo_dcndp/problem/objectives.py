"""The objectives, each as a non-increasing function g of distance."""

import copyreg
import ctypes
import math
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from ..errors import InputError, check_magnitude, non_negative, one_of
from ..graph import compact
from ..graph.compact import Decay, decay_at
from ..graph.compiled.jit import Array, kernel
from ..graph.labelled import LabelledGraph
from .transforms.expansion import Expansion

_KINDS = {
    "pairs": compact.CONSTANT,
    "harary": compact.INVERSE,
    "power": compact.POWER,
    "wiener": compact.LINEAR,
    "path": compact.LINEAR,
}
OBJECTIVES = tuple(_KINDS)
_LENGTH_TOLERANCE = 1e-9
_SAMPLES = 4096
SMALLEST_WORTH = 1e-250  # Below this, sums and their tolerances run out of exponent.


class UserFunction:
    """A user's g that kernels can call. It remembers its values, so that a rise is noticed."""

    def __init__(self, function: Callable[[float], float]) -> None:
        self.function = function
        self._values: dict[float, float] = {}
        self._failure: BaseException | None = None
        self._pointer = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(self)
        self.address = ctypes.cast(self._pointer, ctypes.c_void_p).value or 0
        _BY_ADDRESS[self.address] = self

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle  # It takes a lambda too.

        return _load_function, (cloudpickle.dumps(self.function),)

    def __deepcopy__(self, memo: dict[int, Any]) -> "UserFunction":
        return self

    def __call__(self, distance: float) -> float:
        if distance not in self._values:
            try:
                # Or else a step of the function could part one sum of lengths from its reverse.
                rounded = distance if distance >= 1e11 else float(f"{distance:.12g}")
                value = self.function(int(rounded) if rounded.is_integer() else rounded)
                self._values[distance] = non_negative(
                    value, f"The objective function at distance {distance:g}"
                )
            except BaseException as error:  # It cannot cross a kernel; `check` raises it.
                self._failure = self._failure or error
                return 0.0
        return self._values[distance]

    def check(self) -> None:
        """Raise if a call failed, or if the values seen so far rise anywhere."""
        if isinstance(self._failure, ArithmeticError | LookupError):
            raise InputError(
                f"The objective function failed with {self._failure!r}. It must take every distance up to "
                "the cut-off."
            ) from self._failure
        if self._failure is not None:
            raise self._failure
        seen = sorted(self._values.items())
        for (near, high), (far, low) in zip(seen, seen[1:], strict=False):
            if low > high * (1 + 1e-12):
                raise InputError(
                    f"The objective function is increasing: {high:g} at distance {near:g} but {low:g} at "
                    f"{far:g}. Give a function that never rises with distance."
                )


_BY_ADDRESS: "WeakValueDictionary[int, UserFunction]" = WeakValueDictionary()


def _load_function(stored: bytes) -> UserFunction:
    return UserFunction(pickle.loads(stored))


def _load_decay(fields: dict[str, Any], user: UserFunction | None) -> Decay:
    return Decay(**fields)._replace(address=user.address if user else 0)


# An address means nothing in another process, so a pickle holds the function itself.
copyreg.pickle(Decay, lambda decay: (_load_decay, (decay._asdict(), _BY_ADDRESS.get(decay.address))))


@dataclass(frozen=True, eq=False)
class Objective:
    """An objective with its defaults settled."""

    name: str  # One of OBJECTIVES, or "custom".
    cutoff: float | None
    p: float | None
    penalty: float | None
    decay: Decay
    whole_valued: bool  # g is an integer at every distance that can occur.
    largest: float  # No whole value of g is above this.
    user_function: UserFunction | None


def make_objective(
    graph: LabelledGraph,
    solved: Expansion,
    objective: Any,
    cutoff: Any,
    p: Any,
    penalty: Any,
    diameter: Callable[[], float],
) -> Objective:
    """Check the options that describe g on the user's graph, and compile it for the graph that is solved."""
    name = "custom" if callable(objective) else one_of(objective, OBJECTIVES, "objective")
    kind = _KINDS.get(name, compact.CALLBACK)
    lengths = np.ones(len(graph.ends)) if graph.lengths is None else graph.lengths
    if name == "harary" and not lengths.all():
        raise InputError(
            f"Edge {graph.edges[int(lengths.argmin())]!r} has length 0, and harary divides by distance. "
            "Give it a positive length, or use another objective."
        )
    check_magnitude(lengths.max(initial=0), "The longest length")
    if name == "harary":
        check_magnitude(1 / float(lengths.min(initial=1)), "One over the shortest length")
    shortest_edge = float(lengths.min(initial=math.inf))
    lengths = solved.measured_lengths
    cutoff = _settle_cutoff(cutoff, name, graph.lengths is not None, diameter)
    p = _settle_p(p, name)
    if p and shortest_edge < math.inf and p**shortest_edge < SMALLEST_WORTH:
        raise underflow(p, shortest_edge)
    penalty = _settle_penalty(penalty, name, len(graph.nodes) * float(lengths.max(initial=0) or 1))

    longest_path = float(np.sort(lengths)[::-1][: solved.node_count - 1].sum())
    reach = min(limit for limit in (longest_path, cutoff, penalty) if limit is not None)
    reach *= 1 + _LENGTH_TOLERANCE
    whole_lengths = bool((lengths % 1 == 0).all())
    if whole_lengths:
        reach = float(math.floor(reach))
    user = UserFunction(objective) if name == "custom" else None
    decay = Decay(kind, p or penalty or 0.0, reach, np.zeros(0), user.address if user else 0)

    shortest = float(lengths.min()) if len(lengths) else 1.0
    exhaustive = whole_lengths and (solved.lengths is None or reach <= _SAMPLES)
    probes = np.arange(shortest, reach + 1) if exhaustive else np.linspace(shortest, reach, _SAMPLES)
    values = decay_values(decay, probes) if user or solved.lengths is None else np.zeros(0)
    if solved.lengths is None:
        decay = decay._replace(table=np.r_[values[:1] if len(values) else 0.0, values, 0.0])
    if user:
        user.check()
        whole_valued = exhaustive and bool((values % 1 == 0).all())
    else:
        whole_valued = name == "pairs" or (penalty is not None and whole_lengths and penalty % 1 == 0)
    largest = penalty or float(values.max(initial=1))
    check_magnitude(largest, "The penalty" if penalty else "The objective function")
    return Objective(name, cutoff, p, penalty, decay, whole_valued, largest, user)


def underflow(p: float, distance: float) -> InputError:
    return InputError(
        f"`power` is {p:g} to the power of the distance, which underflows to 0 at {distance:g}. Give "
        f"the lengths in a larger unit, or a p nearer 1, such as {0.5 ** (1 / distance):.8g}."
    )


def decay_values(decay: Decay, distances: Array) -> Array:
    """g at each distance."""
    if len(decay.table):
        return decay.table[np.minimum(distances, len(decay.table) - 1).astype(np.int64)]
    return _decay_values(decay, distances.astype(np.float64))


@kernel
def _decay_values(decay: Decay, distances: Array) -> Array:
    values = np.zeros(len(distances))
    for place in range(len(distances)):
        values[place] = decay_at(decay, distances[place])
    return values


def _settle_cutoff(cutoff: Any, name: str, weighted: bool, diameter: Callable[[], float]) -> float | None:
    word = cutoff.strip().lower() if isinstance(cutoff, str) else None
    if word == "default":
        if name == "pairs" and weighted:
            raise InputError(
                "With lengths, the objective `pairs` needs a cut-off in the same unit. Give --cutoff a "
                "distance, or `none` to count every connected pair."
            )
        return 3.0 if name == "pairs" else None
    if word == "diameter":
        return diameter()
    if cutoff is None or word in ("none", "inf") or cutoff == math.inf:
        return None
    try:
        return non_negative(cutoff, "The cut-off")
    except InputError:
        raise InputError(
            f"The cut-off is {cutoff!r}. Give a number from 0 up, `diameter` or `none`."
        ) from None


def _settle_p(p: Any, name: str) -> float | None:
    if name != "power":
        if p is not None:
            raise InputError(f"p = {p!r} belongs to the objective `power`, not `{name}`. Drop one of them.")
        return None
    try:
        base = 0.5 if p is None else non_negative(p, "p")
    except InputError:
        base = 0.0
    if not 0 < base < 1:
        raise InputError(f"p is {p!r}. Give a number strictly between 0 and 1.")
    return base


def _settle_penalty(penalty: Any, name: str, default: float) -> float | None:
    if _KINDS.get(name) == compact.LINEAR:
        return default if penalty is None else non_negative(penalty, "The penalty")
    if penalty is not None:
        raise InputError(f"A penalty belongs to `wiener` and `path`, not `{name}`. Drop one of them.")
    return None
