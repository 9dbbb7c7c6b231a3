"""How long a cut will take, judged from a sample of the sources."""

import dataclasses
import time

import numpy as np

from ..problem.compact import CompactProblem
from ..run import Run
from ..separation.projection import total_cut

WORK_PER_SECOND = 1e8  # Roughly. Only a time limit needs to know.
_SAMPLE = 64


def cut_seconds(problem: CompactProblem) -> float:
    """0 for so few sources that a sample would be most of the work."""
    sources = np.flatnonzero(problem.weights.source)
    if len(sources) < 8 * _SAMPLE:
        return 0.0
    durations, drawn = [], np.random.default_rng(0).choice(sources, _SAMPLE, replace=False)
    # The first run loads the code, and the second shows what does not depend on the sources.
    for sample in (sources[-1:], sources[-1:], drawn):
        weight = np.zeros(problem.node_count)
        weight[sample] = problem.weights.source[sample]
        part = dataclasses.replace(problem, weights=problem.weights._replace(source=weight), _sums={})
        began = time.perf_counter()
        total_cut(part, np.zeros(part.element_count), Run())
        durations.append(time.perf_counter() - began)
    return max(durations[2] - durations[1], 0.0) * len(sources) / _SAMPLE
