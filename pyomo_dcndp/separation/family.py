"""The one interface between a formulation's lazy rows and the solvers."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from ..graph.compact import Network
from ..graph.compiled.jit import Array
from ..run import Run
from .rows import Rows


@dataclass(frozen=True)
class SeparationOptions:
    """How hard to look for rows."""

    run: Run = field(default_factory=Run)
    exact: bool = False  # Miss no violated row, as an LP bound needs; otherwise trade a little for speed.
    trees: bool = False  # Only the paths of shortest-path trees (Algorithm 1 of Alozie 2021).
    limit: int | None = None  # The most rows wanted.
    threads: int | None = None  # If not all of the run's.


class Family(Protocol):
    """Lazy rows over a point whose columns are the deletion variables, then the family's own variables.

    The own variables measure connectivity. The rows bound them from below only, and at an integer
    point they bound them exactly.
    """

    upper: Array  # Each own variable's value in the intact graph.
    missed_rows: bool  # An exact search may have missed a row: it had too many paths to keep, or groups.

    def complete(self, deleted: Array, run: Run) -> Array:
        """The true values of the own variables after a deletion."""

    def rows(self, point: Array, options: SeparationOptions) -> Rows:
        """Valid rows. At an integer point, one is violated if any own variable is below its true value."""


def steering(network: Network, x: Array, options: SeparationOptions) -> Array:
    """x with a trace added, so that ties go to paths through nodes of low degree, which are seldom cut."""
    x = np.clip(x, 0.0, 1.0)
    if options.exact or not network.on_nodes:
        return x
    degree = np.bincount(network.owner, np.diff(network.first), len(x))
    return x + degree * (1e-6 / (1 + degree.max()))


def merge_tolerance(network: Network, options: SeparationOptions) -> float:
    """How much less of x a longer path must carry to be kept beside a shorter one."""
    return 1e-9 if options.exact else 0.003 if network.weighted else 1e-3
