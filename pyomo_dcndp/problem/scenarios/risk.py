"""The risk measures. Each is the greatest of a set of weighted means of the loss."""

from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, nearest
from ...graph.compiled.jit import Array


class Risk(NamedTuple):
    """The conditional value at risk: the mean of the worst `1 - level` of the outcomes.

    Level 0 is the mean, and level 1 the worst case (Rockafellar and Uryasev 2002).
    """

    level: float = 0.0

    @property
    def name(self) -> str:
        return {0: "mean", 1: "worst"}.get(self.level, f"cvar:{self.level!r}")  # type: ignore[call-overload]

    def weights(self, losses: Array, probabilities: Array) -> Array:
        """The weights by scenario under which the mean of these losses is their risk.

        Under the same weights, the mean of any other losses is at most the risk of those.
        """
        if self.level == 0:
            return probabilities
        weights = np.zeros(len(losses))
        if self.level == 1:
            weights[np.argmax(np.where(probabilities > 0, losses, -np.inf))] = 1.0
            return weights
        order = np.argsort(-losses, kind="stable")
        covered = np.minimum(np.cumsum(probabilities[order]) / (1 - self.level), 1.0)
        weights[order] = np.diff(covered, prepend=0.0)
        return weights


def risk_change(before: Array, after: Array, values: Array, change: Array) -> float:
    """From the risk's weights before and after. A difference of the two risks would lose a small change."""
    return float(after @ change + (after - before) @ (values - values[before.argmax()]))


def make_risk(given: Any) -> Risk:
    name, _, level = str("mean" if given is None else given).strip().lower().partition(":")
    if name in ("mean", "worst") and not level:
        return Risk(float(name == "worst"))
    try:
        if name == "cvar" and 0 <= float(level) < 1:
            return Risk(float(level))
    except ValueError:
        pass
    hint = nearest(given, ("mean", "worst")) if name != "cvar" else ""
    raise InputError(
        f"The risk measure is {given!r}.{hint} Give mean, worst, or cvar with a level from 0 to below 1: "
        "cvar:0.9 is the mean of the worst tenth."
    )
