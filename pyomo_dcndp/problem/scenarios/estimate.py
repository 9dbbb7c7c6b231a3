"""What a set is worth beyond the samples that it was chosen on."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ...graph.compiled.jit import Array
from .risk import Risk

CONFIDENCE = 0.95
_FEWEST_SAMPLES, _MOST_SAMPLES, _STEPS = 50, 2000, 5e8  # The steps are about a second's work.


class Estimate(NamedTuple):
    """A value on fresh samples, with a 95% confidence interval for the true value.

    Attributes:
        objective: The value on those samples.
        low: The lower end of the interval. The worst case has none: a worse one may not have been drawn.
        high: Its upper end.
        samples: How many were drawn.
    """

    objective: float
    low: float | None
    high: float | None
    samples: int


def fresh_count(steps_each: float) -> int:
    return int(min(max(_STEPS / max(steps_each, 1), _FEWEST_SAMPLES), _MOST_SAMPLES))


def estimate_from(values: Array, risk: Risk, worse_is_higher: bool) -> Estimate:
    """From independent samples. CVaR is a mean too: of its quantile plus the scaled excess over that."""
    sign, count = 1 if worse_is_higher else -1, len(values)
    losses = sign * values
    weights = risk.weights(losses, np.full(count, 1 / count))
    quantile = losses[weights > 0].min()
    value = sign * float(quantile + weights @ (losses - quantile))
    if risk.level == 1:
        return Estimate(value, None, None, count)
    error = float(np.std(np.maximum(losses - quantile, 0) / (1 - risk.level), ddof=1)) / math.sqrt(count)
    z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    student = z + (z**3 + z) / (4 * max(count * (1 - risk.level) - 1, 1))  # Fisher's expansion of t.
    return Estimate(value, value - student * error, value + student * error, count)
